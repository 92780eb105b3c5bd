package acceptance_test

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/testenv"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

func TestEveryCopositivityCaseGetsItsVerdict(t *testing.T) {
	testenv.Slow(t)
	for _, row := range testenv.Table(t, "copositivity/expected.tsv") {
		t.Run(row["file"], func(t *testing.T) {
			c := copositive(t, readData(t, "copositivity/"+row["file"], wtensor.ReadOptions{}), wtensor.Options{})
			if string(c.Verdict) != row["verdict"] || row["has_zero"] == "yes" && c.Lower != 0 {
				t.Errorf("the verdict is %s, with the margin in [%v, %v]", c.Verdict, c.Lower, c.Upper)
			}
		})
	}
}

// Published inequalities with their zeros, on the orthant and everywhere.
var (
	tightOnTheOrthant = map[string]string{
		"Schur":          "x*(x-y)*(x-z) + y*(y-x)*(y-z) + z*(z-x)*(z-y)",
		"Horn":           "(a+b+c+d+e)^2 - 4*(a*b+b*c+c*d+d*e+e*a)",
		"Nesbitt":        "2*(a*(a+b)*(a+c) + b*(b+c)*(b+a) + c*(c+a)*(c+b)) - 3*(a+b)*(b+c)*(c+a)",
		"AM-GM":          "0.1*x^3 + 0.1*y^3 + 0.8*z^3 - 0.6*x*y*z",
		"two zeros":      "4*(x+y+z)^3 - 27*(x^2*y + y^2*z + z^2*x + x*y*z)",
		"flat zeros":     "c*b*(3*a-7*b-7*c)^2*(6*a-14*b+7*c)^2 + 0.3*c*b*(3*a-7*b+7*c)^2*(21*a-49*b-21*c)^2",
		"two components": "(x-y)*(x-z)*x + y*(y-x)*(y-z) + z*(z-x)*(z-y) + u*(u-2*v)^2 + w^3",
	}
	tightEverywhere = map[string]string{
		"Motzkin":          "x^4*y^2 + x^2*y^4 - 3*x^2*y^2*z^2 + z^6",
		"Robinson":         "x^6+y^6+z^6 - x^4*y^2-x^2*y^4-x^4*z^2-x^2*z^4-y^4*z^2-y^2*z^4 + 3*x^2*y^2*z^2",
		"Choi-Lam":         "w^4 + x^2*y^2 + y^2*z^2 + z^2*x^2 - 4*x*y*z*w",
		"Vasc":             "(a^2+b^2+c^2)^2 - 3*(a^3*b+b^3*c+c^3*a)",
		"a flat zero":      "(x-y)^4*(x+2*y)^2 + (17*x-23*z)^2*z^4",
		"a cone of zeros":  "(x^2+y^2-z^2)^2",
		"a long null line": "(1009*x-2003*y+z/7)^2 + (3001*x+y-4001*z)^2",
	}
)

// checkIdentity has the reader, which shares nothing with the proof, multiply out both notations.
func checkIdentity(t *testing.T, r *wtensor.Result) {
	t.Helper()
	if r.Identity == nil {
		t.Fatalf("there is no identity: %q", r.Notes)
	}
	for line := range strings.Lines(r.Identity.Text + "\n" + r.Identity.LaTeX) {
		left, right, _ := strings.Cut(strings.TrimSpace(line), " = ")
		l, r := parsed(left), parsed(right)
		difference := parsed(fmt.Sprintf("%s - (%s) + t^{%d}", left, right, l.Order))
		if l.Order != r.Order || difference.Terms() != 0 || floats.Norm(difference.Diagonal, 1) != 1 {
			t.Errorf("%s is false", line)
		}
	}
}

func TestTightInequalitiesAreProved(t *testing.T) {
	for name, text := range tightOnTheOrthant {
		t.Run(name, func(t *testing.T) {
			c := copositive(t, parsed(text), wtensor.Options{Identity: true, Effort: 2})
			if checkIdentity(t, &c.Result); c.Verdict != wtensor.IsCopositive || c.Lower != 0 || c.Upper != 0 {
				t.Errorf("%s in [%v, %v]", c.Verdict, c.Lower, c.Upper)
			}
		})
	}
	for name, text := range tightEverywhere {
		for _, o := range []wtensor.Options{{Min: true}, {Min: true, Kind: "z"}, {}} {
			t.Run(name, func(t *testing.T) {
				tensor := parsed(text)
				if o.Identity = true; !o.Min {
					tensor = parsed("-(" + text + ")")
				}
				r := eigenvalue(t, tensor, o)
				if checkIdentity(t, r); r.Lower != 0 || r.Upper != 0 || r.Value != 0 || r.Status != wtensor.Optimal {
					t.Errorf("%+v: %s in [%v, %v]", o, r.Status, r.Lower, r.Upper)
				}
			})
		}
	}
}

func TestEverySolverShowsTheFace(t *testing.T) {
	for _, solver := range wtensor.Solvers() {
		c := copositive(t, parsed(tightOnTheOrthant["Schur"]), wtensor.Options{Solver: solver})
		if c.Verdict != wtensor.IsCopositive || c.Solver != solver || c.Method != "structured" {
			t.Errorf("%s: %s by %s on %s", solver, c.Verdict, c.Method, c.Solver)
		}
	}
}

