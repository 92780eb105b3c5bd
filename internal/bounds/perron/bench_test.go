package perron_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"testing"
	"time"

	"github.com/wtensor/wtensor/internal/bounds/perron"
	"github.com/wtensor/wtensor/internal/families"
	"github.com/wtensor/wtensor/internal/testenv/hunt"
	"github.com/wtensor/wtensor/model"
)

// nqz stops at the given gap, or after maxSteps. It returns the lower bound, and whether the gap closed.
func nqz(t *model.Tensor, gap float64, maxSteps int) (lower float64, closed bool) {
	lower = hunt.NQZ(t, func(lower, upper float64) bool {
		maxSteps, closed = maxSteps-1, upper-lower <= gap
		return !closed && maxSteps > 0
	})
	return lower, closed
}

// timeAgainstNQZ reports how many times as long NQZ takes to a gap of 1e-9. The two take
// turns, and the best time of each counts. NQZ is cut off after some seconds'
// work, and the metric's name then says that it is only a lower bound.
func timeAgainstNQZ(b *testing.B, t *model.Tensor) {
	b.Helper()
	const gap, maxWork, repeats = 1e-9, 4e7, 3
	ours, theirs, unit := time.Hour, time.Hour, "nqz/perron"
	var r perron.Result
	for b.Loop() {
		for range repeats {
			start := time.Now()
			r = perron.Solve(b.Context(), t, perron.Options{Tolerance: gap})
			ours = min(ours, time.Since(start))
		}
		for begun, run := time.Now(), 0; run < repeats && time.Since(begun) < time.Second; run++ {
			start := time.Now()
			value, closed := nqz(t, gap, maxWork/t.Dimension())
			if theirs = min(theirs, time.Since(start)); !closed {
				unit = "capped-nqz/perron"
			}
			if r.Upper-r.Lower > gap || value > r.Upper+gap || closed && value < r.Lower-gap {
				b.Fatalf("NQZ gives %.15g, and Solve %.15g to %.15g", value, r.Lower, r.Upper)
			}
		}
	}
	b.ReportMetric(float64(ours), "ns/op")
	b.ReportMetric(float64(theirs)/float64(ours), unit)
	b.ReportMetric(float64(r.Iterations), "iterations")
}

func BenchmarkAgainstNQZ(b *testing.B) {
	b.Run("hyperpath", func(b *testing.B) {
		h, err := families.Hyperpath(4, 1000)
		timeAgainstNQZ(b, tensorOf(b, h, err, model.Adjacency))
	})
	for _, c := range realCases(b) {
		b.Run(c.name, func(b *testing.B) { timeAgainstNQZ(b, c.read(b)) })
	}
}

func benchmarkSolve(b *testing.B, t *model.Tensor) {
	b.Helper()
	b.ReportAllocs()
	o := options(t)
	var r perron.Result
	for b.Loop() {
		r = perron.Solve(b.Context(), t, o)
	}
	if err := checkSolved(t, r); err != nil {
		b.Fatal(err)
	}
	b.ReportMetric(float64(r.Iterations), "iterations")
}

var treeFamilies = map[string]func(order, edges int) (*model.Hypergraph, error){
	"path":     families.Hyperpath,
	"star":     families.Hyperstar,
	"random":   func(order, edges int) (*model.Hypergraph, error) { return families.Hypertree(order, edges, 1, false) },
	"weighted": func(order, edges int) (*model.Hypergraph, error) { return families.Hypertree(order, edges, 1, true) },
}

func forEachTree(b *testing.B, run func(b *testing.B, tree func(edges int) *model.Tensor)) {
	b.Helper()
	for _, name := range slices.Sorted(maps.Keys(treeFamilies)) {
		for _, operator := range []model.Operator{model.Adjacency, model.Signless} {
			b.Run(name+"/"+string(operator), func(b *testing.B) {
				run(b, func(edges int) *model.Tensor {
					h, err := treeFamilies[name](4, edges)
					return tensorOf(b, h, err, operator)
				})
			})
		}
	}
}

func BenchmarkSmallTrees(b *testing.B) {
	forEachTree(b, func(b *testing.B, tree func(int) *model.Tensor) { benchmarkSolve(b, tree(1000)) })
}

