package entries

import (
	"cmp"
	"iter"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/algebra/tuples"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/model"
)

// In a dense tensor the places of an orbit can be computed, so its entries are
// added up with no sort and no search for repeats. The result is that of sumListed.

type denseOrbit struct {
	sorted       []int32
	permutations int
	// The entries that are not zero, in file order.
	places []int
	values []float64
}

// denseOrbits yields the orbits in the order of their first entries that are not
// zero, each valid until the next. It sets the values that it has taken to zero.
func (l *list) denseOrbits() iter.Seq[*denseOrbit] {
	return func(yield func(*denseOrbit) bool) {
		o := &denseOrbit{sorted: make([]int32, l.Order)}
		for place, value := range l.pages.all {
			if value == 0 {
				continue
			}
			if l.takeOrbit(o, place); !yield(o) {
				return
			}
		}
	}
}

func (l *list) takeOrbit(o *denseOrbit, first int) {
	tuples.At(o.sorted, first, int(l.size))
	all := tuples.Orbit(o.places[:0], o.sorted, int(l.size))
	places, values := all[:0], o.values[:0]
	for _, place := range all {
		if in, i := l.pages.find(place); in != nil {
			places, values = append(places, place), append(values, in.values[i])
			in.values[i] = 0
		}
	}
	o.permutations, o.places, o.values = len(all), places, values
}

func (l *list) sumDense() (*model.Tensor, error) {
	l.pages.close()
	l.keepDense()
	room := int(min(monomial.Count(int(l.size), l.Order), float64(l.pages.count)))
	t := &model.Tensor{Order: l.Order, Diagonal: make([]float64, l.size)}
	t.Indices, t.Coefficients = slices.Grow(t.Indices, room*l.Order), slices.Grow(t.Coefficients, room)
	// As in a list, asymmetry is reported first, and then the sum with the least last index.
	var badSum error
	badLast := int32(l.size)
	for o := range l.denseOrbits() {
		last := o.sorted[l.Order-1]
		c, ok := l.sumFloats(o)
		if !ok {
			orbit, err := l.listOrbit(o)
			if err != nil {
				return nil, err
			}
			if c, err = l.sumExactly(orbit); err != nil && last < badLast {
				badSum, badLast = err, last
			}
		}
		if o.sorted[0] == last {
			t.Diagonal[last] = c
		} else if c != 0 {
			t.Indices, t.Coefficients = append(t.Indices, o.sorted...), append(t.Coefficients, c)
		}
	}
	if err := cmp.Or(badSum, t.Validate()); err != nil {
		return nil, l.Errorf(0, "%w", err)
	}
	return t, nil
}

// sumFloats returns the coefficient of an orbit, if it needs neither exact
// numbers nor an error message.
func (l *list) sumFloats(o *denseOrbit) (c float64, ok bool) {
	if l.pages.annotated {
		return 0, false
	}
	a, low, high := l.compare(o.values, float64(o.permutations))
	switch {
	case l.Entries == "symmetrize":
		c = tuples.Sum(o.values)
	case a == identical:
		c = float64(o.values[0] * float64(o.permutations))
	case a == withinRounding && low != high && l.Entries != "unique":
		c = tuples.Sum(o.values)
	default:
		return 0, false
	}
	if _, err := decimal.FromFloat(c); err != nil {
		return 0, false
	}
	if a == withinRounding {
		l.rounded++
	}
	return c, true
}

// listOrbit makes an orbit the whole list, checks it, and returns the numbers of its entries.
func (l *list) listOrbit(o *denseOrbit) ([]int32, error) {
	l.Indices, l.Values, l.lines, l.scratch = l.Indices[:0], l.Values[:0], l.lines[:0], l.scratch[:0]
	for k, place := range o.places {
		w := l.pages.writtenAt(place, o.values[k])
		l.Add(w.number, o.sorted)
		l.grid.indicesAt(l.Term(k), place)
		l.lines, l.scratch = append(l.lines, w.line), append(l.scratch, int32(k))
	}
	if l.Entries == "symmetrize" {
		return l.scratch, nil
	}
	return l.scratch, l.checkOrbit(o.sorted, l.scratch)
}

// sumExactly adds up a list that is one orbit, as form.Sum would.
func (l *list) sumExactly(orbit []int32) (float64, error) {
	if !decimal.Cancels(l.Values) {
		return tuples.Sum(l.floatsOf(orbit)), nil
	}
	total, err := decimal.Sum(l.Values)
	return total.Float, err
}
