package wtensor

import (
	"context"
	"fmt"
	"slices"

	"github.com/wtensor/wtensor/internal/bounds"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// Eigenvalue bounds the largest real eigenvalue of t of the Options.Kind, or with
// Options.Min the smallest. If ctx ends first, it returns the bounds proved so far and no error.
// A step that cannot be cut short may then go on reading t in the background.
func Eigenvalue(ctx context.Context, t *model.Tensor, o Options) (*Result, error) {
	if o.Components && o.Kind == "z" && t != nil && t.Order == 2 {
		o.Kind = "h" // a matrix's two kinds are one
	}
	ranks := t != nil && !o.Min && bounds.HasNoNegativeTerm(t)
	perronSuffices := ranks && o.question() == proof.Largest
	if t != nil && o.Components && !perronSuffices {
		return nil, o.errComponents(t)
	}
	hasEdges := t != nil && t.Edges != nil
	t, c, err := o.admit(t, perronSuffices)
	if err != nil {
		return nil, err
	}
	c.Components = o.Components
	c.LeadingOnly = o.LeadingOnly && !o.Components && bounds.IsLarge(t)
	c.EveryEntry = ranks && o.EveryEntry && !o.LeadingOnly
	if perronSuffices {
		c.EveryEntry = (o.EveryEntry || o.Components || hasEdges) && !c.LeadingOnly
	}
	r, _, err := answer(ctx, t, o.question(), c)
	return r, err
}

func (o Options) question() proof.Question { return bounds.EigenvalueQuestion(o.Kind, o.Min) }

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
