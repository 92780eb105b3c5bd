// Package bounds gathers the evidence for the largest eigenvalue of a tensor.
// There is one route for each kind of tensor: balanced (balanced.go), general
// (general.go), of odd order (odd.go), and with unexpanded edges (centrality.go).
// Each runs the solvers that suit it, and ends in Perron iteration on a comparison
// tensor, whose vector proves the upper bound wherever nothing stronger does.
// Z-eigenvalues take the general route in another norm (sphere.go), and a margin
// runs it beside two searches (margin.go). Bounds around zero go on to exact.go.
//
// No route states a bound. Its evidence goes to the checker, which is why a
// wrong answer from a solver can only make the interval wider.
package bounds

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/perron"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/machine/prefetch"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

// The methods, as users name them.
const (
	Auto       = "auto"
	Structured = "structured"
	Full       = "full"
	Perron     = "perron"
)

// The methods that only a margin's outcome has: the search on the simplex alone, and that over faces.
const (
	Search = "search"
	Faces  = "faces"
)

// NoSolver is the solver of an Outcome for which no SDP ran.
const NoSolver = "none"

// Config holds checked options, with their defaults filled in.
type Config struct {
	// Method is Auto only if the route may do without an SDP.
	Method  string
	Literal bool
	// Norm is that of the eigenvalue. A matrix has H, which is Z too.
	Norm proof.Norm
	// Solvers are those to choose among.
	Solvers []sdp.Solver
	// Tolerance is relative to the Unit of the best pair.
	Tolerance float64
	// Margin is the target if it stands for copositivity, where the sign is the answer.
	Margin          *proof.Problem
	Effort, Threads int
	Seed            uint64
	// Identity asks for exact sums of squares, to be printed.
	Identity bool
	// EveryEntry asks that the vector's small entries converge too, and Components also
	// for that of each component. The tensor must then have no negative term.
	EveryEntry, Components bool
	// LeadingOnly says that only so many Leading entries of the vector will be read.
	LeadingOnly bool
	Leading     int
	// Progress, if set, is told what is under way.
	Progress func(string)
	// Checkpoint, if set, may ask for the evidence so far before a long step. The
	// seconds are those that the step is predicted to take, or zero.
	Checkpoint func(seconds float64, soFar func() *Outcome)

	// entries is the user's tensor, and largest its largest entry. They limit the Unit.
	entries *model.Tensor
	largest float64
	// verdict is set for a general route that runs beside others.
	verdict *verdict
}

// Outcome is the evidence, and an account of how it was made.
type Outcome struct {
	// Lower and Upper are the evidence for each bound. Lower is nil if there is none.
	Lower, Upper proof.Evidence
	// Pair is the best eigenpair found. Its vector is nil if there is none.
	Pair           search.Pair
	Class          model.Class
	Method, Solver string
	SDP            *Summary
	Notes          []string
	// Centrality is nil unless every entry of the vector was iterated on.
	Centrality *Centrality

	// OutOfTime says that a step was left out, since it would have passed the deadline.
	OutOfTime bool

	// upper is about what Upper proves, on the general route.
	upper float64
	// isFinal says that exact evidence has been looked for already.
	isFinal bool
}

// Summary describes the SDP that gave the bound. Where components were solved
// apart, sizes are summed and the rest is the worst among them.
type Summary struct {
	Bound                           float64
	Status                          sdp.Status
	Constraints, Blocks, Iterations int
}

// Largest takes the route that suits t.
func Largest(ctx context.Context, t *model.Tensor, c *Config) (*Outcome, error) {
	if t.Edges != nil {
		return c.centrality(ctx, t, nil), nil
	}
	outcome, err := c.ofTerms(ctx, t)
	if err == nil && c.EveryEntry && outcome.Centrality == nil {
		c.checkpoint(func() *Outcome { return new(*outcome) })
		c.convergeEntries(ctx, t, outcome)
	}
	return outcome, err
}

