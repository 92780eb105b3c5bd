package entries

import (
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/table"
)

// Array is an array that has been read. It becomes a table if the Format option
// wants one, and otherwise a tensor.
type Array struct{ *list }

// setTableShape is setShape for an array that is to be a table.
func (l *list) setTableShape(line int, sizes []int64) error {
	if len(sizes) != 2 || min(sizes[0], sizes[1]) == 0 {
		return l.Errorf(line, "the format %s needs an array with rows and columns, and this one has the sizes [%s]; save such an array, or drop %v, to read a tensor",
			l.Format, shape(sizes), option.Format)
	}
	l.Order, l.rows, l.size = 2, sizes[0], sizes[1]
	return l.CheckDimension(line, max(l.rows, l.size), source.MaxIndices)
}

// Table returns the array's rows and columns.
func (a Array) Table() (*table.Array, error) {
	t := &table.Array{Rows: int(a.rows), Columns: int(a.size), Sparse: a.grid == nil, Mirrored: a.mirrored}
	if !t.Sparse {
		a.pages.close()
		t.Base, t.Entries = int(a.base), a.denseEntries
		return t, a.CheckDimension(0, max(a.rows, a.size), 2*a.pages.count)
	}
	if a.IndexBase == "0" {
		a.base = 0
	}
	t.Base, t.Entries = int(a.base), a.listedEntries
	for e := range t.Entries {
		if min(e.Row, e.Column) < 0 || int(e.Row) >= t.Rows || int(e.Column) >= t.Columns {
			return nil, a.Errorf(e.Line, "the entry %s lies outside the declared sizes %d x %d; correct one of them, or check %v",
				a.place([]int32{e.Row, e.Column}), t.Rows, t.Columns, option.IndexBase)
		}
	}
	return t, a.CheckDimension(0, max(a.rows, a.size), len(a.Indices))
}

func (l *list) listedEntries(yield func(table.Entry) bool) {
	for k, value := range l.Values {
		if at := l.Term(k); value.Float != 0 && !yield(table.Entry{Row: at[0] - l.base, Column: at[1] - l.base, Value: value, Line: int(l.lines[k])}) {
			return
		}
	}
}

func (l *list) denseEntries(yield func(table.Entry) bool) {
	at := make([]int32, 2)
	for place, value := range l.pages.all {
		l.grid.indicesAt(at, place)
		if w := l.pages.writtenAt(place, value); !yield(table.Entry{Row: at[0], Column: at[1], Value: w.number, Line: int(w.line)}) {
			return
		}
	}
}
