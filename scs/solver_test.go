//go:build scs && cgo

package scs_test

import (
	"errors"
	"math"
	"os"
	"os/signal"
	"slices"
	"testing"
	"time"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/solvers/sdptest"
	"github.com/wtensor/wtensor/model/sdp"
	"github.com/wtensor/wtensor/scs"
)

func TestContract(t *testing.T) { sdptest.Contract(t, scs.Solver{}) }

// SCS may fall short, but then Assess must say so. The limit on the iterations
// keeps the test quick, and leaves more unfinished points to judge.
func TestSDPLIB(t *testing.T) {
	easy := []string{"infd1", "infp1", "qap5", "theta1", "truss1", "truss4"}
	for _, c := range sdptest.SDPLIB(t) {
		if slices.Contains(easy, c.Name) {
			sdptest.Check(t, scs.Solver{}, c)
			continue
		}
		solution, err := scs.Solver{MaxIterations: 300}.Solve(t.Context(), c.Problem, sdp.Settings{})
		if err != nil {
			t.Fatalf("%s: %v", c.Name, err)
		}
		if a := sdp.Assess(c.Problem, solution, 0); !c.IsAnswer(a) && a.Status != sdp.Inaccurate && a.Status != sdp.Failed {
			t.Errorf("%s: got %+v, want %s, %v", c.Name, a, c.Status, c.Optimum)
		}
	}
}

func TestSettingsReachTheLibrary(t *testing.T) {
	c := sdptest.Path(60)
	solve := func(s scs.Solver, tolerance float64) *sdp.Solution {
		solution, err := s.Solve(t.Context(), c.Problem, sdp.Settings{Tolerance: tolerance})
		if err != nil {
			t.Fatal(err)
		}
		return solution
	}
	usual := solve(scs.Solver{}, 0)
	if s := solve(scs.Solver{}, 1e-2); s.Iterations >= usual.Iterations {
		t.Errorf("a loose tolerance took %d iterations, the default %d", s.Iterations, usual.Iterations)
	}
	if s := solve(scs.Solver{MaxIterations: 7}, 0); s.Status == sdp.Optimal || s.Iterations != 7 {
		t.Errorf("a limit of 7 gave %s after %d iterations", s.Status, s.Iterations)
	}
	for _, s := range []scs.Solver{{Scale: 10}, {Alpha: 1}, {NoAcceleration: true}} {
		if solution := sdptest.Check(t, s, c); solution != nil && solution.X[0] == usual.X[0] {
			t.Errorf("%+v changed nothing", s)
		}
	}
	for _, s := range []scs.Solver{{MaxIterations: -1}, {Scale: -1}, {Scale: math.Inf(1)}, {Alpha: 2}} {
		if _, err := s.Solve(t.Context(), c.Problem, sdp.Settings{}); !errors.Is(err, fault.ErrInput) {
			t.Errorf("%+v: got %v, want an input error", s, err)
		}
	}
}

// SCS's own listener would swallow the signal and end the solve.
func TestInterruptReachesGo(t *testing.T) {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt)
	defer signal.Stop(signals)
	self, err := os.FindProcess(os.Getpid())
	if err != nil {
		t.Fatal(err)
	}
	received := 0
	interrupt := func() {
		if err := self.Signal(os.Interrupt); err != nil {
			t.Error(err)
		}
		select {
		case <-signals:
			received++
		case <-time.After(5 * time.Second):
		}
	}
	solution, err := scs.Solver{}.Solve(t.Context(), sdptest.Path(30).Problem, sdp.Settings{Progress: func(p sdp.Progress) {
		if p.Iteration == 0 {
			interrupt()
		}
	}})
	interrupt()
	if err != nil || solution.Status != sdp.Optimal || received != 2 {
		t.Errorf("Go got %d of the 2 signals sent during and after a solve, which gave %v", received, err)
	}
}

func TestBLASThreadsDoNotChangeTheResult(t *testing.T) {
	sdptest.SameOnAnyBLASThreads(t, scs.Solver{})
}
