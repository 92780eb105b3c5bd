package acceptance_test

import (
	"bytes"
	"context"
	"errors"
	"math"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/solvers"
	"github.com/wtensor/wtensor/internal/testenv/hunt"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

// withDeafSolver runs a test on a fake clock, with a limit and a solver that
// ignores it for an hour. The test must return within two seconds of the limit.
func withDeafSolver(t *testing.T, test func(*testing.T, context.Context, wtensor.Options)) {
	synctest.Test(t, func(t *testing.T) {
		const limit = time.Minute
		deaf := variant{solvers.InProcess(solvers.Config{})[0], "deaf", func(_ context.Context, _ *sdp.Problem, s sdp.Settings) (*sdp.Solution, error) {
			time.Sleep(time.Hour)
			s.Progress(sdp.Progress{})
			return nil, errors.New("too late")
		}}
		ctx, cancel := context.WithTimeout(t.Context(), limit)
		defer cancel()
		start := time.Now()
		test(t, ctx, wtensor.Options{Solver: "deaf", Solvers: []sdp.Solver{deaf}})
		if over := time.Since(start) - limit; over < 0 || over > 2*time.Second {
			t.Errorf("it ended %v after its limit", over)
		}
		time.Sleep(time.Hour)
	})
}

func TestALimitFallsBackOnTheLastBoundsChecked(t *testing.T) {
	for name, tensor := range map[string]*model.Tensor{"general": randomForm(seeded(1), 4, 4, 1), "balanced": randomWTensor(seeded(1), 4, 9)} {
		full := eigenvalue(t, tensor, wtensor.Options{})
		var log []string
		withDeafSolver(t, func(t *testing.T, ctx context.Context, o wtensor.Options) {
			o.Progress = func(step string) { log = append(log, step) }
			r := must(wtensor.Eigenvalue(ctx, tensor, o))
			log = append(log, "returned")
			checkCertificate(t, tensor, r)
			holds(t, r, full.Value, 0)
			// The search has found the value before the solver was started.
			if r.Status != wtensor.Bounded || r.Class != full.Class || name == "general" && math.Abs(r.Lower-full.Value) > 1e-9 {
				t.Errorf("%s: %s in [%v, %v], of class %s", name, r.Status, r.Lower, r.Upper, r.Class)
			}
		})
		if log[len(log)-1] != "returned" {
			t.Errorf("%s: progress is told after the return: %q", name, log)
		}
	}
}

func TestALimitHoldsForSolveAndCrossCheck(t *testing.T) {
	tensor := randomWTensor(seeded(1), 4, 9)
	var file bytes.Buffer
	if err := wtensor.Export(&file, tensor, wtensor.Options{}); err != nil {
		t.Fatal(err)
	}
	problem := must(sdp.ReadProblem(&file, "exported"))
	withDeafSolver(t, func(t *testing.T, ctx context.Context, o wtensor.Options) {
		if _, err := wtensor.Solve(ctx, problem, o); !errors.Is(err, context.DeadlineExceeded) || strings.Contains(err.Error(), "context") {
			t.Errorf("got %v", err)
		}
	})
	withDeafSolver(t, func(t *testing.T, ctx context.Context, o wtensor.Options) {
		if c := must(wtensor.CrossCheck(ctx, tensor, "", o)); c.Agree || c.Runs[0].Status != wtensor.TimedOut || c.Runs[1].Status != sdp.Optimal {
			t.Errorf("%+v", c)
		}
	})
}

// Each step of the log is a moment at which Ctrl-C could come.
func TestStoppingAtAnyStepGivesTrueBounds(t *testing.T) {
	for seed := range 6 {
		tensor := mixedUnits(seed + 1)
		full := eigenvalue(t, tensor, wtensor.Options{Min: true})
		for _, step := range []string{"local search", "Cholesky", "iteration 3", "checking"} {
			ctx, cancel := context.WithCancel(t.Context())
			r := must(wtensor.Eigenvalue(ctx, tensor, wtensor.Options{Min: true, Progress: func(told string) {
				if strings.Contains(told, step) {
					cancel()
				}
			}}))
			cancel()
			checkCertificate(t, tensor, r)
			if r.Lower > full.Upper || r.Upper < full.Lower {
				t.Errorf("seed %d, %s: [%v, %v] beside [%v, %v]", seed, step, r.Lower, r.Upper, full.Lower, full.Upper)
			}
		}
	}
}

// The check of a large tensor's evidence must fit within the limit too.
func TestTheSearchOnALargeTensorEndsBeforeTheLimit(t *testing.T) {
	const edges, limit = 700_000, time.Minute
	tensor := must(wtensor.Family{Name: "hyperstar", Order: 4, Edges: edges}.Tensor(model.Adjacency))
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), limit)
		defer cancel()
		r := must(wtensor.Eigenvalue(ctx, tensor, wtensor.Options{Progress: func(step string) {
			if step == "Perron iteration" {
				time.Sleep(limit - 100*time.Millisecond)
			}
		}}))
		holds(t, r, math.Pow(edges, 0.25), 0)
		if r.Status != wtensor.Bounded || ctx.Err() == nil {
			t.Errorf("the status is %s, and the context says %v", r.Status, ctx.Err())
		}
	})
}

// The clock is fake, so the limit never ends a step. It can only keep one from starting.
func TestAFactorThatCannotFinishInTimeIsNotBegun(t *testing.T) {
	graph := hunt.Recipe{Shape: "random", Weights: "unweighted", Order: 2}.Hypergraph(100_000)
	signless := must(wtensor.Eigenvalue(t.Context(), must(graph.Tensor(model.Signless)), wtensor.Options{}))
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		r := must(wtensor.Eigenvalue(ctx, must(graph.Tensor(model.Laplacian)), wtensor.Options{Threads: 1, Progress: func(step string) {
			if strings.Contains(step, "Cholesky") {
				t.Errorf("it began a %s", step)
			}
		}}))
		if r.Status != wtensor.Bounded || !hasNote(r, "could not finish within the time limit") || r.Upper > signless.Upper+1e-6 || r.Lower < 0.9*r.Upper {
			t.Errorf("%s in [%v, %v], with the notes %q", r.Status, r.Lower, r.Upper, r.Notes)
		}
	})
}
