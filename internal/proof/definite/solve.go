package definite

import (
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/dense"
)

// Factor is ProveAndKeep with no error bound. Like Solve, it is no part of any proof.
func (m *Matrix) Factor(engine *dense.Engine) (bool, error) { return m.ProveAndKeep(engine, 0) }

// Solve overwrites x with the solution, once a factor has been kept.
func (m *Matrix) Solve(x []float64) {
	if len(x) == 0 {
		return
	}
	if m.scratch == nil {
		m.scratch = make([]float64, len(x)+int(slices.Max(m.width)))
	}
	y, gathered := m.scratch[:len(x)], m.scratch[len(x):]
	for i, at := range m.place {
		y[at] = x[i]
	}
	substitute := func(f front, factor []float64, step func(dense.Matrix, []float64)) {
		for a, i := range f.rows {
			gathered[a] = y[i]
		}
		step(dense.Shape(factor, f.pivots, len(f.rows)), gathered[:len(f.rows)])
		for a, i := range f.rows {
			y[i] = gathered[a]
		}
	}
	offset := 0
	for _, f := range m.fronts {
		substitute(f, m.factor[offset:], dense.Forward)
		offset += f.pivots * len(f.rows)
	}
	for _, f := range slices.Backward(m.fronts) {
		offset -= f.pivots * len(f.rows)
		substitute(f, m.factor[offset:], dense.Backward)
	}
	for i, at := range m.place {
		x[i] = y[at]
	}
}
