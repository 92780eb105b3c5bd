package wtensor

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// Component is a connected component, with the largest H-eigenvalue that it has
// as a tensor of its own. Its fields mean what those of a Result do.
type Component struct {
	Lower, Upper, Value float64
	Status              Status
	// Vector has an entry for each of the Variables, which ascend.
	Variables []int32
	Vector    []float64
	Leading   []Entry
}

// errComponents names what stands in the way. It offers another operator only for what may be a Laplacian.
func (o Options) errComponents(t *model.Tensor) error {
	var cause, other string
	isPositive := func(x float64) bool { return x > 0 }
	switch {
	case o.Min:
		cause = "and the smallest was asked for"
	case o.question() == proof.LargestZ:
		cause = "and " + option.Kind.With("z") + " asks for a Z-eigenvalue"
	default:
		cause = "and this tensor has one"
		terms := t.Coefficients
		if t.Edges != nil {
			terms = t.Edges.Weights
		}
		if slices.ContainsFunc(t.Diagonal, isPositive) && !slices.ContainsFunc(terms, isPositive) {
			other = fmt.Sprintf(". If it is a hypergraph's Laplacian, %s or signless gives another tensor, with other eigenvalues",
				option.Operator.With(string(model.Adjacency)))
		}
	}
	return fault.Inapplicable(fault.Inputf("%v is for the largest H-eigenvalue of a tensor with no negative term, %s; drop %v%s",
		option.Components, cause, option.Components, other), option.Components)
}

// addComponents has the checker bound each component by its part of x.
func (p *prover) addComponents(r *Result, x wide.Vector) error {
	checked, err := proof.CheckComponents(p.checking, p.tensor, x)
	if err != nil {
		return fmt.Errorf("the evidence for a component did not pass the checker, so nothing is claimed: %w", err)
	}
	r.Components = make([]Component, len(checked))
	for i, from := range checked {
		c := Component{Lower: from.Lower, Upper: from.Upper, Value: from.Lower, Status: Bounded, Variables: from.Variables, Vector: from.X.Floats()}
		if search.Normalise(proof.H, c.Vector, p.tensor.Order); len(c.Vector) == 1 {
			c.Vector[0] = 1 // and not the root of its rounded power
		}
		if p.config.Closed(from.Tensor, search.Pair{Value: c.Value, Vector: c.Vector}, c.Lower, c.Upper) {
			c.Status, c.Value = Optimal, c.Lower/2+c.Upper/2
		}
		r.Components[i], r.componentClaims = c, append(r.componentClaims, [2]float64{c.Lower, c.Upper})
	}
	slices.SortStableFunc(r.Components, func(a, b Component) int { return cmp.Compare(b.Value, a.Value) })
	return nil
}
