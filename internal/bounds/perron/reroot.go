package perron

import (
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/machine/prefetch"
)

// reroot makes the vertex with the largest entry of the Perron vector a root, if it
// is clearly better than the present ones, and reports whether it did. The last
// shift must have been above the eigenvalue. After a move, the forest must be
// eliminated again.
//
// The vector of an elimination has its whole residual at the root. The twisted
// pivot of an inner vertex is that residual if it were the root, and is smallest
// where the Perron vector is largest. This extends the twisted factorisation of
// tridiagonal matrices (Parlett and Dhillon 1997) to trees.
func (f *forest) reroot() bool {
	var present float64
	if f.coreRoot == nil {
		present = f.pivot(f.root)
		f.twistedPivots[f.root] = present
	} else {
		present = f.coreRoot.twist(f)
	}
	smallest, earliest := f.twist()
	if !(smallest < 0.9*present) {
		return false
	}
	argmax := f.middleInner(smallest * tie)
	path := f.takePath(argmax, earliest)
	if f.coreRoot != nil {
		f.coreRoot.absorb(path.order)
		return true
	}
	for i := range slices.Backward(path.treeTerms) {
		f.add(path.order[i], path.treeTerms[i], path.parents[i])
	}
	f.root = argmax
	return true
}

// tie is the factor within which twisted pivots count as equal.
const tie = 1 + 1e-6

// twist extends the twisted pivots from the roots to all inner vertices. With exponents
// above one they are right to first order. It returns the smallest, and the index
// of a tree term from which takePath can start for any inner vertex that ties with it.
func (f *forest) twist() (smallest float64, earliest int) {
	smallest = math.Inf(1)
	for i := len(f.treeTerms) - 1; i >= 0; i-- {
		prefetch.List(f.twistedPivots, f.parents, i, prefetch.Down)
		l := &f.treeTerms[i]
		if l.children == 0 {
			continue
		}
		value, above := f.values[i], max(f.twistedPivots[f.parents[i]], smallestPivot)
		for j, to := l.span(); j < to; j++ {
			inner := f.members[j]
			pivot := f.pivot(inner) * (above / (above + value*float64(f.powers[j])))
			f.twistedPivots[inner] = pivot
			if pivot <= smallest*tie {
				smallest, earliest = min(smallest, pivot), i
			}
		}
	}
	return smallest, earliest
}

// middleInner returns the middle one of the inner vertices whose twisted pivots are within
// the limit. On a long uniform stretch they tie, and its middle stays the largest
// as the shift falls.
func (f *forest) middleInner(limit float64) int32 {
	count := 0
	for _, pivot := range f.twistedPivots {
		if pivot <= limit {
			count++
		}
	}
	inner := -1
	for skip := count / 2; skip >= 0; {
		if inner++; f.twistedPivots[inner] <= limit {
			skip--
		}
	}
	return int32(inner)
}

// takePath removes the tree terms on the way from an inner vertex up to a root, none of
// which comes before the earliest. It returns them in that order, each turned to hang on
// the vertex it was reached from.
func (f *forest) takePath(inner int32, earliest int) (path termList) {
	all := f.termList
	f.termList = termList{all.order[:earliest], all.treeTerms[:earliest], all.parents[:earliest]}
	for i := earliest; i < len(all.treeTerms); i++ {
		h, l, parent := all.order[i], all.treeTerms[i], all.parents[i]
		from, to := l.span()
		j := slices.Index(f.members[from:to], inner)
		if j < 0 {
			f.add(h, l, parent)
			continue
		}
		j += int(from)
		f.members[j], f.powers[j], l.power = parent, l.power, f.powers[j]
		h.slot = uint8(slices.Index(f.t.Term(int(h.term)), f.variables[inner]))
		path.add(h, l, inner)
		inner = parent
	}
	return path
}
