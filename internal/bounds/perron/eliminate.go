package perron

import "github.com/wtensor/wtensor/internal/machine/prefetch"

// subtree describes the terms below an inner vertex v, at the vector x for which every
// variable below v has the shift as its ratio.
type subtree struct {
	// offDiagonal is what it adds to the ratio of v.
	offDiagonal float64
	// norm is its sum of (x_u / x_v)^m, and so minus the derivative of offDiagonal.
	norm float64
}

const (
	// Products of two numbers between these keep all their digits.
	smallFactor, largeFactor = 1e-140, 1e140
	// smallestPivot is far below the rounding of any ratio, and keeps quotients
	// finite.
	smallestPivot = 1e-200
)

// pivot returns what the term above an inner vertex must add to its ratio, for that ratio
// to equal the shift.
func (f *forest) pivot(inner int32) float64 {
	return f.shift - f.diagonal[inner] - f.subtrees[inner].offDiagonal
}

// eliminate fills in the subtrees for a shift above every diagonal entry. It
// fails if a pivot below the roots is not positive: the shift is then no larger
// than the eigenvalue.
//
// For speed, the loop computes the values of square-free terms in float64. Other
// terms, and values outside the safe range, go to wideValue.
func (f *forest) eliminate(shift float64) bool {
	f.shift = shift
	clear(f.subtrees)
	clear(f.lost)
	treeTerms, subtrees, others := f.treeTerms, f.subtrees, uint8(f.t.Order-1)
	parents, values := f.parents[:len(treeTerms)], f.values[:len(treeTerms)]
	var leafPowers [4]float64 // a table avoids a branch that is hard to predict
	leafPowers[0] = 1
	for i := range treeTerms {
		prefetch.List(subtrees, parents, i, prefetch.Up)
		l := &treeTerms[i]
		inverse := 1 / (shift - l.leafDiagonal)
		factor := l.weight * inverse
		leafPowers[1], leafPowers[2], leafPowers[3] = factor, factor*factor, factor*factor*factor
		value, normPerValue := l.weight*leafPowers[l.leaves%4], float64(l.leaves)*inverse
		for range l.leaves / 4 {
			value = value * leafPowers[2] * leafPowers[2]
		}
		for j, to := l.span(); j < to && inSafeRange(value); j++ {
			inner := f.members[j]
			below := &subtrees[inner]
			inverse = 1 / (shift - f.diagonal[inner] - below.offDiagonal)
			value = value * l.weight * inverse
			normPerValue += (1 + below.norm) * inverse
		}
		offDiagonal := value
		if values[i] = value; !inSafeRange(value) || l.leaves+l.children != others {
			exact, exactNormPerValue, ok := f.wideValue(l)
			if !ok {
				f.failedTerm = i
				return false
			}
			value, normPerValue, values[i] = exact.float(), exactNormPerValue, exact.float()
			offDiagonal = value * float64(l.power)
		}
		parent := &subtrees[parents[i]]
		if l.compensated {
			addCompensated(&parent.offDiagonal, &f.lost[parents[i]], offDiagonal)
		} else {
			parent.offDiagonal += offDiagonal
		}
		if parent.norm += value * normPerValue; !(parent.norm < largeFactor) {
			parent.norm = largeFactor
		}
	}
	return true
}

func inSafeRange(value float64) bool { return smallFactor < value && value < largeFactor }

// wideValue returns the value of a tree term, weight * x^a / x_parent^m. A child with
// the exponent a then has (x_child / x_parent)^m = a * value / pivot, and the term adds
// value * normPerValue to the subtree's norm. It fails if a pivot is not positive.
func (f *forest) wideValue(l *treeTerm) (value wideFloat, normPerValue float64, ok bool) {
	weight, product := normalized(l.weight, 0), normalized(1, 0)
	if l.leaves > 0 {
		pivot := f.shift - l.leafDiagonal
		product = weight.over(normalized(pivot, 0)).power(int(l.leaves))
		normPerValue = float64(l.leaves) / pivot
	}
	for j, to := l.span(); j < to; j++ {
		inner, power := f.members[j], float64(f.powers[j])
		pivot := f.pivot(inner)
		if !(pivot > smallestPivot) {
			return wideFloat{}, 0, false
		}
		product = product.times(weight.over(normalized(pivot/power, 0)).power(int(f.powers[j])))
		normPerValue += (1 + f.subtrees[inner].norm) * power / pivot
	}
	return weight.times(product.root(int(l.power))), normPerValue, true
}
