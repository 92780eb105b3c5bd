package bounds

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/bounds/scaling"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/bounds/sos"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

const (
	// The shift above the value grows by shiftGrowth until the factor exists.
	shiftGrowth   = 16
	inverseSteps  = 12
	factorRetries = 8
)

// choleskySeconds predicts the time to factor and check a matrix of t's dimension.
func choleskySeconds(t *model.Tensor) float64 {
	n := float64(t.Dimension())
	return n * n * n * 3e-9
}

// asMatrix returns t as a quadratic form: in its variables, or in their squares
// as for the margin of a matrix. It returns nil if t is neither.
func asMatrix(t *model.Tensor) *model.Tensor {
	if t.Order == 2 {
		return t
	}
	matrix := &model.Tensor{Order: 2, Diagonal: t.Diagonal, Coefficients: t.Coefficients}
	for k := range t.Terms() {
		if t.Order != 4 || !monomial.IsSquare(t.Term(k)) {
			return nil
		}
		matrix.Indices = append(matrix.Indices, t.Term(k)[0], t.Term(k)[2])
	}
	return matrix
}

// factor bounds the component by the largest eigenvalue of its matrix. Each
// Cholesky factor also serves inverse iteration, and a better value allows a
// factor nearer to it.
func (comp *component) factor(ctx context.Context, c *Config, matrix *model.Tensor) {
	inSquares := comp.Tensor.Order == 4
	x := slices.Clone(comp.best.Vector)
	for i := 0; inSquares && i < len(x); i++ {
		x[i] *= x[i]
	}
	best, largest := c.Measure(matrix, search.H.At(matrix, x)), largestEntry(matrix)
	random := rand.New(rand.NewPCG(c.Seed, 0))
	var factor *sos.Cholesky
	for range factorRetries {
		var s *scaling.Scaling
		if badlyScaled(largest, best.size) {
			s = scaling.New(matrix, best.Value, best.size)
		}
		least := float64(len(x)) * 0x1p-52 * max(best.size, model.MinCoefficient)
		shift := least / shiftGrowth
		for factor = nil; factor == nil; factor = sos.Factor(matrix, best.Value+shift, s) {
			if shift *= shiftGrowth; ctx.Err() != nil || math.IsInf(shift, 0) {
				return
			}
		}
		found := c.Measure(matrix, search.H.At(matrix, factor.InverseIteration(best.Vector, inverseSteps, random)))
		gain := found.Value - best.Value
		if gain > 0 {
			best = found
		}
		if shift == least || !(gain > shift/(2*shiftGrowth)) {
			break
		}
	}
	part := factor.Part()
	if inSquares {
		part, best.Vector = inRoots(part), roots(best.Vector)
	}
	comp.keep(c, search.H.At(comp.Tensor, best.Vector))
	comp.offer(ctx, c, []proof.Part{part}, nil)
}

// inRoots restates the squares of a quadratic form in z for z_i = x_i^2.
func inRoots(part proof.Part) proof.Part {
	for j, u := range part.Squares[0].Basis {
		part.Squares[0].Basis[j] = monomial.Product(u, u)
	}
	part.Scales = roots(part.Scales)
	return part
}

func roots(z []float64) (x []float64) {
	for _, entry := range z {
		x = append(x, math.Sqrt(math.Abs(entry)))
	}
	return x
}

// matrix serves order 2. It returns nil for a matrix that another route serves better.
func (c *Config) matrix(context.Context, *model.Tensor, func() *model.Structure) (*Outcome, error) {
	return nil, nil
}
