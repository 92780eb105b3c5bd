package bounds

import (
	"math"
	"strings"
	"testing"

	"github.com/wtensor/wtensor/internal/testenv/hunt"
	"github.com/wtensor/wtensor/model"
)

func TestAFactorOverTheBudgetIsNotMade(t *testing.T) {
	tensor := gaussian(1, 2, 1000, 0.01)
	c := settingsFor(priced(0), Auto)
	full, _, _ := solved(t, tensor, c)
	s := newWatch(t.Context(), largest(tensor), c).newState()
	s.effort, s.Effort = -6, -6 // which buys two milliseconds
	if _, err := s.loop(t.Context(), stepsFor(s), never); err != nil {
		t.Fatal(err)
	}
	r := must(s.finish())
	if math.Abs(r.Lower-full.Value) > 1e-6 || r.Upper-r.Lower < 0.1 || len(r.Notes) != 1 || !strings.Contains(r.Notes[0], "over the budget") {
		t.Errorf("[%v, %v] for %v; %q", r.Lower, r.Upper, full.Value, r.Notes)
	}
}

func TestFrustratedMatricesAreThoseOfClassGeneral(t *testing.T) {
	for seed := range uint64(300) {
		tensor := gaussian(seed, 2, 30, 0.06)
		if got, class := classOf(tensor, func() *model.Structure { return &model.Structure{} }) == model.General, model.Analyze(tensor).Class; got != (class == model.General) {
			t.Errorf("seed %d: got %v for the class %v", seed, got, class)
		}
	}
}

func TestOnlyAGraphThatIsNarrowThroughoutIsAMesh(t *testing.T) {
	for _, c := range []struct {
		shape, weights string
		want           bool
	}{
		{"grid", "unweighted", true}, {"grid", "uniform", true}, {"plane", "unweighted", true}, {"grid", "lognormal2", false},
		{"random", "unweighted", false}, {"tails", "unweighted", false}, {"dumbbell", "unweighted", false}, {"tree", "uniform", false},
	} {
		graph := hunt.Recipe{Shape: c.shape, Weights: c.weights, Order: 2}.Hypergraph(100_000)
		if got := isMesh(must(graph.Tensor(model.Adjacency))); got != c.want {
			t.Errorf("%s, %s: got %v", c.shape, c.weights, got)
		}
	}
}
