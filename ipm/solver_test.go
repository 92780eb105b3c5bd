package ipm_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wtensor/wtensor/internal/solvers/sdptest"
	"github.com/wtensor/wtensor/ipm"
	"github.com/wtensor/wtensor/model/sdp"
)

// The least x for which [x 1; 1 4] is semidefinite is 1/4.
func ExampleSolver() {
	p := &sdp.Problem{Blocks: []int{2}, C: []float64{1}, Entries: []sdp.Entry{
		{Matrix: 1, Row: 0, Col: 0, Value: 1},
		{Matrix: 0, Row: 0, Col: 1, Value: -1},
		{Matrix: 0, Row: 1, Col: 1, Value: -4},
	}}
	solution, err := ipm.Solver{}.Solve(context.Background(), p, sdp.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.6f\n", sdp.Assess(p, solution, 0).Status, solution.X[0])
	// Output: optimal 0.250000
}

func solve(tb testing.TB, s ipm.Solver, p *sdp.Problem, settings sdp.Settings) *sdp.Solution {
	tb.Helper()
	solution, err := s.Solve(tb.Context(), p, settings)
	if err != nil {
		tb.Fatal(err)
	}
	return solution
}

func TestContract(t *testing.T) { sdptest.Contract(t, ipm.Solver{}) }

func TestSDPLIB(t *testing.T) {
	for _, c := range sdptest.SDPLIB(t) {
		// The hinf problems have no strictly feasible point, which leaves a gap.
		a := sdp.Assess(c.Problem, solve(t, ipm.Solver{}, c.Problem, sdp.Settings{}), 0)
		if !c.IsAnswer(a) || a.Status != c.Status && !strings.HasPrefix(c.Name, "hinf") {
			t.Errorf("%s: got %+v, want %s, %v", c.Name, a, c.Status, c.Optimum)
		}
	}
}

// randomGraph adds chords to a path. They fill the factor, so that it has
// branches, a trunk, panels and a border at once.
func randomGraph(seed uint64, n, chords int) sdptest.Case {
	random := rand.New(rand.NewPCG(seed, 0))
	var edges [][2]int32
	adjacency := mat.NewSymDense(n, nil)
	for k := 1; k < n+chords; k++ {
		u, v := k-1, k
		if k >= n {
			u, v = random.IntN(n), random.IntN(n)
		}
		if u != v && adjacency.At(u, v) == 0 {
			adjacency.SetSym(u, v, 1)
			edges = append(edges, [2]int32{int32(u), int32(v)})
		}
	}
	var eigen mat.EigenSym
	eigen.Factorize(adjacency, false)
	return sdptest.Case{
		Name: fmt.Sprint(n, " vertices, ", chords, " chords"), Problem: sdptest.Graph(n, edges),
		Status: sdp.Optimal, Optimum: -slices.Max(eigen.RawValues()), Error: 1e-6,
	}
}

func TestSparseFactorsWithFill(t *testing.T) {
	for seed, chords := range []int{0, 3, 60, 400, 2000} {
		sdptest.Check(t, ipm.Solver{}, randomGraph(uint64(seed), 500, chords))
	}
}

func TestLargeDenseBlocks(t *testing.T) {
	sdptest.Check(t, ipm.Solver{}, sdptest.Planted(1, 6, 140, 2, -3))
	sdptest.Check(t, ipm.Solver{}, sdptest.Planted(2, 260, 25, 7))
}

func TestTheDenseColumnStaysOutOfTheFactor(t *testing.T) {
	c := sdptest.Path(20_000)
	if bytes := (ipm.Solver{}).Estimate(c.Problem).Bytes; bytes > 1e8 {
		t.Errorf("the estimate is %.3g bytes, where a dense factor takes 1.6e9", bytes)
	}
	sdptest.Check(t, ipm.Solver{}, c)
}

func TestThreadsDoNotChangeTheResult(t *testing.T) {
	for _, c := range []sdptest.Case{sdptest.Path(5000), randomGraph(1, 400, 800), sdptest.Planted(1, 4, 130), sdptest.Planted(2, 260, 25, 7, 2, -3)} {
		alone := solve(t, ipm.Solver{}, c.Problem, sdp.Settings{Threads: 1})
		for _, threads := range []int{2, 3, 8} {
			if !reflect.DeepEqual(alone, ipm.SolveOn(t, c.Problem, threads)) {
				t.Errorf("%s: %d threads give another solution than one", c.Name, threads)
			}
		}
	}
}

func TestCoresDoNotChangeTheEstimate(t *testing.T) {
	p := sdptest.Path(500).Problem
	all := ipm.Solver{}.Estimate(p)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	if one := (ipm.Solver{}).Estimate(p); one != all {
		t.Errorf("%+v on one core, and %+v on all", one, all)
	}
}

func TestIterationLimit(t *testing.T) {
	s := solve(t, ipm.Solver{MaxIterations: 3}, sdptest.Path(20).Problem, sdp.Settings{})
	if s.Status != sdp.Inaccurate || s.Iterations != 3 {
		t.Errorf("a limit of 3 gave %s after %d iterations", s.Status, s.Iterations)
	}
}

func TestTolerances(t *testing.T) {
	c := sdptest.Path(100)
	for _, tolerance := range []float64{1e-3, 1e-7, 1e-11} {
		a := sdp.Assess(c.Problem, solve(t, ipm.Solver{}, c.Problem, sdp.Settings{Tolerance: tolerance}), tolerance)
		if a.Status != sdp.Optimal || math.Abs(a.Objective-c.Optimum) > 4*tolerance {
			t.Errorf("tolerance %g: got %+v, want %v", tolerance, a, c.Optimum)
		}
	}
}

func TestIterationsDoNotAllocate(t *testing.T) {
	for _, c := range []sdptest.Case{randomGraph(1, 200, 200), sdptest.Planted(1, 10, 12, 2, -3)} {
		allocations := func(iterations int) float64 {
			run := func() { solve(t, ipm.Solver{MaxIterations: iterations}, c.Problem, sdp.Settings{Threads: 1}) }
			// Once a second a solve also reads how much memory is free, which allocates.
			return min(testing.AllocsPerRun(1, run), testing.AllocsPerRun(1, run), testing.AllocsPerRun(1, run))
		}
		if few, many := allocations(1), allocations(7); many >= few+6 {
			t.Errorf("%s: %v allocations in one iteration, and %v in seven", c.Name, few, many)
		}
	}
}

func BenchmarkSDPLIB(b *testing.B) {
	for _, c := range sdptest.SDPLIB(b) {
		b.Run(c.Name, func(b *testing.B) {
			for b.Loop() {
				solve(b, ipm.Solver{}, c.Problem, sdp.Settings{})
			}
		})
	}
}
