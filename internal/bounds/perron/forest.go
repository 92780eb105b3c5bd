package perron

import (
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/machine/prefetch"
	"github.com/wtensor/wtensor/model"
)

// forest is a connected tensor, laid out for elimination. Each peeled term
// hangs on a single root, on a variable of the core, or on another such term.
//
// Most variables of a tree are leaves, and the leaves of one term tend to have the
// same diagonal entry, so they are only counted. The other variables are inner vertices,
// and are stored one by one.
type forest struct {
	t *model.Tensor
	// termList has children before parents.
	termList
	values []float64 // of the tree terms, in the last elimination
	// members holds the inner children of each tree term, and powers their exponents.
	members []int32
	powers  []uint8

	// These have an entry for each inner vertex.
	variables     []int32
	diagonal      []float64
	subtrees      []subtree
	lost          []float64 // for addCompensated; nil if no tree term is compensated
	twistedPivots []float64 // shares storage with x

	x wide.Vector // set by expand

	root     int32
	coreRoot *coreRoot // nil for a tree

	extent
	maxDegree int32
	// The shift of the last elimination, and where it failed if it did.
	shift      float64
	failedTerm int
}

// termList has an entry in each slice for each peeled term.
type termList struct {
	order     []peeledTerm
	treeTerms []treeTerm
	parents   []int32 // inner vertices
}

func (list *termList) add(h peeledTerm, l treeTerm, parent int32) {
	list.order, list.treeTerms, list.parents = append(list.order, h), append(list.treeTerms, l), append(list.parents, parent)
}

// treeTerm is what an elimination reads of a peeled term.
type treeTerm struct {
	weight, leafDiagonal float64
	first                int32 // its first entry in members
	children, leaves     uint8
	power                uint8 // the exponent of the parent
	compensated          bool
}

func (l *treeTerm) span() (from, to int32) { return l.first, l.first + int32(l.children) }

// isInner is the degree of a vertex whose terms field now holds its number among the
// inner ones.
const isInner = -1

// newForest reuses the storage of the peeling, which is invalid afterwards.
func newForest(s *solver, p *peeling, e extent) *forest {
	t, count := p.t, len(p.order)
	capacity := count + 1 // few trees have more inner vertices
	f := &forest{
		t: t, extent: e, maxDegree: p.maxDegree, termList: termList{p.order, allocate[treeTerm](s, count), allocate[int32](s, count)},
		members: make([]int32, 0, capacity), powers: make([]uint8, 0, capacity),
		variables: make([]int32, 0, capacity), diagonal: make([]float64, 0, capacity),
	}
	f.values = allocate[float64](s, count)
	for i := range f.treeTerms {
		f.fillTerm(i, p.vertices)
	}
	f.x = wide.Vector{Mantissa: allocate[float64](s, t.Dimension()), Exponent: allocate[int32](s, t.Dimension())}
	for i, v := range f.parents {
		prefetch.List(p.vertices, f.parents, i, prefetch.Up)
		if p.vertices[v].degree != isInner {
			f.addInner(v, p.vertices)
		}
		f.parents[i] = int32(p.vertices[v].terms)
	}
	f.root = f.parents[count-1]
	f.subtrees = allocate[subtree](s, len(f.variables))
	f.twistedPivots = f.x.Mantissa[:len(f.variables)]
	if p.maxDegree > maxPlainDegree {
		f.lost = make([]float64, len(f.variables))
	}
	if count < t.Terms() {
		f.coreRoot = newCoreRoot(t, p.order)
	}
	return f
}

// fillTerm leaves the parent's variable, not yet its inner number, in parents.
func (f *forest) fillTerm(i int, vertices []vertex) {
	h, l, diagonal := f.order[i], &f.treeTerms[i], f.t.Diagonal
	term := f.t.Term(int(h.term))
	parent := term[h.slot]
	f.parents[i] = parent
	weight := rowWeight(f.t, f.t.Coefficients[h.term])
	*l = treeTerm{weight: weight, leafDiagonal: f.minDiagonal, first: int32(len(f.members)), compensated: h.compensated}
	// Only inner vertices can become the root, so a leaf that might have the largest
	// entry of the Perron vector counts as inner. It has not if an inner vertex of the
	// same term has a diagonal entry at least as large.
	innerDiagonal := f.minDiagonal
	for j := 0; j < len(term); j++ {
		v, power := term[j], uint8(1)
		for ; j+1 < len(term) && term[j+1] == v; j++ {
			power++
		}
		if v == parent {
			l.power = power
			continue
		}
		d := diagonal[v]
		alike := vertices[v].terms&isParent == 0 && power == 1 && (l.leaves == 0 || d == l.leafDiagonal)
		if alike && (d <= innerDiagonal || d <= diagonal[parent]) {
			l.leafDiagonal = d
			l.leaves++
			continue
		}
		f.members, f.powers = append(f.members, f.addInner(v, vertices)), append(f.powers, power)
		l.children++
		if d > innerDiagonal {
			innerDiagonal = d
		}
	}
}

func (f *forest) addInner(v int32, vertices []vertex) int32 {
	inner := len(f.variables)
	vertices[v] = vertex{isInner, uint32(inner)}
	f.variables, f.diagonal = append(f.variables, v), append(f.diagonal, f.t.Diagonal[v])
	return int32(inner)
}
