package acceptance_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/solvers"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

// variant is the go solver under another name, with a fault of its own.
type variant struct {
	sdp.Solver
	name  string
	solve func(context.Context, *sdp.Problem, sdp.Settings) (*sdp.Solution, error)
}

func (v variant) Name() string { return v.name }
func (v variant) Solve(ctx context.Context, p *sdp.Problem, s sdp.Settings) (*sdp.Solution, error) {
	return v.solve(ctx, p, s)
}

func TestCrossCheckVerdicts(t *testing.T) {
	honest := solvers.InProcess(solvers.Config{})[0]
	hasty := variant{honest, "hasty", func(ctx context.Context, p *sdp.Problem, _ sdp.Settings) (*sdp.Solution, error) {
		return honest.Solve(ctx, p, sdp.Settings{Tolerance: 1e-3})
	}}
	broken := variant{honest, "broken", func(context.Context, *sdp.Problem, sdp.Settings) (*sdp.Solution, error) {
		return nil, errors.New("it crashed")
	}}
	lying := variant{honest, "lying", liar{honest, func(x float64) float64 { return 1.1 * x }}.Solve}
	balanced := must(wtensor.Family{Name: "hypertree", Edges: 30, Weighted: true}.Tensor(model.Adjacency))
	general := randomForm(seeded(1), 4, 3, 1)
	for name, c := range map[string]struct {
		tensor   *model.Tensor
		solvers  []sdp.Solver
		agree    bool
		outliers []string
	}{
		"the build's":  {balanced, nil, true, nil},
		"one opinion":  {general, []sdp.Solver{honest}, false, nil},
		"inaccurate":   {balanced, []sdp.Solver{honest, hasty}, false, []string{"hasty"}},
		"one each":     {general, []sdp.Solver{hasty, honest}, false, []string{"hasty"}},
		"crash":        {balanced, []sdp.Solver{broken, honest}, false, []string{"broken"}},
		"false status": {balanced, []sdp.Solver{honest, lying}, false, []string{"lying"}},
	} {
		got := must(wtensor.CrossCheck(t.Context(), c.tensor, "", wtensor.Options{Solvers: c.solvers}))
		if got.Agree != c.agree || !slices.Equal(got.Outliers, c.outliers) || !strings.Contains(got.Verdict, strings.Join(c.outliers, "")) {
			t.Errorf("%s: agree %v, outliers %q: %s", name, got.Agree, got.Outliers, got.Verdict)
		}
	}
}

func TestASolverOutOfTimeNeverAgrees(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	honest := solvers.InProcess(solvers.Config{})[0]
	slow := variant{honest, "slow", func(context.Context, *sdp.Problem, sdp.Settings) (*sdp.Solution, error) {
		cancel()
		return nil, ctx.Err()
	}}
	tensor := must(wtensor.Family{Name: "hyperpath", Edges: 5}.Tensor(""))
	got := must(wtensor.CrossCheck(ctx, tensor, "", wtensor.Options{Solvers: []sdp.Solver{honest, slow}, Threads: 1}))
	if got.Agree || got.Outliers != nil || got.Runs[0].Status != sdp.Optimal || got.Runs[1].Status != wtensor.TimedOut || got.Runs[2].Status != sdp.Optimal {
		t.Errorf("%+v", got)
	}
}

func TestCrossCheckComparesEigenvalueBounds(t *testing.T) {
	tensor := must(wtensor.Family{Name: "blocks", Edges: 3}.Tensor(""))
	for smallest, want := range map[bool]float64{false: 13, true: 11} {
		got := must(wtensor.CrossCheck(t.Context(), tensor, "", wtensor.Options{Min: smallest}))
		if !(got.Lower <= want && want <= got.Upper) || got.Proved != sdp.Optimal || got.Certificate() != nil {
			t.Errorf("got %+v, want a closed interval around %v", got.Proof, want)
		}
		for _, run := range got.Runs {
			if !(math.Abs(run.Objective-want) <= 1e-5) {
				t.Errorf("%s gives %v, want %v", run.Solver, run.Objective, want)
			}
		}
	}
}

func TestASolversNoteReachesAnEigenvalue(t *testing.T) {
	const note = "it ran twice, 100% of the time"
	honest := solvers.InProcess(solvers.Config{})[0]
	noting := variant{honest, "noting", func(ctx context.Context, p *sdp.Problem, settings sdp.Settings) (*sdp.Solution, error) {
		s := must(honest.Solve(ctx, p, settings))
		s.Note = note
		return s, nil
	}}
	tensor := must(wtensor.Family{Name: "hyperpath", Edges: 5}.Tensor(""))
	if r := eigenvalue(t, tensor, wtensor.Options{Solvers: []sdp.Solver{noting}, Solver: "noting"}); !slices.Contains(r.Notes, note) {
		t.Errorf("the notes are %q", r.Notes)
	}
}
