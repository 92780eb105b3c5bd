package entries

import (
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/wtensor/wtensor/internal/algebra/tuples"
	"github.com/wtensor/wtensor/internal/algebra/unrounded"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/model"
)

// layout makes tensors of many dense arrays of one shape, with the result of sumDense.
// It finds the orbits once. It is safe on any goroutine.
type layout struct {
	options      source.Options
	order, size  int
	firstFastest bool
	base         int32
	rounding     rounding
	// labels names the indices, if the file does.
	labels []string
	// orbits is nil if there are too many entries to keep their exact numbers.
	orbits []denseOrbit
}

func newLayout(l *list, order, size int, firstFastest bool) *layout {
	y := &layout{options: l.Options, order: order, size: size, firstFastest: firstFastest, base: l.base, rounding: l.rounding}
	if math.Pow(float64(size), float64(order)) > unrounded.Limit {
		return y
	}
	indices := make([]int32, order)
	for place := range y.entries() {
		if tuples.At(indices, place, size); slices.IsSorted(indices) {
			places := tuples.Orbit(nil, indices, size)
			y.orbits = append(y.orbits, denseOrbit{sorted: slices.Clone(indices), permutations: len(places), places: places})
		}
	}
	return y
}

func (y *layout) entries() int { return int(math.Round(math.Pow(float64(y.size), float64(y.order)))) }

func (y *layout) newList(f *source.File) *list {
	l := &list{File: f, size: int64(y.size), rows: int64(y.size), base: y.base, rounding: y.rounding}
	l.Order = y.order
	return l
}

// tensor takes the nearest floats of the entries, and number gives them exactly.
// The name starts each error. A note has the same words for every row, so that it can be said once.
func (y *layout) tensor(name func() string, floats []float64, number func(place int) (decimal.Number, error)) (t *model.Tensor, notes []string, err error) {
	f := &source.File{Options: y.options, AllowAnyRatio: func() {}}
	l := y.newList(f)
	if t = y.quickly(l, floats, number); t == nil {
		f.Name, l = name(), y.newList(f)
		if t, err = y.slowly(l, number); err != nil {
			return nil, nil, err
		}
	}
	if t.Label = y.label(); l.rounded > 0 && y.options.Entries != "symmetrize" {
		notes = []string{"took the mean wherever permutations differ only by rounding"}
	}
	return t, notes, nil
}

func (y *layout) slowly(l *list, number func(place int) (decimal.Number, error)) (*model.Tensor, error) {
	if err := l.startDense(0, y.firstFastest); err != nil {
		return nil, err
	}
	for place := range y.entries() {
		value, err := number(place)
		if err != nil {
			return nil, l.Errorf(0, "at %s, %w", l.place(l.grid.index), err)
		}
		if err := l.addNext(0, value); err != nil {
			return nil, err
		}
	}
	return l.Tensor()
}

// quickly returns nil if some orbit needs exact numbers or an error message.
func (y *layout) quickly(l *list, floats []float64, number func(place int) (decimal.Number, error)) *model.Tensor {
	if y.orbits == nil {
		return nil
	}
	for _, x := range floats {
		size := math.Abs(x)
		if x != 0 && !(model.MinCoefficient <= size && size <= model.MaxCoefficient) {
			return nil
		}
		l.largest = max(l.largest, size)
	}
	n, terms := y.size, len(y.orbits)-y.size
	sums, sources := make([]float64, n, n+terms), make([]*denseOrbit, n, n+terms)
	indices := make([]int32, 0, terms*y.order)
	found, before := denseOrbit{values: make([]float64, 0, 32)}, -1
	for k := range y.orbits {
		o, first := &y.orbits[k], -1
		found.permutations, found.values = o.permutations, found.values[:0]
		for _, place := range o.places {
			if floats[place] != 0 {
				if found.values = append(found.values, floats[place]); first < 0 {
					first = place
				}
			}
		}
		if first < 0 {
			continue
		}
		// Terms come in the order of their first entries that are not zero.
		c, ok := l.sumFloats(&found)
		if !ok || first < before || slices.Min(found.values) < 0 && slices.Max(found.values) > 0 {
			return nil
		}
		if before = first; o.permutations == 1 {
			sums[o.sorted[0]], sources[o.sorted[0]] = c, o
		} else {
			sums, sources, indices = append(sums, c), append(sources, o), append(indices, o.sorted...)
		}
	}
	t := &model.Tensor{Order: y.order, Diagonal: sums[:n:n], Indices: indices, Coefficients: sums[n:]}
	t.Exact = unrounded.Of(slices.Clone(sums), func(k int) *big.Rat {
		if sources[k] == nil {
			return new(big.Rat)
		}
		return y.exactSum(sources[k], floats, number)
	})
	return t
}

func (y *layout) exactSum(o *denseOrbit, floats []float64, number func(place int) (decimal.Number, error)) *big.Rat {
	var values []decimal.Number
	var listed []int32
	for _, place := range o.places {
		if floats[place] == 0 {
			continue
		}
		value, err := number(place)
		if err != nil {
			return nil
		}
		values, listed = append(values, value), append(listed, int32(len(listed)))
	}
	if y.options.Entries == "unique" {
		return orbitSum(o.sorted, values, listed)
	}
	return decimal.Total(values, listed, 1)
}

func (y *layout) label() func(int) string {
	switch {
	case y.labels != nil:
		return func(i int) string { return y.labels[i] }
	case y.base == 0:
		return strconv.Itoa
	}
	return nil
}

// Variables returns the labels of the indices.
func (y *layout) Variables() []string {
	labels, numbered := make([]string, y.size), model.Tensor{Label: y.label()}
	for i := range labels {
		labels[i] = numbered.Name(i)
	}
	return labels
}

// Order returns that of the tensors.
func (y *layout) Order() int { return y.order }
