package ordering

import (
	"slices"

	"github.com/wtensor/wtensor/internal/machine/prefetch"
)

// Costs are counted in multiplications by the dense kernels, and in integers,
// so that every machine makes the same plan.
const (
	// orderingCost is that of an ordering, for each entry of the pattern.
	orderingCost = 8000
	// A front costs frontCost, and updateCost for each entry that it passes on.
	frontCost, updateCost = 800, 16
	// Up to fewEntries, time does not count, and a plan has the least fill.
	fewEntries = 20_000
)

// Plan steers a multifrontal factorisation (Duff and Reid, 1983).
type Plan struct {
	Order  []int32
	Fronts []Front
}

// Front eliminates the next Pivots variables of the order. It takes the updates
// of its Children from the top of a stack, and puts its own there.
type Front struct{ Pivots, Children int32 }

// Whole returns the plan for a dense matrix.
func Whole(n int) Plan {
	p := Plan{Order: make([]int32, n), Fronts: []Front{{Pivots: int32(n)}}}
	for v := range p.Order {
		p.Order[v] = int32(v)
	}
	return p
}

// NewPlan orders a pattern with an entry at each (pairs[2k], pairs[2k+1]), the
// smaller index first. It tries the given order, nested dissection and minimum
// degree, and stops early if a factor would cost less than the next of them.
func NewPlan(ctx Stopper, n int, pairs []int32) (Plan, error) {
	entries := len(pairs) / 2
	tree, large := envelope(n, pairs), entries > fewEntries
	offer := func(other *Tree) {
		if other.work() <= tree.work() {
			tree = other
		}
	}
	if large && tree.work() > orderingCost*entries {
		offer(dissect(n, pairs))
	}
	if !large || tree.work() > orderingCost*entries {
		edges := &Cliques{N: n, Start: prefetch.Make[int](entries+1, false), Members: pairs}
		for k := range edges.Start {
			edges.Start[k] = 2 * k
		}
		ordered, err := Order(ctx, edges)
		if err != nil {
			return Plan{}, err
		}
		offer(ordered)
	}
	return tree.plan(large), nil
}

// envelope returns the tree of the given order, if each row fills from its
// first entry to the diagonal.
func envelope(n int, pairs []int32) *Tree {
	t := &Tree{Order: Whole(n).Order, Parent: Nones(n), Below: make([]int32, n)}
	first := slices.Clone(t.Order)
	for k := 0; k < len(pairs); k += 2 {
		first[pairs[k+1]] = min(first[pairs[k+1]], pairs[k])
	}
	for _, v := range first {
		t.Below[v]++
	}
	open := int32(0)
	for _, v := range t.Order {
		if open += t.Below[v] - 1; open > 0 {
			t.Parent[v] = v + 1
		}
		t.Below[v] = open
	}
	return t
}

// work is the cost of the factorisation, or 2^62 if it is more.
func (t *Tree) work() (sum int) {
	for _, below := range t.Below {
		sum = min(sum+int(below)*int(below), 1<<62)
	}
	return sum
}

// supernode is a variable with the descendants that were merged into its front.
type supernode struct {
	Front
	subtree int32 // the number of variables in it
	merged  bool
	waste   int // the work spent on zeros
}

// amalgamate merges each front into its parent's if that adds no zeros or, when
// relaxed, if the zeros cost less than a front does.
func (t *Tree) amalgamate(relaxed bool) []supernode {
	nodes := prefetch.Make[supernode](len(t.Order), false)
	for _, v := range t.Order {
		node := &nodes[v]
		node.Pivots++
		node.subtree++
		if t.Parent[v] == None {
			continue
		}
		parent := &nodes[t.Parent[v]]
		parent.subtree += node.subtree
		pivots, below := int(node.Pivots), int(t.Below[v])
		zeros := 1 + int(parent.Pivots+t.Below[t.Parent[v]]) - below // in each of its rows
		waste := node.waste + parent.waste + min(pivots*zeros, 1<<30)*(2*below+pivots+zeros)
		if node.merged = zeros == 0 || relaxed && waste <= frontCost+updateCost*below*below; node.merged {
			parent.Pivots, parent.Children, parent.waste = parent.Pivots+node.Pivots, parent.Children+node.Children, waste
		} else {
			parent.Children++
		}
	}
	return nodes
}

// plan puts the fronts in postorder, by dealing out places from the last.
func (t *Tree) plan(relaxed bool) Plan {
	n, nodes := len(t.Order), t.amalgamate(relaxed)
	p := Plan{Order: make([]int32, n)}
	// Each front's next pivot goes before own, and its next child's subtree before free.
	front, own, free := make([]int32, n), make([]int32, n), make([]int32, n)
	roots := int32(n)
	for _, v := range slices.Backward(t.Order) {
		if node, parent := &nodes[v], t.Parent[v]; node.merged {
			front[v] = front[parent]
		} else {
			end := &roots
			if parent != None {
				end = &free[front[parent]]
			}
			front[v], own[v], free[v] = v, *end, *end-node.Pivots
			*end -= node.subtree
		}
		own[front[v]]--
		p.Order[own[front[v]]] = v
	}
	for _, v := range p.Order {
		if !nodes[v].merged {
			p.Fronts = append(p.Fronts, nodes[v].Front)
		}
	}
	return p
}
