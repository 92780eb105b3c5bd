package bounds

import (
	"math"
	"strings"
	"testing"

	"github.com/wtensor/wtensor/internal/testenv/hunt"
	"github.com/wtensor/wtensor/model"
)

func TestAFactorOverTheBudgetIsNotMade(t *testing.T) {
	tensor := gaussian(1, 2, 200, 0.1)
	c := configFor(tensor, priced(0), Auto)
	full, _, _ := solved(t, tensor, c)
	c.Effort = -9 // which buys some microseconds
	outcome, lower, upper := solved(t, tensor, c)
	if math.Abs(lower-full.Pair.Value) > 1e-10 || upper-lower < 1 || len(outcome.Notes) != 1 || !strings.Contains(outcome.Notes[0], "over the budget") {
		t.Errorf("[%v, %v] for %v; %q", lower, upper, full.Pair.Value, outcome.Notes)
	}
}

func TestFrustratedMatricesAreThoseOfClassGeneral(t *testing.T) {
	for seed := range uint64(300) {
		tensor := gaussian(seed, 2, 30, 0.06)
		if got, class := IsFrustrated(tensor), model.Analyze(tensor).Class; got != (class == model.General) {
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
