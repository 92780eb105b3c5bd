package search

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wtensor/wtensor/internal/algebra/dense"
	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/bounds/lbfgs"
	"github.com/wtensor/wtensor/internal/machine/team"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

const (
	quasiNewtonSteps = 300
	sweepsPerAscent  = 8
	sweepsToPolish   = 200
)

// maximiser raises the Rayleigh quotient of a tensor of even order.
type maximiser struct {
	tensor  *model.Tensor
	norm    proof.Norm
	termsOf [][]int32
	// The quotient is handed to L-BFGS as (shift - quotient)/scale.
	shift, scale float64
}

func newMaximiser(t *model.Tensor, norm proof.Norm) *maximiser {
	c := &maximiser{tensor: t, norm: norm, termsOf: make([][]int32, t.Dimension()), shift: slices.Max(t.Diagonal)}
	c.scale = max(largest(t.Coefficients), model.MinCoefficient)
	for k := 0; norm == proof.H && k < t.Terms(); k++ {
		for i := range monomial.Powers(t.Term(k)) {
			c.termsOf[i] = append(c.termsOf[i], int32(k))
		}
	}
	return c
}

// ascend goes from x to a local maximum.
func (c *maximiser) ascend(ctx context.Context, x []float64) Pair {
	return c.sweep(ctx, c.quasiNewton(ctx, x), sweepsPerAscent)
}

// settle is ascend for a point that is near a local maximum already.
func (c *maximiser) settle(ctx context.Context, x []float64) Pair { return c.sweep(ctx, x, 1) }

// polish brings the residual of a local maximum down to rounding, by sweeps and
// then Newton's method. It keeps the latter only if the quotient has not fallen.
func (c *maximiser) polish(ctx context.Context, p Pair, sweeps int) Pair {
	p = c.sweep(ctx, p.Vector, sweeps)
	polished := At(c.norm, c.tensor, newton(ctx, c.norm, c.tensor, p).Vector)
	if polished.Value >= p.Value-1e-14*max(math.Abs(p.Value), c.scale) {
		return polished
	}
	return p
}

// serial runs the vector operations of all ascents. It never skips one, so a
// cancelled ascent still holds a valid point.
var serial = team.New(context.Background(), 1)

// quasiNewton raises the quotient by L-BFGS.
func (c *maximiser) quasiNewton(ctx context.Context, start []float64) []float64 {
	const memory, flat, gain, patience = 8, 1e-10, 1e-11, 5
	t, x := c.tensor, make([]float64, len(start))
	l := lbfgs.Minimiser{Vectors: dense.NewVectors(serial, len(x)), Memory: memory, Extrapolate: true, X: slices.Clone(start)}
	l.Evaluate = func(point, gradient []float64) float64 {
		// The quotient ignores length, and high powers of a long vector overflow.
		length := point[Peak(point)]
		for i, entry := range point {
			x[i] = entry / length
		}
		value, norm := quotient(c.norm, t, x, gradient)
		factor := -float64(t.Order) / (norm * c.scale * length)
		right, exponent := equations(c.norm, x, t.Order)
		for i := range gradient {
			gradient[i] = factor * (gradient[i] - value*right*power(x[i], exponent))
		}
		return (c.shift - value) / c.scale
	}
	l.Restart()
	l.Scale = 1 / floats.Norm(l.Gradient, 2)
	for step, idle, mark := 0, 0, l.Value; step < quasiNewtonSteps && idle < patience && largest(l.Gradient) > flat && ctx.Err() == nil && l.Step(); step++ {
		if idle++; mark-l.Value > gain*math.Abs(l.Value) {
			idle, mark = 0, l.Value
		}
	}
	if !rescale(l.X) {
		return start
	}
	return l.X
}

// sweep is coordinate ascent on f - lambda sum x_i^m, with lambda the quotient so
// far. Unlike L-BFGS, it can jump to the other sign of a variable, and it
// converges on small entries, in which the quotient is nearly flat. It skips a
// variable whose diagonal entry is at least lambda: the function need not have a
// maximum in it. The Z-norm has no such flat directions, and gets no sweeps.
func (c *maximiser) sweep(ctx context.Context, start []float64, sweeps int) Pair {
	t := c.tensor
	x, scratch := slices.Clone(start), make([]float64, len(start))
	coefficients := make([]float64, t.Order+1)
	value, _ := quotient(c.norm, t, x, scratch)
	for ; c.norm == proof.H && sweeps > 0 && ctx.Err() == nil; sweeps-- {
		moved := 0.0
		for i, old := range x {
			c.restrict(int32(i), x, coefficients)
			coefficients[t.Order] = t.Diagonal[i] - value
			x[i] = betterEntry(coefficients, old)
			moved = max(moved, math.Abs(x[i]-old))
		}
		if !rescale(x) {
			x, sweeps = slices.Clone(start), 0
		}
		if value, _ = quotient(c.norm, t, x, scratch); moved < 1e-15 {
			break
		}
	}
	return Pair{value, x}
}

// restrict sets coefficients to those of the terms, as a polynomial in x_i.
func (c *maximiser) restrict(i int32, x, coefficients []float64) {
	clear(coefficients)
	for _, k := range c.termsOf[i] {
		product, exponent := c.tensor.Coefficients[k], 0
		for _, j := range c.tensor.Term(int(k)) {
			if j == i {
				exponent++
			} else {
				product *= x[j]
			}
		}
		coefficients[exponent] += product
	}
}

// betterEntry returns a point where the polynomial is no lower than at old. If the
// polynomial is linear but for its leading term, as for a hypergraph, and has its
// maximum between -2 and 2, that is the point.
func betterEntry(coefficients []float64, old float64) float64 {
	m := len(coefficients) - 1
	if coefficients[m] >= 0 {
		return old
	}
	slope := 0.0
	for exponent := m - 1; exponent >= 1; exponent-- {
		slope = slope*old + float64(exponent)*coefficients[exponent]
	}
	stationary := math.Copysign(math.Pow(math.Abs(slope/(float64(m)*coefficients[m])), 1/float64(m-1)), slope)
	if largest(coefficients[2:m]) == 0 && math.Abs(stationary) < 2 {
		return stationary
	}
	valueAt := func(s float64) (sum float64) {
		for _, coefficient := range slices.Backward(coefficients) {
			sum = sum*s + coefficient
		}
		return sum
	}
	best := old
	for _, candidate := range []float64{max(-2, min(stationary, 2)), -old} {
		if valueAt(candidate) > valueAt(best) {
			best = candidate
		}
	}
	return best
}
