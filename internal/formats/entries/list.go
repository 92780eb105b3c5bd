// Package entries reads and writes the formats that list a tensor's entries:
// FROSTT, coordinate CSV, Tensor Toolbox, Matrix Market, matrices and their
// literals, and the arrays of NumPy and MATLAB.
//
// Every reader fills a list of entries, or its pages if the file is dense. The
// entries whose indices are permutations of each other then make one coefficient
// of the form, in the way that the Entries option says, after a check that the
// tensor is symmetric.
package entries

import (
	"bufio"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/wtensor/wtensor/internal/algebra/tuples"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/form"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/model"
)

// rounding says how far entries may differ and still count as equal: relative to
// their own size, or to the largest entry. The second allows for a small entry
// that was computed from large terms.
type rounding struct{ own, largest float64 }

var (
	doubleRounding = rounding{1e-12, 1e-14}
	singleRounding = rounding{1e-5, 1e-6}
)

// maxIndices limits the indices of all entries that are kept, or written.
const maxIndices = 1 << 27

// list holds entries as the file gives them.
type list struct {
	*source.File
	form.Sum
	lines []int32
	// content holds a binary array, which may be a part of the file.
	content *bufio.Reader
	// header counts the bytes before the entries of a NumPy array.
	header int64
	// size is the dimension, if the file declares it. A table has size columns, and rows of its own.
	size, rows int64
	// mirrored says that (i,j) and (j,i) are the same entry.
	mirrored bool
	// base is the first index. Indices count from it until rebase.
	base int32
	// grid is set if the file gives every entry, though zeros are not kept.
	// The entries then go to pages, and the list holds one orbit at a time.
	grid  *grid
	pages pages
	// sumsRepeats says that the format adds up an entry that is listed twice.
	sumsRepeats bool
	rounding    rounding
	// largest is the largest magnitude of an entry.
	largest float64
	// rounded counts the orbits whose entries differ by rounding.
	rounded  int
	original original
	scratch  []int32
	floats   []float64
}

func newList(f *source.File) *list {
	return &list{File: f, content: f.Content, base: 1, rounding: doubleRounding}
}

func (l *list) setOrder(line int, order int64) error {
	if order < 2 || order > model.MaxOrder {
		return l.Errorf(line, "the order is %d; it must lie between 2 and the limit of %d", order, model.MaxOrder)
	}
	l.Order = int(order)
	return nil
}

// setShape takes the declared sizes, one for each mode.
func (l *list) setShape(line int, sizes []int64) error {
	if l.WantsTable() {
		return l.setTableShape(line, sizes)
	}
	if err := l.setOrder(line, int64(len(sizes))); err != nil {
		return err
	}
	if l.size, l.rows = sizes[0], sizes[0]; slices.Min(sizes) != slices.Max(sizes) {
		var choices []source.Choice
		if l.Order == 2 && l.Format != source.Dense && l.Format != source.Sparse {
			choices = source.AsHypergraph()
		}
		remedy := "give one whose modes all have the same size"
		if l.isBinary() && (isStack(sizes, true) || isStack(sizes, false)) {
			remedy = "if it is a stack of tensors, " + stackAdvice() + "; otherwise " + remedy
		}
		return l.Ambiguous(line, "the array is not square, and so not symmetric: its sizes are "+shape(sizes), remedy, choices...)
	}
	if l.size == 0 {
		return l.Errorf(line, "the tensor has the size 0; it needs at least one index")
	}
	return l.CheckDimension(line, l.size, source.MaxIndices)
}

func shape(sizes []int64) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(sizes), "[]"), " ", " x ")
}

func (l *list) errTooMany(line int) error {
	return l.Errorf(line, "the entries have more than the limit of %d indices in all; list one of each set of permutations as FROSTT, and pass %s",
		maxIndices, option.Entries.With("unique"))
}

func (l *list) add(line int, indices []int32, value decimal.Number) error {
	if len(l.Indices)+len(indices) > maxIndices {
		return l.errTooMany(line)
	}
	l.Add(value, indices)
	l.lines = append(form.Grow(l.lines, 1), int32(line))
	return nil
}

// addCells adds an entry whose indices are still text.
func (l *list) addCells(line int, cells [][]byte, value decimal.Number) error {
	l.scratch = l.scratch[:0]
	for _, cell := range cells {
		index, err := decimal.Whole(cell)
		if err != nil {
			return l.Errorf(line, "%w", err)
		}
		if err := l.CheckDimension(line, index, source.MaxIndices); err != nil {
			return err
		}
		l.scratch = append(l.scratch, int32(index))
	}
	return l.add(line, l.scratch, value)
}

// lineOf returns the line of the first entry that has the index.
func (l *list) lineOf(index int32) int { return int(l.lines[slices.Index(l.Indices, index)/l.Order]) }

