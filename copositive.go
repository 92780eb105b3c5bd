package wtensor

import (
	"context"

	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// Verdict answers whether a form is nonnegative wherever its variables are.
type Verdict string

const (
	// IsCopositive is proved: the margin's lower bound is not negative.
	IsCopositive Verdict = "copositive"
	// NotCopositive is proved: the form is negative at Vector, in exact arithmetic.
	NotCopositive Verdict = "not-copositive"
	// Boundary means that neither of the above is proved, and the margin is
	// within the tolerance of zero, relative to the form's terms at Vector.
	Boundary Verdict = "boundary"
	// Undecided means that the bounds allow either answer.
	Undecided Verdict = "undecided"
)

// Copositivity holds a verdict, and bounds on the margin: the least value of
// the form over x >= 0 with sum x_i^m = 1. Vector is the best such x found, and
// Residual is that of the eigenproblem of f(x_1^2, ..., x_n^2).
type Copositivity struct {
	Verdict Verdict
	Result
}

// Copositive decides whether t is copositive (Section 5 of the paper). It is
// exact for extended Z-tensors of any order. If ctx ends first, it returns what
// is proved so far and no error. Options.Min and Options.Kind have no part in it.
func Copositive(ctx context.Context, t *model.Tensor, o Options) (*Copositivity, error) {
	c, err := o.configFor(t)
	if err != nil {
		return nil, err
	}
	c.SignSuffices, c.Norm = true, search.H
	r, err := answer(ctx, t, proof.Margin, c)
	if err != nil {
		return nil, err
	}
	for i, root := range r.Vector {
		r.Vector[i] = root * root
	}
	r.Leading = leading(t, r.Vector, o.Top)
	verdict := Undecided
	switch {
	case r.Lower >= 0:
		verdict = IsCopositive
	case r.Value < 0 && proof.IsWitness(t, r.Vector):
		verdict = NotCopositive
	case max(-r.Lower, r.Upper) <= c.Slack(c.Measure(t, search.Pair{Value: r.Value, Vector: r.Vector})):
		verdict = Boundary
	}
	return &Copositivity{verdict, *r}, nil
}
