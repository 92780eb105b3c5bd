package acceptance_test

import (
	"bytes"
	"context"
	"math"
	"math/big"
	"strings"
	"testing"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/testenv"
	"github.com/wtensor/wtensor/ipm"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

func closesWithNoSolver(t *testing.T, r *wtensor.Result) {
	t.Helper()
	if r.Status != wtensor.Optimal || r.Solver != "none" || r.Method != "structured" {
		t.Errorf("%s in [%v, %v], by %s on %s", r.Status, r.Lower, r.Upper, r.Method, r.Solver)
	}
}

func TestLargeGramMatricesCloseWithNoSolver(t *testing.T) {
	testenv.Slow(t)
	quartic := randomForm(seeded(1), 4, 16, 1)
	closesWithNoSolver(t, zEigenvalue(t, quartic, wtensor.Options{}))
	closesWithNoSolver(t, eigenvalue(t, quartic, wtensor.Options{Min: true}))
	closesWithNoSolver(t, eigenvalue(t, randomForm(seeded(2), 6, 8, 1), wtensor.Options{}))
	closesWithNoSolver(t, zEigenvalue(t, randomForm(seeded(3), 3, 16, 1), wtensor.Options{Min: true}))
}

func TestALargeGramMatrixInMixedUnitsClosesWithNoSolver(t *testing.T) {
	const n = 14
	builder := model.NewBuilder(4, n)
	eachMonomial(randomForm(seeded(4), 4, n, 1), func(c float64, variables []int) {
		if variables[0] == variables[3] {
			c += 500
		}
		for _, v := range variables {
			c *= math.Pow(30, float64(v)/n)
		}
		builder.Add(c, variables...)
	})
	tensor := must(builder.Tensor())
	closesWithNoSolver(t, eigenvalue(t, tensor, wtensor.Options{Min: true}))
	closesWithNoSolver(t, zEigenvalue(t, tensor, wtensor.Options{Min: true}))
}

// The matrix has ones, and -1/2 for the neighbours in a cycle. Any two of those attain the margin 1/2.
// tooSlow is a solver that no budget reaches.
type tooSlow struct{ ipm.Solver }

func (tooSlow) Estimate(*sdp.Problem) sdp.Cost { return sdp.Cost{Seconds: 1e9} }

func TestALargeMarginClosesWithNoSolver(t *testing.T) {
	const n = 60
	builder := model.NewBuilder(2, n)
	for i := range n {
		builder.Add(1, i, i)
		builder.Add(-3, i, (i+1)%n)
		for j := range i {
			builder.Add(2, i, j)
		}
	}
	tensor := must(builder.Tensor())
	tensor.Exact = func(int, float64) *big.Rat { return nil } // which rules out the search over faces
	c := copositive(t, tensor, wtensor.Options{Effort: 2, Solvers: []sdp.Solver{tooSlow{}}})
	closesOn(t, &c.Result, 0.5, 1e-7)
	if closesWithNoSolver(t, &c.Result); c.Verdict != wtensor.IsCopositive {
		t.Errorf("the verdict is %s", c.Verdict)
	}
}

func TestComponentsKeepTheirOwnGramMatrices(t *testing.T) {
	const n = 13
	builder, top := model.NewBuilder(4, 2*n), math.Inf(-1)
	for half := range 2 {
		part := randomForm(seeded(half), 4, n, 1)
		top = max(top, eigenvalue(t, part, wtensor.Options{}).Value)
		eachMonomial(part, func(c float64, variables []int) {
			for j := range variables {
				variables[j] = 2*variables[j] + half
			}
			builder.Add(c, variables...)
		})
	}
	closesOn(t, eigenvalue(t, must(builder.Tensor()), wtensor.Options{}), top, 1e-7*top)
}

func TestANamedSolverRunsTheLargeSDPAndItsProofIsSmall(t *testing.T) {
	testenv.Slow(t)
	tensor := randomForm(seeded(5), 6, 8, 0.3)
	want := zEigenvalue(t, tensor, wtensor.Options{})
	r := zEigenvalue(t, tensor, wtensor.Options{Solver: "go"})
	closesOn(t, r, want.Value, 1e-7*want.Value)
	var file bytes.Buffer
	// Explicit squares would take 20 bytes for each of 120 * 120 coefficients.
	if err := r.Certificate().Write(&file); err != nil || r.Solver != "go" || file.Len() > 60_000 {
		t.Errorf("solver %s leaves %d bytes, %v", r.Solver, file.Len(), err)
	}
}

func TestAFitThatIsStoppedLeavesATrueBound(t *testing.T) {
	full, cutShort := stopAtSteps(t, randomForm(seeded(1), 4, 16, 1), wtensor.Options{Kind: "z"})
	least := math.Inf(1)
	for _, r := range cutShort {
		least = min(least, r.Upper)
	}
	if least > 2*full.Value {
		t.Errorf("%d runs were cut short, and their best bound is %v for %v", len(cutShort), least, full.Value)
	}
}

func TestALargeDefiniteMatrixIsCopositiveByOneFactor(t *testing.T) {
	const n = 150
	random, builder := seeded(1), model.NewBuilder(2, n)
	for i := range n {
		builder.Add(2.1*math.Sqrt(n), i, i) // just beyond the semicircle's radius
		for j := range i {
			builder.Add(2*random.NormFloat64(), i, j)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	c := must(wtensor.Copositive(ctx, must(builder.Tensor()), wtensor.Options{Progress: func(told string) {
		if strings.Contains(told, "unfolding") || strings.Contains(told, "local search") {
			cancel()
		}
	}}))
	if c.Verdict != wtensor.IsCopositive {
		t.Errorf("before any search, the margin is in [%v, %v]", c.Lower, c.Upper)
	}
}