// rebase settles the index base and the dimension, and counts indices from 0.
func (l *list) rebase() error {
	if len(l.Values) == 0 {
		return l.CheckDimension(0, l.size, 0)
	}
	smallest, largest := slices.Min(l.Indices), slices.Max(l.Indices)
	switch {
	case l.IndexBase == "0":
		l.base = 0
	case smallest > 0:
	case l.IndexBase == "1":
		return l.Errorf(l.lineOf(0), "an index is 0, but %v is 1; pass %s, or correct the index", option.IndexBase, option.IndexBase.With("0"))
	case !l.startsAtZero(largest):
		return l.Errorf(l.lineOf(0), "the index base is unclear: 0 appears in some modes only, or beside the declared size; pass %s if all modes count from 0",
			option.IndexBase.With("0"))
	default:
		l.base = 0
		l.Notef("counted indices from 0, since 0 appears in every mode")
	}
	needed := int64(largest-l.base) + 1
	if l.size != 0 && needed > l.size {
		return l.Errorf(l.lineOf(largest), "the index %d is beyond the declared size %d; correct one of them, or check %v", largest, l.size, option.IndexBase)
	}
	line := l.lineOf(largest)
	l.size = max(l.size, needed)
	for i := range l.Indices {
		l.Indices[i] -= l.base
	}
	return l.CheckDimension(line, l.size, len(l.Indices))
}

// startsAtZero reports whether every mode has the index 0, and the declared
// size allows it.
func (l *list) startsAtZero(largest int32) bool {
	hasZero := make([]bool, l.Order)
	for i, index := range l.Indices {
		if index == 0 {
			hasZero[i%l.Order] = true
		}
	}
	return !slices.Contains(hasZero, false) && (l.size == 0 || int64(largest) < l.size)
}

// mergeRepeats deals with entries that have the same indices in the same order.
// All but the first of them become zero.
func (l *list) mergeRepeats() (err error) {
	count := 0
	var values []decimal.Number
	for _, group := range tuples.Repeats(l.Indices, l.Order, int(l.size)) {
		first, line := int(group[0]), int(l.lines[group[1]])
		if l.Repeats == "" && !l.sumsRepeats {
			other := "remove one"
			if l.Values[first].Float == l.Values[group[1]].Float {
				other = option.Repeats.With("once") + " to keep one"
			}
			where := "stored twice"
			if l.lines[first] != 0 {
				where = fmt.Sprint("also on line ", l.lines[first])
			}
			return l.Errorf(line, "the entry %s is %s; pass %s to add them, or %s", l.place(l.Term(first)), where, option.Repeats.With("sum"), other)
		}
		values = values[:0]
		for _, k := range group {
			values, l.Values[k] = append(values, l.Values[k]), decimal.Number{}
		}
		if l.Values[first], err = form.Merge(l.File, values); err != nil {
			return l.Errorf(line, "the entry %s is repeated: %w", l.place(l.Term(first)), err)
		}
		count += len(group) - 1
	}
	if repeats := source.Count(count, "repeated entry", "repeated entries"); count > 0 && l.Repeats == "once" {
		l.Notef("left out %s", repeats)
	} else if count > 0 {
		l.Notef("added up %s", repeats)
	}
	return nil
}

// place formats indices for a message, counted from the file's base.
func (l *list) place(indices []int32) string {
	parts := make([]string, len(indices))
	for i, index := range indices {
		parts[i] = strconv.Itoa(int(index + l.base))
	}
	return "(" + strings.Join(parts, ",") + ")"
}

// Tensor turns the entries into the form. The list must not be used afterwards.
func (l *list) Tensor() (*model.Tensor, error) {
	sum := l.sumListed
	if l.grid != nil {
		sum = l.sumDense
	}
	t, err := sum()
	if err != nil {
		return nil, err
	}
	l.noteMeans()
	t.Exact = l.exact(t)
	if l.base == 0 {
		t.Label = strconv.Itoa
	}
	return t, nil
}

func (l *list) sumListed() (*model.Tensor, error) {
	if err := l.rebase(); err != nil {
		return nil, err
	}
	if err := l.mergeRepeats(); err != nil {
		return nil, err
	}
	l.noteUnused()
	l.keepListed()
	if err := l.checkOrbits(); err != nil {
		return nil, err
	}
	l.dropZeros()
	t, err := l.Sum.Tensor(int(l.size))
	if err != nil {
		return nil, l.Errorf(0, "%w", err)
	}
	return t, nil
}

func (l *list) dropZeros() {
	kept := 0
	for k, value := range l.Values {
		if value.Float != 0 {
			copy(l.Term(kept), l.Term(k))
			l.Values[kept] = value
			kept++
		}
	}
	l.Indices, l.Values = l.Indices[:kept*l.Order], l.Values[:kept]
}

func (l *list) noteUnused() {
	used, unused := make([]bool, l.size), int(l.size)
	for _, index := range l.Indices {
		if !used[index] {
			used[index] = true
			unused--
		}
	}
	if unused > 0 {
		l.Notef("kept %s with no entry, such as %d; each adds the eigenvalue 0", source.Count(unused, "index", "indices"), slices.Index(used, false)+int(l.base))
	}
}
