package bounds

import (
	"context"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/bounds/sos"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// LargestZ gathers the evidence for a Z-eigenvalue. It takes the general route
// on the target's form of even order, which is one component: the Z-norm joins
// all the variables. The outcome has no class.
func LargestZ(ctx context.Context, target proof.Problem, c *Config) (*Outcome, error) {
	even, factor := target.Even(), zFactor(target)
	g := newGeneralRoute(c, even)
	g.UseEntriesOf(even)
	comp := &component{Subtensor: whole(even), weights: equalWeights(even.Dimension()), largestEntry: g.largest}
	comp.hierarchy = newHierarchy(g.Config, even, nil, comp.weights)
	g.components = []*component{comp}
	comp.guesses, comp.best.Value = [][]float64{comp.weights.Floats(), search.HeaviestMonomial(even)}, math.Inf(-1)
	for _, guess := range comp.guesses {
		comp.keep(g.Config, search.At(proof.Z, even, guess))
	}
	// A bound on the H-eigenvalue carries over. It is poor, except near zero.
	if even == target.Tensor && comp.best.Value <= g.Slack(comp.best) {
		result, err := c.withNorm(proof.H).compare(ctx, even, nil, nil)
		if err != nil {
			return nil, err
		}
		comp.weights, comp.guesses[0] = result.Weights, result.Vector.Floats()
	}
	var err error
	if comp.upper, err = zBound(ctx, even, proof.Weights{W: comp.weights}); err != nil {
		return nil, err
	}

	var unfolded proof.Evidence
	g.finish = func(o *Outcome) {
		if comp.parts == nil && unfolded != nil {
			o.Upper = unfolded
		}
		if even != target.Tensor {
			o.Pair = withoutLast(target.Tensor, o.Pair.Vector)
			o.Lower = proof.Vector{X: wide.FromFloats(o.Pair.Vector)}
		}
		if o.SDP != nil {
			o.SDP.Bound *= factor
		}
	}
	if comp.upper-comp.best.Value > g.gap().goal && (g.Method == Perron || !g.unfoldsFirst(comp, baseSeconds)) {
		g.checkpoint(g.assemble)
		if evidence, upper := c.compareUnfolding(ctx, target); upper/factor < comp.upper {
			unfolded, comp.upper = evidence, upper/factor
		}
	}
	outcome, err := g.run(ctx)
	if err == nil {
		c.clearNoise(ctx, target.Tensor, outcome)
	}
	return outcome, err
}

// zFactor times the maximum of the target's even form is the target's own.
func zFactor(target proof.Problem) float64 {
	if target.Order%2 == 0 {
		return 1
	}
	return proof.OddFactor(target.Order)
}

func (c *Config) withNorm(norm proof.Norm) *Config {
	other := *c
	other.Norm = norm
	return &other
}

// zBound returns the checker's bound on the maximum of an even form on the sphere.
func zBound(ctx context.Context, even *model.Tensor, evidence proof.Weights) (float64, error) {
	_, upper, err := proof.Problem{Tensor: even, Norm: proof.Z}.Check(ctx, evidence)
	return upper, err
}

// compareUnfolding runs Perron iteration on the magnitudes of a sparse unfolding.
func (c *Config) compareUnfolding(ctx context.Context, target proof.Problem) (proof.Evidence, float64) {
	c.Tell("Perron iteration on the unfolding")
	matrix, err := proof.Unfold(target.Tensor)
	if err != nil {
		return nil, math.Inf(1)
	}
	ofMatrix := c.withNorm(proof.H)
	ofMatrix.UseEntriesOf(matrix)
	result, err := ofMatrix.compare(ctx, matrix, nil, nil)
	if err != nil {
		return nil, math.Inf(1)
	}
	return proof.Unfolded{W: result.Weights}, result.Upper * float64(1+target.Order%2)
}

// withoutLast turns a vector of y f(x) into a pair of f, whose order is odd.
func withoutLast(t *model.Tensor, xy []float64) search.Pair {
	p := search.At(proof.Z, t, xy[:t.Dimension()])
	if math.IsNaN(p.Value) { // y f(x) is zero wherever the search went
		p = search.BestUnitVector(t)
	}
	if p.Value < 0 {
		p.Value = -p.Value
		for i, entry := range p.Vector {
			p.Vector[i] = 0 - entry
		}
	}
	return p
}

// ZModel returns the SDP of a Z-eigenvalue. The two algorithms of the paper give
// the same one, since the norm leaves a single piece.
func (c *Config) ZModel(target proof.Problem) (*sos.Model, error) {
	scaled := *target.Even()
	scaled.Coefficients = slices.Clone(scaled.Coefficients)
	for k := range scaled.Coefficients {
		scaled.Coefficients[k] *= zFactor(target)
	}
	return c.PaperModel(&scaled, nil)
}
