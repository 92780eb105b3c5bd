package bounds

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/internal/testenv"
	"github.com/wtensor/wtensor/model"
)

func TestTheRouteStopsAtTheFirstRelaxationThatCloses(t *testing.T) {
	// Every nonnegative ternary quartic is a sum of squares (Hilbert).
	tensor, solver := gaussian(1, 4, 3, 1), priced(1e-6)
	if outcome, lower, upper := solved(t, tensor, configFor(tensor, solver, Auto)); upper-lower > 1e-7 || len(solver.predicted) != 1 || outcome.Notes != nil {
		t.Errorf("[%v, %v] after %d SDPs, with the notes %q", lower, upper, len(solver.predicted), outcome.Notes)
	}
}

func TestTheBudgetIsKeptAndEffortRaisesIt(t *testing.T) {
	// Motzkin's form needs a multiplier, which at this price the first budget does not reach.
	tensor := minusMotzkin()
	for effort, closes := range map[int]bool{1: false, 2: true} {
		solver := priced(1.5)
		c := configFor(tensor, solver, Auto)
		c.Effort = effort
		outcome, lower, upper := solved(t, tensor, c)
		if spent := floats.Sum(solver.predicted); spent == 0 || spent > 30*math.Pow(4, float64(effort-1)) {
			t.Errorf("effort %d: the SDPs were predicted to take %v s", effort, solver.predicted)
		}
		advised := strings.Contains(strings.Join(outcome.Notes, ""), "Options.Effort = 2 buys")
		if lower > 0 || upper < 0 || (upper < 1e-6) != closes || advised == closes {
			t.Errorf("effort %d: [%v, %v], with the notes %q", effort, lower, upper, outcome.Notes)
		}
	}
}

func TestAnAnsweredQuestionGetsATenthOfTheBudget(t *testing.T) {
	tensor := gaussian(1, 4, 3, 1)
	for i := range tensor.Diagonal {
		tensor.Diagonal[i] += 10 // the sign is plain from the start
	}
	for decided, want := range map[bool]int{false: 1, true: 0} {
		solver := priced(0.5) // 7.5 s for the first relaxation
		c := configFor(tensor, solver, Auto)
		if decided {
			c.verdict = c.newVerdict(proof.Problem{Tensor: tensor}, func() {})
		}
		if solved(t, tensor, c); len(solver.predicted) != want {
			t.Errorf("with a verdict %v, the SDPs were predicted to take %v s", decided, solver.predicted)
		}
	}
}

func TestOnlyANamedMethodRunsAnSDPOverTheBudget(t *testing.T) {
	tensor := gaussian(1, 4, 3, 1)
	for method, want := range map[string]int{Auto: 0, Perron: 0, Structured: 1, Full: 1} {
		solver := priced(1e3)
		outcome, _, _ := solved(t, tensor, configFor(tensor, solver, method))
		if len(solver.predicted) != want || (outcome.Solver == NoSolver) != (want == 0) {
			t.Errorf("%s: %d SDPs ran, on the solver %s", method, len(solver.predicted), outcome.Solver)
		}
	}
}

func TestANamedMethodThatDoesNotFitIsAMemoryError(t *testing.T) {
	tensor, solver := gaussian(1, 4, 3, 1), priced(0)
	solver.perConstraint.Bytes = 1e30
	for _, method := range []string{Structured, Full} {
		if _, err := Largest(t.Context(), tensor, configFor(tensor, solver, method)); !errors.Is(err, fault.ErrMemory) || !errors.Is(err, fault.ErrInput) {
			t.Errorf("%s: got %v", method, err)
		}
	}
}

func TestAMatrixNeedsOnlyAFactorisation(t *testing.T) {
	tensor, solver := gaussian(4, 2, 12, 1), priced(0)
	matrix := mat.NewSymDense(tensor.Dimension(), nil)
	for i, d := range tensor.Diagonal {
		matrix.SetSym(i, i, d)
	}
	for k, c := range tensor.Coefficients {
		matrix.SetSym(int(tensor.Term(k)[0]), int(tensor.Term(k)[1]), c/2)
	}
	var eigen mat.EigenSym
	eigen.Factorize(matrix, false)
	want := slices.Max(eigen.Values(nil))

	var steps []string
	c := configFor(tensor, solver, Auto)
	c.Progress = func(step string) { steps = append(steps, step) }
	_, lower, upper := solved(t, tensor, c)
	if math.Abs(lower-want) > 1e-10 || math.Abs(upper-want) > 1e-10 || !slices.Equal(steps, []string{"local search", "Cholesky factorisation"}) {
		t.Errorf("[%v, %v] for %v, after the steps %q", lower, upper, want, steps)
	}
}

func TestMoreEffortNeverGivesAWorseBound(t *testing.T) {
	testenv.Slow(t)
	const rounding = 1e-12
	gains := 0
	for seed := range uint64(4) {
		// At this price each effort stops at another point of the hierarchy.
		tensor, lastLower, lastUpper := gaussian(seed, 4, 9, 0.1), math.Inf(-1), math.Inf(1)
		for effort := 1; effort <= 3; effort++ {
			c := configFor(tensor, priced(0.3), Auto)
			c.Effort = effort
			_, lower, upper := solved(t, tensor, c)
			if lower < lastLower-rounding || upper > lastUpper+rounding {
				t.Errorf("seed %d, effort %d: [%v, %v] after [%v, %v]", seed, effort, lower, upper, lastLower, lastUpper)
			}
			if effort > 1 && upper < lastUpper-1e-3 {
				gains++
			}
			lastLower, lastUpper = lower, upper
		}
	}
	if gains < 4 {
		t.Errorf("more effort helped only %d times", gains)
	}
}

func TestNoRegionIsSolvedThatCannotBeatTheUnfolding(t *testing.T) {
	// Only small regions are within the budget, and the other terms alone are above the unfolding's bound.
	tensor, solver := gaussian(1, 4, 13, 1), priced(0.1)
	c := configFor(tensor, solver, Structured)
	g := newGeneralRoute(c, tensor)
	comp := g.newComponent(whole(tensor), model.Analyze(tensor), must(c.compare(t.Context(), tensor, nil, nil)))
	g.components = []*component{comp}
	before := comp.upper
	g.unfold(t.Context(), comp, comp.hierarchy.plainFitting())
	defer comp.hierarchy.close()
	if r := must(comp.hierarchy.next(t.Context(), comp.best.Value, comp.upper, baseSeconds)); r != nil || comp.upper > before/2 {
		t.Errorf("the unfolding lowers the bound from %v to %v, and then comes %+v", before, comp.upper, r)
	}
}

func TestACheapChordalRelaxationGoesBeforeAFit(t *testing.T) {
	// The eigenvector of a chain falls off so fast that a fit would crawl.
	const n = 24
	random, chain := rand.New(rand.NewPCG(2, 0)), model.NewBuilder(4, n)
	for i := range 5 * n {
		near := func() int { return min(i/5+random.IntN(4), n-1) }
		chain.Add(random.NormFloat64(), near(), near(), near(), near())
	}
	tensor, solver := must(chain.Tensor()), priced(1e-4)
	var steps []string
	c := configFor(tensor, solver, Auto)
	c.Progress = func(step string) { steps = append(steps, step) }
	if _, lower, upper := solved(t, tensor, c); upper-lower > 1e-7 || len(solver.predicted) == 0 || strings.Contains(strings.Join(steps, ""), "fitting") {
		t.Errorf("[%v, %v] after the steps %q", lower, upper, steps)
	}
}
