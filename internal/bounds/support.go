package bounds

import (
	"context"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// clearNoise serves a Z-eigenvector of a tensor whose terms all have one sign, as those of a
// hypergraph do. It may live on a few terms, and a search leaves noise everywhere else.
func (c *Config) clearNoise(ctx context.Context, t *model.Tensor, o *Outcome) {
	positive := HasNoNegativeTerm(t)
	if o.Pair.Vector == nil || !positive && slices.Max(t.Coefficients) > 0 {
		return
	}
	pair, relative := o.Pair, math.Inf(1)
	if positive && (t.Order%2 == 0 || slices.Min(t.Diagonal) >= 0) { // then no sign can raise the value
		pair = search.At(proof.Z, t, search.Magnitudes(pair.Vector))
	}
	if math.Abs(pair.Value) > c.Slack(c.Measure(t, pair)) { // near zero, the equations do not give the entries
		pair, relative = search.OnSupport(ctx, t, pair)
		o.Pair, o.Lower = pair, proof.Vector{X: wide.FromFloats(pair.Vector)}
	}
	o.Centrality = &Centrality{Converged: relative <= max(c.Tolerance, finestEntry)}
	if c.EveryEntry && !o.Centrality.Converged {
		o.notef(notConverged)
	}
	support := len(slices.DeleteFunc(slices.Clone(pair.Vector), func(entry float64) bool { return entry == 0 }))
	if support < t.Dimension() && !math.IsInf(relative, 1) && t.Terms() > 0 {
		o.notef("the Z-eigenvector is 0 in all but %d of its %d entries, so it ranks nothing outside that support, "+
			"and another vector may have the same value", support, t.Dimension())
	}
}
