package formats

import (
	"bytes"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/hyper"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/table"
)

// firstRows returns a table whose Sample is for detection. It works on a copy of
// f, so that its notes are dropped: the reader gives them later.
func firstRows(f *source.File) *table.Table { return table.New(new(*f)) }

// byRows tells a matrix, a tensor's entries, incidences and an edge list apart.
// The default is an edge list, whose reader refuses rows that are ambiguous.
func byRows(f *source.File, use Use) error {
	t := firstRows(f)
	if hyper.HasIncidenceHeader(t) {
		f.Format = source.Incidences
		return nil
	}
	square, rectangle := new(*t).Grid(true), new(*t).Grid(false)
	belowSize := square.Sized && len(t.Sample[0].Cells) == 1 && f.Header == "" && f.Order == 0 && f.Sizes == ""
	emptyCorner := namesRowsAfterEmptyCorner(t.Sample)
	_ = t.SkipHeader(true)
	if m := symmetricTable(square); m != nil {
		if err := m.choose(f, use); err != nil || f.Format != "" {
			return err
		}
	} else if !f.NamesHypergraph() && (emptyCorner || namesRowsAndColumnsAlike(square) || isSquareWithFractions(square)) {
		f.Format = source.Matrix // its reader shows what is wrong with it
		return nil
	}
	isEntries := looksLikeEntries(t)
	switch {
	case isIncidenceMatrix(rectangle) && (!isEntries || !f.Reads(source.Options{Format: source.FROSTT})):
		return f.Ambiguous(rectangle.Sample[0].Line, "a table of zeros and ones is no edge list", "list each edge's vertices on a line",
			append([]source.Choice{source.AsIncidenceMatrix()}, source.AsMatrix()...)...)
	case isTriangle(t) && f.Order == 0 && f.Sizes == "":
		return f.Errorf(t.Sample[0].Line, "the rows make a triangle, as half of a matrix does; write out all of it, or if they are edges %s",
			hyper.SizeChoices())
	case belowSize && !isEntries:
		return f.Ambiguous(0, "the first line could give the size of a matrix, but the rows make no symmetric one", "correct them",
			append(source.AsMatrix(), source.Choice{Options: source.Options{Header: "yes"}, If: "if the rows below it are edges"})...)
	case !isEntries:
		f.Format = source.Edges
	case t.Delimited():
		f.Format = source.CSV
	default:
		f.Format = source.FROSTT
	}
	return nil
}

// isIncidenceMatrix recognises a table of zeros and ones. Some row must repeat a
// number, since "0 1" is also an edge.
func isIncidenceMatrix(g table.Grid) bool {
	return g.HasZerosAndOnes() && slices.ContainsFunc(g.Sample, func(row table.Row) bool {
		cells := g.Numbers(row.Cells)
		return len(cells) > 2 || len(cells) == 2 && bytes.Equal(cells[0], cells[1])
	})
}

func isTriangle(t *table.Table) bool {
	if len(t.Sample) < 3 {
		return false
	}
	step := len(t.Sample[1].Cells) - len(t.Sample[0].Cells)
	for i, row := range t.Sample {
		if len(row.Cells) != len(t.Sample[0].Cells)+i*step || !table.IsNumber(row.Cells[0]) {
			return false
		}
	}
	return step == 1 && len(t.Sample[0].Cells) == 1 || step == -1 && len(t.Sample[len(t.Sample)-1].Cells) == 1
}

// namesRowsAndColumnsAlike recognises a matrix whose rows and columns have the
// same names. Numeric names do not count, since pandas numbers the rows and
// columns of every table.
func namesRowsAndColumnsAlike(g table.Grid) bool { return g.Labelled && namesRows(g.Columns, g.Sample) }

// namesRowsAfterEmptyCorner recognises such a matrix by a header that starts with
// an empty cell, even if its rows and header differ in length.
func namesRowsAfterEmptyCorner(rows []table.Row) bool {
	if len(rows) == 0 || len(rows[0].Cells[0]) > 0 {
		return false
	}
	var names []string
	for _, cell := range rows[0].Cells[1:] {
		names = append(names, string(cell))
	}
	return namesRows(names, rows[1:])
}

// namesRows reports whether each row has one of the names, and then mostly numbers.
func namesRows(names []string, rows []table.Row) bool {
	for _, row := range rows {
		if table.IsNumber(row.Cells[0]) || !slices.Contains(names, string(row.Cells[0])) {
			return false
		}
	}
	return len(rows) > 1 && areMostlyNumbers(rows)
}

// areMostlyNumbers leaves out the first column, which may hold names.
func areMostlyNumbers(rows []table.Row) bool {
	var numbers, cells int
	for _, row := range rows {
		for _, cell := range row.Cells[1:] {
			if cells++; table.IsNumber(cell) {
				numbers++
			}
		}
	}
	return 2*numbers > cells
}

// isSquareWithFractions recognises a nearly square table with a fraction in an
// inner column. Edges and entries have fractions only in the last column.
func isSquareWithFractions(g table.Grid) bool {
	if roles := g.Roles(); slices.Contains(roles, table.Value) || slices.Contains(roles[min(1, len(roles)):], table.Extra) || hyper.IsKONECT(g.Head()) {
		return false // the header explains the fractions
	}
	return slices.ContainsFunc(g.Sample, func(row table.Row) bool {
		size := len(g.Numbers(row.Cells))
		return len(row.Cells) > 2 && len(g.Sample) <= size+1 && (!g.Short || len(g.Sample) >= size-1) &&
			slices.ContainsFunc(row.Cells[1:len(row.Cells)-1], func(cell []byte) bool {
				value, err := g.Value(row.Line, cell)
				return err == nil && value.Float != math.Trunc(value.Float)
			})
	}) && areMostlyNumbers(g.Sample)
}

// looksLikeEntries needs a sign that the rows are not edges: an option for
// tensors, a header that names a value, or a row that repeats an index.
func looksLikeEntries(t *table.Table) bool {
	if t.NamesHypergraph() {
		return false
	}
	if value := slices.Index(t.Roles(), table.Value); value >= 0 {
		return !bytes.Contains(bytes.ToLower(t.Names.Cells[value]), []byte("weight")) || t.Entries != ""
	}
	var fraction, repeated, diagonal bool
	for _, row := range t.Sample {
		last := len(row.Cells) - 1
		if last < 2 || len(row.Cells) != len(t.Sample[0].Cells) {
			return false
		}
		var indices []int64
		for _, cell := range row.Cells[:last] {
			index, err := decimal.Whole(cell)
			if err != nil {
				return false
			}
			indices = append(indices, index)
		}
		_, whole := decimal.Digits(row.Cells[last])
		slices.Sort(indices)
		distinct := len(slices.Compact(indices))
		fraction, repeated, diagonal = fraction || !whole, repeated || distinct < last, diagonal || (distinct == 1 && last > 2)
	}
	return (fraction && repeated) || diagonal || (t.Entries != "" && len(t.Sample) > 0)
}
