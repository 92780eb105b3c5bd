package bounds

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wtensor/wtensor/model"
)

// isMesh reports whether the problem is a matrix for which the function of that name holds.
func (s *state) isMesh() bool { return s.problem.Order == 2 && s.Method == Auto && s.watch.isMesh() }

// isMesh reports whether Perron iteration would be slow on a balanced matrix, and a factor
// quick. The iteration is quick on a graph that is small or nearly a forest, where equal weights
// are already exact, and on a large one where a few heavy rows hold the vector.
func isMesh(t *model.Tensor) bool {
	const fewestRows, hubDegree, heavyRow = 5000, 100, 2
	n := t.Dimension()
	if n < fewestRows || 2*t.Terms() < 3*n {
		return false
	}
	start, sums := make([]int, n+2), slices.Clone(t.Diagonal)
	for at, i := range t.Indices {
		if start[i+2]++; start[i+2] > hubDegree {
			return false
		}
		sums[i] += math.Abs(t.Coefficients[at/2]) / 2
	}
	top := slices.Max(sums)
	hasHeavyRows := top*float64(n)-floats.Sum(sums) > heavyRow*floats.Norm(t.Coefficients, 1)
	if top-slices.Min(sums) <= perronAccuracy*math.Abs(t.Coefficients[0]) || hasHeavyRows && IsLarge(t) {
		return false
	}
	for i := range n {
		start[i+2] += start[i+1]
	}
	neighbours := make([]int32, len(t.Indices))
	for at, i := range t.Indices {
		neighbours[start[i+1]] = t.Indices[at^1]
		start[i+1]++
	}
	return hasNarrowLayers(start[:n+1], neighbours)
}

// hasNarrowLayers searches a graph in breadth. A wide layer shows a well-connected part, on
// which a factor would be dense, however long the paths that hang on it.
func hasNarrowLayers(start []int, neighbours []int32) bool {
	const longDistance, leastShare, flopsPerEntry = 20, 10, 2e5
	reached, deepest := make([]bool, len(start)-1), 0
	layer := make([]int32, 0, len(reached))
	for first := range reached {
		if reached[first] {
			continue
		}
		reached[first], layer = true, append(layer, int32(first))
		for depth := 1; len(layer) > 0; depth++ {
			next, entries := layer[len(layer):], 0
			for _, i := range layer {
				entries += start[i+1] - start[i]
				for _, j := range neighbours[start[i]:start[i+1]] {
					if !reached[j] {
						reached[j], next = true, append(next, j)
					}
				}
			}
			if width := float64(len(layer)); entries > len(neighbours)/leastShare || width*width*width > flopsPerEntry*float64(len(neighbours)) {
				return false
			}
			layer, deepest = next, max(deepest, depth)
		}
	}
	return deepest > longDistance
}
