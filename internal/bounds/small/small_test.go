package small

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/sos"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/ipm"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

// randomForm has each mixed term with the given chance, so sparse ones have sign symmetries.
func randomForm(t *testing.T, random *rand.Rand, order, dimension int, density float64) *model.Tensor {
	builder := model.NewBuilder(order, dimension)
	for _, a := range monomial.All(subtensor.Range(dimension), order) {
		variables := make([]int, order)
		for j, v := range a {
			variables[j] = int(v)
		}
		if monomial.IsPure(a) || random.Float64() < density {
			builder.Add(random.NormFloat64(), variables...)
		}
	}
	form, err := builder.Tensor()
	if err != nil {
		t.Fatal(err)
	}
	return form
}

// solved returns the bounds at a gap of 1e-8, and the squares.
func solved(t *testing.T, form *model.Tensor, norm proof.Norm) (lower, upper float64, part proof.Part) {
	r := ShapeOf(form, norm).Begin(form, nil, 0)
	defer r.Close()
	for lower, upper = r.Bounds(); upper-lower > 1e-8; lower, upper = r.Bounds() {
		if !r.Step() {
			t.Fatalf("it stalls in [%v, %v] on %+v", lower, upper, form)
		}
	}
	part, ok := r.Part()
	if !ok {
		t.Fatalf("no squares for %+v", form)
	}
	return lower, upper, part
}

func TestTheOptimumIsThatOfTheGeneralSolverAndTheCheckerProvesIt(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for round := range 120 {
		size := [][2]int{{4, 2}, {4, 3}, {4, 4}, {4, 5}, {6, 3}, {10, 2}}[round%6]
		form := randomForm(t, random, size[0], size[1], []float64{1, 0.3, 0.1}[round/6%3])
		norm, build := proof.H, sos.Build
		if round%2 != round/18%2 {
			norm, build = proof.Z, sos.BuildOnSphere
		}
		lower, upper, part := solved(t, form, norm)

		cover, _ := sos.Literal(subtensor.Subtensor{Tensor: form, Variables: part.Variables, Terms: part.Terms}, math.MaxInt32)
		m := build(form, []sos.Cover{cover})
		solution, err := ipm.Solver{}.Solve(t.Context(), m.Problem, sdp.Settings{Tolerance: 1e-9})
		if err != nil {
			t.Fatal(err)
		}
		if want := m.Bound(sdp.Assess(m.Problem, solution, 1e-7).Objective); want < lower-1e-6 || want > upper+1e-6 {
			t.Errorf("round %d: [%v, %v], where the general solver finds %v", round, lower, upper, want)
		}
		ones := make([]float64, form.Dimension())
		for i := range ones {
			ones[i] = 1
		}
		_, proved, err := proof.Problem{Tensor: form, Norm: norm}.Check(t.Context(), proof.Weights{W: wide.FromFloats(ones), Parts: []proof.Part{part}})
		if err != nil || proved > upper || proved < lower {
			t.Errorf("round %d: the checker proves %v for [%v, %v], %v", round, proved, lower, upper, err)
		}
	}
}

func TestAWorkspaceKeepsNothingOfTheFormBefore(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 1))
	form := randomForm(t, random, 4, 3, 0.7)
	_, _, first := solved(t, form, proof.Z)
	for range 5 {
		solved(t, randomForm(t, random, 4, 3, 1), proof.Z)
		if _, _, again := solved(t, form, proof.Z); !reflect.DeepEqual(first, again) {
			t.Fatal("the same form gives other squares")
		}
	}
}

func TestFormsShareAShapeJustIfTheyShareTheirSignSymmetries(t *testing.T) {
	of := func(terms ...int32) *Shape {
		return ShapeOf(&model.Tensor{Order: 4, Diagonal: make([]float64, 3), Indices: terms, Coefficients: make([]float64, len(terms)/4)}, proof.H)
	}
	if of(0, 0, 0, 1, 1, 1, 1, 2) != of(0, 1, 1, 2, 0, 0, 1, 2, 0, 1, 1, 1) || of(0, 0, 0, 1) != of(0, 1, 2, 2, 0, 0, 1, 1) {
		t.Error("one group of symmetries has two shapes")
	}
	if of(0, 0, 0, 1) == of(0, 0, 0, 2) || of(0, 0, 0, 1) == of(0, 0, 1, 1) {
		t.Error("two groups of symmetries have one shape")
	}
}

func TestShapesDoNotPileUp(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 1))
	seen := map[key]bool{}
	for len(seen) <= keptShapes {
		form := randomForm(t, random, 4, 7, 0.015)
		seen[keyOf(form, proof.H)] = true
		ShapeOf(form, proof.H)
	}
	if len(shapes.known) > keptShapes {
		t.Errorf("%d shapes are kept", len(shapes.known))
	}
}

func TestALargeFormHasNoShape(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 1))
	for _, size := range [][2]int{{4, 8}, {4, 17}, {16, 2}} {
		if ShapeOf(randomForm(t, random, size[0], size[1], 1), proof.Z) != nil {
			t.Errorf("order %d in %d variables has one", size[0], size[1])
		}
	}
}

func TestStepsDoNotAllocate(t *testing.T) {
	form := randomForm(t, rand.New(rand.NewPCG(5, 1)), 4, 4, 1)
	r := ShapeOf(form, proof.Z).Begin(form, nil, 0)
	defer r.Close()
	if allocations := testing.AllocsPerRun(4, func() { r.Step() }); allocations > 0 || r.Iterations() != 5 {
		t.Errorf("%v allocations in each of %d steps", allocations, r.Iterations())
	}
}
