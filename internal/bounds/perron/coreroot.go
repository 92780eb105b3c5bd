package perron

import (
	"math"

	"github.com/wtensor/wtensor/model"
)

// coreRoot is a core that serves as the root of a forest. An elimination moves
// what each tree adds to a ratio into the diagonal entry of the variable that it hangs on.
type coreRoot struct {
	component
	inCore []bool // for each term of the whole tensor

	core        *core // nil until the next solve
	cutVertices []cutVertex
	found       bounds
}

// cutVertex is an inner vertex of the forest that is a variable of the core.
type cutVertex struct{ inner, local int32 }

func newCoreRoot(t *model.Tensor, peeled []peeledTerm) *coreRoot {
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
func (b *coreRoot) absorb(terms []peeledTerm) {
	for _, h := range terms {
		b.inCore[h.term] = true
	}
	b.core = nil
}

func (b *coreRoot) build(s *solver, f *forest) {
	b.component, b.cutVertices = component{}, nil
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
	for inner, v := range f.variables {
		if inside[v] {
			b.cutVertices = append(b.cutVertices, cutVertex{int32(inner), local[v]})
		}
	}
}

// solve returns the bounds of the core with what the last elimination adds to its diagonal,
// and the mean of its subtrees, weighted by x^m.
func (b *coreRoot) solve(s *solver, f *forest, g goal) (bounds, subtree) {
	if b.core == nil {
		b.build(s, f)
	}
	for _, j := range b.cutVertices {
		b.core.t.Diagonal[j.local] = f.diagonal[j.inner] + f.subtrees[j.inner].offDiagonal
	}
	g.tolerance, g.shift, g.forcing = g.tolerance/4, f.shift, 1e-3
	if g.everyEntry = false; g.cutoff < f.shift {
		g.cutoff = math.Inf(-1)
	}
	b.found = b.core.solve(g).bounds
	var mean subtree
	for _, j := range b.cutVertices {
		normFraction := b.core.normFraction(j.local)
		mean.offDiagonal += normFraction * f.subtrees[j.inner].offDiagonal
		mean.norm += normFraction * f.subtrees[j.inner].norm
	}
	return b.found, mean
}

// twist sets the twisted pivots (see reroot) of the cut vertices, and returns
// the smallest in the core. Exact ones would cost a solve each, so it takes the
// lesser of two overestimates: the pivot without the core's terms, and the value
// that the core's Perron vector alone gives.
func (b *coreRoot) twist(f *forest) float64 {
	distance := max(f.shift-b.found.lower, smallestPivot)
	smallest := distance * b.core.norm
	for _, j := range b.cutVertices {
		f.twistedPivots[j.inner] = min(f.pivot(j.inner), distance/b.core.normFraction(j.local))
		smallest = min(smallest, f.twistedPivots[j.inner])
	}
	return smallest
}