func (c *Config) ofTerms(ctx context.Context, t *model.Tensor) (outcome *Outcome, err error) {
	structure := sync.OnceValue(func() *model.Structure { return model.AnalyzeContext(ctx, t) })
	if t.Order == 2 && c.Method == Auto {
		if outcome, err = c.matrix(ctx, t, structure); outcome != nil || err != nil {
			return outcome, err
		}
	}
	if IsLarge(t) && isNonnegative(t) && (c.skipsSDP(t) || t.Order%2 == 1 && c.Method == Auto) {
		return c.centrality(ctx, t, nil), nil
	}
	// Perron iteration needs no structure, so a second core can find that meanwhile.
	var iterated *perron.Result
	if t.Order%2 == 1 || c.skipsSDP(t) {
		c.InBackground(t, func() { structure() })
		c.Tell("Perron iteration")
		result, err := c.compare(ctx, t, nil, nil)
		if err != nil {
			return nil, err
		}
		iterated = &result
	}
	switch s := structure(); {
	case t.Order%2 == 1:
		outcome, err = c.odd(ctx, t, s, *iterated)
	case s.Class == model.General && c.Margin != nil && c.Method != Perron && !c.Literal:
		outcome, err = c.margin(ctx, func(ctx context.Context, c *Config) (*Outcome, error) { return c.general(ctx, t, s, iterated) })
	case s.Class == model.General:
		outcome, err = c.general(ctx, t, s, iterated)
	case iterated != nil:
		outcome = newOutcome()
		outcome.takePerron(*iterated, s.Flip)
	default:
		outcome, err = c.balanced(ctx, t, s)
	}
	if err != nil {
		return nil, err
	}
	outcome.Class = structure().Class
	return outcome, nil
}

// Trivial returns the evidence that takes no iteration: equal weights and,
// where any vector proves a bound, the best unit vector, or for Edges the vector of ones.
func Trivial(target proof.Problem) *Outcome {
	o, t := newOutcome(), target.Tensor
	o.Upper = proof.Weights{W: equalWeights(target.Even().Dimension())}
	if t.Edges != nil {
		x := equalWeights(t.Dimension())
		o.Lower, o.Pair = proof.Vector{X: x}, search.Pair{Value: meanRowSum(t), Vector: x.Floats()}
	} else if t.Order%2 == 0 || target.Norm == proof.Z {
		o.Pair = search.BestUnitVector(t)
		x := wide.New(t.Dimension())
		x.Set(slices.Index(o.Pair.Vector, 1), 1, 0)
		o.Lower = proof.Vector{X: x}
	}
	return o
}

func equalWeights(n int) wide.Vector {
	return wide.Vector{Mantissa: slices.Repeat([]float64{0.5}, n), Exponent: make([]int32, n)}
}

// Tell reports the step that is under way.
func (c *Config) Tell(step string) {
	if c.Progress != nil {
		c.Progress(step)
	}
}

func (c *Config) checkpoint(soFar func() *Outcome) { c.checkpointBefore(0, soFar) }

func (c *Config) checkpointBefore(seconds float64, soFar func() *Outcome) {
	if c.Checkpoint != nil {
		c.Checkpoint(seconds, soFar)
	}
}

// InBackground starts work on t early, if there is a spare core and t is large
// enough to repay it. The caller calls the same work when it needs the result,
// so the work must be wrapped in a sync.Once.
func (c *Config) InBackground(t *model.Tensor, work func()) {
	const parallelTerms = 10_000
	if c.Threads > 1 && t.Terms() > parallelTerms {
		go work()
	}
}

func newOutcome() *Outcome { return &Outcome{Method: Perron, Solver: NoSolver} }

func (o *Outcome) notef(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(o.Notes, note) {
		o.Notes = append(o.Notes, note)
	}
}

// withFlips returns x with the marked entries negated.
func withFlips(x wide.Vector, flip []uint8) wide.Vector {
	if flip == nil {
		return x
	}
	signed := prefetch.Make[float64](len(flip), false)
	for i, negate := range flip {
		signed[i] = x.Mantissa[i]*float64(1-2*int(negate)) + 0 // never a negative zero
	}
	x.Mantissa = signed
	return x
}

func (c *Config) searchOptions(effort int, guesses ...[]float64) search.Options {
	return search.Options{Guesses: guesses, Effort: effort, Seed: c.Seed, Threads: c.Threads, Norm: c.Norm}
}

// spread places the entries of a subtensor's vector in a vector of zeros.
func spread(x []float64, variables []int32, dimension int) []float64 {
	whole := make([]float64, dimension)
	for i, v := range variables {
		whole[v] = x[i]
	}
	return whole
}
