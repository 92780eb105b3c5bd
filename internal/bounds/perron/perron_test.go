package perron_test

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wtensor/wtensor/internal/bounds/perron"
	"github.com/wtensor/wtensor/internal/families"
	"github.com/wtensor/wtensor/internal/formats"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/internal/testenv"
	"github.com/wtensor/wtensor/model"
)

// The adjacency eigenvalue of a graph with its edges padded to order m is that of
// the graph, to the power 2/m.
func TestPaddedGraphsHaveTheirClosedForms(t *testing.T) {
	graphs := []struct {
		shape
		value func(size float64) float64
	}{
		{shape{"path", (*hypergraph).path}, func(k float64) float64 { return 2 * math.Cos(math.Pi/(k+2)) }},
		{shape{"star", (*hypergraph).star}, math.Sqrt},
		{shape{"cycle", (*hypergraph).looseCycle}, func(float64) float64 { return 2 }},
		{shape{"ladder", func(s *hypergraph, size int) { s.grid(size, 2) }}, func(k float64) float64 { return 1 + 2*math.Cos(math.Pi/(k+1)) }},
	}
	for _, graph := range graphs {
		for _, c := range []struct{ order, size int }{{2, 1}, {2, 999}, {3, 2}, {3, 400}, {4, 7}, {4, 10_000}, {5, 30}, {6, 100}, {model.MaxOrder, 20}} {
			t.Run(fmt.Sprint(graph.name, c), func(t *testing.T) {
				r := solve(t, drawn(t, graph.draw, c.order, c.size, adjacency))
				wantValue(t, r, math.Pow(graph.value(float64(c.size)), 2/float64(c.order)), 2e-12)
			})
		}
	}
}

// A large star tests the rounding of long sums, and a long path a tiny spectral
// gap.
func TestLargeTreesTakeFewEliminations(t *testing.T) {
	const edges = 300_000
	for name, want := range map[string]float64{"star": math.Pow(edges, 0.25), "path": math.Sqrt(2 * math.Cos(math.Pi/(edges+2)))} {
		h, err := treeFamilies[name](4, edges)
		r := solve(t, tensorOf(t, h, err, model.Adjacency))
		wantValue(t, r, want, 2e-12)
		if r.Iterations > 25 {
			t.Errorf("the %s took %d eliminations", name, r.Iterations)
		}
	}
}

func TestMatricesAgreeWithDenseEigenvalues(t *testing.T) {
	for seed := range uint64(400) {
		tensor, name := mixture(t, seed, 2, 30, weightings[:len(weightings)-1]) // the last spans too many digits for a dense solver
		a := mat.NewSymDense(tensor.Dimension(), nil)
		for i, d := range tensor.Diagonal {
			a.SetSym(i, i, d)
		}
		for k, c := range tensor.Coefficients {
			a.SetSym(int(tensor.Term(k)[0]), int(tensor.Term(k)[1]), math.Abs(c)/2)
		}
		var eigen mat.EigenSym
		if !eigen.Factorize(a, true) {
			t.Fatalf("%s: no dense eigenvalues", name)
		}
		r, want := perron.Solve(t.Context(), tensor, options(tensor)), slices.Max(eigen.Values(nil))
		if limit := 2e-12 * max(scaleOf(tensor), want); !(math.Abs(r.Lower-want) <= limit && math.Abs(r.Upper-want) <= limit) {
			t.Errorf("%s: the bounds are %.15g and %.15g, want %.15g", name, r.Lower, r.Upper, want)
		}
	}
}

func TestTensorsAgreeWithNQZ(t *testing.T) {
	for seed := range uint64(150) {
		tensor, name := mixture(t, seed, 3+int(seed%4), 6, []weighting{adjacency, signless, weighted})
		want, _ := nqz(tensor, 1e-9, 1e6)
		if r := solve(t, tensor); !(math.Abs(r.Lower-want) <= 2e-9) {
			t.Errorf("%s: got %.15g, and NQZ %.15g", name, r.Lower, want)
		}
	}
}

func TestEveryShapeClosesUnderEveryWeighting(t *testing.T) {
	for i, shape := range shapes {
		for j, w := range weightings {
			t.Run(shape.name+"/"+w.name, func(t *testing.T) { solve(t, drawn(t, shape.draw, 2+(i+j)%5, 500, w)) })
		}
	}
}

