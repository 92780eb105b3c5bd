package definite

import (
	"github.com/wtensor/wtensor/internal/algebra/dense"
	"github.com/wtensor/wtensor/internal/machine/prefetch"
)

// Bytes returns the memory for a factorisation that keeps its factor.
func (s Size) Bytes() float64 { return 8 * float64(s.Factor+s.stack+s.work) }

// allocate makes room for the whole factor, or only for one front's rows of it.
func (m *Matrix) allocate(keep bool) error {
	s := m.size
	if !keep {
		s.Factor = s.panel
	}
	if len(m.factor) >= s.Factor {
		return nil
	}
	if err := fits(s.Bytes()); err != nil {
		return err
	}
	m.factor, m.stack, m.work = prefetch.Make[float64](s.Factor, m.SpareThread), make([]float64, s.stack), make([]float64, s.work)
	return nil
}

// frontal holds the upper triangle of a front: the pivots' rows in panel, and
// the rest in update.
type frontal struct {
	panel, update dense.Matrix
	// padded is update's data, with one unused entry before it for each pivot.
	padded []float64
}

// row returns row a, indexed by the front's columns from a on.
func (f *frontal) row(a int) []float64 {
	if a < f.panel.Rows {
		return f.panel.Row(a)
	}
	return f.padded[(a-f.panel.Rows)*f.update.Cols:]
}

// eliminate factors the matrix with the given diagonal, and reports whether all
// pivots were positive.
func (m *Matrix) eliminate(engine *dense.Engine, diagonal []float64, keep bool) bool {
	var waiting []front
	var targets []int32
	local := make([]int32, len(diagonal)) // each row's place in the current front
	factor, stack := m.factor, m.stack[:0]
	for _, f := range m.fronts {
		rest := len(f.rest())
		matrix := frontal{dense.Shape(factor, f.pivots, len(f.rows)), dense.Shape(m.work[f.pivots:], rest, rest), m.work}
		if !wipe(engine, matrix.panel.Data) || !wipe(engine, matrix.update.Data) {
			return false
		}
		for at, i := range f.rows {
			local[i] = int32(at)
		}
		m.assemble(matrix.panel, f.rows, local, diagonal)
		for range f.children {
			child := waiting[len(waiting)-1]
			targets = targets[:0]
			for _, i := range child.rest() {
				targets = append(targets, local[i])
			}
			below := len(stack) - child.updateLength()
			matrix.extendAdd(targets, stack[below:])
			waiting, stack = waiting[:len(waiting)-1], stack[:below]
		}
		if !matrix.eliminate(engine) || engine.Err() != nil {
			return false
		}
		for a := range rest {
			stack = append(stack, matrix.update.Row(a)[a:]...)
		}
		if waiting = append(waiting, f); keep {
			factor = factor[len(matrix.panel.Data):]
		}
	}
	return true
}

// wipe clears in pieces, since one large clear would stop the garbage collector, and with
// it the whole program. It reports whether it finished before the engine's context ended.
func wipe(engine *dense.Engine, data []float64) bool {
	const piece = 1 << 20
	for ; len(data) > piece; data = data[piece:] {
		if clear(data[:piece]); engine.Err() != nil {
			return false
		}
	}
	clear(data)
	return true
}

// assemble puts the matrix's own entries in the pivots' rows. It comes before
// any update, so that repeated entries are summed as Add promises.
func (m *Matrix) assemble(panel dense.Matrix, rows, local []int32, diagonal []float64) {
	for a, i := range rows[:panel.Rows] {
		row := panel.Row(a)
		if row[a] = diagonal[i]; m.packed != nil {
			copy(row[a+1:], m.packedRow(a))
		}
		for _, e := range m.entries[m.start[i]:m.start[i+1]] {
			m.accumulate(&row[local[e.column]], e.value)
		}
	}
}

// extendAdd adds a packed upper triangle to the given rows and columns.
func (f *frontal) extendAdd(targets []int32, update []float64) {
	for a, target := range targets {
		row, columns := f.row(int(target)), targets[a:]
		for b, value := range update[:len(columns)] {
			row[columns[b]] += value
		}
		update = update[len(columns):]
	}
}

// eliminate turns the panel into rows of the factor, and subtracts their products from the update.
func (f *frontal) eliminate(engine *dense.Engine) bool {
	if !engine.Cholesky(f.panel, nil) {
		return false
	}
	// Going by bands skips most of what is below the diagonal.
	pivots, rest := f.panel.Rows, f.update.Rows
	for from, band := 0, max(24, rest/32*4); from < rest; from += band {
		to := min(rest, from+band)
		engine.MulTransposed(f.update.Slice(from, to, from, rest), -1,
			f.panel.Slice(0, pivots, pivots+from, pivots+to), f.panel.Slice(0, pivots, pivots+from, pivots+rest))
	}
	return true
}
