package proof_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// binaryForm returns a random form, and its maximum on the circle to within 1e-5 from below.
func binaryForm(t *testing.T, random *rand.Rand, order int) (*model.Tensor, float64) {
	t.Helper()
	builder, coefficients, shift := model.NewBuilder(order, 2), make([]float64, order+1), float64(random.IntN(3))
	for k, a := range monomial.All(subtensor.Range(2), order) {
		if coefficients[k] = random.NormFloat64() * float64(random.IntN(2)); monomial.IsPure(a) {
			coefficients[k] -= 3 * shift
		}
		builder.Add(coefficients[k], slices.Concat(make([]int, order-k), slices.Repeat([]int{1}, k))...)
	}
	top := math.Inf(-1)
	for step := range 10_000 {
		y, x := math.Sincos(2 * math.Pi * float64(step) / 10_000)
		value, power := 0.0, 1.0
		for _, c := range coefficients {
			value, power = value*x+c*power, power*y
		}
		top = max(top, value)
	}
	tensor, err := builder.Tensor()
	if err != nil {
		t.Fatal(err)
	}
	return tensor, top
}

func TestAnyVectorAndWeightsBoundAZEigenvalue(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	positive := func(n int) wide.Vector {
		w := make([]float64, n)
		for i := range w {
			w[i] = 1 + 0.2*random.Float64()
		}
		return wide.FromFloats(w)
	}
	negative := 0
	for trial := range 200 {
		tensor, want := binaryForm(t, random, 3+trial%8)
		target, _ := proof.NewProblem(tensor, proof.LargestZ)
		matrix, _ := proof.Unfold(tensor)
		x := proof.Vector{X: wide.FromFloats([]float64{random.NormFloat64(), random.NormFloat64()})}
		for _, above := range []proof.Evidence{proof.Weights{W: positive(target.Even().Dimension())}, proof.Unfolded{W: positive(matrix.Dimension())}} {
			lower, upper, err := target.Check(t.Context(), x, above)
			if err != nil || lower > want+1e-5*(1+math.Abs(want)) || upper < want-1e-12 {
				t.Fatalf("trial %d, %T: [%v, %v], %v; want %v", trial, above, lower, upper, err, want)
			}
			if upper < 0 {
				negative++
			}
		}
	}
	if negative == 0 {
		t.Error("no bound was negative, where the two norms differ most")
	}
}

func TestEvidenceOfOneKindProvesNothingOfTheOther(t *testing.T) {
	for name, question := range map[string]proof.Question{"level": proof.Smallest, "unfolding": proof.Largest, "eigenpair": proof.LargestZ} {
		tensor, text := load(t, name)
		target, _ := proof.NewProblem(tensor, question)
		for _, e := range parse(t, text).Evidence(false) {
			if _, isVector := e.(proof.Vector); isVector {
				continue
			}
			if lower, upper, err := target.Check(t.Context(), e); err == nil {
				t.Errorf("the %T of %s proves [%v, %v] for %s", e, name, lower, upper, question)
			}
		}
	}
}
