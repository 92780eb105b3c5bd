package bounds

import (
	"context"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/ipm"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

// pricedSolver is the go solver with made-up costs, so that a test can place a
// relaxation on either side of a budget. It records what it is given.
type pricedSolver struct {
	ipm.Solver
	perConstraint sdp.Cost
	predicted     []float64
}

func (s *pricedSolver) Estimate(p *sdp.Problem) sdp.Cost {
	return sdp.Cost{Seconds: s.perConstraint.Seconds * float64(len(p.C)), Bytes: s.perConstraint.Bytes * float64(len(p.C))}
}

func (s *pricedSolver) Solve(ctx context.Context, p *sdp.Problem, settings sdp.Settings) (*sdp.Solution, error) {
	s.predicted = append(s.predicted, s.Estimate(p).Seconds)
	return s.Solver.Solve(ctx, p, settings)
}

func priced(seconds float64) *pricedSolver {
	return &pricedSolver{perConstraint: sdp.Cost{Seconds: seconds}}
}

func settingsFor(solver sdp.Solver, method string) *Settings {
	return &Settings{Method: method, Solvers: []sdp.Solver{solver}, Tolerance: 1e-7, Effort: 1, Threads: 1}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func largest(t *model.Tensor) proof.Problem { return must(proof.NewProblem(t, proof.Largest)) }

// solved returns the result for the largest eigenvalue, with its bounds.
func solved(t *testing.T, tensor *model.Tensor, s *Settings) (r *Result, lower, upper float64) {
	t.Helper()
	r, err := Solve(t.Context(), largest(tensor), s)
	if err != nil {
		t.Fatal(err)
	}
	return r, r.Lower, r.Upper
}

// logged makes the settings record the work that they are told of.
func logged(s *Settings) *[]string {
	var log []string
	s.Progress = func(told string) {
		work, _, _ := strings.Cut(told, ";")
		log = append(log, work)
	}
	return &log
}

// gaussian has a standard normal coefficient on a share of the monomials.
func gaussian(seed uint64, order, dimension int, density float64) *model.Tensor {
	random, form := rand.New(rand.NewPCG(seed, 0)), model.NewBuilder(order, dimension)
	for _, a := range monomial.All(subtensor.Range(dimension), order) {
		var variables []int
		for _, v := range a {
			variables = append(variables, int(v))
		}
		if random.Float64() < density {
			form.Add(random.NormFloat64(), variables...)
		}
	}
	return must(form.Tensor())
}

// minusMotzkin has the largest eigenvalue 0, which no SOS bound without a multiplier reaches.
func minusMotzkin() *model.Tensor {
	form := model.NewBuilder(6, 3)
	form.Add(-1, 0, 0, 0, 0, 1, 1)
	form.Add(-1, 0, 0, 1, 1, 1, 1)
	form.Add(-1, 2, 2, 2, 2, 2, 2)
	form.Add(3, 0, 0, 1, 1, 2, 2)
	return must(form.Tensor())
}
