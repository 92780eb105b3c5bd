package search

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// OnSupport returns a Z-eigenpair as good as p, with zeros where p has only the noise of
// a search. It clears the small entries, and lets their equations fill them in again: those
// that no term of the others reaches stay zero. It also returns the largest relative error
// in the equation of an entry. If clearing does harm, it returns p and infinity.
func OnSupport(ctx context.Context, t *model.Tensor, p Pair) (Pair, float64) {
	const rounding = 1e-13
	residual := max(2*Residual(proof.Z, t, p), rounding*math.Abs(p.Value))
	for _, noise := range []float64{1e-2, 1e-4, 1e-6, 0} {
		found, relative := refill(ctx, t, p, noise*largest(p.Vector))
		if found.Value >= p.Value-rounding*math.Abs(p.Value) && Residual(proof.Z, t, found) <= residual {
			return found, relative
		}
	}
	return p, math.Inf(1)
}

// Away from the peak, the entries fall like the powers of their neighbours. Below
// negligible they would soon lose their digits, and are taken as zero.
const negligible = 1e-250

func refill(ctx context.Context, t *model.Tensor, p Pair, noise float64) (found Pair, relative float64) {
	const maxSweeps, settled = 100, 1e-13
	x, y := slices.Clone(p.Vector), make([]float64, len(p.Vector))
	var small []int
	for i, entry := range x {
		if math.Abs(entry) <= noise {
			x[i], small = 0, append(small, i)
		}
	}
	level := p.Value * power(floats.Norm(p.Vector, 2), t.Order-2)
	for sweep, moving := 0, len(small) > 0; moving && sweep < maxSweeps && ctx.Err() == nil; sweep++ {
		apply(t, x, y)
		moving = false
		for _, i := range small {
			next := y[i] / level
			if math.Abs(next) < negligible {
				next = 0
			}
			moving, x[i] = moving || math.Abs(next-x[i]) > settled*math.Abs(x[i]), next
		}
	}
	found = At(proof.Z, t, x)
	level = found.Value * power(floats.Norm(x, 2), t.Order-2)
	for i, off := range residualOf(proof.Z, t, found) {
		if x[i] != 0 || math.Abs(off/level) > 2*negligible {
			relative = max(relative, math.Abs(off/(level*x[i])))
		}
	}
	return found, relative
}
