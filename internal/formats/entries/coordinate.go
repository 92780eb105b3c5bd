package entries

import (
	"slices"

	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/table"
	"github.com/wtensor/wtensor/model"
)

// ReadCoordinates reads FROSTT and coordinate CSV: rows of indices and a value.
// The value is last, unless a header names its column.
func ReadCoordinates(f *source.File) (*model.Tensor, error) {
	t, l := table.New(f), newList(f)
	if err := t.SkipHeader(true); err != nil {
		return nil, err
	}
	t.NoteExtras()
	roles := t.Roles()
	var kept [][]byte
	for line, cells := range t.Rows() {
		kept = valueLast(kept[:0], cells, roles)
		if l.Order == 0 {
			if len(kept) < 3 {
				return nil, f.Errorf(line, "an entry needs two or more indices and a value, but this row has %s; check the separator, or %v",
					source.Count(len(kept), "cell", "cells"), option.Format)
			}
			if err := l.setOrder(line, int64(len(kept)-1)); err != nil {
				return nil, err
			}
		}
		if err := l.addRow(t, line, kept); err != nil {
			return nil, err
		}
	}
	if err := t.Finish(); err != nil {
		return nil, err
	}
	if len(l.Values) == 0 {
		return nil, f.Errorf(0, "the file holds no entry; list each as its indices and then its value")
	}
	if f.Header == "" && t.Names.Line == 0 && !f.Marked {
		if err := l.checkSizeLine(); err != nil {
			return nil, err
		}
	}
	return l.Tensor()
}

// checkSizeLine looks for a first row that gives the sizes and the number of entries, as
// in Matrix Market without its banner. It cannot be an entry if another has its indices.
func (l *list) checkSizeLine() error {
	first, rest := l.Term(0), l.Indices[l.Order:]
	if len(l.Values) < 3 || l.Values[0].Float != float64(len(l.Values)-1) || slices.Min(first) != slices.Max(first) || first[0] < slices.Max(rest) {
		return nil
	}
	for other := range slices.Chunk(rest, l.Order) {
		if slices.Equal(other, first) && l.Repeats == "" {
			return l.Ambiguous(int(l.lines[0]), "this row could give the sizes and the number of entries", "correct it",
				source.Choice{Options: source.Options{Header: "yes"}, If: "to skip it"})
		}
	}
	l.Notef("read line %d as an entry; if it gives the sizes and the number of entries, pass %s", l.lines[0], option.Header.With("yes"))
	return nil
}

// valueLast appends a row's indices and then its value. Where a header names
// the columns, a row that stops short gets empty cells.
func valueLast(kept, cells [][]byte, roles []table.Role) [][]byte {
	value := slices.Index(roles, table.Value)
	for len(cells) < len(roles) {
		cells = append(cells, nil)
	}
	for i, cell := range cells {
		if i != value && (i >= len(roles) || roles[i] != table.Extra) {
			kept = append(kept, cell)
		}
	}
	if value >= 0 {
		kept = append(kept, cells[value])
	}
	return kept
}

// addRow adds an entry from its indices and its value.
func (l *list) addRow(t *table.Table, line int, cells [][]byte) error {
	if len(cells) != l.Order+1 {
		return l.Errorf(line, "the row has %s, not %d indices and a value; correct it, or check %v",
			source.Count(len(cells), "cell", "cells"), l.Order, option.Format)
	}
	value, err := t.Value(line, cells[l.Order])
	if err != nil {
		return err
	}
	return l.addCells(line, cells[:l.Order], value)
}
