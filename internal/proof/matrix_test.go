package proof_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/internal/proof/definite"
	"github.com/wtensor/wtensor/model"
)

// negatedLaplacian has integer weights, and so the largest eigenvalue 0 exactly.
func negatedLaplacian(random *rand.Rand, n, edges int) *model.Tensor {
	t, seen := &model.Tensor{Order: 2, Diagonal: make([]float64, n)}, map[[2]int]bool{}
	for k := range n - 1 + edges {
		j := 1 + k%(n-1)
		if i, weight := random.IntN(j), float64(1+random.IntN(1000)); !seen[[2]int{i, j}] {
			seen[[2]int{i, j}] = true
			t.Indices, t.Coefficients = append(t.Indices, int32(i), int32(j)), append(t.Coefficients, 2*weight)
			t.Diagonal[i] -= weight
			t.Diagonal[j] -= weight
		}
	}
	return t
}

func upperByShares(t *testing.T, tensor *model.Tensor, part proof.Part) (float64, error) {
	weights := wide.FromFloats(slices.Repeat([]float64{1}, tensor.Dimension()))
	_, upper, err := proof.Check(t.Context(), tensor, proof.Weights{W: weights, Parts: []proof.Part{part}})
	return upper, err
}

func TestDamagedSharesProveNothingFalse(t *testing.T) {
	for _, size := range [][2]int{{2, 0}, {9, 30}, {120, 40}, {200, 300}} {
		random := rand.New(rand.NewPCG(uint64(size[0]), 1))
		tensor := negatedLaplacian(random, size[0], size[1])
		quadratic, err := proof.NewQuadratic(t.Context(), tensor)
		if err != nil {
			t.Fatal(err)
		}
		for round := range 60 {
			shares := slices.Clone(tensor.Diagonal)
			for i, d := range shares {
				shares[i] = 1e-6 - d
			}
			part, err := quadratic.Prove(t.Context(), shares, 1)
			if upper, checked := upperByShares(t, tensor, part); err != nil || checked != nil || !(0 <= upper && upper < 2e-6) {
				t.Fatalf("size %v: %v, %v, %v", size, upper, err, checked)
			}
			// The part is marked as checked, which must not outlast a change.
			for i, d := range tensor.Diagonal {
				part.Shares[i] = -d * (1 - math.Ldexp(random.Float64(), -round))
			}
			if round%4 == 0 {
				part.Shares[0] = []float64{math.NaN(), math.Inf(1), math.Inf(-1), 0, math.MaxFloat64}[round%5]
			}
			if upper, err := upperByShares(t, tensor, part); err == nil && !(upper > 1e300) {
				t.Errorf("size %v, round %d: shares that are too small prove %v", size, round, upper)
			}
		}
	}
}

func TestWhatIsNoMatrixIsRefused(t *testing.T) {
	for _, n := range []int{2, 200} {
		part := proof.Part{Variables: subtensor.Range(n), Shares: slices.Repeat([]float64{1}, n), Matrix: true}
		// The file's numbers may differ by far more than the shares.
		cancelling := &model.Tensor{Order: 2, Diagonal: make([]float64, n), Indices: []int32{0, 1, 0, 1}, Coefficients: []float64{1e30, -1e30}}
		if _, err := upperByShares(t, cancelling, part); !errors.Is(err, definite.ErrRepeated) {
			t.Errorf("a repeated term: got %v", err)
		}
		quartic := &model.Tensor{Order: 4, Diagonal: make([]float64, n), Indices: []int32{0, 0, 0, 1}, Coefficients: []float64{1e-3}}
		if _, err := upperByShares(t, quartic, part); err == nil {
			t.Error("x^3 y is taken for an entry")
		}
	}
}
