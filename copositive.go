package wtensor

import (
	"context"
	"slices"

	"github.com/wtensor/wtensor/internal/bounds"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// Verdict answers whether a form is nonnegative wherever its variables are, or gives the sign of an eigenvalue.
type Verdict string

const (
	// IsCopositive is proved: the margin's lower bound is not negative.
	IsCopositive Verdict = "copositive"
	// NotCopositive is proved: the form is negative at Vector, in exact arithmetic.
	// If rounding would lose that sign, a note says what Vector is.
	NotCopositive Verdict = "not-copositive"
	// Boundary means that neither of the above is proved, and the margin is
	// within the tolerance of zero, relative to the form's terms at Vector.
	Boundary Verdict = "boundary"
	// Undecided means that the bounds allow either answer.
	Undecided Verdict = "undecided"
)

// The proved signs of an eigenvalue. A form of even order is positive definite if its smallest is Positive.
const (
	Positive    Verdict = "positive"
	Negative    Verdict = "negative"
	Nonnegative Verdict = "nonnegative"
	Nonpositive Verdict = "nonpositive"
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
// is proved so far and no error, and a step that cannot be cut short may go on reading t in
// the background. Options.Min, Kind and Components have no part in it.
//
// Negative values of the variables are not tested. For those, call Eigenvalue with Options.Min.
//
// Once the verdict is proved, the margin is narrowed only briefly, unless
// Options.Effort is above 1.
func Copositive(ctx context.Context, t *model.Tensor, o Options) (*Copositivity, error) {
	t, c, err := o.admit(t, false)
	if err != nil {
		return nil, err
	}
	r, verdict, err := answer(ctx, t, proof.Margin, c)
	if err != nil {
		return nil, err
	}
	if note := bounds.SignsNote(t, bounds.SignsTest); verdict == IsCopositive && note != "" {
		r.Notes = append(slices.Clip(r.Notes), note)
	}
	return &Copositivity{verdict, *r}, nil
}
