package cone

import (
	"github.com/wtensor/wtensor/internal/algebra/dense"
	"github.com/wtensor/wtensor/internal/algebra/steplength"
)

// Block is a dense block, stored with both triangles, under the HKM scaling:
// H(x) is the symmetric part of y x inv(s). It is due to Helmberg, Rendl,
// Vanderbei and Wolkowicz (1996), Kojima, Shindoh and Hara (1997), and Monteiro (1997).
type Block struct {
	n, offset                 int
	s, y                      dense.Matrix
	sFactor, yFactor, inverse dense.Matrix
}

// Size returns the number of rows.
func (b *Block) Size() int { return b.n }

func (b *Block) view(x []float64) dense.Matrix { return dense.Shape(x[b.offset:], b.n, b.n) }

// Blocks is a run of dense blocks.
type Blocks struct {
	Blocks []Block
	// Substitute has inv(s) applied through the factor of s. That is slower than
	// a product with the inverse, whose rounding swamps the large eigenvalues of s.
	Substitute bool

	engine        *dense.Engine
	lanczos       *steplength.Lanczos
	first, second []float64
}

// NewBlocks returns the cone with blocks of the given sizes.
func NewBlocks(engine *dense.Engine, sizes []int) *Blocks {
	c := &Blocks{Blocks: make([]Block, len(sizes)), engine: engine}
	offset, largest := 0, 0
	for i, n := range sizes {
		store := make([]float64, 3*n*n)
		c.Blocks[i] = Block{
			n: n, offset: offset,
			sFactor: dense.Shape(store, n, n), yFactor: dense.Shape(store[n*n:], n, n), inverse: dense.Shape(store[2*n*n:], n, n),
		}
		offset, largest = offset+n*n, max(largest, n)
	}
	c.lanczos = steplength.NewLanczos(largest)
	c.first, c.second = make([]float64, largest*largest), make([]float64, largest*largest)
	return c
}

// Scale implements Cone.
func (c *Blocks) Scale(s, y []float64) bool {
	for i := range c.Blocks {
		b := &c.Blocks[i]
		b.s, b.y = b.view(s), b.view(y)
		copy(b.sFactor.Data, b.s.Data)
		copy(b.yFactor.Data, b.y.Data)
		if !c.engine.Cholesky(b.sFactor, nil) || !c.engine.Cholesky(b.yFactor, nil) {
			return false
		}
		c.engine.Invert(b.inverse, b.sFactor, dense.Shape(c.first, b.n, b.n))
	}
	return true
}

// triple returns left middle inv(s) or its transpose, in the workspace.
func (c *Blocks) triple(b *Block, left, middle dense.Matrix) dense.Matrix {
	first, second := dense.Shape(c.first, b.n, b.n), dense.Shape(c.second, b.n, b.n)
	clear(second.Data)
	if !c.Substitute {
		clear(first.Data)
		c.engine.MulSparse(first, middle, b.inverse)
		c.engine.Mul(second, 1, left, first)
		return second
	}
	// The product goes between the two substitutions: after both, it loses as
	// many digits as the inverse does.
	copy(first.Data, middle.Data)
	c.engine.SolveTransposed(b.sFactor, first)
	c.engine.Mul(second, 1, first, left)
	for i := b.n - 1; i >= 0; i-- {
		u, row := b.sFactor.Row(i), second.Row(i)
		for k := i + 1; k < b.n; k++ {
			dense.AddScaled(row, -u[k], second.Row(k))
		}
		dense.Scale(row, 1/u[i])
	}
	return second
}

// SubtractScaled implements Cone.
func (c *Blocks) SubtractScaled(dst, v []float64) {
	for i := range c.Blocks {
		b := &c.Blocks[i]
		dense.SubtractSymmetric(b.view(dst), c.triple(b, b.y, b.view(v)))
	}
}

// Root implements Cone. With y = U'U and s = V'V, it gives inv(V') v U'.
func (c *Blocks) Root(dst, v []float64) {
	for i := range c.Blocks {
		b := &c.Blocks[i]
		out, in := b.view(dst), b.view(v)
		for j := range b.n {
			for k := range b.n {
				out.Row(j)[k] = dense.Dot(in.Row(j)[k:], b.yFactor.Row(k)[k:])
			}
		}
		c.engine.SolveTransposed(b.sFactor, out)
	}
}

// Correct implements Cone.
func (c *Blocks) Correct(ds, dy []float64, mu float64) {
	for i := range c.Blocks {
		b := &c.Blocks[i]
		out := b.view(dy)
		second := c.triple(b, out, b.view(ds))
		dense.Combine(out.Data, b.inverse.Data, mu, b.inverse.Data, 0)
		dense.SubtractSymmetric(out, second)
	}
}

// LongestSteps implements Cone.
func (c *Blocks) LongestSteps(steps Steps, ds, dy []float64) Steps {
	for i := range c.Blocks {
		b := &c.Blocks[i]
		steps = Steps{c.step(steps.S, b.s, b.sFactor, b.view(ds)), c.step(steps.Y, b.y, b.yFactor, b.view(dy))}
	}
	return steps
}

func (c *Blocks) step(step float64, x, factor, dx dense.Matrix) float64 {
	// Among many small blocks few limit the step, and a factorisation is the
	// quickest way to rule one out.
	const small = 64
	if x.Rows <= small {
		trial := dense.Shape(c.first, x.Rows, x.Rows)
		dense.Combine(trial.Data, x.Data, 1, dx.Data, step)
		if c.engine.Cholesky(trial, nil) {
			return step
		}
	}
	return c.lanczos.Longest(c.engine, factor, dx, step)
}
