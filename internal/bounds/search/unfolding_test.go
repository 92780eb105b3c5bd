package search

import (
	"math"
	"testing"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// powers returns the sum of weight_k (v_k'x)^4, for the rows v_k of a reflection.
func powers(t *testing.T, weights []float64) *model.Tensor {
	t.Helper()
	n := len(weights)
	mirror, builder := randomVector(1, n), model.NewBuilder(4, n)
	Normalise(proof.Z, mirror, 4)
	for _, a := range monomial.All(subtensor.Range(n), 4) {
		sum := 0.0
		for k, product := range weights {
			for _, i := range a {
				product *= float64(1-min((int(i)-k)*(int(i)-k), 1)) - 2*mirror[i]*mirror[k]
			}
			sum += product
		}
		builder.Add(sum*monomial.Permutations(a), int(a[0]), int(a[1]), int(a[2]), int(a[3]))
	}
	tensor, err := builder.Tensor()
	if err != nil {
		t.Fatal(err)
	}
	return tensor
}

// Each orthogonal row is a local maximum, with its weight as the value.
func TestTheBatchFindsTheBestOfManyMaxima(t *testing.T) {
	weights := make([]float64, 18)
	for k := range weights {
		weights[k] = 1 + float64(k*7%18)/100
	}
	tensor := powers(t, weights)
	if newUnfolding(tensor, proof.Z) == nil {
		t.Fatal("the tensor does not count as dense")
	}
	for threads := 1; threads <= 2; threads++ {
		if p := Maximum(t.Context(), tensor, Options{Effort: 1, Threads: threads, Norm: proof.Z}); math.Abs(p.Value-1.17) > 1e-12 || Residual(proof.Z, tensor, p) > 1e-12 {
			t.Errorf("on %d threads the value is %v, with the residual %v", threads, p.Value, Residual(proof.Z, tensor, p))
		}
	}
}
