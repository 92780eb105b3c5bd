// Package dense holds dense linear algebra: products, Cholesky factors and
// inverses. Nearly all the arithmetic goes through one product kernel, which is
// in assembly where the CPU has AVX2 and FMA.
//
// The checker trusts Cholesky and MulTransposed. Their sums may run in any order,
// fused or not, but each entry must be a plain sum of its products in IEEE 754
// arithmetic: no Strassen, no lower precision, and no flushing to zero.
package dense

import (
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

// portable does the product without assembly. It takes four rows of b at a time,
// which saves most of the passes over c.
func (p *product) portable() {
	rowStep, step := p.a.Stride, 1
	if p.transposed {
		rowStep, step = step, rowStep
	}
	for i := range p.c.Rows {
		c, a, k := p.c.Row(i), p.a.Data[i*rowStep:], 0
		for ; k+4 <= p.b.Rows; k += 4 {
			a0, a1, a2, a3 := p.alpha*a[k*step], p.alpha*a[(k+1)*step], p.alpha*a[(k+2)*step], p.alpha*a[(k+3)*step]
			b0, b1, b2, b3 := p.b.Row(k)[:len(c)], p.b.Row(k + 1)[:len(c)], p.b.Row(k + 2)[:len(c)], p.b.Row(k + 3)[:len(c)]
			for j := range c {
				c[j] = c[j] + a0*b0[j] + a1*b1[j] + a2*b2[j] + a3*b3[j]
			}
		}
		for ; k < p.b.Rows; k++ {
			portableCombine(c, c, 1, p.b.Row(k), p.alpha*a[k*step])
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

func portableDot(x, y []float64) float64 {
	var s0, s1, s2, s3 float64
	for y = y[:len(x)]; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		s0, s1, s2, s3 = s0+x[0]*y[0], s1+x[1]*y[1], s2+x[2]*y[2], s3+x[3]*y[3]
	}
	for i := range x {
		s0 += x[i] * y[i]
	}
	return (s0 + s1) + (s2 + s3)
}
