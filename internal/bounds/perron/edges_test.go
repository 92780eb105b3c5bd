package perron_test

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/perron"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// withEdges returns a tensor of a higher order, with an edge on the variables of each term of t.
func withEdges(tb testing.TB, t *model.Tensor, order int) *model.Tensor {
	tb.Helper()
	h := &model.Hypergraph{Order: order, Vertices: t.Dimension(), Edges: []int32{0}, Sizes: []int32{1}, Weights: []float64{0}}
	for k, c := range t.Coefficients {
		edge := slices.Compact(slices.Clone(t.Term(k)))
		h.Edges, h.Sizes, h.Weights = append(h.Edges, edge...), append(h.Sizes, int32(len(edge))), append(h.Weights, math.Abs(c)/float64(t.Order))
	}
	mixed, err := h.Tensor(model.Adjacency)
	if err != nil {
		tb.Fatal(err)
	}
	mixed.Diagonal = t.Diagonal
	return mixed
}

var everyEntry = perron.Options{EveryEntry: true}

// worstRatio returns how far the ratio of any positive entry is from the bounds, relative to the tensor's numbers.
func worstRatio(tb testing.TB, t *model.Tensor, r perron.Result, x wide.Vector) (worst float64) {
	tb.Helper()
	terms, err := t.Expand()
	if err != nil {
		tb.Fatal(err)
	}
	for i, ratio := range ratios(terms, x) {
		if x.Mantissa[i] != 0 {
			worst = max(worst, math.Abs(ratio-r.Upper))
		}
	}
	return worst / max(math.Abs(r.Upper), -slices.Min(t.Diagonal))
}

func TestEveryEntryConvergesOrIsSaidNotTo(t *testing.T) {
	const trials = 150
	// Tiny weights have terms below the range of a coefficient.
	settled, choices := 0, slices.DeleteFunc(slices.Clone(weightings), func(w weighting) bool { return w.name == "tiny" })
	for seed := range uint64(trials) {
		tensor, name := mixture(t, seed, 2+int(seed%3), 80, choices)
		if seed%5 > 0 {
			tensor = withEdges(t, tensor, tensor.Order+int(seed%4))
		}
		r := perron.Solve(t.Context(), tensor, everyEntry)
		if gap := r.Upper - r.Lower; !(gap <= 1e-12*max(math.Abs(r.Upper), -slices.Min(tensor.Diagonal))) {
			t.Errorf("%s: the bounds are %v and %v", name, r.Lower, r.Upper)
		}
		if !r.Settled {
			continue
		}
		if settled++; worstRatio(t, tensor, r, r.Vector) > 1e-11 {
			t.Errorf("%s: a ratio is off by %g", name, worstRatio(t, tensor, r, r.Vector))
		}
	}
	if settled < trials*97/100 {
		t.Errorf("only %d of %d vectors converged", settled, trials)
	}
}

func TestTailsFarBelowFloat64TakeFewSteps(t *testing.T) {
	tensor := withEdges(t, drawn(t, func(s *hypergraph, size int) {
		s.randomEdges(20, 200)
		s.tail(0, size)
	}, 3, 3000, weighted), 5)
	r := perron.Solve(t.Context(), tensor, everyEntry)
	if span := r.Vector.Top() - slices.Min(r.Vector.Exponent); span < 3000 || r.Iterations > 80 || r.Error > 1e-9 || worstRatio(t, tensor, r, r.Vector) > 1e-11 {
		t.Errorf("%d steps give a vector that spans %d bits, with %+v", r.Iterations, span, r.Accuracy)
	}
}

// Edges of one size have a Jacobian that the factors get right up to a multiple. These do not.
func TestALongPathOfMixedSizesCloses(t *testing.T) {
	s := newHypergraph(1, 3)
	s.addVertices(1)
	for k := range 2000 {
		s.order = 2 + k%2
		s.tail(s.vertices-1, 1)
	}
	h := &model.Hypergraph{Order: 3, Vertices: s.vertices}
	for _, edge := range s.edges {
		for _, v := range edge {
			h.Edges = append(h.Edges, int32(v))
		}
		h.Sizes = append(h.Sizes, int32(len(edge)))
	}
	tensor := tensorOf(t, h, nil, model.Adjacency)
	r := perron.Solve(t.Context(), tensor, everyEntry)
	if r.Iterations > 100 || r.Error > 1e-8 || worstRatio(t, tensor, r, r.Vector) > 1e-12 {
		t.Errorf("%d steps give [%v, %v], with %+v", r.Iterations, r.Lower, r.Upper, r.Accuracy)
	}
}

func TestLikeClustersThatBarelyTouchHaveALargeError(t *testing.T) {
	for bridge, wantLarge := range map[float64]bool{1: false, 1e-12: true} {
		h := &model.Hypergraph{
			Order: 3, Vertices: 6, Edges: []int32{0, 1, 2, 3, 4, 5, 2, 3, 0, 1, 4, 5}, Sizes: []int32{3, 3, 2, 2, 2}, Weights: []float64{1, 1, bridge, 1, 1},
		}
		if r := perron.Solve(t.Context(), tensorOf(t, h, nil, model.Adjacency), everyEntry); r.Error > 1e-7 != wantLarge {
			t.Errorf("a bridge of weight %g gives %+v", bridge, r.Accuracy)
		}
	}
}

func TestThreadsDoNotChangeTheVectorOfEdges(t *testing.T) {
	tensor := withEdges(t, drawn(t, func(s *hypergraph, size int) {
		s.randomEdges(size/3, size)
		s.tail(0, 200)
	}, 4, 1500, weighted), 14)
	o := everyEntry
	o.Threads = 1
	alone := perron.Solve(t.Context(), tensor, o)
	for _, o.Threads = range []int{2, 3, 8} {
		if !reflect.DeepEqual(alone, perron.Solve(t.Context(), tensor, o)) {
			t.Errorf("one thread and %d give different results", o.Threads)
		}
	}
}

func TestCancellingLeavesTrueBoundsOnEdgesAndNoClaimOfConvergence(t *testing.T) {
	cutShort := 0
	for seed := range uint64(12) {
		tensor, name := mixture(t, seed, 3, 60, []weighting{adjacency, signless, weighted})
		tensor = withEdges(t, tensor, 4)
		full := perron.Solve(t.Context(), tensor, everyEntry)
		for asked := 0; asked < 3000; asked += 1 + asked/2 {
			ctx := &countdown{Context: t.Context()}
			ctx.left.Store(int64(asked))
			r := perron.Solve(ctx, tensor, everyEntry)
			if ctx.left.Load() < 0 && r.Iterations < full.Iterations {
				cutShort++
			}
			lower, upper, err := proof.Check(t.Context(), tensor, proof.Vector{X: r.Vector}, proof.Weights{W: r.Weights})
			if err != nil || lower > full.Upper || upper < full.Lower || math.Abs(upper-r.Upper) > 1e-12*upper || r.Settled && worstRatio(t, tensor, r, r.Vector) > 1e-11 {
				t.Fatalf("%s, cancelled at %d: [%v, %v] and %+v, proved as [%v, %v], %v", name, asked, r.Lower, r.Upper, r.Accuracy, lower, upper, err)
			}
		}
	}
	if cutShort < 12 {
		t.Errorf("only %d runs were cut short", cutShort)
	}
}
