package acceptance_test

import (
	"bytes"
	"context"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/bounds/feasible"
	"github.com/wtensor/wtensor/internal/solvers"
	"github.com/wtensor/wtensor/internal/solvers/sdptest"
	"github.com/wtensor/wtensor/model/sdp"
)

// nestedGap has the primal value 0 and the dual value -1. Its points grow slowly,
// so that the interior-point solvers end with tiny errors at -1.
const nestedGap = "4;1;5;1 0 0 0;0 1 1 1 -1;1 1 1 1 1;1 1 3 5 1;2 1 2 4 1;2 1 3 3 1;3 1 4 4 1;4 1 5 5 1"

// quickSolvers keeps SCS from spending all its iterations where it cannot converge.
func quickSolvers() []sdp.Solver {
	return solvers.InProcess(solvers.Config{SCS: solvers.SCSConfig{MaxIterations: 2000}})
}

func TestAnIllPosedSDPIsNeverOptimal(t *testing.T) {
	for name, text := range map[string]string{
		"a gap":                "2;1;3;2 0;0 1 1 1 -3;1 1 1 1 1;1 1 2 3 1;2 1 3 3 1",
		"a small gap":          "2;1;3;2 0;0 1 1 1 -0.01;1 1 1 1 1;1 1 2 3 1;2 1 3 3 1",
		"a nested gap":         nestedGap,
		"a gap where Y grows":  "3;1;4;0 0 -1;0 1 1 1 -1;0 1 2 2 -1;0 1 3 3 -1;1 1 1 1 -1;2 1 1 4 -1;2 1 2 2 -1;3 1 2 4 -1;3 1 3 3 -1",
		"beside large numbers": "3;2;3 1;2 0 0.001;0 1 1 1 -3;0 2 1 1 5000;1 1 1 1 1;1 1 2 3 1;2 1 3 3 1;3 2 1 1 1",
		"no feasible Y":        "2;1;2;0 3;1 1 1 1 1;2 1 1 2 1",
		"no feasible x":        "1;1;2;0;0 1 1 2 -1;1 1 2 2 1",
		"x11 = 0 in scalars":   "2;2;2 -2;0 0;0 1 1 2 -1;1 1 1 1 1;1 2 1 1 1;1 2 2 2 -1;2 1 2 2 1",
	} {
		p := sdptest.Parse(t, text)
		for _, o := range []wtensor.Options{{}, {Prove: true}, {Tolerance: 1e-4}} {
			o.Solvers = quickSolvers()
			if got := must(wtensor.CrossCheckSDP(t.Context(), p, "", o)); got.Agree && !math.IsNaN(got.Runs[0].Objective) ||
				slices.ContainsFunc(got.Runs, func(r wtensor.Run) bool { return r.Status == sdp.Optimal }) {
				t.Errorf("%s, tolerance %v: %s; %+v", name, o.Tolerance, got.Verdict, got.Runs)
			}
			for _, o.Solver = range append(wtensor.Solvers(), "auto") {
				run := must(wtensor.Solve(t.Context(), p, o))
				if run.Status == sdp.Optimal || o.Solver != "scs" && o.Tolerance == 0 && !math.IsNaN(run.Objective) && !strings.Contains(run.Note, feasible.IllPosed) {
					t.Errorf("%s on %s, tolerance %v: %s at %v; %s", name, o.Solver, o.Tolerance, run.Status, run.Objective, run.Note)
				}
			}
		}
	}
}

func TestRunsThatErrAlikeDoNotAgree(t *testing.T) {
	p, o := sdptest.Parse(t, nestedGap), wtensor.Options{Solvers: quickSolvers()[:1]}
	var text bytes.Buffer
	must(0, sdp.WriteSolution(&text, p, must(wtensor.Solve(t.Context(), p, o)).Solution))
	path := filepath.Join(t.TempDir(), "gap.sol")
	must(0, os.WriteFile(path, text.Bytes(), 0o666))
	got := must(wtensor.CrossCheckSDP(t.Context(), p, path, o))
	if got.Agree || len(got.Outliers) > 0 || got.Verdict != feasible.IllPosed+", so nothing confirms the objective of go, file" {
		t.Errorf("%s; %+v", got.Verdict, got.Runs)
	}
}

func TestAHugePointWithNoGapIsOptimal(t *testing.T) {
	for name, c := range map[string]struct {
		text    string
		optimum float64
	}{
		"a value that is not met": {"2;1;2;1 0;0 1 1 2 -1;1 1 1 1 1;2 1 2 2 1", 0},
		"a large Y":               {"2;1;2;0.0001 2;0 1 2 2 -1;1 1 1 1 1;2 1 1 2 1", -1e4},
		"x11 = 0.003 in scalars":  {"2;2;2 -2;0 1;0 1 1 2 -1;0 2 1 1 0.003;0 2 2 2 -0.003;1 1 1 1 1;1 2 1 1 1;1 2 2 2 -1;2 1 2 2 1", 1 / 0.003},
	} {
		p := sdptest.Parse(t, c.text)
		run := must(wtensor.Solve(t.Context(), p, wtensor.Options{Solver: "go"}))
		if !feasible.IsHuge(feasible.Growth(p, run.Solution), 1e-7) || run.Status != sdp.Optimal || run.Note != "" ||
			math.Abs(run.Objective-c.optimum) > 1e-6*(1+math.Abs(c.optimum)) || run.Certificate() != nil {
			t.Errorf("%s: %+v", name, run)
		}
	}
}

func TestAutoSaysWhichSolversFellShort(t *testing.T) {
	p, _ := sdptest.Rational(t, 1, sdptest.Shape{})
	honest := quickSolvers()[0]
	broken := variant{honest, "broken", func(context.Context, *sdp.Problem, sdp.Settings) (*sdp.Solution, error) { return &sdp.Solution{}, nil }}
	for want, order := range map[string][]sdp.Solver{
		"auto tried broken (failed), then sound (optimal), and kept the point of sound": {broken, variant{honest, "sound", honest.Solve}},
		"": {variant{honest, "sound", honest.Solve}, broken},
	} {
		if run := must(wtensor.Solve(t.Context(), p, wtensor.Options{Solvers: order})); run.Status != sdp.Optimal || run.Note != want {
			t.Errorf("%s, with the note %q; want %q", run.Status, run.Note, want)
		}
	}
}
