package cholesky

import (
	"math"

	"github.com/wtensor/wtensor/internal/algebra/dense"
	"github.com/wtensor/wtensor/internal/algebra/ordering"
)

// The short columns are held as L D L' with a unit diagonal. Values starts
// with one number for each of them, which ends up as 1/sqrt(D), and goes on
// with their entries below the diagonal.

func (f *Factor) short() int { return len(f.start) - 1 }

func (f *Factor) analyseColumns(s *structure, tree *ordering.Tree, a arrangement) {
	total := 0
	for _, v := range a.variable[:a.short] {
		total += int(tree.Below[v])
	}
	s.factor = f
	f.start, f.rows, f.columns = make([]uint32, a.short+1), make([]int32, 0, total), make([]int32, 0, total)
	for j := range a.short {
		f.rows = s.rows(j, j+1, f.rows)
		f.start[j+1] = uint32(len(f.rows))
		for len(f.columns) < len(f.rows) {
			f.columns = append(f.columns, int32(j))
		}
	}
}

// span returns the columns of a branch. The trunk counts as the last branch.
func (f *Factor) span(branch int) (first, end int) {
	if branch == f.trunk() {
		return f.branches[branch], f.short()
	}
	return f.branches[branch], f.branches[branch+1]
}

func (f *Factor) trunk() int { return len(f.branches) - 1 }

// locateUpdates lists the places in Values that each short column updates.
func (f *Factor) locateUpdates() {
	f.updates = make([][]uint32, len(f.branches))
	f.loop.Run(len(f.updates), func(f *Factor, branch, _ int) {
		first, end := f.span(branch)
		total := 0
		for j := first; j < end; j++ {
			n := int(f.start[j+1] - f.start[j])
			total += n * (n + 1) / 2
		}
		updates := make([]uint32, 0, total)
		for j := first; j < end && f.loop.Team.Err() == nil; j++ {
			rows := f.rows[f.start[j]:f.start[j+1]]
			for k, column := range rows {
				for _, row := range rows[k:] {
					updates = append(updates, f.Index(row, column))
				}
			}
		}
		f.updates[branch] = updates
	})
}

func (f *Factor) factorColumns(branch int) {
	first, end := f.span(branch)
	values, below, updates := f.Values, f.Values[f.short():], f.updates[branch]
	next := 0
	for j := first; j < end; j++ {
		pivot, ok := dense.Pivot(values[j], f.diagonal[j])
		if !ok {
			f.brokeDown.Store(true)
			return
		}
		inverse := 1 / pivot
		values[j] = math.Sqrt(inverse)
		column := below[f.start[j]:f.start[j+1]]
		for k := range column {
			multiplier := column[k] * inverse
			for _, entry := range column[k:] {
				values[updates[next]] -= multiplier * entry
				next++
			}
			column[k] = multiplier
		}
	}
}

// entries returns the entries below the diagonal in the columns first to end.
// One loop over them avoids a mispredicted branch at the end of each column.
func (f *Factor) entries(first, end int) (rows, columns []int32, values []float64) {
	from, to := f.start[first], f.start[end]
	return f.rows[from:to], f.columns[from:to], f.Values[f.short():][from:to]
}

func (f *Factor) scaleColumns(first, end int) {
	x := f.vector[first:end]
	for j, scale := range f.Values[first:end] {
		x[j] *= scale
	}
}

func (f *Factor) forwardColumns(branch, _ int) {
	first, end := f.span(branch)
	rows, columns, values := f.entries(first, end)
	x := f.vector
	for k, value := range values {
		x[rows[k]] -= value * x[columns[k]]
	}
	f.scaleColumns(first, end)
}

func (f *Factor) backwardColumns(branch, _ int) {
	first, end := f.span(branch)
	f.scaleColumns(first, end)
	rows, columns, values := f.entries(first, end)
	x := f.vector
	for k := len(values) - 1; k >= 0; k-- {
		x[columns[k]] -= values[k] * x[rows[k]]
	}
}
