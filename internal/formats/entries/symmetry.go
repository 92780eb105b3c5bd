package entries

import (
	"fmt"
	"iter"
	"math"
	"math/big"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/algebra/tuples"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/model"
)

// An orbit is a set of entries whose indices are permutations of each other.

// orbits yields the indices of each orbit in ascending order, and the numbers
// of its entries that are not zero, if it has any. Orbits come in file order.
func (l *list) orbits() iter.Seq2[[]int32, []int32] {
	return func(yield func([]int32, []int32) bool) {
		sorted := slices.Clone(l.Indices)
		tuples.Sort(sorted, l.Order)
		groups := tuples.Repeats(sorted, l.Order, int(l.size))
		groupOf := make([]int32, len(l.Values)) // group numbers plus one
		for g, group := range groups {
			for _, k := range group {
				groupOf[k] = int32(g + 1)
			}
		}
		var orbit []int32
		for k, g := range groupOf {
			if orbit = append(orbit[:0], int32(k)); g > 0 {
				if groups[g-1][0] != int32(k) {
					continue
				}
				orbit = append(orbit, groups[g-1][1:]...)
			}
			orbit = slices.DeleteFunc(orbit, func(k int32) bool { return l.Values[k].Float == 0 })
			if len(orbit) > 0 && !yield(sorted[k*l.Order:(k+1)*l.Order], orbit) {
				return
			}
		}
	}
}

// permutations counts the distinct permutations of sorted indices. The count is
// exact up to exactCount.
func permutations(sorted []int32) float64 {
	count := monomial.Permutations(sorted)
	if count > exactCount {
		count, _ = exactPermutations(sorted).Float64()
	}
	return count
}

// exactCount times an order is still an integer that a float64 holds.
const exactCount = 1 << 53 / model.MaxOrder

func exactPermutations(sorted []int32) *big.Int {
	count, run := big.NewInt(1), int64(0)
	for i := range sorted {
		if run++; i > 0 && sorted[i] != sorted[i-1] {
			run = 1
		}
		count.Quo(count.Mul(count, big.NewInt(int64(i+1))), big.NewInt(run))
	}
	return count
}

// checkOrbits refuses a tensor that is not symmetric. It also makes the
// entries of each orbit add up to its coefficient.
func (l *list) checkOrbits() error {
	if l.Entries == "symmetrize" {
		return nil
	}
	for _, v := range l.Values {
		l.largest = max(l.largest, math.Abs(v.Float))
	}
	for sorted, orbit := range l.orbits() {
		if err := l.checkOrbit(sorted, orbit); err != nil {
			return err
		}
	}
	return nil
}

// agreement says how well the entries of an orbit agree.
type agreement int

const (
	identical agreement = iota
	withinRounding
	different
	incomplete
)

// compare judges the values that are not zero in an orbit of count permutations.
// It also finds the first of the lowest, and of the highest.
func (l *list) compare(values []float64, count float64) (a agreement, low, high int) {
	for i, value := range values {
		if value < values[low] {
			low = i
		} else if value > values[high] {
			high = i
		}
	}
	missing := count > float64(len(values)) && l.Entries != "unique"
	if low == high && !missing {
		return identical, low, high
	}
	size := max(math.Abs(values[low]), math.Abs(values[high]))
	switch tolerance := max(l.rounding.own*size, l.rounding.largest*l.largest); {
	case values[high]-values[low] > tolerance:
		return different, low, high
	case missing && (l.grid == nil || size > tolerance):
		return incomplete, low, high
	}
	return withinRounding, low, high
}

// checkOrbit is checkOrbits for one orbit.
func (l *list) checkOrbit(sorted, orbit []int32) error {
	count := permutations(sorted)
	a, low, high := l.compare(l.floatsOf(orbit), count)
	switch a {
	case different:
		return l.asymmetry(orbit[min(low, high)], l.describe(orbit[max(low, high)]), false)
	case incomplete:
		return l.asymmetry(orbit[0], l.describeMissing(sorted, orbit), len(orbit) == 1)
	case withinRounding:
		l.rounded++
	case identical:
	}
	if err := l.mergeOrbit(sorted, orbit, count, low == high); err != nil {
		return l.Errorf(int(l.lines[orbit[0]]), "times its %g permutations, %w", count, err)
	}
	return nil
}

// floatsOf returns the values of an orbit, valid until the next call.
func (l *list) floatsOf(orbit []int32) []float64 {
	l.floats = l.floats[:0]
	for _, k := range orbit {
		l.floats = append(l.floats, l.Values[k].Float)
	}
	return l.floats
}

const symmetricPart = "the form and its copositivity stay the same, but the eigenvalues are those of the symmetric part, " +
	"and not the spectral radius, singular values or M-eigenvalues of the array as it stands"

func (l *list) noteMeans() {
	if l.Entries == "symmetrize" {
		l.Notef("replaced each entry by the mean over the permutations of its indices: %s", symmetricPart)
	} else if l.rounded > 0 {
		l.Notef("took the mean in %s of permutations that differ only by rounding", source.Count(l.rounded, "set", "sets"))
	}
}

// mergeOrbit adds up equal entries in the first and zeroes the rest, so that later
// steps can skip them. If Entries is unique, it scales the
// listed entries to stand for all count permutations.
func (l *list) mergeOrbit(sorted, orbit []int32, count float64, equal bool) (err error) {
	if l.Entries != "unique" {
		count = float64(len(orbit))
	}
	if equal && count <= exactCount {
		for _, k := range orbit[1:] {
			l.Values[k] = decimal.Number{}
		}
		l.Values[orbit[0]], err = l.Values[orbit[0]].Times(uint64(count))
		return err
	}
	if l.Entries != "unique" {
		return nil
	}
	factor := new(big.Rat).SetFrac(exactPermutations(sorted), big.NewInt(int64(len(orbit))))
	for _, k := range orbit {
		value := l.Values[k].Rat()
		if l.Values[k], err = decimal.FromRat(value.Mul(value, factor)); err != nil {
			return err
		}
	}
	return nil
}

func (l *list) describe(k int32) string {
	text := fmt.Sprintf("%s is %v", l.place(l.Term(int(k))), l.Values[k].Float)
	if l.lines[k] != 0 {
		text += fmt.Sprintf(" on line %d", l.lines[k])
	}
	return text
}

func (l *list) describeMissing(sorted, orbit []int32) string {
	listed := map[string]bool{}
	for _, k := range orbit {
		listed[l.place(l.Term(int(k)))] = true
	}
	indices := slices.Clone(sorted)
	for listed[l.place(indices)] {
		tuples.NextPermutation(indices)
	}
	if l.grid != nil {
		return l.place(indices) + " is 0"
	}
	return l.place(indices) + " is 0 or not listed"
}

func (l *list) asymmetry(k int32, other string, alone bool) error {
	remedy := "correct it if that is a slip"
	if alone && l.MayRead(source.Options{Entries: "unique"}) {
		remedy = fmt.Sprintf("pass %s if the tensor is symmetric and one entry stands for all its permutations", option.Entries.With("unique"))
	}
	if l.mayBeStack() {
		remedy = "if it is a stack of tensors, " + stackAdvice() + ", or " + remedy
	}
	remedy += fmt.Sprintf(". Otherwise %s takes the mean over permutations, which changes the question: %s", option.Entries.With("symmetrize"), symmetricPart)
	return l.Errorf(int(l.lines[k]), "the tensor is not symmetric: the entry %s is %v, but %s; %s", l.place(l.Term(int(k))), l.Values[k].Float, other, remedy)
}
