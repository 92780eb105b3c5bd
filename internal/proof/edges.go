package proof

import (
	"errors"
	"slices"

	"github.com/wtensor/wtensor/model"
)

var errNeedsTerms = errors.New("of a tensor with unexpanded edges, only a nonnegative vector and weights prove anything, " +
	"and only about the largest H-eigenvalue where no edge is negative")

// NeedsTerms reports whether t has Edges that must be expanded before anything can
// be proved about the question.
func NeedsTerms(t *model.Tensor, question Question) bool {
	return t.Edges != nil && (question != Largest || slices.ContainsFunc(t.Edges.Weights, func(w float64) bool { return w < 0 }))
}

// admits refuses the evidence whose check would look at the listed terms alone.
func (t Problem) admits(evidence Evidence) bool {
	if t.Edges == nil {
		return true
	}
	vector, isVector := evidence.(Vector)
	weights, isWeights := evidence.(Weights)
	return t.Norm != Z && !NeedsTerms(t.Tensor, Largest) &&
		(isWeights && len(weights.Parts) == 0 || isVector && !slices.ContainsFunc(vector.X.Mantissa, func(x float64) bool { return x < 0 }))
}
