package cholesky

import "github.com/wtensor/wtensor/internal/algebra/ordering"

const (
	none = ordering.None
	// shortColumn is the most entries below the diagonal for which scalar code
	// beats the dense kernels.
	shortColumn = 24
	// smallestBranch is the fewest columns that are worth a task.
	smallestBranch = 512
	// mostBranches is fixed, so that rounding does not depend on the number of threads.
	mostBranches = 16
)

// A variable's tier says how its column is factored. Branches are subtrees of
// short columns that are factored in parallel. The trunk is the other short
// columns, and follows them. A tier is never below those of the children.
const (
	inBranch = iota // short, and touched by one branch alone
	inTrunk         // short, but in a clique with a variable of a higher tier
	shared          // short, with too many descendants for one branch
	inPanel         // long
)

// arrangement is the final order: the branches, the trunk, then the panels,
// each in postorder.
type arrangement struct {
	position, variable []int32 // inverse to each other
	branches           []int   // their boundaries; the trunk starts at the last
	short              int     // the number of columns before the panels
}

func arrange(p *ordering.Cliques, tree *ordering.Tree) arrangement {
	grain := max(smallestBranch, p.N/mostBranches)
	postorder, size := postorder(tree)
	tiers := classify(p, tree, size, grain)
	a := arrangement{position: size, variable: make([]int32, 0, p.N), branches: []int{0}}
	isTop := func(v int32) bool { return v == none || tiers[v] >= shared }
	var trunk, panels []int32
	for _, v := range postorder {
		switch tiers[v] {
		case inBranch:
			a.variable = append(a.variable, v)
		case inPanel:
			panels = append(panels, v)
		default:
			trunk = append(trunk, v)
		}
		// A branch ends with a whole subtree, since any of its columns may update its root.
		if !isTop(v) && isTop(tree.Parent[v]) && len(a.variable)-a.branches[len(a.branches)-1] >= grain/2 {
			a.branches = append(a.branches, len(a.variable))
		}
	}
	a.branches = append(a.branches, len(a.variable))
	a.short = p.N - len(panels)
	a.variable = append(append(a.variable, trunk...), panels...)
	for j, v := range a.variable {
		a.position[v] = int32(j)
	}
	return a
}

// postorder returns the variables in postorder, and the size of each subtree.
// The child that was eliminated last comes right before its parent.
func postorder(tree *ordering.Tree) (order, size []int32) {
	n := len(tree.Order)
	size = make([]int32, n)
	for _, v := range tree.Order {
		size[v]++
		if parent := tree.Parent[v]; parent != none {
			size[parent] += size[v]
		}
	}
	order = make([]int32, n)
	// end[v+1] is the end of the places still free for the descendants of v, and
	// end[0] that for the roots.
	end := make([]int32, n+1)
	end[0] = int32(n)
	for i := n - 1; i >= 0; i-- {
		v := tree.Order[i]
		free := &end[tree.Parent[v]+1]
		end[v+1], order[*free-1] = *free-1, v
		*free -= size[v]
	}
	return order, size
}

func classify(p *ordering.Cliques, tree *ordering.Tree, size []int32, grain int) []uint8 {
	tiers := make([]uint8, p.N)
	raiseAncestors := func() {
		for _, v := range tree.Order {
			if parent := tree.Parent[v]; parent != none {
				tiers[parent] = max(tiers[parent], tiers[v])
			}
		}
	}
	for v := range tiers {
		if tree.Below[v] > shortColumn {
			tiers[v] = inPanel
		} else if int(size[v]) > grain {
			tiers[v] = shared
		}
	}
	raiseAncestors()
	for c := range p.Len() {
		var highest uint8
		for _, v := range p.At(c) {
			highest = max(highest, tiers[v])
		}
		if highest >= shared {
			for _, v := range p.At(c) {
				tiers[v] = max(tiers[v], inTrunk)
			}
		}
	}
	raiseAncestors()
	return tiers
}