func TestANamedSolverRunsThoughFacesDecide(t *testing.T) {
	for _, threads := range []int{1, 2} {
		c := copositive(t, parsed(tightOnTheOrthant["Horn"]), wtensor.Options{Solver: "go", Threads: threads})
		if c.Verdict != wtensor.IsCopositive || c.Solver != "go" || c.SDP == nil || c.SDP.Status != sdp.Optimal {
			t.Errorf("%s on %s, with the SDP %+v", c.Verdict, c.Solver, c.SDP)
		}
	}
}

// These vanish at (1 + sqrt 2, 1, 1) and at (2, 1, sqrt 3), and at no rational point.
func TestAnIrrationalZeroLeavesOnlyTheOtherBoundOpen(t *testing.T) {
	for _, text := range []string{"(x^2-2*x*y-y^2)^2 + (y^2-z^2)^2 + (x*y-x*z)^2", "(x^2-y^2-z^2)^2 + (x^2-2*x*y)^2"} {
		c := copositive(t, parsed(text), wtensor.Options{Effort: 2})
		if c.Verdict != wtensor.IsCopositive || c.Lower != 0 || c.Upper > 1e-12 {
			t.Errorf("%s: %s in [%v, %v]", text, c.Verdict, c.Lower, c.Upper)
		}
	}
}

func TestAHairBelowATightInequalityIsNotCopositive(t *testing.T) {
	testenv.Slow(t)
	texts := []string{
		"a^2 - 2.00000000000000000001*a*b + b^2", "(3*a - b)^2 - 1e-40*a*b", "(123456789012345678901*a - 76543210987654321*b)^2 - 1e-40*a*b",
		tightOnTheOrthant["Horn"] + " - 1e-30*a*b", tightOnTheOrthant["Schur"] + " - 1e-30*x*y*z", tightOnTheOrthant["AM-GM"] + " - 1e-30*x*y*z",
	}
	for _, text := range texts {
		for _, o := range []wtensor.Options{{}, {Threads: 1}, {Solver: "go"}} {
			if c := copositive(t, parsed(text), o); c.Verdict != wtensor.NotCopositive || c.Upper >= 0 {
				t.Errorf("%s, %+v: %s in [%v, %v]", text, o, c.Verdict, c.Lower, c.Upper)
			}
		}
	}
	for name, text := range tightEverywhere {
		tensor := parsed(text)
		hair := fmt.Sprintf("%s - 1e-30*(%s^2 + %s^2)^%d", text, tensor.Name(0), tensor.Name(1), tensor.Order/2)
		if r := eigenvalue(t, parsed(hair), wtensor.Options{Min: true, Solver: "go"}); r.Lower >= 0 {
			t.Errorf("below %s, the eigenvalue is in [%v, %v]", name, r.Lower, r.Upper)
		}
	}
}

// The decimals make a square, and their nearest floats do not.
func TestAFloatIsTheNumberThatItIs(t *testing.T) {
	read := parsed("a^2 - 0.2*a*b + 0.01*b^2")
	rounded := &model.Tensor{Order: 2, Diagonal: read.Diagonal, Indices: read.Indices, Coefficients: read.Coefficients}
	unknown := new(*read)
	unknown.Exact = func(int, float64) *big.Rat { return nil }
	for tensor, want := range map[*model.Tensor]wtensor.Verdict{read: wtensor.IsCopositive, rounded: wtensor.NotCopositive, unknown: wtensor.Boundary} {
		if c := copositive(t, tensor, wtensor.Options{}); c.Verdict != want {
			t.Errorf("the verdict is %s, want %s", c.Verdict, want)
		}
	}
}

// plantedSquares returns a sum of squares of quadratics that vanish at a random whole point.
func plantedSquares(random *rand.Rand, n, count int) string {
	zero := make([]int, n)
	for i := range zero {
		zero[i] = 1 + random.IntN(3)
	}
	var squares []string
	for range count {
		var text strings.Builder
		atZero := 0
		for i := range n {
			for j := range i + 1 {
				c := random.IntN(7) - 3
				atZero += c * zero[i] * zero[j]
				fmt.Fprintf(&text, "%+d*x%d*x%d", c*zero[0]*zero[0], i, j)
			}
		}
		squares = append(squares, fmt.Sprintf("(%s%+d*x0^2)^2", &text, -atZero))
	}
	return strings.Join(squares, " + ")
}

func TestPlantedZerosAreProved(t *testing.T) {
	testenv.Slow(t)
	for seed := range 16 {
		random := seeded(seed)
		n := 3 + seed%3
		text := plantedSquares(random, n, n+random.IntN(n*n))
		if r := eigenvalue(t, parsed(text), wtensor.Options{Min: true}); r.Lower != 0 || r.Upper != 0 {
			t.Errorf("%s: the eigenvalue is in [%v, %v]", text, r.Lower, r.Upper)
		}
		if c := copositive(t, parsed(text), wtensor.Options{}); c.Verdict != wtensor.IsCopositive {
			t.Errorf("%s is %s", text, c.Verdict)
		}
	}
}

func TestLabelsStayTextInAnIdentity(t *testing.T) {
	tensor := parsed("(a - b)^2")
	tensor.Label = func(i int) string { return []string{`\input{x}`, "lambda1"}[i] }
	r := eigenvalue(t, tensor, wtensor.Options{Min: true, Identity: true})
	if want := `(\text{\textbackslash{}input\{x\}} - \lambda_{1})^{2}`; r.Identity == nil || !strings.HasSuffix(r.Identity.LaTeX, want) {
		t.Errorf("got %+v", r.Identity)
	}
}
