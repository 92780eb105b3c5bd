package acceptance_test

import (
	"math"
	"slices"
	"testing"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/testenv/hunt"
	"github.com/wtensor/wtensor/model"
)

// worstEquation returns the largest relative error in (A x^(m-1))_i = value * x_i^power,
// over all entries that are not zero. It is infinite if an entry is negative.
func worstEquation(t *model.Tensor, r *wtensor.Result, power int) (worst float64) {
	x, sums := r.Vector, make([]float64, t.Dimension())
	eachMonomial(t, func(c float64, variables []int) {
		for _, own := range variables {
			share := c / float64(t.Order)
			for _, v := range variables {
				share *= x[v] / x[own]
			}
			sums[own] += share
		}
	})
	for i, entry := range x {
		if entry < 0 {
			return math.Inf(1)
		}
		if entry > 0 {
			worst = max(worst, math.Abs(sums[i]*math.Pow(entry, float64(t.Order-1-power))/r.Value-1))
		}
	}
	return worst
}

func TestEveryEntryOfARealHypergraphIsRight(t *testing.T) {
	tensor := readData(t, "hypergraphs/hypergraphx/walmart-trips-reduced.txt", wtensor.ReadOptions{Order: 3, Operator: "signless"})
	r := eigenvalue(t, tensor, wtensor.Options{EveryEntry: true})
	if closesOn(t, r, 410.013779203, 1e-9); r.VectorOpen || !(worstEquation(tensor, r, 2) < 1e-11) || !hasNote(r, "hypergraph has 1735 components") {
		t.Errorf("an equation is off by %g, with the notes %q", worstEquation(tensor, r, 2), r.Notes)
	}
}

func TestALargeTensorHasTheSameLeadingEntriesAloneAsWithAll(t *testing.T) {
	for _, recipe := range []hunt.Recipe{
		{Shape: "random", Weights: "lognormal2", Order: 7}, {Shape: "grid", Weights: "lognormal1", Order: 2}, {Shape: "skewed", Weights: "pareto", Order: 4, Mixed: true},
	} {
		tensor := must(recipe.Hypergraph(200_000 / recipe.Order).Tensor(model.Signless))
		all := must(wtensor.Eigenvalue(t.Context(), tensor, wtensor.Options{EveryEntry: true}))
		few := must(wtensor.Eigenvalue(t.Context(), tensor, wtensor.Options{LeadingOnly: true}))
		checkCertificate(t, tensor, few)
		holds(t, few, all.Value, 0)
		same := slices.EqualFunc(few.Leading, all.Leading, func(a, b wtensor.Entry) bool { return a.Label == b.Label && math.Abs(a.Value/b.Value-1) < 1e-6 })
		if !same || few.Status != wtensor.Optimal || few.VectorOpen || all.VectorOpen {
			t.Errorf("%v: %s with %v, want %v; the notes are %q", recipe, few.Status, few.Leading, all.Leading, all.Notes)
		}
	}
}

func TestAZEigenvectorIsZeroOutsideItsSupport(t *testing.T) {
	// The maximum of a hyperpath's form lies on a single edge, whichever the search finds.
	path := must(wtensor.Family{Name: "hyperpath", Order: 4, Edges: 3}.Tensor(model.Adjacency))
	for seed := range uint64(3) {
		r := zEigenvalue(t, path, wtensor.Options{EveryEntry: true, Seed: seed})
		support := slices.DeleteFunc(slices.Clone(r.Vector), func(x float64) bool { return x == 0 })
		if len(support) != 4 || math.Abs(slices.Min(support)-0.5) > 1e-7 || r.VectorOpen || !hasNote(r, "ranks nothing outside that support") {
			t.Errorf("seed %d: got %v, with the notes %q", seed, r.Vector, r.Notes)
		}
	}
}

func TestTheTinyEntriesOfAZEigenvectorAreNotNoise(t *testing.T) {
	// Each edge hangs on the two vertices before it, so the entries fall faster and faster.
	strip := &model.Hypergraph{Order: 3, Vertices: 42}
	for v := range int32(40) {
		strip.Edges, strip.Weights = append(strip.Edges, v, v+1, v+2), append(strip.Weights, 1)
	}
	strip.Weights[0] = 10
	tensor := must(strip.Tensor(model.Adjacency))
	r := zEigenvalue(t, tensor, wtensor.Options{EveryEntry: true, Method: "perron"})
	if off := worstEquation(tensor, r, 1); !(off < 1e-7) || r.VectorOpen || r.Vector[10] == 0 || r.Vector[10] > 1e-30 || !hasNote(r, "ranks nothing outside") {
		t.Errorf("an equation is off by %g in %v, with the notes %q", off, r.Vector, r.Notes)
	}
}
