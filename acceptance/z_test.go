package acceptance_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/testenv"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

// zEigenvalue also checks that the vector has unit length, and attains the value.
func zEigenvalue(t *testing.T, tensor *model.Tensor, o wtensor.Options) *wtensor.Result {
	t.Helper()
	o.Kind = "z"
	r := eigenvalue(t, tensor, o)
	if value, size := form(tensor, r.Vector); math.Abs(floats.Norm(r.Vector, 2)-1) > 1e-12 || math.Abs(value-r.Value) > 1e-11*size {
		t.Errorf("the vector has the length %v and the form %v, and the value is %v", floats.Norm(r.Vector, 2), value, r.Value)
	}
	return r
}

func parsed(text string) *model.Tensor {
	tensor, _, err := wtensor.Read(strings.NewReader(text), "", wtensor.ReadOptions{})
	return must(tensor, err)
}

func TestPublishedZEigenvalues(t *testing.T) {
	testenv.Slow(t)
	for _, row := range testenv.Table(t, "z/expected.tsv") {
		t.Run(row["file"]+"-"+row["question"], func(t *testing.T) {
			want := number(row["expected"])
			r := zEigenvalue(t, readData(t, "z/"+row["file"], wtensor.ReadOptions{}), wtensor.Options{Min: row["question"] == "min"})
			holds(t, r, want, 1e-11*max(1, math.Abs(want)))
			if r.Status != wtensor.Optimal || r.Upper-r.Lower > 1e-6 || r.Residual > 1e-8 {
				t.Errorf("%s in [%v, %v], with the residual %v", r.Status, r.Lower, r.Upper, r.Residual)
			}
		})
	}
}

// The Dicke state of n qubits with k of them excited has a closed form.
func TestDickeStatesOfHighOrder(t *testing.T) {
	for _, c := range [][2]int{{3, 1}, {8, 3}, {15, 4}, {31, 9}, {60, 20}} {
		n, k := float64(c[0]), float64(c[1])
		root := math.Sqrt(combin.GeneralizedBinomial(n, k))
		tensor := parsed(fmt.Sprintf("%v*x^%d*y^%d", root, c[0]-c[1], c[1]))
		closesOn(t, zEigenvalue(t, tensor, wtensor.Options{}), root*math.Pow(k/n, k/2)*math.Pow(1-k/n, (n-k)/2), 1e-7)
	}
}

func TestZEigenvaluesOfDegenerateForms(t *testing.T) {
	for text, want := range map[string][2]float64{
		"0*x^3 + 0*y^3":          {0, 0},
		"-2*x^3":                 {-2, 2},
		"-2*x^4":                 {-2, -2},
		"x^2 - 4*x*y + y^2":      {-1, 3},
		"(x^2 + y^2 + z^2)^2":    {1, 1},
		"1e9*x^4 + y^4 + 4*z^4":  {1 / (1.25 + 1e-9), 1e9},
		"-(x - y)^4 - (y - z)^4": {-4.5, 0},
	} {
		for side, value := range want {
			r := zEigenvalue(t, parsed(text), wtensor.Options{Min: side == 0})
			if closesOn(t, r, value, 1e-7*max(1, math.Abs(value))); r.Status != wtensor.Optimal {
				t.Errorf("%s, side %d: %s", text, side, r.Status)
			}
		}
	}
}

func TestZEigenvaluesOfALargeHypergraph(t *testing.T) {
	testenv.Slow(t)
	const edges = 1000
	star := wtensor.Family{Name: "hyperstar", Edges: edges}
	laplacian := must(star.Tensor(model.Laplacian))
	closesOn(t, zEigenvalue(t, laplacian, wtensor.Options{}), edges, 1e-6)
	closesOn(t, zEigenvalue(t, laplacian, wtensor.Options{Min: true}), 0, 1e-7)
	// The maximum of the adjacency form is that of one edge. The unfolding has the entries 1/3.
	r := zEigenvalue(t, must(star.Tensor(model.Adjacency)), wtensor.Options{})
	if r.Status != wtensor.Bounded || math.Abs(r.Value-0.25) > 1e-12 || math.Abs(r.Upper-1.0/3) > 1e-9 || !strings.Contains(r.Notes[0], "too many variables") {
		t.Errorf("%s in [%v, %v], with the notes %q", r.Status, r.Lower, r.Upper, r.Notes)
	}
}

func TestEverySolverAndTheExportGiveTheZEigenvalue(t *testing.T) {
	for seed := range 4 {
		tensor, o := randomForm(seeded(seed), 3+seed%2, 3, 1), wtensor.Options{Kind: "z", Min: seed > 1}
		want := zEigenvalue(t, tensor, o).Value
		slack := 1e-6 * math.Abs(want)
		var file bytes.Buffer
		if err := wtensor.Export(&file, tensor, o); err != nil {
			t.Fatal(err)
		}
		got := must(wtensor.Solve(t.Context(), must(sdp.ReadProblem(&file, "")), wtensor.Options{Solver: "go"})).Objective
		if !o.Min {
			got = -got
		}
		comparison := must(wtensor.CrossCheck(t.Context(), tensor, "", o))
		if math.Abs(got-want) > slack || len(comparison.Runs) != len(wtensor.Solvers()) || comparison.Outliers != nil || math.Abs(comparison.Runs[0].Objective-want) > slack {
			t.Errorf("seed %d: the export gives %v and the cross-check %+v, want %v", seed, got, comparison, want)
		}
		for _, o.Solver = range wtensor.Solvers() {
			r := zEigenvalue(t, tensor, o)
			if closesOn(t, r, want, 10*slack); r.Solver != o.Solver || math.Abs(r.SDP.Bound-want) > slack {
				t.Errorf("seed %d: %s gives the SDP %+v on %s", seed, o.Solver, r.SDP, r.Solver)
			}
		}
	}
}

func TestTheKindIsCheckedAndLeavesCopositivityAlone(t *testing.T) {
	tensor := parsed("x^3 + y^3")
	if _, err := wtensor.Eigenvalue(t.Context(), tensor, wtensor.Options{Kind: "e"}); !errors.Is(err, wtensor.ErrInput) {
		t.Errorf("an unknown kind gives %v", err)
	}
	closesOn(t, &copositive(t, tensor, wtensor.Options{Kind: "z"}).Result, 1, 1e-7)
}
