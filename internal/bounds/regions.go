package bounds

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/model"
)

// ranking orders the terms of the unbalanced pieces by how much they matter.
// Gram matrices go first to the terms at its front.
type ranking struct {
	tensor *model.Tensor
	terms  []int32
	// size is the logarithm of the largest magnitude that each term has had at a vector.
	size []float64
	// perron is the comparison tensor's vector. The first ranking is by it, and waits until one is needed.
	perron wide.Vector
}

// newRanking has no terms without a structure.
func newRanking(t *model.Tensor, s *model.Structure, perron wide.Vector) *ranking {
	r := &ranking{tensor: t, perron: perron}
	for k := 0; s != nil && k < t.Terms(); k++ {
		if _, unbalanced := slices.BinarySearch(s.Unbalanced, s.Piece[k]); unbalanced {
			r.terms = append(r.terms, int32(k))
		}
	}
	return r
}

func (r *ranking) start() {
	if r.size == nil {
		r.size = slices.Repeat([]float64{math.Inf(-1)}, r.tensor.Terms())
		r.update(r.perron)
	}
}

// leastRegion returns how many terms a region needs to give a bound below the
// level. With fewer, the comparison tensor of the others is above it already.
func (r *ranking) leastRegion(level float64) int {
	if r.start(); len(r.terms) == 0 {
		return 0
	}
	t, x, excess := r.tensor, r.perron.Floats(), 0.0
	magnitude := func(k int32) float64 {
		c := t.Coefficients[k]
		if monomial.NeverPositive(c, t.Term(int(k))) {
			return 0
		}
		for _, i := range t.Term(int(k)) {
			c *= x[i]
		}
		return math.Abs(c)
	}
	for i, d := range t.Diagonal {
		excess += (d - level) * math.Pow(x[i], float64(t.Order))
	}
	for k := range int32(t.Terms()) {
		excess += magnitude(k)
	}
	for count, k := range r.terms {
		if excess < 0 {
			return count
		}
		excess -= magnitude(k)
	}
	return len(r.terms)
}

// update moves the terms that are large at x to the front.
func (r *ranking) update(x wide.Vector) {
	r.start()
	top := x.Top()
	for _, k := range r.terms {
		size := math.Log2(math.Abs(r.tensor.Coefficients[k]))
		for _, i := range r.tensor.Term(int(k)) {
			size += math.Log2(x.Mantissa[i]) + float64(x.Exponent[i]) - float64(top)
		}
		r.size[k] = max(r.size[k], size)
	}
	slices.SortStableFunc(r.terms, func(a, b int32) int { return cmp.Compare(r.size[b], r.size[a]) })
}

// unbalancedPieces returns those that the first count terms form. On balanced
// ones, Gram matrices could do no better than binomial squares.
func (r *ranking) unbalancedPieces(ctx context.Context, count int) []subtensor.Subtensor {
	r.start()
	terms := slices.Sorted(slices.Values(r.terms[:count]))
	sub := subtensor.New(r.tensor, terms, subtensor.Variables(r.tensor, terms))
	s := model.AnalyzeContext(ctx, sub.Tensor)
	return pieces(sub, s, s.Unbalanced)
}

// peaks returns a vector that is one wherever the comparison tensor's bound is
// locally above the level, and falls off around those places. Each of them needs
// Gram matrices, but the Perron vector would show only the highest.
func peaks(t *model.Tensor, level float64) []float64 {
	const sweeps = 12
	x, rowSum := slices.Repeat([]float64{1}, t.Dimension()), make([]float64, t.Dimension())
	for range sweeps {
		clear(rowSum)
		for k, c := range t.Coefficients {
			share := math.Abs(c) / float64(t.Order)
			for _, i := range t.Term(k) {
				share *= x[i]
			}
			for _, i := range t.Term(k) {
				rowSum[i] += share
			}
		}
		for i, d := range t.Diagonal {
			if rowSum[i] < level-d {
				x[i] = math.Pow(rowSum[i]/(level-d), 1/float64(t.Order))
			}
		}
	}
	return x
}
