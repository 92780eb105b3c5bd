package bounds

import (
	"math"
	"testing"

	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

func TestTheTrivialBoundsOnEdgesAreTheMeanAndTheLargestDegree(t *testing.T) {
	h := &model.Hypergraph{Order: 3, Vertices: 4, Edges: []int32{0, 1, 1, 2, 3, 1}, Sizes: []int32{2, 3, 1}}
	tensor, err := h.Tensor(model.Adjacency)
	if err != nil {
		t.Fatal(err)
	}
	o := Trivial(proof.Problem{Tensor: tensor})
	lower, upper, err := proof.Check(t.Context(), tensor, o.Lower, o.Upper)
	if err != nil || o.Pair.Value != 1.5 || math.Abs(lower-1.5)+math.Abs(upper-3) > 1e-13 {
		t.Errorf("got %v in [%v, %v], %v", o.Pair.Value, lower, upper, err)
	}
}
