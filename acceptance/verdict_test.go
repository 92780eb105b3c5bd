package acceptance_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/model"
)

func TestTheSignOfAnEigenvalue(t *testing.T) {
	for _, c := range []struct {
		form string
		o    wtensor.Options
		want wtensor.Verdict
	}{
		{"x^4 + y^4 - x*y^3", wtensor.Options{Min: true}, wtensor.Positive},
		{"x^4 + y^4 - 4*x*y^3", wtensor.Options{Min: true}, wtensor.Negative},
		{"x^4 + y^4 - 4*x*y^3", wtensor.Options{}, wtensor.Positive},
		{"-x^4 - y^4 + x*y^3", wtensor.Options{Kind: "z"}, wtensor.Negative},
		{"(x^2 - 2*y^2)^2", wtensor.Options{Min: true}, wtensor.Nonnegative},
		{"-(x - y)^2*(x^2 + z^2)", wtensor.Options{Kind: "z"}, wtensor.Nonpositive},
		{"x^2 + 2*x*y + (1 + 1e-12)*y^2", wtensor.Options{Min: true}, wtensor.Positive},
		// The comparison tensor has the eigenvalue zero, and the form a strict sign.
		{"x^2 + y^2 + z^2 + x*y + y*z + x*z", wtensor.Options{Min: true}, wtensor.Positive},
		{"x^3 + y^3 + x*y^2", wtensor.Options{}, wtensor.Positive},
		{"-3*x^3 - 3*y^3 + x*y^2", wtensor.Options{}, wtensor.Negative},
		{"x*y*z", wtensor.Options{Kind: "z", Min: true}, wtensor.Negative},
	} {
		for _, c.o.VerdictOnly = range []bool{false, true} {
			if r := eigenvalue(t, parsed(c.form), c.o); r.Sign != c.want {
				t.Errorf("%s, %+v: %q in [%v, %v], and not %q", c.form, c.o, r.Sign, r.Lower, r.Upper, c.want)
			}
		}
	}
}

func TestNoSignIsGivenToAnEigenvalueThatDoesNotExist(t *testing.T) {
	for _, shift := range []string{"", " - 9*x^3 - 9*y^3", " + 9*x^3 + 9*y^3"} {
		for _, o := range []wtensor.Options{{VerdictOnly: true}, {VerdictOnly: true, Min: true}} {
			if r := eigenvalue(t, parsed("-2*x^3 + 3*x^2*y - 3*x*y^2 + 2*y^3"+shift), o); r.Sign != "" || r.Status != wtensor.NoRealEigenvalue {
				t.Errorf("%q: %s in [%v, %v]", shift, r.Sign, r.Lower, r.Upper)
			}
		}
	}
}

// shifted returns t plus a multiple of the H-norm.
func shifted(t *model.Tensor, shift float64) *model.Tensor {
	form := model.NewBuilder(t.Order, t.Dimension())
	eachMonomial(t, func(c float64, variables []int) {
		if variables[0] == variables[t.Order-1] {
			c += shift
		}
		form.Add(c, variables...)
	})
	return must(form.Tensor())
}

// Each form is moved to a known distance from the boundary, on either side.
func TestAVerdictAloneIsTheVerdictOfTheWholeAnswer(t *testing.T) {
	stoppedEarly, all := 0, 0
	for seed := range 24 {
		size := [][2]int{{4, 3}, {4, 4}, {2, 5}, {6, 2}}[seed%4]
		base := randomForm(seeded(seed), size[0], size[1], []float64{1, 0.4}[seed/4%2])
		least, margin := eigenvalue(t, base, wtensor.Options{Min: true}).Value, copositive(t, base, wtensor.Options{}).Value
		for _, distance := range []float64{1, -1, 1e-3, -1e-3, 1e-9, -1e-9} {
			name, sign, verdict := fmt.Sprint("seed ", seed, " at ", distance), wtensor.Positive, wtensor.IsCopositive
			if distance < 0 {
				sign, verdict = wtensor.Negative, wtensor.NotCopositive
			}
			c := copositive(t, shifted(base, distance-margin), wtensor.Options{VerdictOnly: true})
			if holds(t, &c.Result, distance, 1e-12); c.Verdict != verdict {
				t.Errorf("%s: %s in [%v, %v]", name, c.Verdict, c.Lower, c.Upper)
			}
			for _, kind := range []string{"h", "z"} {
				r := eigenvalue(t, shifted(base, distance-least), wtensor.Options{Min: true, Kind: kind, VerdictOnly: true})
				if r.Sign != sign || kind == "h" && len(r.Notes) > 0 {
					t.Errorf("%s, kind %s: %s in [%v, %v], with the notes %q", name, kind, r.Sign, r.Lower, r.Upper, r.Notes)
				}
				if math.Abs(distance) == 1 && size[0] > 2 {
					if all++; r.Status == wtensor.Bounded {
						stoppedEarly++
					}
				}
			}
		}
	}
	if 2*stoppedEarly < all {
		t.Errorf("only %d of %d clear cases stopped before the value was known", stoppedEarly, all)
	}
}

func TestANamedSolverRunsItsSDPForAVerdictToo(t *testing.T) {
	r := eigenvalue(t, parsed("x^4 + y^4 - 4*x*y^3 + x^2*y^2"), wtensor.Options{VerdictOnly: true, Solver: "go"})
	if r.SDP == nil || r.Solver != "go" || r.Sign != wtensor.Positive {
		t.Errorf("solver %s, SDP %v, sign %s", r.Solver, r.SDP, r.Sign)
	}
}
