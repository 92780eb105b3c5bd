// Package mmatrix solves the linear systems
//
//	surplus_i v_i + sum over j of rate_ij (v_i - v_j) = source_i
//
// with nonnegative surpluses and rates, where some scaling of the rows would make the
// rates symmetric. That is a weighted Laplacian plus a diagonal, but the scaling
// is never formed, since it may not fit a float64.
//
// Elimination never subtracts (Grassmann, Taksar and Heyman 1985), so it keeps its
// digits on nearly singular systems. Nodes of low degree are eliminated exactly.
// The clique that any other would leave is replaced by a random tree with the
// same expectation (Kyng and Sachdeva 2016; Gao, Kyng and Spielman 2023), and the
// factors are then a preconditioner for Krylov. The random choices are seeded.
package mmatrix

import (
	"context"
	"slices"
)

// link joins two nodes, with the rates away from and towards the first.
type link struct {
	from, to int32
	out, in  float64
}

// Graph is a system and, after Factor, its factors. The zero value is empty.
type Graph struct {
	// surpluses holds the inverse pivot of each node that has been eliminated.
	surpluses []float64
	links     []link
	ends      []end
	// factors holds the links that each node had when it was eliminated, in that
	// order, over its pivot.
	factors []link
	cycles
}

// end counts the links of a node. The exclusive or of their numbers names the last,
// so leaves need no lists of neighbours.
type end struct{ count, links int32 }

// Reset empties the graph, and makes room for about so many links.
func (g *Graph) Reset(nodes, links int) {
	g.surpluses, g.ends = zeroed(g.surpluses, nodes), zeroed(g.ends, nodes)
	g.links, g.factors = room(g.links, links), room(g.factors, links)
}

// room empties a slice, and gives it a capacity that a slightly larger graph fits too.
func room[T any](s []T, length int) []T {
	if cap(s) < length {
		return make([]T, 0, length+length/16)
	}
	return s[:0]
}

func zeroed[T any](s []T, length int) []T {
	s = room(s, length)[:length]
	clear(s)
	return s
}

// AddSurplus adds to the surplus of a node. Every node needs a path to one with a positive
// surplus, or the system is singular.
func (g *Graph) AddSurplus(node int, surplus float64) { g.surpluses[node] += surplus }

// Connect adds to the rates from i to j and from j to i. Successive calls with
// the same j make one link for each i.
func (g *Graph) Connect(i, j int32, forward, backward float64) {
	for last := len(g.links) - 1; last >= max(len(g.links)-exactDegree, 0) && g.links[last].to == j; last-- {
		if l := &g.links[last]; l.from == i {
			l.out, l.in = l.out+forward, l.in+backward
			return
		}
	}
	number := int32(len(g.links))
	g.links = append(g.links, link{i, j, forward, backward})
	g.ends[i] = end{g.ends[i].count + 1, g.ends[i].links ^ number}
	g.ends[j] = end{g.ends[j].count + 1, g.ends[j].links ^ number}
}

// Exact reports whether the factors are those of the system itself.
func (g *Graph) Exact() bool { return g.exact }

// Factor eliminates the leaves, and then the nodes on and between cycles. It reports
// whether it finished before ctx ended.
func (g *Graph) Factor(ctx context.Context) bool {
	for first := range int32(len(g.ends)) {
		for node := first; node <= first && g.ends[node].count == 1; {
			node = g.eliminateLeaf(node)
		}
	}
	for node, e := range g.ends {
		if e.count == 0 {
			g.surpluses[node] = 1 / g.surpluses[node]
		}
	}
	return ctx.Err() == nil && g.eliminateCycles(ctx)
}

// eliminateLeaf returns the leaf's neighbour, and leaves its pivot in surpluses.
func (g *Graph) eliminateLeaf(node int32) int32 {
	number := g.ends[node].links
	l := g.links[number]
	if l.from != node {
		l = link{node, l.from, l.in, l.out}
	}
	pivot := g.surpluses[node] + l.out
	g.addFactor(l, pivot)
	g.surpluses[node], g.ends[node].count = pivot, 0
	g.ends[l.to] = end{g.ends[l.to].count - 1, g.ends[l.to].links ^ number}
	return l.to
}

// addFactor takes a link of a node that is being eliminated, and passes on its share of the surplus.
func (g *Graph) addFactor(l link, pivot float64) {
	g.surpluses[l.to] += flushed(l.in) * (g.surpluses[l.from] / pivot)
	if len(g.factors) == cap(g.factors) {
		g.factors = slices.Grow(g.factors, 1+len(g.factors)/2)
	}
	g.factors = append(g.factors, link{l.from, l.to, flushed(l.out / pivot), flushed(l.in / pivot)})
}

// flushed keeps subnormal numbers away.
func flushed(rate float64) float64 {
	const negligible = 1e-280
	if rate < negligible {
		return 0
	}
	return rate
}

// Solve replaces a source by the solution that the factors give. A positive
// source gives a positive solution.
func (g *Graph) Solve(v []float64) {
	for _, l := range g.factors {
		v[l.to] += l.in * v[l.from]
	}
	for node, inverse := range g.surpluses {
		v[node] *= inverse
	}
	for i := len(g.factors) - 1; i >= 0; i-- {
		l := &g.factors[i]
		v[l.from] += l.out * v[l.to]
	}
}
