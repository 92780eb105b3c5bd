package gf2

// solvePairs solves rows of two variables, which is two-colouring a graph. It is
// union-find that keeps the sum of each variable and its parent. The rows that
// join two sets make a spanning forest, whose roots are the free variables.
func solvePairs[W Word](indices []int32, rhs, x []W) {
	parent, toParent := make([]int32, len(x)), make([]W, len(x))
	for v := range parent {
		parent[v] = int32(v)
	}
	find := func(v int32) (root int32, toRoot W) {
		for p := parent[v]; p != v; p = parent[v] {
			parent[v], toParent[v] = parent[p], toParent[v]^toParent[p]
			v, toRoot = parent[v], toRoot^toParent[v]
		}
		return v, toRoot
	}
	for k, sum := range rhs {
		a, toA := find(indices[2*k])
		b, toB := find(indices[2*k+1])
		if a != b {
			parent[max(a, b)], toParent[max(a, b)] = min(a, b), sum^toA^toB
		}
	}
	for v, p := range parent { // parents come before their children
		x[v] = x[p] ^ toParent[v]
	}
}