// BenchmarkLargeTrees solves trees of ten million vertices and of one million.
// Each solve pays for fresh pages, as a real run does.
func BenchmarkLargeTrees(b *testing.B) {
	forEachTree(b, func(b *testing.B, tree func(int) *model.Tensor) {
		var seconds [2]float64
		tensors := [2]*model.Tensor{tree(333_333), tree(3_333_333)}
		for b.Loop() {
			for i, t := range tensors {
				o := options(t)
				debug.FreeOSMemory()
				start := time.Now()
				r := perron.Solve(b.Context(), t, o)
				seconds[i] += time.Since(start).Seconds()
				if r.Upper-r.Lower > 1e-11*r.Upper {
					b.Fatalf("the bounds are %.15g and %.15g", r.Lower, r.Upper)
				}
			}
		}
		b.ReportMetric(1e9*seconds[1]/float64(b.N), "ns/op")
		b.ReportMetric(seconds[1]/seconds[0], "10M/1M")
	})
}

func BenchmarkShapes(b *testing.B) {
	for _, shape := range shapes {
		for _, w := range []weighting{adjacency, weighted} {
			b.Run(shape.name+"/"+w.name, func(b *testing.B) { benchmarkSolve(b, drawn(b, shape.draw, 4, 30_000, w)) })
		}
	}
}

// BenchmarkRandomHypergraph has a million edges. Run it with -cpu 1,2 to see what
// the second core gains.
func BenchmarkRandomHypergraph(b *testing.B) {
	for _, vertices := range []int{10_000, 300_000, 2_000_000} {
		b.Run(fmt.Sprint("vertices=", vertices), func(b *testing.B) {
			benchmarkSolve(b, drawn(b, func(s *hypergraph, size int) { s.randomEdges(vertices, size) }, 4, 1_000_000, adjacency))
		})
	}
}

func BenchmarkExtendedZ(b *testing.B) {
	for order := 3; order <= 6; order++ {
		b.Run(fmt.Sprint("order=", order), func(b *testing.B) { benchmarkSolve(b, marginTensor(b, order, 20, 1)) })
	}
}

func tensorOf(tb testing.TB, h *model.Hypergraph, err error, operator model.Operator) *model.Tensor {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
	t, err := h.Tensor(operator)
	if err != nil {
		tb.Fatal(err)
	}
	return t
}

// randomEdges have 2 to 25 vertices, of half as many as there are edges. A skew above 1 makes hubs.
func randomEdges(b *testing.B, count int, skew float64) *model.Tensor {
	b.Helper()
	random, h := rand.New(rand.NewPCG(1, 2)), &model.Hypergraph{Order: 25, Vertices: count / 2}
	for range count {
		start, size := len(h.Edges), 2+random.IntN(24)
		for len(h.Edges) < start+size {
			if v := int32(float64(h.Vertices) * math.Pow(random.Float64(), skew)); !slices.Contains(h.Edges[start:], v) {
				h.Edges = append(h.Edges, v)
			}
		}
		h.Sizes = append(h.Sizes, int32(size))
	}
	t, err := h.Tensor(model.Adjacency)
	if err != nil {
		b.Fatal(err)
	}
	return t
}

// BenchmarkEdgeGrowth gives the time of an iteration on a million edges over that on a tenth as many.
func BenchmarkEdgeGrowth(b *testing.B) {
	for name, skew := range map[string]float64{"even": 1, "hubs": 3} {
		b.Run(name, func(b *testing.B) {
			small, large := randomEdges(b, 100_000, skew), randomEdges(b, 1_000_000, skew)
			var seconds, steps [2]float64
			for b.Loop() {
				// The small solves come before and after, so that a change of pace affects both sizes.
				for _, size := range []int{0, 0, 1, 0, 0} {
					start := time.Now()
					r := perron.Solve(b.Context(), []*model.Tensor{small, large}[size], perron.Options{EveryEntry: true})
					seconds[size] += time.Since(start).Seconds()
					steps[size] += float64(r.Iterations + 1) // the first vector is measured too
				}
			}
			b.ReportMetric(seconds[1]/steps[1]/(seconds[0]/steps[0]), "x-iteration")
		})
	}
}
