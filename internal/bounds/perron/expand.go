package perron

import "github.com/wtensor/wtensor/internal/machine/prefetch"

// expand completes x, which is set on the roots, to the vector of the last
// elimination. It reports whether every exponent fitted; entries that did not
// are too large, and the ratios next to them are not the shift.
//
// The forest is invalid afterwards: parents holds variables in place of inner vertices.
func (s *solver) expand(f *forest) (exact bool) {
	x := f.x
	s.inParallel(len(f.treeTerms), len(f.treeTerms)*f.t.Order, func(from, to int) {
		for i := from; i < to; i++ {
			f.parents[i] = f.storeQuotients(i)
		}
	})
	exact = true
	for i := len(f.order) - 1; i >= 0; i-- {
		prefetch.List(x.Mantissa, f.parents, i, prefetch.Down)
		prefetch.List(x.Exponent, f.parents, i, prefetch.Down)
		parent, previous := f.parents[i], int32(-1)
		above := entry(x, parent)
		for _, v := range f.t.Term(int(f.order[i].term)) {
			if v != parent && v != previous {
				child := above.times(entry(x, v))
				if child.exponent <= lowestExponent {
					child, exact = wideFloat{0.5, lowestExponent}, false
				}
				child.store(x, v)
			}
			previous = v
		}
	}
	return exact
}

// storeQuotients writes x_child / x_parent for the leaves and children of a tree term,
// and returns the parent's variable.
func (f *forest) storeQuotients(i int) (parent int32) {
	l, term, order, x := &f.treeTerms[i], f.t.Term(int(f.order[i].term)), f.t.Order, f.x
	parent = term[f.order[i].slot]
	value := normalized(f.values[i], 0)
	if !inSafeRange(f.values[i]) {
		value, _, _ = f.wideValue(l)
	}
	if l.leaves > 0 {
		leaf := value.over(normalized(f.shift-l.leafDiagonal, 0)).root(order)
		for _, v := range term {
			if v != parent {
				leaf.store(x, v)
			}
		}
	}
	for j, to := l.span(); j < to; j++ {
		inner := f.members[j]
		value.over(normalized(f.pivot(inner)/float64(f.powers[j]), 0)).root(order).store(x, f.variables[inner])
	}
	return parent
}
