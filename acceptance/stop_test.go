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

// stopAtSteps cancels runs at ever later lines of their log, since Ctrl-C could come at any. Each must
// give true bounds. It returns a whole run, and those that the cancellation left with wider bounds.
func stopAtSteps(t *testing.T, tensor *model.Tensor, o wtensor.Options) (full *wtensor.Result, cutShort []*wtensor.Result) {
	full = must(wtensor.Eigenvalue(t.Context(), tensor, o))
	// On a fake clock, the last check is never given up for want of time.
	synctest.Test(t, func(t *testing.T) {
		for line, cancelled := 1, true; cancelled; line += 1 + line/4 {
			ctx, cancel := context.WithCancel(t.Context())
			told := 0
			o.Progress = func(string) {
				if told++; told == line {
					cancel()
				}
			}
			r := must(wtensor.Eigenvalue(ctx, tensor, o))
			cancelled = ctx.Err() != nil
			cancel()
			if checkCertificate(t, tensor, r); r.Lower > full.Upper || r.Upper < full.Lower {
				t.Errorf("stopped at line %d: [%v, %v] beside [%v, %v]", line, r.Lower, r.Upper, full.Lower, full.Upper)
			}
			if cancelled && r.Status == wtensor.Bounded && r.Upper-r.Lower > full.Upper-full.Lower {
				cutShort = append(cutShort, r)
			}
		}
	})
	return full, cutShort
}

func TestStoppingAtAnyStepGivesTrueBounds(t *testing.T) {
	count := 0
	for seed := range 6 {
		_, cutShort := stopAtSteps(t, mixedUnits(seed+1), wtensor.Options{Min: true})
		count += len(cutShort)
	}
	// Some of these close in their first step.
	if count < 3 {
		t.Errorf("only %d runs were cut short", count)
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
