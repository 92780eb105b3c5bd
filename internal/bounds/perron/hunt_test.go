package perron_test

import (
	"cmp"
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/wtensor/wtensor/internal/bounds/perron"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/internal/testenv/hunt"
	"github.com/wtensor/wtensor/model"
)

var leadingOnly = perron.Options{Enough: 2.5e-8, Leading: 5}

func tensorFrom(tb testing.TB, r hunt.Recipe, edges int) *model.Tensor {
	tb.Helper()
	return tensorOf(tb, r.Hypergraph(edges), nil, r.Operator)
}

// checkEnough wants the checker to prove the gap of leadingOnly.
func checkEnough(tb testing.TB, name hunt.Recipe, t *model.Tensor, r perron.Result) {
	tb.Helper()
	lower, upper, err := proof.Check(tb.Context(), t, proof.Vector{X: r.Vector}, proof.Weights{W: r.Weights})
	if err != nil || !(upper-lower <= 1.01*leadingOnly.Enough*upper) {
		tb.Errorf("%v: the checker proves [%v, %v], %v", name, lower, upper, err)
	}
}

// leadingOf returns the largest entries over the first.
func leadingOf(r perron.Result) []float64 {
	x := r.Vector.Floats()
	slices.SortFunc(x, func(a, b float64) int { return cmp.Compare(b, a) })
	for i := leadingOnly.Leading - 1; i >= 0; i-- {
		x[i] /= x[0]
	}
	return x[:leadingOnly.Leading]
}

func TestEveryDrawClosesWithItsEntriesRight(t *testing.T) {
	for number := range 4 * len(hunt.Shapes) {
		recipe := hunt.Draw(number)
		recipe.Order = min(recipe.Order, 6) // an edge of mixed size is checked by its terms
		tensor := tensorFrom(t, recipe, 1000)
		all, few := perron.Solve(t.Context(), tensor, everyEntry), perron.Solve(t.Context(), tensor, leadingOnly)
		checkEnough(t, recipe, tensor, all)
		checkEnough(t, recipe, tensor, few)
		if recipe.Shape == "twins" && all.Error > 1e-7 { // they tie by design
			continue
		}
		if off := worstRatio(t, tensor, all, all.Vector); !all.Settled || off > 1e-11 {
			t.Errorf("%v: a ratio is off by %g, with %+v", recipe, off, all.Accuracy)
		}
		if got, want := leadingOf(few), leadingOf(all); !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-5*b }) {
			t.Errorf("%v: the leading entries are %v, want %v", recipe, got, want)
		}
	}
}

// The limits are on passes over the edges, which are the same on every machine.
func TestHardHypergraphsTakeFewPasses(t *testing.T) {
	for k, c := range []struct {
		hunt.Recipe
		passes int
	}{
		{hunt.Recipe{Shape: "random", Weights: "lognormal1", Order: 4, Operator: model.Adjacency}, 100},
		{hunt.Recipe{Shape: "random", Weights: "lognormal3", Order: 4, Operator: model.Adjacency}, 100},
		{hunt.Recipe{Shape: "random", Weights: "pareto", Order: 4, Operator: model.Adjacency}, 100},
		{hunt.Recipe{Shape: "random", Weights: "unweighted", Order: 2, Operator: model.Signless}, 80},
		{hunt.Recipe{Shape: "sparse", Weights: "lognormal2", Order: 2, Operator: model.Adjacency}, 80},
		{hunt.Recipe{Shape: "communities", Weights: "unweighted", Order: 2, Operator: model.Adjacency}, 200},
		{hunt.Recipe{Shape: "tied-hub", Weights: "unweighted", Order: 6, Operator: model.Signless}, 200},
		{hunt.Recipe{Shape: "communities", Weights: "unweighted", Order: 4, Operator: model.Adjacency}, 300},
		{hunt.Recipe{Shape: "some-trees", Weights: "unweighted", Order: 6, Operator: model.Adjacency}, 40},
		{hunt.Recipe{Shape: "dumbbell", Weights: "uniform", Order: 4, Operator: model.Adjacency}, 200},
	} {
		tensor := tensorFrom(t, c.Recipe, 5*perron.Small/4/c.Order)
		alone, together := leadingOnly, leadingOnly
		alone.Threads, together.Threads = 1, []int{2, 3, 8}[k%3]
		r := perron.Solve(t.Context(), tensor, alone)
		if checkEnough(t, c.Recipe, tensor, r); r.Iterations+r.KrylovSteps > c.passes {
			t.Errorf("%v took %d steps and %d Krylov steps", c.Recipe, r.Iterations, r.KrylovSteps)
		}
		if !reflect.DeepEqual(r, perron.Solve(t.Context(), tensor, together)) {
			t.Errorf("%v: one thread and %d give different results", c.Recipe, together.Threads)
		}
	}
}

