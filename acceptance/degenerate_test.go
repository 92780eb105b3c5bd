package acceptance_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"strings"
	"testing"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/ipm"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

func formOf(t *testing.T, format string, args ...any) *model.Tensor {
	t.Helper()
	tensor, _, err := wtensor.Read(strings.NewReader(fmt.Sprintf(format, args...)), "f.poly", wtensor.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return tensor
}

func TestCopositivityUpToTheHighestOrder(t *testing.T) {
	for _, order := range []int{64, 65, 66, 127, model.MaxOrder} {
		for _, a := range []int{1, order / 2} {
			// By the inequality of the means, this is the largest x^a y^b with x^m + y^m = 1.
			m, b := float64(order), order-a
			peak := math.Pow(float64(a)/m, float64(a)/m) * math.Pow(float64(b)/m, float64(b)/m)
			for c, verdict := range map[float64]wtensor.Verdict{1: wtensor.IsCopositive, 3: wtensor.NotCopositive} {
				found := copositive(t, formOf(t, "x^%d + y^%[1]d - %g*x^%d*y^%d", order, c, a, b), wtensor.Options{})
				if closesOn(t, &found.Result, 1-c*peak, 1e-9); found.Verdict != verdict {
					t.Errorf("order %d, x^%d, coefficient %g: %s", order, a, c, found.Verdict)
				}
			}
		}
	}
}

func TestAWitnessIsAlwaysInTheCertificate(t *testing.T) {
	for _, o := range []wtensor.Options{{}, {Method: "perron"}, {Literal: true}} {
		for dent := 2; dent <= 80; dent += 2 {
			found := copositive(t, formOf(t, "x^4 + 4*y^4 - 4*x^2*y^2 - %de-15*x^4", dent), o)
			if (found.Verdict == wtensor.NotCopositive) != (found.Upper < 0) || dent >= 16 && found.Upper >= 0 || found.Value > found.Upper {
				t.Errorf("%+v, dent %d: %s at %v in [%v, %v]", o, dent, found.Verdict, found.Value, found.Lower, found.Upper)
			}
		}
	}
}

func TestAWitnessThatNoCertificateCanHoldHasANote(t *testing.T) {
	tensor := formOf(t, "x^4 + 4*y^4 - 4*x^2*y^2 - 16e-15*x^4")
	tensor.Exact = func(int, float64) *big.Rat { return nil }
	if found := copositive(t, tensor, wtensor.Options{}); found.Verdict != wtensor.NotCopositive || !hasNote(&found.Result, "too near zero") {
		t.Errorf("%s, with the notes %q", found.Verdict, found.Notes)
	}
}

func TestAnExactEigenpairIsNotDoubted(t *testing.T) {
	for _, text := range []string{"(x - y)^3", "(x - 2*y)^3", "(x - y)^5"} {
		r := eigenvalue(t, formOf(t, "%s", text), wtensor.Options{})
		if r.Lower != 0 || r.Status != wtensor.Optimal || len(r.Notes) > 0 {
			t.Errorf("%s: [%v, %v], with the notes %q", text, r.Lower, r.Upper, r.Notes)
		}
	}
}

func TestAnSDPThatOverflowsCostsOnlyItsOwnBound(t *testing.T) {
	tensor := formOf(t, "-8.295e-102*x1^7 + 3.537e+88*x2^7 - 4.784e-52*x1^4*x2^3 + 2.12e+07*x1^5*x2^2")
	for _, solver := range []string{"auto", "go"} {
		r := eigenvalue(t, tensor, wtensor.Options{Min: true, Solver: solver})
		if !(-1.7e-20 <= r.Lower && r.Lower <= -8.295e-102 && -8.295e-102 <= r.Upper && r.Upper <= 0) || hasNote(r, "finite") {
			t.Errorf("%s: [%v, %v], with the notes %q", solver, r.Lower, r.Upper, r.Notes)
		}
	}
}

func TestAnSDPThatOverflowsIsNotExported(t *testing.T) {
	err := wtensor.Export(io.Discard, formOf(t, "1e-150*x^9 - 1e150*y^9 + 1e-150*x^4*y^5"), wtensor.Options{})
	if !errors.Is(err, wtensor.ErrInput) || !strings.Contains(err.Error(), "call Eigenvalue") {
		t.Errorf("got %v", err)
	}
}

// brokenSolver fails once it has solved so many problems.
type brokenSolver struct {
	ipm.Solver
	solves *int
}

var errBroken = errors.New("it crashed")

func (s brokenSolver) Solve(ctx context.Context, p *sdp.Problem, settings sdp.Settings) (*sdp.Solution, error) {
	if *s.solves--; *s.solves < 0 {
		return nil, errBroken
	}
	return s.Solver.Solve(ctx, p, settings)
}

func TestASolverThatFailsCostsOnlyItsOwnBound(t *testing.T) {
	const negatedMotzkin = "3*x^2*y^2*z^2 - x^4*y^2 - x^2*y^4 - z^6"
	for _, c := range []struct {
		form, kind, solver string
		solves             int
	}{
		{"x^4 + 2*y^4 + x^3*y", "h", "auto", 0},
		{negatedMotzkin + " + x^3*y^3 - x^5*z + y^5*z + x*y*z^4", "h", "auto", 0},
		{negatedMotzkin, "z", "auto", 0},
		{"x^3 - 2*y^3 - 3*x^2*y + x*y^2", "h", "auto", 0},
		{"x^3 - 2*y^3 - 3*x^2*y + x*y^2", "h", "go", 1},
		{negatedMotzkin, "z", "go", 1},
	} {
		tensor := formOf(t, "%s", c.form)
		whole := eigenvalue(t, tensor, wtensor.Options{Kind: c.kind})
		r := eigenvalue(t, tensor, wtensor.Options{Kind: c.kind, Solver: c.solver, Solvers: []sdp.Solver{brokenSolver{solves: new(c.solves)}}})
		if r.Lower > whole.Upper || r.Upper < whole.Lower || !hasNote(r, errBroken.Error()) {
			t.Errorf("%+v: [%v, %v], with the notes %q", c, r.Lower, r.Upper, r.Notes)
		}
		named := wtensor.Options{Kind: c.kind, Solver: "go", Solvers: []sdp.Solver{brokenSolver{solves: new(0)}}}
		if _, err := wtensor.Eigenvalue(t.Context(), tensor, named); !errors.Is(err, errBroken) {
			t.Errorf("%+v: a named solver that never ran gives %v", c, err)
		}
	}
}

func TestACopositiveVerdictSaysWhereSignsWouldMatter(t *testing.T) {
	for text, want := range map[string]bool{
		"x^4 + y^4 + 3*x^3*y": true, "x^6 + y^6 + z^6 + x^2*y^2*z^2 + x*y*z^4": true,
		"x^4 + y^4 - x^2*y^2": false, "x^4 + y^4 - 3*x^3*y": false, "x^2 + y^2 + 3*x*y": false, "x^3 + y^3 + x^2*y": false,
	} {
		if found := copositive(t, formOf(t, "%s", text), wtensor.Options{}); hasNote(&found.Result, "Eigenvalue with Options.Min") != want {
			t.Errorf("%s has the notes %q", text, found.Notes)
		}
	}
}
