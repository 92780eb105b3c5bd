package proof_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

func TestOnlyALevelBelowTheFloorProvesThatThereIsNoEigenvalue(t *testing.T) {
	tensor, text := load(t, "none")
	if lower, upper, err := parse(t, text).Verify(tensor); err != nil || !proof.NoEigenvalue(lower, upper) {
		t.Errorf("[%v, %v], %v", lower, upper, err)
	}
	raised := parse(t, text)
	raised.Weighted[0].Level += 1e-9
	if _, _, err := raised.Verify(tensor); err == nil || !strings.Contains(err.Error(), "does not prove it") {
		t.Errorf("a level above the floor gives %v", err)
	}

	// One more variable is a component with an eigenvalue.
	tensor.Diagonal = append(tensor.Diagonal, -7)
	evidence := proof.PolynomialWeights{W: wide.FromFloats([]float64{1, 1, 1}), Components: parse(t, text).Weighted}
	if _, upper, err := proof.Check(t.Context(), tensor, evidence); err != nil || math.Abs(upper+7) > 1e-12 {
		t.Errorf("the bound is %v, %v; want -7", upper, err)
	}
}

// constantWeights has the Gram matrices that constant weights on a diagonal cubic decide.
func constantWeights(level float64, weights []float64, basis ...[]int32) proof.Weighted {
	gram := proof.Gram{Bases: [][][]int32{basis}, Steps: slices.Repeat([]float64{1}, len(basis))}
	return proof.Weighted{
		Variables: []int32{0, 1}, Level: level, Monomials: [][]int32{{}}, Weights: slices.Collect(slices.Chunk(weights, 1)), P: gram, Q: gram,
	}
}

func TestEachConditionOnPolynomialWeightsIsNeeded(t *testing.T) {
	x, y := []int32{0}, []int32{1}
	cubic := &model.Tensor{Order: 3, Diagonal: []float64{1, 5}}
	joined := &model.Tensor{Order: 3, Diagonal: []float64{1, 5, 0}, Indices: []int32{0, 1, 2}, Coefficients: []float64{300}}
	valid := constantWeights(6, []float64{1, 1}, x, y)
	check := func(tensor *model.Tensor, question proof.Question, components ...proof.Weighted) (float64, error) {
		target, _ := proof.NewProblem(tensor, question)
		w := wide.FromFloats(slices.Repeat([]float64{1}, tensor.Dimension()))
		_, upper, err := target.Check(t.Context(), proof.PolynomialWeights{W: w, Components: components})
		return upper, err
	}
	if upper, err := check(cubic, proof.Largest, valid); err != nil || upper != math.Nextafter(6, 7) {
		t.Fatalf("valid weights give %v, %v", upper, err)
	}
	for name, c := range map[string]struct {
		tensor     *model.Tensor
		question   proof.Question
		components []proof.Weighted
		want       string
	}{
		"q is definite and p is not": {cubic, proof.Largest, []proof.Weighted{constantWeights(2, []float64{1, -1}, x, y)}, "definite"},
		"p is definite and q is not": {cubic, proof.Largest, []proof.Weighted{constantWeights(2, []float64{1, 1}, x, y)}, "definite"},
		"the level is an eigenvalue": {cubic, proof.Largest, []proof.Weighted{constantWeights(5, []float64{1, 1}, x, y)}, "definite"},
		"a variable is left out":     {cubic, proof.Largest, []proof.Weighted{constantWeights(2, []float64{1, 0}, x)}, "lack the power"},
		"a basis has two degrees":    {cubic, proof.Largest, []proof.Weighted{constantWeights(6, []float64{1, 1}, x, []int32{1, 1})}, "wrong degree"},
		"a variable does not exist":  {cubic, proof.Largest, []proof.Weighted{constantWeights(6, []float64{1, 1}, x, y, []int32{2})}, "other variables"},
		"a weight is missing":        {cubic, proof.Largest, []proof.Weighted{constantWeights(6, []float64{1}, x, y)}, "one weight"},
		"a component is empty":       {cubic, proof.Largest, []proof.Weighted{valid, {}}, "one weight"},
		"a component comes twice":    {cubic, proof.Largest, []proof.Weighted{valid, valid}, "two components"},
		"it is not a component":      {joined, proof.Largest, []proof.Weighted{valid}, "joins"},
		"the question is about Z":    {cubic, proof.LargestZ, []proof.Weighted{valid}, "nothing about a Z-eigenvalue"},
	} {
		if upper, err := check(c.tensor, c.question, c.components...); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, %v", name, upper, err)
		}
	}
}
