// Package dense holds dense linear algebra: products,
// Cholesky factors, inverses and the longest step that keeps a matrix positive
// definite. Nearly all the arithmetic goes through one product kernel, which is
// in assembly where the CPU has AVX2 and FMA, and is gonum's elsewhere.
package dense

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"

	"github.com/wtensor/wtensor/internal/machine/team"
)

// Matrix is a view of numbers stored by rows.
type Matrix struct {
	Data               []float64
	Rows, Cols, Stride int
}

// Shape views the start of data as a matrix without gaps.
func Shape(data []float64, rows, cols int) Matrix {
	return Matrix{data[:rows*cols], rows, cols, cols}
}

// Slice returns rows [top, bottom) and columns [left, right), which must not be empty.
func (m Matrix) Slice(top, bottom, left, right int) Matrix {
	return Matrix{m.Data[top*m.Stride+left : (bottom-1)*m.Stride+right], bottom - top, right - left, m.Stride}
}

// Row returns row i.
func (m Matrix) Row(i int) []float64 { return m.Data[i*m.Stride:][:m.Cols] }

// product stands for c += alpha*a*b, or with transposed for c += alpha*a'*b.
type product struct {
	c, a, b    Matrix
	alpha      float64
	transposed bool
	// setsUpper says that c is cleared first, and wanted only from the diagonal up.
	setsUpper bool
}

// A tile of the result, and the slice of the sum that is added to it at a
// time, are sized for the second-level cache.
const (
	tileRows  = 128
	tileCols  = 120
	tileDepth = 192
)

// portable does the product through gonum, in chunks below the size at which
// gonum starts goroutines of its own.
func (p *product) portable() {
	const chunk = 64
	trans, step := blas.NoTrans, p.a.Stride
	if p.transposed {
		trans, step = blas.Trans, 1
	}
	for i := 0; i < p.c.Rows; i += chunk {
		for j := 0; j < p.c.Cols; j += chunk {
			gonum.Implementation{}.Dgemm(trans, blas.NoTrans, min(chunk, p.c.Rows-i), min(chunk, p.c.Cols-j), p.b.Rows,
				p.alpha, p.a.Data[i*step:], p.a.Stride, p.b.Data[j:], p.b.Stride, 1, p.c.Data[i*p.c.Stride+j:], p.c.Stride)
		}
	}
}

// Engine spreads large products over a team. It serves one caller at a time,
// and its results mean nothing once the team's context has ended.
type Engine struct {
	loop    team.Loop[Engine]
	current product
	across  int // tiles in a row of the result
}

// NewEngine returns an engine that works on t.
func NewEngine(t *team.Team) *Engine {
	e := &Engine{}
	e.loop = team.Loop[Engine]{Team: t, Owner: e}
	return e
}

// Err returns the error of the team's context.
func (e *Engine) Err() error { return e.loop.Team.Err() }

// Mul adds alpha*a*b to c.
func (e *Engine) Mul(c Matrix, alpha float64, a, b Matrix) {
	e.multiply(&product{c: c, a: a, b: b, alpha: alpha})
}

// MulSparse adds a*b to c, and skips the zeros of a if they are nearly all of it.
func (e *Engine) MulSparse(c, a, b Matrix) {
	const sparsity = 16
	allowed := a.Rows * a.Cols / sparsity
	for i := 0; i < a.Rows && allowed >= 0; i++ {
		for _, v := range a.Row(i) {
			if v != 0 {
				allowed--
			}
		}
	}
	if allowed < 0 {
		e.Mul(c, 1, a, b)
		return
	}
	for i := 0; i < a.Rows && e.Err() == nil; i++ {
		for k, v := range a.Row(i) {
			if v != 0 {
				AddScaled(c.Row(i), v, b.Row(k))
			}
		}
	}
}

// MulTransposed adds alpha*a'*b to c.
func (e *Engine) MulTransposed(c Matrix, alpha float64, a, b Matrix) {
	e.multiply(&product{c: c, a: a, b: b, alpha: alpha, transposed: true})
}

// SetUpperSquare sets the upper triangle of c to that of a'a, and spoils the lower one.
func (e *Engine) SetUpperSquare(c, a Matrix) {
	e.current, e.across = product{c: c, a: a, b: a, alpha: 1, transposed: true, setsUpper: true}, chunks(c.Cols, tileCols)
	e.loop.Run(e.across*chunks(c.Rows, tileRows), (*Engine).tile)
}

func (e *Engine) multiply(p *product) {
	const worthSharing = 1 << 19
	if p.b.Rows <= tileDepth && p.c.Rows*p.c.Cols*p.b.Rows < worthSharing {
		p.run()
		return
	}
	e.current, e.across = *p, chunks(p.c.Cols, tileCols)
	e.loop.Run(e.across*chunks(p.c.Rows, tileRows), (*Engine).tile)
}

func chunks(length, most int) int { return (length + most - 1) / most }

// cut returns the ith of the nearly equal chunks of a length, with ends at
// multiples of unit, which divides most.
func cut(length, most, unit, i int) (from, to int) {
	units, count := chunks(length, unit), chunks(length, most)
	return units * i / count * unit, min(length, units*(i+1)/count*unit)
}

func (e *Engine) tile(task, _ int) {
	whole := &e.current
	top, bottom := cut(whole.c.Rows, tileRows, 4, task/e.across)
	left, right := cut(whole.c.Cols, tileCols, 24, task%e.across)
	if whole.setsUpper {
		if left, bottom = max(left, top), min(bottom, right); left >= right {
			return
		}
		for i := top; i < bottom; i++ {
			clear(whole.c.Row(i)[left:right])
		}
	}
	p := product{c: whole.c.Slice(top, bottom, left, right), alpha: whole.alpha, transposed: whole.transposed}
	for k := range chunks(whole.b.Rows, tileDepth) {
		from, to := cut(whole.b.Rows, tileDepth, 1, k)
		p.b = whole.b.Slice(from, to, left, right)
		if p.transposed {
			p.a = whole.a.Slice(from, to, top, bottom)
		} else {
			p.a = whole.a.Slice(top, bottom, from, to)
		}
		p.run()
	}
}

// Scale multiplies x by alpha.
func Scale(x []float64, alpha float64) { Combine(x, x, 0, x, alpha) }

// AddScaled adds alpha*x to y.
func AddScaled(y []float64, alpha float64, x []float64) { Combine(y, y, 1, x, alpha) }

func portableCombine(dst, x []float64, alpha float64, y []float64, beta float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := range dst {
		dst[i] = alpha*x[i] + beta*y[i]
	}
}
