package lanczos

import (
	"github.com/wtensor/wtensor/internal/algebra/dense"
	"github.com/wtensor/wtensor/internal/machine/prefetch"
	"github.com/wtensor/wtensor/internal/machine/team"
	"github.com/wtensor/wtensor/model"
)

// taskEntries is about the number of entries in the rows of one task.
const taskEntries = 1 << 15

// Matrix holds both triangles of a matrix by rows, so that threads can share a product.
type Matrix struct {
	diagonal []float64
	// Row i has values[start[i]:start[i+1]]. A dense matrix needs no columns.
	start   []int
	columns []int32
	values  []float64

	loop     team.Loop[Matrix]
	taskRows int
	dst, x   []float64
}

// NewMatrix takes a tensor of order 2.
func NewMatrix(crew *team.Team, t *model.Tensor) *Matrix {
	n := t.Dimension()
	m := &Matrix{diagonal: t.Diagonal}
	if t.Terms() > n*n/6 {
		m.fillDense(t)
	} else {
		m.fillSparse(t)
	}
	m.loop, m.taskRows = team.Loop[Matrix]{Team: crew, Owner: m}, 1+taskEntries*n/(len(m.values)+n)
	return m
}

func (m *Matrix) fillDense(t *model.Tensor) {
	n := t.Dimension()
	m.values = prefetch.Make[float64](n*n, false)
	for k, c := range t.Coefficients {
		i, j := int(t.Indices[2*k]), int(t.Indices[2*k+1])
		m.values[i*n+j] += c / 2
		m.values[j*n+i] += c / 2
	}
}

func (m *Matrix) fillSparse(t *model.Tensor) {
	m.start = make([]int, t.Dimension()+2)
	m.columns, m.values = prefetch.Make[int32](len(t.Indices), false), prefetch.Make[float64](len(t.Indices), false)
	for _, i := range t.Indices {
		m.start[i+2]++
	}
	for i := range t.Dimension() {
		m.start[i+2] += m.start[i+1]
	}
	for at, i := range t.Indices {
		next := &m.start[i+1]
		m.columns[*next], m.values[*next] = t.Indices[at^1], t.Coefficients[at/2]/2
		*next++
	}
}

// StepSeconds predicts the time of a Lanczos step.
func (m *Matrix) StepSeconds() float64 {
	return 1e-6 + 4e-9*float64(len(m.diagonal)) + 3e-10*float64(len(m.values)) + 7e-10*float64(len(m.columns))
}

// Apply is the Operator.
func (m *Matrix) Apply(dst, x []float64) {
	m.dst, m.x = dst, x
	m.loop.Run((len(x)+m.taskRows-1)/m.taskRows, (*Matrix).multiplyRows)
}

func (m *Matrix) multiplyRows(task, _ int) {
	x, n := m.x, len(m.x)
	from, to := task*m.taskRows, min(n, (task+1)*m.taskRows)
	if m.start == nil {
		for i := from; i < to; i++ {
			m.dst[i] = m.diagonal[i]*x[i] + dense.Dot(x, m.values[i*n:])
		}
		return
	}
	dst, diagonal, own, ends := m.dst[from:to], m.diagonal[from:to], x[from:to], m.start[from+1:to+1]
	sparseRows(dst, diagonal, own, x, m.values, m.columns, ends, m.start[from])
}

func sparseRows(dst, diagonal, own, x, values []float64, columns []int32, ends []int, k int) {
	dst, diagonal, own = dst[:len(ends)], diagonal[:len(ends)], own[:len(ends)]
	for i, end := range ends {
		dst[i] = diagonal[i]*own[i] + sparseDot(x, values[k:end], columns[k:end])
		k = end
	}
}

func sparseDot(x, values []float64, columns []int32) (sum float64) {
	for k, j := range columns[:len(values)] {
		sum += values[k] * x[j]
	}
	return sum
}
