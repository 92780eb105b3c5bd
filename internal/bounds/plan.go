// Package bounds solves a proof.Problem. The plan (plan.go) lists the methods that each
// kind of problem gets, as steps. One loop (solve.go) gives them turns, and the incumbent
// (incumbent.go) holds the best evidence that they have found. Every other file has a
// step, or something that steps share. docs/methods/loop.md describes the whole.
//
// No step states a bound. Its evidence goes to the checker, which is why a wrong
// answer from a solver can only make the interval wider.
package bounds

import (
	"context"
	"math"

	"github.com/wtensor/wtensor/internal/proof"
)

// A step is one method. All its seconds are predicted and never measured, so that a run repeats.
type step interface {
	// cost returns the seconds of the least work that could help now and takes at
	// most the limit. It may also return due, last or never.
	cost(limit float64) float64
	// run works for about the turn, and within the limit. It gives its evidence to
	// the incumbent and returns the seconds that it took. A later run goes on from there.
	run(ctx context.Context, turn, limit float64) (float64, error)
}

// The costs that are no prediction.
const (
	// due work comes before all other, whatever it takes.
	due = 0
	// last work waits until no other is left, and then comes whatever it takes.
	last = math.MaxFloat64
)

// never is the cost of a step that cannot help now.
var never = math.Inf(1)

// Sets of problems that only the plan needs.
const (
	anyZ      = proof.EvenZ | proof.OddZ
	evenH     = proof.EvenH | proof.Copositivity // a margin's standard form has even order
	evenForms = evenH | anyZ
	listed    = evenForms | proof.OddH // all but MixedEdges
)

// planRow says which problems and methods get a step, and what limits its work.
type planRow struct {
	problems proof.Kinds
	methods  methods
	work     work
	newStep  func(*state) step
}

// methods says under which of the user's methods a step may run.
type methods int

const (
	anyMethod  methods = iota
	sosMethods         // all but Perron
	ownModels          // all but Perron and the paper's literal model
)

// work says how the budget applies to a step.
type work int

const (
	// finite work ends by itself, and so has no budget.
	finite work = iota
	// numeric work narrows the bounds, within the budget.
	numeric
	// rational work does too, and can prove a sign that rounding hides.
	rational
)

// plan lists every step. Among equal costs, the earlier row goes first.
var plan = []planRow{
	{evenH | proof.EvenZ, ownModels, finite, diagonalWitness},

	// Tensors that are nonnegative up to signs end here. The others get their first bounds.
	{proof.MixedEdges | proof.OddH | evenH, anyMethod, finite, perronRanking},
	{evenH, sosMethods, finite, structuredSDP},
	{proof.OddH | evenH, anyMethod, finite, comparisonTensor},
	{anyZ, anyMethod, finite, firstZBounds},
	{evenForms, ownModels, numeric, perComponent(newSmallSDP)},
	{proof.EvenZ, anyMethod, finite, boundFromH},
	{anyZ, anyMethod, finite, sparseUnfolding},

	// Matrices.
	{evenH, sosMethods, numeric, perComponent(newLanczos)},
	{evenH, sosMethods, numeric, perComponent(newCholesky)},

	// Vectors, for the lower bound.
	{evenForms, anyMethod, finite, perComponent(newAscent)},
	{proof.Copositivity, ownModels, finite, newSimplexSearch},
	{evenForms, anyMethod, finite, perComponent(newManyStarts)},
	{proof.OddH, anyMethod, finite, newEigenpairSearch},

	// Sums of squares and faces, for the upper bound.
	{proof.Copositivity, ownModels, rational, newFaceSearch},
	{evenForms, sosMethods, numeric, perComponent(newRelaxations)},
	{evenForms, ownModels, numeric, perComponent(newFit)},
	{proof.OddH, sosMethods, numeric, perComponent(newPolynomialWeights)},

	// Exact numbers, for bounds around zero.
	{listed, ownModels, rational, newExactPoint},
	{listed, ownModels, rational, newExactSquares},

	// What the user asked for beside the bounds.
	{proof.OddH | proof.EvenH, anyMethod, finite, everyEntry},
	{anyZ, anyMethod, finite, zSupport},
	{listed, anyMethod, finite, printedIdentity},
}

// stepsFor returns the steps of a problem under the user's method.
func stepsFor(s *state) (steps []*planned) {
	for _, row := range plan {
		if s.problem.Is(row.problems) && s.allows(row.methods) {
			steps = append(steps, &planned{step: row.newStep(s), work: row.work})
		}
	}
	return steps
}

func (s *Settings) allows(m methods) bool {
	return m == anyMethod || s.Method != Perron && (m == sosMethods || !s.Literal)
}

// oneShot is a step that does all its work in one run.
type oneShot struct {
	predict func() float64
	work    func(context.Context) error
	seconds float64
	isDone  bool
}

func once(predict func() float64, work func(context.Context) error) step {
	return &oneShot{predict: predict, work: work}
}

func (o *oneShot) cost(float64) float64 {
	if o.seconds = never; !o.isDone {
		o.seconds = o.predict()
	}
	return o.seconds
}

func (o *oneShot) run(ctx context.Context, _, _ float64) (float64, error) {
	if o.isDone = true; o.seconds == last {
		o.seconds = 0
	}
	return o.seconds, o.work(ctx)
}

// when returns the cost if the condition holds, and otherwise never.
func when(condition bool, cost float64) float64 {
	if condition {
		return cost
	}
	return never
}
