package bounds

import (
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/model"
)

// IsFrustrated reports whether a cycle of the matrix's graph has an odd number
// of negative entries, which is when its class is General. Unlike model.Analyze,
// it stops at the first.
func IsFrustrated(t *model.Tensor) bool {
	if !slices.ContainsFunc(t.Coefficients, func(c float64) bool { return c < 0 }) {
		return false
	}
	// In this forest, differs says that a variable's sign is opposite to its parent's.
	parent, differs := subtensor.Range(t.Dimension()), make([]bool, t.Dimension())
	find := func(i int32) (root int32, opposite bool) {
		for ; parent[i] != i; i = parent[i] {
			parent[i], differs[i] = parent[parent[i]], differs[i] != differs[parent[i]]
			opposite = opposite != differs[i]
		}
		return i, opposite
	}
	for k, c := range t.Coefficients {
		i, first := find(t.Indices[2*k])
		j, second := find(t.Indices[2*k+1])
		if opposite := first != second != (c < 0); i != j {
			parent[max(i, j)], differs[max(i, j)] = min(i, j), opposite
		} else if opposite {
			return true
		}
	}
	return false
}

// isMesh reports whether Perron iteration would be slow on a balanced matrix. It
// is quick on a graph that is small or nearly a forest, has hubs or only short
// distances, and where equal weights are already exact.
func isMesh(t *model.Tensor) bool {
	const fewestRows, hubDegree, longDistance = 5000, 100, 20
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
	if slices.Max(sums)-slices.Min(sums) <= perronAccuracy*math.Abs(t.Coefficients[0]) {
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
	// Distances are short if a search in breadth soon reaches nearly all rows, or ends.
	distance, queue := make([]int32, n), []int32{t.Indices[t.Terms()]}
	distance[queue[0]] = 1
	for at := 0; at < len(queue) && len(queue) < n/4*3; at++ {
		i := queue[at]
		if distance[i] > longDistance {
			return true
		}
		for _, j := range neighbours[start[i]:start[i+1]] {
			if distance[j] == 0 {
				distance[j], queue = distance[i]+1, append(queue, j)
			}
		}
	}
	return false
}
