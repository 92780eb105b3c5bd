package wtensor

import (
	"cmp"
	"context"

	"github.com/wtensor/wtensor/internal/bounds"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

// Status says how far the bounds of a Result have closed.
type Status string

const (
	// Optimal bounds meet within the tolerance. They give the value at least
	// one digit, unless they hold zero.
	Optimal Status = "optimal"
	// Bounded ones are as true, but further apart.
	Bounded Status = "bounded"
	// NoRealEigenvalue is proved of a tensor of odd order that has no real
	// H-eigenvalue. Both bounds are then -Inf for the largest, and +Inf for the smallest.
	NoRealEigenvalue Status = "no-real-eigenvalue"
)

// Result is an extreme eigenvalue, or a copositivity margin.
type Result struct {
	// Lower and Upper are proved. For odd order, one is infinite if no real
	// H-eigenpair was found, and the other then bounds any that may exist.
	Lower, Upper float64
	Status       Status
	// Value belongs to Vector, and lies between the bounds. It is the answer
	// only if Status is Optimal, and NaN if there is no Vector.
	Value float64
	// Vector has sum |x_i|^m = 1. Residual is the largest magnitude in
	// A x^(m-1) - Value x^[m-1], for x scaled to a largest magnitude of one.
	// For a Z-eigenvalue, x'x = 1 and the residual is that of A x^(m-1) - Value x.
	Vector   []float64
	Residual float64
	// VectorOpen says that some entries of Vector, or of a component's, may be off by more
	// than the tolerance. That is tested only as Options.EveryEntry says.
	VectorOpen bool
	// Components is nil unless Options.Components asked. The largest eigenvalue comes first.
	Components []Component
	// Leading holds the Options.Top largest entries of Vector by magnitude, in that order.
	Leading []Entry
	// Method and Solver say what ran. Without an SDP, Solver is "none" and SDP nil.
	Method, Solver string
	SDP            *SDPSummary
	// Class is that of the tensor as it was given.
	Class model.Class
	// Notes say why a gap is open, and what would narrow it, or what to know of Vector.
	Notes []string
	// Identity is nil unless Options.Identity asked for one, and one was found.
	Identity *Identity

	tensor          *model.Tensor
	question        proof.Question
	evidence        []proof.Evidence
	componentClaims [][2]float64
}

// SDPSummary describes the SDP behind a Result. Where components were solved
// apart, sizes are summed and the rest is the worst among them.
type SDPSummary struct {
	// Bound comes from the solver's own objective, and is not proved. It is
	// infinite if the solver failed. For an H-eigenvalue of odd order it is the
	// best level that an SDP has proved, and infinite if there is none.
	Bound                           float64
	Status                          sdp.Status
	Constraints, Blocks, Iterations int
}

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
	c.Components, c.Leading = o.Components, cmp.Or(o.Top, defaultTop)
	c.LeadingOnly = o.LeadingOnly && !o.Components && bounds.IsLarge(t)
	c.EveryEntry = ranks && o.EveryEntry && !o.LeadingOnly
	if perronSuffices {
		c.EveryEntry = (o.EveryEntry || o.Components || hasEdges) && !c.LeadingOnly
	}
	r, err := answer(ctx, t, o.question(), c)
	if err != nil {
		return nil, err
	}
	r.Leading = leading(t.Name, r.Vector, o.Top)
	for i, c := range r.Components {
		r.Components[i].Leading = leading(func(j int) string { return t.Name(int(c.Variables[j])) }, c.Vector, o.Top)
	}
	return r, nil
}

func (o Options) question() proof.Question {
	switch {
	case o.Kind == "z" && o.Min:
		return proof.SmallestZ
	case o.Kind == "z":
		return proof.LargestZ
	case o.Min:
		return proof.Smallest
	}
	return proof.Largest
}
