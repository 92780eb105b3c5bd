package wtensor

import (
	"context"
	"math/big"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/digits"
	"github.com/wtensor/wtensor/internal/bounds"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/internal/proof/exact"
	"github.com/wtensor/wtensor/model"
)

// Verdict answers whether a form is nonnegative wherever its variables are.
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

// Copositivity holds a verdict, and bounds on the margin: the least value of
// the form over x >= 0 with sum x_i^m = 1. Vector is the best such x found, and
// Residual is that of the eigenproblem of f(x_1^2, ..., x_n^2).
type Copositivity struct {
	Verdict Verdict
	Result
}

// Copositive decides whether t is copositive (Section 5 of the paper). It is
// exact for extended Z-tensors of any order. If ctx ends first, it returns what
// is proved so far and no error. Options.Min, Kind and Components have no part in it.
//
// Negative values of the variables are not tested. For those, call Eigenvalue with Options.Min.
//
// Once the verdict is proved, the margin is narrowed only briefly, unless
// Options.Effort is above 1. A step that is cut short then may go on reading t in the background.
func Copositive(ctx context.Context, t *model.Tensor, o Options) (*Copositivity, error) {
	t, c, err := o.admit(t, false)
	if err != nil {
		return nil, err
	}
	c.Norm = proof.H
	r, err := answer(ctx, t, proof.Margin, c)
	if err != nil {
		return nil, err
	}
	for i, root := range r.Vector {
		r.Vector[i] = root * root
	}
	verdict := Undecided
	switch {
	case r.Lower >= 0:
		verdict = IsCopositive
		if note := bounds.SignsNote(t, bounds.SignsTest); note != "" {
			r.Notes = append(slices.Clip(r.Notes), note)
		}
	case r.Value < 0 && proof.IsWitness(t, r.Vector):
		verdict = NotCopositive
		if r.Upper >= 0 {
			r.certifyWitness(context.WithoutCancel(ctx))
		}
	case r.Upper < 0:
		verdict = NotCopositive
		r.takeWholeWitness()
	case max(-r.Lower, r.Upper) <= c.Slack(c.Measure(t, search.Pair{Value: r.Value, Vector: r.Vector})):
		verdict = Boundary
	}
	r.Leading = leading(t.Name, r.Vector, o.Top)
	return &Copositivity{verdict, *r}, nil
}

// certifyWitness serves a Vector that is a witness although its rounded quotient
// leaves the sign open. As an exact point, it proves that sign in the certificate too.
func (r *Result) certifyWitness(ctx context.Context) {
	entries := make([]*big.Rat, len(r.Vector))
	for i, x := range r.Vector {
		entries[i] = new(big.Rat).SetFloat64(x)
	}
	whole, _ := exact.Whole(entries)
	point := proof.Point{X: whole}
	target, _ := proof.NewProblem(r.tensor, proof.Margin) // as for the result itself
	lower, _, err := target.Check(ctx, point)
	if err != nil || lower <= 0 {
		r.Notes = append(slices.Clip(r.Notes), "the witness is proved, but the margin is too near zero for the bounds or a certificate to show its sign")
		return
	}
	r.Upper, r.evidence = target.Answer(lower), []proof.Evidence{r.evidence[0], point}
	if r.Value = min(r.Value, r.Upper); !digits.HasDigit(r.Lower, r.Upper) {
		r.Status = Bounded
	}
}

// takeWholeWitness serves a margin so small that rounding the witness loses it.
func (r *Result) takeWholeWitness() {
	var whole []float64
	for _, evidence := range r.evidence {
		if point, ok := evidence.(proof.Point); ok {
			for _, entry := range point.X {
				x, _ := entry.Float64()
				whole = append(whole, x)
			}
		}
	}
	if whole != nil && proof.IsWitness(r.tensor, whole) {
		r.Vector = whole
		r.Notes = append(slices.Clip(r.Notes), "the witness is given in whole numbers, since scaling it would lose the sign")
	} else {
		r.Notes = append(slices.Clip(r.Notes), "the vector is only the rounding of a witness; the certificate holds its exact numbers")
	}
}
