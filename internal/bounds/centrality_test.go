package bounds

import (
	"math"
	"testing"

	"github.com/wtensor/wtensor/model"
)

func TestTheTrivialBoundsOnEdgesAreTheMeanAndTheLargestDegree(t *testing.T) {
	h := &model.Hypergraph{Order: 3, Vertices: 4, Edges: []int32{0, 1, 1, 2, 3, 1}, Sizes: []int32{2, 3, 1}}
	tensor, err := h.Tensor(model.Adjacency)
	if err != nil {
		t.Fatal(err)
	}
	r, err := newWatch(t.Context(), largest(tensor), settingsFor(nil, Auto)).trivial()
	if err != nil || r.Value != 1.5 || math.Abs(r.Lower-1.5)+math.Abs(r.Upper-3) > 1e-13 {
		t.Errorf("got %+v, %v", r, err)
	}
}