func TestRandomMixturesClose(t *testing.T) {
	for seed := range uint64(2000) {
		tensor, name := mixture(t, seed, 2+int(seed%7), 40, weightings)
		if err := checkSolved(tensor, perron.Solve(t.Context(), tensor, options(tensor))); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestNoToleranceGivesAllThatRoundingAllows(t *testing.T) {
	for seed := range uint64(300) {
		tensor, name := mixture(t, seed, 2+int(seed%4), 40, weightings)
		r := perron.Solve(t.Context(), tensor, perron.Options{})
		if gap := (r.Upper - r.Lower) / max(scaleOf(tensor), r.Upper); !(gap <= 1e-13) {
			t.Errorf("%s: the relative gap is %.3g", name, gap)
		}
	}
}

func TestVectorsBeyondFloat64StillProve(t *testing.T) {
	for name, head := range map[string]func(*hypergraph, int){"star": (*hypergraph).star, "core": func(s *hypergraph, size int) { s.randomEdges(8, size) }} {
		for _, tail := range []int{400, 5000} { // iterated on, and eliminated
			comet := func(s *hypergraph, size int) { head(s, 600); s.tail(0, size) }
			r := solve(t, drawn(t, comet, 3, tail, signless))
			if span := r.Weights.Top() - slices.Min(r.Weights.Exponent); span < 1100 {
				t.Errorf("a %s with a tail of %d spans only %d bits", name, tail, span)
			}
		}
	}
}

func TestTheLargestComponentWins(t *testing.T) {
	const stars, largest = 20_000, 9
	s := newHypergraph(1, 4)
	for i := range stars {
		s.star(1 + i%(largest-1))
		s.addVertices(i % 2)
	}
	s.star(largest)
	s.shuffle()
	tensor := s.tensor(t, adjacency)
	r := solve(t, tensor)
	wantValue(t, r, math.Pow(largest, 0.25), 2e-12)
	if support := support(r); support != 3*largest+1 {
		t.Errorf("the vector has %d entries", support)
	}

	tensor.Diagonal = append(tensor.Diagonal, 1, 2, -3)
	r = solve(t, tensor)
	wantValue(t, r, 2, 2e-12)
	if support := support(r); support != 1 {
		t.Errorf("the vector of an isolated variable has %d entries", support)
	}
}

func support(r perron.Result) int {
	return len(slices.DeleteFunc(slices.Clone(r.Vector.Mantissa), func(m float64) bool { return m == 0 }))
}

func TestDiagonalTensors(t *testing.T) {
	for _, diagonal := range [][]float64{{0}, {-2}, {0, 0}, {-3, -1, -2}, {1, 5, 5}} {
		wantValue(t, solve(t, &model.Tensor{Order: 3, Diagonal: diagonal}), slices.Max(diagonal), 0)
	}
}

// marginTensor returns the tensor whose eigenvalue is minus the margin of a draw
// for a row of the paper's Table 4.
func marginTensor(tb testing.TB, order int, diagonal float64, seed uint64) *model.Tensor {
	tb.Helper()
	z, err := families.ExtendedZ(order, 500, 8-order, diagonal, seed)
	if err != nil {
		tb.Fatal(err)
	}
	comparison, err := proof.Comparison(context.Background(), proof.Corollary51(z), nil)
	if err != nil {
		tb.Fatal(err)
	}
	return comparison
}

func TestExtendedZTensorsAgreeWithNQZ(t *testing.T) {
	const diagonal = 20
	for seed := range uint64(20) {
		tensor := marginTensor(t, 3+int(seed%4), diagonal, seed)
		r := solve(t, tensor)
		clear(tensor.Diagonal)
		want, _ := nqz(tensor, 1e-10, 1e4)
		if !(math.Abs(r.Lower+diagonal-want) <= 1e-9) {
			t.Errorf("seed %d: got %.15g, and NQZ %.15g", seed, r.Lower+diagonal, want)
		}
	}
}

// realCase is a value of expected.tsv.
type realCase struct {
	name, file string
	options    formats.Options
	want       float64
}

func realCases(tb testing.TB) []realCase {
	tb.Helper()
	var cases []realCase
	for _, row := range testenv.Table(tb, "hypergraphs/expected.tsv") {
		for _, operator := range []string{"adjacency", "signless"} {
			order, orderErr := strconv.Atoi(row["order"])
			want, wantErr := strconv.ParseFloat(row[operator+"_max"], 64)
			if orderErr != nil || wantErr != nil {
				tb.Fatalf("bad row %v", row)
			}
			name := fmt.Sprintf("%s/%d/%s", row["file"], order, operator)
			cases = append(cases, realCase{name, "hypergraphs/" + row["file"], formats.Options{Order: order, Operator: operator}, want})
		}
	}
	return cases
}

func (c realCase) read(tb testing.TB) *model.Tensor {
	tb.Helper()
	input, err := formats.Read(testenv.Data(tb, c.file), c.options)
	if err != nil {
		tb.Fatal(err)
	}
	return input.Tensor
}

func TestRealHypergraphs(t *testing.T) {
	for _, c := range realCases(t) {
		t.Run(c.name, func(t *testing.T) { wantValue(t, solve(t, c.read(t)), c.want, 1e-10) })
	}
}

func TestAnyStartGivesTheSameValue(t *testing.T) {
	tensor := drawn(t, func(s *hypergraph, size int) { s.randomEdges(20, size); s.randomEdges(20, size) }, 4, 100, weighted)
	cold, n := solve(t, tensor), tensor.Dimension()
	from := func(start []float64) perron.Result {
		o := options(tensor)
		o.Start = start
		r := perron.Solve(t.Context(), tensor, o)
		if err := checkSolved(tensor, r); err != nil {
			t.Errorf("from %v: %v", start, err)
		}
		wantValue(t, r, cold.Lower, 2e-12)
		return r
	}
	if warm := from(cold.Weights.Floats()); warm.Iterations >= cold.Iterations {
		t.Errorf("the answer as a start took %d iterations, and no start %d", warm.Iterations, cold.Iterations)
	}
	from([]float64{1})
	for _, odd := range []float64{0, 1e-300, 1e300, -1, math.Inf(1), math.NaN()} {
		from(slices.Repeat([]float64{odd}, n))
		from(slices.Repeat([]float64{odd, 1}, n/2))
	}
}

func TestThreadsDoNotChangeTheResult(t *testing.T) {
	for _, draw := range []func(*hypergraph, int){(*hypergraph).tree, func(s *hypergraph, size int) { s.randomEdges(size/3, size) }} {
		tensor := drawn(t, draw, 4, 100_000, weighted)
		o := options(tensor)
		o.Threads = 1
		alone := perron.Solve(t.Context(), tensor, o)
		for _, o.Threads = range []int{2, 3, 8} {
			if together := perron.Solve(t.Context(), tensor, o); !reflect.DeepEqual(alone, together) {
				t.Errorf("one thread gives %.17g, and %d give %.17g or other vectors", alone.Upper, o.Threads, together.Upper)
			}
		}
	}
}

// countdown is a context that ends once it has been asked so many times.
type countdown struct {
	context.Context
	left atomic.Int64
}

func (c *countdown) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellingAtAnyPointLeavesTrueBounds(t *testing.T) {
	for seed := range uint64(120) {
		tensor, name := mixture(t, seed, 2+int(seed%4), 60, weightings)
		full := solve(t, tensor)
		slack := 1e-13 * max(scaleOf(tensor), full.Upper)
		for asked := 0; asked < 200; asked += 1 + asked/3 {
			ctx := &countdown{Context: t.Context()}
			ctx.left.Store(int64(asked))
			r := perron.Solve(ctx, tensor, options(tensor))
			if err := checkVectors(tensor, r); err != nil {
				t.Fatalf("%s, cancelled at %d: %v", name, asked, err)
			}
			if r.Lower > full.Upper+slack || r.Upper < full.Lower-slack || r.Iterations > asked+3 {
				t.Fatalf("%s, cancelled at %d: %g to %g after %d iterations, want %g", name, asked, r.Lower, r.Upper, r.Iterations, full.Lower)
			}
		}
	}
}
