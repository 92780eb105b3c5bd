package proof

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/wtensor/wtensor/internal/proof/exact"
	"github.com/wtensor/wtensor/model"
)

// Norm is what the form is divided by, and so the kind of eigenvalue.
type Norm uint8

const (
	// H is sum |x_i|^m, with the equations A x^(m-1) = lambda x^[m-1].
	H Norm = iota
	// Z is |x|^m, with the equations A x^(m-1) = lambda |x|^(m-2) x.
	Z
)

// Domain is where the variables may lie.
type Domain uint8

// The domains: all real vectors, and those with no negative entry.
const (
	Reals Domain = iota
	Orthant
)

// Problem asks for the largest or the smallest value of a form over a norm, in a
// domain. Each is reduced to one standard form: the largest eigenvalue of Tensor.
// With only Tensor set, it asks for the largest H-eigenvalue of that.
type Problem struct {
	// Input is the form as the user gave it, and Question the name of what is asked about it.
	Input    *model.Tensor
	Question Question
	// Norm is H for a matrix, whose two kinds of eigenvalue are one.
	Norm   Norm
	Domain Domain
	// Sign is 1 for the largest value and -1 for the smallest. The answer is Sign
	// times the largest eigenvalue of Tensor.
	Sign float64
	*model.Tensor

	even *model.Tensor
	form func() (*exact.Form, error)
}

// Question is the name under which a certificate stores a Problem.
type Question string

// The questions. The first two are about H-eigenvalues. The copositivity margin
// is the least value of the form over x >= 0 with sum x_i^m = 1.
const (
	Largest   Question = "largest"
	Smallest  Question = "smallest"
	LargestZ  Question = "largest-z"
	SmallestZ Question = "smallest-z"
	Margin    Question = "copositivity-margin"
)

// meanings is the one place that says what each question means.
var meanings = map[Question]Problem{
	Largest:   {Norm: H, Domain: Reals, Sign: 1},
	Smallest:  {Norm: H, Domain: Reals, Sign: -1},
	LargestZ:  {Norm: Z, Domain: Reals, Sign: 1},
	SmallestZ: {Norm: Z, Domain: Reals, Sign: -1},
	Margin:    {Norm: H, Domain: Orthant, Sign: -1},
}

// NewProblem reduces a question about t to the standard form.
func NewProblem(t *model.Tensor, question Question) (Problem, error) {
	p, known := meanings[question]
	switch {
	case !known:
		return Problem{}, fmt.Errorf("the certificate answers the unknown question %q", question)
	case NeedsTerms(t, question):
		return Problem{}, errors.New("of a tensor with unexpanded edges, only the largest H-eigenvalue can be bounded, and only where no edge is negative")
	case p.Domain == Orthant:
		p.Tensor = Corollary51(t)
	case p.Sign < 0:
		p.Tensor = negated(t)
	default:
		p.Tensor = t
	}
	if p.Input, p.Question = t, question; t.Order == 2 {
		p.Norm = H
	}
	if p.Norm == Z {
		p.even = withEvenOrder(p.Tensor)
	}
	p.form = sync.OnceValues(func() (*exact.Form, error) { return exact.New(t, p.Sign > 0, p.Domain == Orthant) })
	return p, nil
}

// Kinds is a set of kinds of Problem. Each kind of evidence, and each step of
// the solving loop, names those that it serves.
type Kinds uint8

// The kinds: eigenvalues by the parity of the order and by the norm, the margin,
// and the largest H-eigenvalue of a tensor with unexpanded Edges.
const (
	EvenH Kinds = 1 << iota
	OddH
	EvenZ
	OddZ
	Copositivity
	MixedEdges
)

// Is reports whether the problem is of one of the kinds.
func (t Problem) Is(kinds Kinds) bool { return t.kind()&kinds != 0 }

// kind is zero for whatever is not listed, so that no evidence is accepted for a
// new norm or domain until it has a kind.
func (t Problem) kind() Kinds {
	type shape struct {
		norm         Norm
		domain       Domain
		isOdd, edges bool
	}
	switch (shape{t.Norm, t.Domain, t.Order%2 == 1, t.Edges != nil}) {
	case shape{H, Reals, false, false}:
		return EvenH
	case shape{H, Reals, true, false}:
		return OddH
	case shape{Z, Reals, false, false}:
		return EvenZ
	case shape{Z, Reals, true, false}:
		return OddZ
	case shape{H, Orthant, false, false}:
		return Copositivity
	case shape{H, Reals, false, true}, shape{H, Reals, true, true}:
		if !NeedsTerms(t.Tensor, Largest) {
			return MixedEdges
		}
	}
	return 0
}

func (k Kinds) String() string {
	var names []string
	for bit, name := range []string{
		"an H-eigenvalue of even order", "an H-eigenvalue of odd order", "a Z-eigenvalue of even order", "a Z-eigenvalue of odd order",
		"a copositivity margin", "a tensor with unexpanded edges",
	} {
		if k>>bit&1 == 1 {
			names = append(names, name)
		}
	}
	return cmp.Or(strings.Join(names, " or "), "a problem of no known kind")
}

// NeedsTerms reports whether t has Edges that must be expanded before anything can
// be proved about the question.
func NeedsTerms(t *model.Tensor, question Question) bool {
	return t.Edges != nil && (question != Largest || slices.ContainsFunc(t.Edges.Weights, func(w float64) bool { return w < 0 }))
}

// Even returns the form that Weights speak of. That is Tensor, except for a
// Z-eigenvalue of odd order, which has one more variable to make the order even.
func (t Problem) Even() *model.Tensor {
	if t.Norm == Z && t.even == nil {
		return withEvenOrder(t.Tensor)
	}
	return cmp.Or(t.even, t.Tensor)
}

// Form returns minus the Problem's form in the input's exact numbers and
// variables. Only a Problem from NewProblem has one: any other holds just floats.
func (t Problem) Form() (*exact.Form, error) {
	if t.form == nil {
		return nil, exact.ErrNotKept
	}
	return t.form()
}

// Corollary51 returns the form -f(x_1^2, ..., x_n^2) of the paper's Corollary
// 5.1: f is copositive if and only if its largest eigenvalue is at most zero.
//
// It copies coefficients. Step (iv) of the paper's procedure copies entries,
// which is wrong, since the two tensors differ in their numbers of permutations.
func Corollary51(t *model.Tensor) *model.Tensor {
	squared := negated(t)
	squared.Order, squared.Indices = 2*t.Order, make([]int32, 0, 2*len(t.Indices))
	for _, v := range t.Indices {
		squared.Indices = append(squared.Indices, v, v)
	}
	return squared
}

func negated(t *model.Tensor) *model.Tensor {
	minus := func(values []float64) []float64 {
		result := make([]float64, len(values))
		for i, value := range values {
			result[i] = 0 - value // never a negative zero
		}
		return result
	}
	return &model.Tensor{Order: t.Order, Diagonal: minus(t.Diagonal), Indices: t.Indices, Coefficients: minus(t.Coefficients)}
}

// Answer turns an eigenvalue of the Problem into the answer that it stands for.
func (t Problem) Answer(eigenvalue float64) float64 {
	return float64(t.Sign*eigenvalue) + 0 // adding zero clears the sign of -0
}

// Orient turns bounds on the Problem's largest eigenvalue into bounds on the answer.
func (t Problem) Orient(lower, upper float64) (float64, float64) {
	if t.Sign < 0 {
		lower, upper = upper, lower
	}
	return t.Answer(lower), t.Answer(upper)
}
