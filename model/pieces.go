package model

import (
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/algebra/tuples"
	"github.com/wtensor/wtensor/internal/algebra/unionfind"
)

// findComponents numbers the components in the order of their first variables.
func findComponents(t *Tensor) (component []int32, count int) {
	groups := tuples.List{Flat: t.Indices, Width: t.Order}
	if t.Edges != nil {
		groups = t.Edges.list()
	}
	component, sizes := unionfind.Components(t.Dimension(), groups).Sets()
	return component, len(sizes)
}

// hasCycle counts: in a forest, each further variable of a term joins two components.
func hasCycle(t *Tensor, components int) bool {
	joins := t.Dimension() - components
	for k := 0; k < t.Terms() && joins >= 0; k++ {
		for term := t.Term(k); len(term) > 1; term = term[1:] {
			if term[0] != term[1] {
				joins--
			}
		}
	}
	return joins < 0
}

// findPieces finds the subtensors of Definition 2.2. It is the search for
// biconnected components of Hopcroft and Tarjan (1973), cutting at variables
// only. Its stack is explicit, since a path can be millions of nodes long.
func findPieces(t *Tensor, cyclic bool) (piece []int32, count int) {
	piece = make([]int32, t.Terms())
	if !cyclic {
		for k := range piece {
			piece[k] = int32(k)
		}
		return piece, len(piece)
	}
	if isOnePiece(t) {
		return piece, 1
	}
	n := int32(t.Dimension())
	start, neighbours := incidenceGraph(t)
	type frame struct {
		node, low int32
		next      int
	}
	var stack []frame
	var open []int32 // terms reached and not yet in a piece
	reached := make([]int32, len(start)-1)
	clock := int32(0)
	enter := func(node int32) {
		clock++
		reached[node] = clock
		stack = append(stack, frame{node, clock, start[node]})
		if node >= n {
			open = append(open, node-n)
		}
	}
	for root := range n {
		if reached[root] != 0 {
			continue
		}
		for enter(root); ; {
			top := &stack[len(stack)-1]
			if top.next < start[top.node+1] {
				next := neighbours[top.next]
				if top.next++; reached[next] == 0 {
					enter(next)
				} else {
					top.low = min(top.low, reached[next])
				}
				continue
			}
			if stack = stack[:len(stack)-1]; len(stack) == 0 {
				break
			}
			parent := &stack[len(stack)-1]
			parent.low = min(parent.low, top.low)
			if top.node >= n && top.low >= reached[parent.node] {
				for k := int32(-1); k != top.node-n; open = open[:len(open)-1] {
					k = open[len(open)-1]
					piece[k] = int32(count)
				}
				count++
			}
		}
	}
	return piece, count
}

// isOnePiece tries to show that a dense tensor is one piece, from the first few
// terms of each variable. If those are one piece, every other term has two
// variables in it, and so belongs to it. False proves nothing.
func isOnePiece(t *Tensor) bool {
	const few = 4
	if t.Terms() <= 2*few*t.Dimension() {
		return false
	}
	sample, uses := &Tensor{Order: t.Order, Diagonal: t.Diagonal}, make([]int32, t.Dimension())
	for k, c := range t.Coefficients {
		if term := t.Term(k); slices.ContainsFunc(term, func(v int32) bool { return uses[v] < few }) {
			sample.Indices, sample.Coefficients = append(sample.Indices, term...), append(sample.Coefficients, c)
			for v := range monomial.Powers(term) {
				uses[v]++
			}
		}
	}
	_, count := findPieces(sample, true)
	return count == 1
}

// incidenceGraph returns adjacency lists in which the variables come first,
// and term k is node Dimension+k.
func incidenceGraph(t *Tensor) (start []int, neighbours []int32) {
	n := t.Dimension()
	start = make([]int, n+t.Terms()+2)
	for k := range t.Terms() {
		for v := range monomial.Powers(t.Term(k)) {
			start[v+2]++
			start[n+k+2]++
		}
	}
	for node := 2; node < len(start); node++ {
		start[node] += start[node-1]
	}
	neighbours = make([]int32, start[len(start)-1])
	link := func(from, to int) {
		neighbours[start[from+1]] = int32(to)
		start[from+1]++
	}
	for k := range t.Terms() {
		for v := range monomial.Powers(t.Term(k)) {
			link(int(v), n+k)
			link(n+k, int(v))
		}
	}
	return start[:len(start)-1], neighbours
}
