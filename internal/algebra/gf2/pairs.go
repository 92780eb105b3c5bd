package gf2

import "slices"

// forest solves rows of two variables, which is two-colouring a graph. It is
// union-find that keeps the sum of each variable and its parent. The rows that
// join two sets make a spanning forest, whose roots are the free variables.
type forest[W Word] struct {
	parent   []int32
	toParent []W
}

func newForest[W Word](variables int) *forest[W] {
	f := &forest[W]{make([]int32, variables), make([]W, variables)}
	for v := range f.parent {
		f.parent[v] = int32(v)
	}
	return f
}

// add takes the row x_i + x_j = sum, unless it contradicts the earlier ones.
func (f *forest[W]) add(i, j int32, sum W) (consistent bool) {
	parent, toParent := f.parent, f.toParent
	root := func(v int32) int32 {
		for p := parent[v]; p != v; p = parent[v] {
			parent[v], toParent[v] = parent[p], toParent[v]^toParent[p]
			v, sum = parent[v], sum^toParent[v]
		}
		return v
	}
	if i, j = root(i), root(j); i != j {
		parent[max(i, j)], toParent[max(i, j)] = min(i, j), sum
	}
	return i != j || sum == 0
}

func solvePairs[W Word](indices []int32, rhs, x []W) {
	f := newForest[W](len(x))
	for k, sum := range rhs {
		f.add(indices[2*k], indices[2*k+1], sum)
	}
	for v, p := range f.parent { // parents come before their children
		x[v] = x[p] ^ f.toParent[v]
	}
}

// IsFrustrated reports whether a cycle of a graph has an odd number of negative
// weights, and stops at the first. Edge k joins pairs[2k] and pairs[2k+1].
func IsFrustrated(vertices int, pairs []int32, weights []float64) bool {
	if !slices.ContainsFunc(weights, func(w float64) bool { return w < 0 }) {
		return false
	}
	f := newForest[uint8](vertices)
	for k, w := range weights {
		var negative uint8
		if w < 0 {
			negative = 1
		}
		if !f.add(pairs[2*k], pairs[2*k+1], negative) {
			return true
		}
	}
	return false
}
