package perron

import (
	"math"

	"github.com/wtensor/wtensor/model"
)

// coreRoot is a core that serves as the root of a forest. An elimination adds the
// load of each tree to the diagonal entry of the variable that it hangs on.
type coreRoot struct {
	component
	inCore []bool // for each term of the whole tensor

	core        *core // nil until the next solve
	attachments []attachment
	found       bounds
}

// attachment is a node of the forest that is a variable of the core.
type attachment struct{ node, local int32 }

func newCoreRoot(t *model.Tensor, peeled []pendant) *coreRoot {
	b := &coreRoot{inCore: make([]bool, t.Terms())}
	for k := range b.inCore {
		b.inCore[k] = true
	}
	for _, h := range peeled {
		b.inCore[h.term] = false
	}
	return b
}

// absorb adds peeled terms to the core.
func (b *coreRoot) absorb(terms []pendant) {
	for _, h := range terms {
		b.inCore[h.term] = true
	}
	b.core = nil
}

func (b *coreRoot) build(s *solver, f *forest) {
	b.component, b.attachments = component{}, nil
	inside := make([]bool, f.t.Dimension())
	for k, held := range b.inCore {
		if held {
			b.terms = append(b.terms, int32(k))
			for _, v := range f.t.Term(k) {
				inside[v] = true
			}
		}
	}
	for v := range inside {
		if inside[v] {
			b.variables = append(b.variables, int32(v))
		}
	}
	local := make([]int32, f.t.Dimension())
	b.core = newCore(s, b.restrict(f.t, local), nil)
	for node, v := range f.variables {
		if inside[v] {
			b.attachments = append(b.attachments, attachment{int32(node), local[v]})
		}
	}
}

// solve returns the bounds of the core under the loads of the last elimination,
// and the mean of its subtrees, weighted by x^m.
func (b *coreRoot) solve(s *solver, f *forest, g goal) (bounds, subtree) {
	if b.core == nil {
		b.build(s, f)
	}
	for _, j := range b.attachments {
		b.core.t.Diagonal[j.local] = f.diagonal[j.node] + f.subtrees[j.node].load
	}
	g.tolerance, g.shift, g.forcing = g.tolerance/4, f.shift, 1e-3
	if g.everyEntry = false; g.cutoff < f.shift {
		g.cutoff = math.Inf(-1)
	}
	b.found = b.core.solve(g).bounds
	var mean subtree
	for _, j := range b.attachments {
		massFraction := b.core.massFraction(j.local)
		mean.load += massFraction * f.subtrees[j.node].load
		mean.mass += massFraction * f.subtrees[j.node].mass
	}
	return b.found, mean
}

// twist sets the twisted pivots (see moveToPeak) of the attachments, and returns
// the smallest in the core. Exact ones would cost a solve each, so it takes the
// lesser of two overestimates: the pivot without the core's terms, and the value
// that the core's Perron vector alone gives.
func (b *coreRoot) twist(f *forest) float64 {
	distance := max(f.shift-b.found.lower, smallestPivot)
	smallest := distance * b.core.totalMass
	for _, j := range b.attachments {
		f.twisted[j.node] = min(f.pivot(j.node), distance/b.core.massFraction(j.local))
		smallest = min(smallest, f.twisted[j.node])
	}
	return smallest
}
