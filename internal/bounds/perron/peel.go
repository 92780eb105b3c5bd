package perron

import (
	"github.com/wtensor/wtensor/internal/machine/prefetch"
	"github.com/wtensor/wtensor/model"
)

// peeling is an order in which terms come off a tensor, each hanging by a single
// variable, its parent. The terms that stay are the core.
type peeling struct {
	t     *model.Tensor
	order []peeledTerm
	// vertices has an entry for each variable.
	vertices []vertex
	// trees counts the components that were peeled completely, and reached the
	// variables that occur in some term.
	trees, reached int
	// maxDegree is the most terms that hang on one variable.
	maxDegree int32
}

// peeledTerm names a term, with the position of its parent in it. It is marked
// compensated if the parent was still in over maxPlainDegree terms, so that a
// plain sum of what they add to its ratio would lose digits.
type peeledTerm struct {
	term        int32
	slot        uint8
	compensated bool
}

const maxPlainDegree = 32

// vertex counts the terms that still hold a variable. The exclusive or of their
// numbers names the last one, so no adjacency lists are needed.
type vertex struct {
	degree int32
	terms  uint32
}

// isParent is set in vertex.terms once a peeled term hangs on the variable. No
// term number uses this bit.
const isParent = 1 << 31

// peel removes pendant terms until only the core is left. It sweeps from the last
// term to the first, because trees are usually listed parents first, and memory is
// then read in sequence. It also takes from the front while it can. The two ends
// of a path then alternate, and the processor overlaps their eliminations.
func (s *solver) peel(t *model.Tensor) *peeling {
	p := &peeling{t: t, vertices: allocate[vertex](s, t.Dimension()), order: allocate[peeledTerm](s, t.Terms())[:0]}
	p.countTerms()
	for front, back := 0, t.Terms()-1; back >= front; back-- {
		prefetch.Tuples(p.vertices, t.Indices, t.Order, back, prefetch.Down)
		if p.takeChain(back, front, back) && front < back && p.takeChain(front, front, back-1) {
			front++
		}
	}
	return p
}

func (p *peeling) countTerms() {
	t, vertices, reached := p.t, p.vertices, 0
	for k := range t.Terms() {
		prefetch.Tuples(vertices, t.Indices, t.Order, k, prefetch.Up)
		previous := int32(-1)
		for _, i := range t.Term(k) {
			if v := &vertices[i]; i != previous {
				if v.degree == 0 {
					reached++
				}
				v.degree++
				v.terms ^= uint32(k)
			}
			previous = i
		}
	}
	p.reached = reached
}

// isTree reports whether the tensor is connected, and has come off whole.
func (p *peeling) isTree() bool {
	return len(p.order) == p.t.Terms() && p.trees == 1 && p.reached == len(p.vertices)
}

// takeChain peels term k if it hangs, and reports whether it did. It goes on to
// the terms that this leaves hanging, unless the sweep is yet to reach them: those
// from front to back.
func (p *peeling) takeChain(k, front, back int) bool {
	for taken := false; ; taken = true {
		term := p.t.Term(k)
		slot, hangs := p.parent(term)
		if !hangs {
			return taken
		}
		v := &p.vertices[term[slot]]
		p.order = append(p.order, peeledTerm{int32(k), uint8(slot), v.degree > maxPlainDegree})
		p.maxDegree = max(p.maxDegree, v.degree)
		v.degree--
		v.terms = (v.terms ^ uint32(k)) | isParent
		if v.degree == 0 {
			p.trees++
		}
		if k = int(v.terms &^ isParent); front <= k && k <= back || v.degree != 1 {
			return true
		}
	}
}

// parent returns the position of the only variable of the term that other terms
// hold too, or zero for the last term of a tree.
func (p *peeling) parent(term []int32) (slot int, hangs bool) {
	parent := int32(-1)
	for j, v := range term {
		if v != parent && p.vertices[v].degree > 1 {
			if parent >= 0 {
				return 0, false
			}
			slot, parent = j, v
		}
	}
	return slot, true
}