// The iteration on every entry takes no Lanczos step, and so is a second opinion.
func TestTheLanczosMethodLeavesLittleToDoOnALargeGraph(t *testing.T) {
	for _, shape := range []string{"sparse", "hubs", "tails"} {
		recipe := hunt.Recipe{Shape: shape, Weights: "lognormal2", Order: 2, Operator: model.Signless}
		tensor := tensorFrom(t, recipe, 3*perron.Small/5)
		all := perron.Solve(t.Context(), tensor, everyEntry)
		for _, scale := range []float64{1e-120, 1, 1e120} {
			scaled := &model.Tensor{Order: 2, Diagonal: slices.Clone(tensor.Diagonal), Indices: tensor.Indices, Coefficients: slices.Clone(tensor.Coefficients)}
			floats.Scale(scale, scaled.Diagonal)
			floats.Scale(-scale, scaled.Coefficients) // whose signs do not count
			r := perron.Solve(t.Context(), scaled, leadingOnly)
			if r.Iterations > 6 || math.Abs(r.Lower/scale/all.Lower-1) > 1e-11 || math.Abs(r.Upper/scale/all.Lower-1) > leadingOnly.Enough {
				t.Errorf("%v times %g: [%v, %v] after %d steps, want %v", recipe, scale, r.Lower, r.Upper, r.Iterations, all.Lower)
			}
			if got, want := leadingOf(r), leadingOf(all); !floats.EqualApprox(got, want, 1e-7) {
				t.Errorf("%v times %g: the leading entries are %v, want %v", recipe, scale, got, want)
			}
		}
	}
}

// The Lanczos method is accurate only beside the norm, which one such entry sets.
func TestALargeGraphClosesBesideAHugeNegativeEntry(t *testing.T) {
	recipe := hunt.Recipe{Shape: "random", Weights: "uniform", Order: 2, Operator: model.Adjacency}
	tensor := tensorFrom(t, recipe, 3*perron.Small/5)
	tensor.Diagonal[7] = -1e6
	checkEnough(t, recipe, tensor, perron.Solve(t.Context(), tensor, leadingOnly))
}

func TestPlainNQZAgreesOnWeightedHypergraphs(t *testing.T) {
	for _, law := range hunt.Laws[:5] {
		recipe := hunt.Recipe{Shape: "skewed", Weights: law.Name, Order: 3, Operator: model.Adjacency}
		tensor := tensorFrom(t, recipe, 300)
		want, closed := nqz(tensor, 1e-9, 100_000)
		if r := perron.Solve(t.Context(), tensor, leadingOnly); !closed || want < r.Lower-2e-9 || want > r.Upper+2e-9 {
			t.Errorf("%v: NQZ gives %v, and Solve [%v, %v]", recipe, want, r.Lower, r.Upper)
		}
	}
}

// Power steps converge on both halves alike, and never feel the bridge.
func TestLargeTwinsThatBarelyTouchHaveALargeError(t *testing.T) {
	for bridge, wantLarge := range map[float64]bool{1: false, 1e-13: true} {
		h := hunt.Recipe{Shape: "twins", Weights: "uniform", Order: 4}.Hypergraph(4000)
		h.Weights[len(h.Weights)-1] = bridge
		if r := perron.Solve(t.Context(), tensorOf(t, h, nil, model.Adjacency), everyEntry); r.Error > 1e-7 != wantLarge {
			t.Errorf("a bridge of weight %g gives %+v", bridge, r.Accuracy)
		}
	}
}
