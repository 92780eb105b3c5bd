package entries

import (
	"math"
	"math/big"

	"github.com/wtensor/wtensor/internal/algebra/tuples"
	"github.com/wtensor/wtensor/internal/algebra/unrounded"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/form"
	"github.com/wtensor/wtensor/model"
)

// original is what is known of the entries as the file has them. Adding them up
// overwrites them, and takes those with equal floats for equal.
type original struct {
	// kept holds those that are not zero. It is nil if there are too many.
	kept *form.Sum
	// inexact says that one may differ from its float, and fractional that a float is not whole.
	inexact, fractional bool
}

func (o *original) recordFloat(x float64) { o.fractional = o.fractional || x != math.Trunc(x) }

// recordDigits is for the entries that may be more than their floats.
func (o *original) recordDigits(value decimal.Number) { o.inexact = o.inexact || !value.IsFloat() }

// keepListed copies the entries of a sparse file, once its repeats are merged.
func (l *list) keepListed() {
	for k := 0; k < len(l.Values) && !l.original.inexact; k++ {
		l.original.recordFloat(l.Values[k].Float)
		l.original.recordDigits(l.Values[k])
	}
	if len(l.Values) > unrounded.Limit {
		return
	}
	l.startKeeping(len(l.Values))
	for k, value := range l.Values {
		if value.Float != 0 {
			l.original.kept.Add(value, l.Term(k))
		}
	}
}

// keepDense copies the entries of a dense file from its closed pages.
func (l *list) keepDense() {
	if l.pages.count > unrounded.Limit {
		return
	}
	l.startKeeping(l.pages.count)
	indices := make([]int32, l.Order)
	for place, value := range l.pages.all {
		tuples.At(indices, place, int(l.size))
		l.original.kept.Add(l.pages.writtenAt(place, value).number, indices)
	}
}

func (l *list) startKeeping(count int) {
	l.original.kept = &form.Sum{Order: l.Order, Indices: make([]int32, 0, count*l.Order), Values: make([]decimal.Number, 0, count)}
}

// exact returns the Exact of the list's tensor.
func (l *list) exact(t *model.Tensor) unrounded.Func {
	o, unique := l.original, l.Entries == "unique"
	doubled := l.Order == 2 && l.rounded == 0 && l.Entries != "symmetrize"
	whole := !o.fractional && (!unique || l.rounded == 0) // a mean of whole numbers need not be whole
	switch {
	case !o.inexact && (doubled || whole && unrounded.StayWhole(t.Diagonal, t.Coefficients)):
		return nil
	case o.kept == nil:
		return form.NotKept(t)
	case !unique:
		return o.kept.Exact(t)
	}
	values := o.kept.Values
	list := unrounded.List{Order: l.Order, Indices: o.kept.Indices, Number: func(term, listed []int32) *big.Rat { return orbitSum(term, values, listed) }}
	return list.Keep(t.Diagonal, t.Indices, t.Coefficients)
}

// orbitSum returns the mean of the listed values times the permutations of a term.
func orbitSum(term []int32, values []decimal.Number, listed []int32) *big.Rat {
	if count := permutations(term); count <= exactCount && uint64(count)%uint64(len(listed)) == 0 {
		return decimal.Total(values, listed, uint64(count)/uint64(len(listed)))
	}
	total := decimal.Total(values, listed, 1)
	if total == nil {
		return nil
	}
	return total.Mul(total, new(big.Rat).SetFrac(exactPermutations(term), big.NewInt(int64(len(listed)))))
}
