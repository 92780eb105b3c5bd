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

func TestTheLoopStopsAtTheFirstRelaxationThatCloses(t *testing.T) {
	// Every nonnegative ternary quartic is a sum of squares (Hilbert).
	tensor, solver := gaussian(1, 4, 3, 1), priced(1e-6)
	if r, lower, upper := solved(t, tensor, settingsFor(solver, Auto)); upper-lower > 1e-7 || len(solver.predicted) != 1 || r.Notes != nil {
		t.Errorf("[%v, %v] after %d SDPs, with the notes %q", lower, upper, len(solver.predicted), r.Notes)
	}
}

func TestTheBudgetIsKeptAndEffortRaisesIt(t *testing.T) {
	// Motzkin's form needs a multiplier, which at this price the first budget does not reach.
	tensor := minusMotzkin()
	for effort, closes := range map[int]bool{1: false, 2: true} {
		solver := priced(1.5)
		c := settingsFor(solver, Auto)
		c.Effort = effort
		r, lower, upper := solved(t, tensor, c)
		if spent := floats.Sum(solver.predicted); spent == 0 || spent > 30*math.Pow(4, float64(effort-1)) {
			t.Errorf("effort %d: the SDPs were predicted to take %v s", effort, solver.predicted)
		}
		advised := strings.Contains(strings.Join(r.Notes, ""), "Options.Effort = 2 buys")
		if lower > 0 || upper < 0 || (upper < 1e-6) != closes || advised == closes {
			t.Errorf("effort %d: [%v, %v], with the notes %q", effort, lower, upper, r.Notes)
		}
	}
}

func TestAProvedVerdictLeavesLittleForTheMargin(t *testing.T) {
	tensor := gaussian(1, 3, 3, 1)
	tensor.Diagonal = []float64{10, 10, 10} // the sign is plain from the start
	// The first relaxation has 10 constraints. Effort 1 leaves it 0.1 s, and effort 2 a tenth of 120 s.
	for _, c := range []struct {
		effort        int
		perConstraint float64
		isSolved      bool
	}{{1, 1e-4, true}, {1, 0.1, false}, {2, 0.1, true}, {2, 2, false}} {
		solver := priced(c.perConstraint)
		settings := settingsFor(solver, Auto)
		settings.Effort = c.effort
		r := must(Solve(t.Context(), must(proof.NewProblem(tensor, proof.Margin)), settings))
		if r.Verdict != Copositive || (r.Status == Optimal) != c.isSolved || (solver.predicted != nil) != c.isSolved {
			t.Errorf("%+v: %s and %s, after SDPs predicted at %v s", c, r.Verdict, r.Status, solver.predicted)
		}
	}
}

func TestOnlyANamedMethodRunsAnSDPOverTheBudget(t *testing.T) {
	tensor := gaussian(1, 4, 3, 1)
	for method, want := range map[string]int{Auto: 0, Perron: 0, Structured: 1, Full: 1} {
		solver := priced(1e3)
		r, _, _ := solved(t, tensor, settingsFor(solver, method))
		if len(solver.predicted) != want || (r.Solver == NoSolver) != (want == 0) {
			t.Errorf("%s: %d SDPs ran, on the solver %s", method, len(solver.predicted), r.Solver)
		}
	}
}

func TestANamedMethodThatDoesNotFitIsAMemoryError(t *testing.T) {
	tensor, solver := gaussian(1, 4, 3, 1), priced(0)
	solver.perConstraint.Bytes = 1e30
	for _, method := range []string{Structured, Full} {
		if _, err := Solve(t.Context(), largest(tensor), settingsFor(solver, method)); !errors.Is(err, fault.ErrMemory) || !errors.Is(err, fault.ErrInput) {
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

	c := settingsFor(solver, Auto)
	steps := logged(c)
	_, lower, upper := solved(t, tensor, c)
	if math.Abs(lower-want) > 1e-10 || math.Abs(upper-want) > 1e-10 || len(solver.predicted) > 0 || !slices.Contains(*steps, "Cholesky factorisation") {
		t.Errorf("[%v, %v] for %v, after the steps %q", lower, upper, want, *steps)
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
			c := settingsFor(priced(0.3), Auto)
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

func TestNoLongRegionIsSolvedThatCannotBeatTheUnfolding(t *testing.T) {
	// Only small regions are within the budget, and the other terms alone are above the unfolding's bound.
	tensor, solver := gaussian(1, 4, 13, 1), priced(0.1)
	_, _, comparison := solved(t, tensor, settingsFor(solver, Perron))
	if _, _, upper := solved(t, tensor, settingsFor(solver, Auto)); solver.predicted != nil || upper > comparison/2 {
		t.Errorf("the bound falls from %v to %v, after SDPs predicted at %v s", comparison, upper, solver.predicted)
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
	c := settingsFor(solver, Auto)
	steps := logged(c)
	if _, lower, upper := solved(t, tensor, c); upper-lower > 1e-7 || len(solver.predicted) == 0 || strings.Contains(strings.Join(*steps, ""), "fitting") {
		t.Errorf("[%v, %v] after the steps %q", lower, upper, *steps)
	}
}
