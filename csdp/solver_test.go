//go:build csdp && cgo

package csdp_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/wtensor/wtensor/csdp"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/solvers/sdptest"
	"github.com/wtensor/wtensor/model/sdp"
)

// The largest eigenvalue of a matrix is the least x for which xI minus the
// matrix is semidefinite.
func ExampleSolver() {
	p := &sdp.Problem{Blocks: []int{2}, C: []float64{1}, Entries: []sdp.Entry{
		{Matrix: 0, Row: 0, Col: 0, Value: 1}, {Matrix: 0, Row: 0, Col: 1, Value: 1},
		{Matrix: 1, Row: 0, Col: 0, Value: 1}, {Matrix: 1, Row: 1, Col: 1, Value: 1},
	}}
	solution, err := csdp.Solver{}.Solve(context.Background(), p, sdp.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.5f\n", sdp.Assess(p, solution, 0).Status, solution.X[0])
	// Output: optimal 1.61803
}

func TestContract(t *testing.T) { sdptest.Contract(t, csdp.Solver{}) }

func TestSDPLIB(t *testing.T) {
	for _, c := range sdptest.SDPLIB(t) {
		solution, err := csdp.Solver{}.Solve(t.Context(), c.Problem, sdp.Settings{})
		if err != nil {
			t.Fatalf("%s: %v", c.Name, err)
		}
		// The hinf problems have no strictly feasible point, and CSDP leaves a gap.
		a := sdp.Assess(c.Problem, solution, 0)
		if !c.IsAnswer(a) || a.Status != c.Status && !strings.HasPrefix(c.Name, "hinf") {
			t.Errorf("%s: got %+v, want %s, %v", c.Name, a, c.Status, c.Optimum)
		}
	}
}

func TestParameterFileIsIgnored(t *testing.T) {
	t.Chdir(t.TempDir())
	const parameters = "axtol=1.0e-1\natytol=1.0e-1\nobjtol=1.0e-1\npinftol=1.0e8\ndinftol=1.0e8\nmaxiter=1\n"
	if err := os.WriteFile("param.csdp", []byte(parameters), 0o600); err != nil {
		t.Fatal(err)
	}
	sdptest.Check(t, csdp.Solver{}, sdptest.Path(10))
}

func TestSettingsReachTheLibrary(t *testing.T) {
	c := sdptest.Path(20)
	solve := func(s csdp.Solver, tolerance float64) *sdp.Solution {
		solution, err := s.Solve(t.Context(), c.Problem, sdp.Settings{Tolerance: tolerance})
		if err != nil {
			t.Fatal(err)
		}
		return solution
	}
	usual := solve(csdp.Solver{}, 0)
	if s := solve(csdp.Solver{}, 1e-3); s.Iterations >= usual.Iterations {
		t.Errorf("a loose tolerance took %d iterations, the default %d", s.Iterations, usual.Iterations)
	}
	if s := solve(csdp.Solver{MinStepFraction: 0.4, MaxStepFraction: 0.5}, 0); s.Iterations <= usual.Iterations {
		t.Errorf("short steps took %d iterations, the default %d", s.Iterations, usual.Iterations)
	}
	if s := solve(csdp.Solver{MaxIterations: 3}, 0); s.Status != sdp.Failed || s.Iterations > 3 {
		t.Errorf("a limit of 3 gave %s after %d iterations", s.Status, s.Iterations)
	}
	if s := solve(csdp.Solver{NoPerturbation: true}, 0); s.X[0] == usual.X[0] {
		t.Error("turning the perturbation off changed nothing")
	}
	for _, s := range []csdp.Solver{{MaxIterations: -1}, {MinStepFraction: 0.99}, {MaxStepFraction: 1}, {MaxStepFraction: math.NaN()}} {
		if _, err := s.Solve(t.Context(), c.Problem, sdp.Settings{}); !errors.Is(err, fault.ErrInput) {
			t.Errorf("%+v: got %v, want an input error", s, err)
		}
	}
}

func TestProgressEndsNearTheOptimum(t *testing.T) {
	c := sdptest.Path(10)
	for i := range c.Problem.C {
		c.Problem.C[i] *= 1e9 // So that the binding has units to undo.
	}
	var last sdp.Progress
	if _, err := (csdp.Solver{}).Solve(t.Context(), c.Problem, sdp.Settings{Progress: func(p sdp.Progress) { last = p }}); err != nil {
		t.Fatal(err)
	}
	if math.Abs(last.Primal/1e9-c.Optimum) > 1e-4 || math.Abs(last.Dual/1e9-c.Optimum) > 1e-4 {
		t.Errorf("the last report is %+v, want objectives near %v", last, 1e9*c.Optimum)
	}
}

func TestSchurMatrixThatCannotFitIsRefused(t *testing.T) {
	_, err := csdp.Solver{}.Solve(t.Context(), sdptest.Path(300_000).Problem, sdp.Settings{})
	if !errors.Is(err, fault.ErrMemory) || !strings.Contains(err.Error(), "2.88 TB") || !strings.Contains(err.Error(), `Options.Solver = "go"`) {
		t.Errorf("got %v, want the memory that is needed and the way out", err)
	}
}

func TestWaitingForATurnCanBeCancelled(t *testing.T) {
	p, waited := sdptest.Path(5).Problem, error(nil)
	_, err := csdp.Solver{}.Solve(t.Context(), p, sdp.Settings{Progress: func(sdp.Progress) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
		_, waited = csdp.Solver{}.Solve(ctx, p, sdp.Settings{})
	}})
	if err != nil || !errors.Is(waited, context.DeadlineExceeded) {
		t.Errorf("the first solve gave %v and the second %v, want nil and a timeout", err, waited)
	}
}

func TestBLASThreadsDoNotChangeTheResult(t *testing.T) {
	sdptest.SameOnAnyBLASThreads(t, csdp.Solver{})
}
