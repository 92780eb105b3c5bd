package table

import (
	"bytes"
	"slices"

	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/textio"
)

// Grid is a table of numbers that may have names above its columns and before
// its rows, as pandas and R write a matrix.
type Grid struct {
	*Table
	// Columns has the names of the columns of numbers, if the file gives them.
	Columns []string
	// Labelled says that each row starts with its name.
	Labelled bool
	// Sized says that a line above the matrix gives its size.
	Sized bool
	// namedTwice says that a full row of names stands above the one that was taken.
	namedTwice bool
}

// Grid skips the title, the names of the columns and, above a square matrix, its
// size. Call it instead of SkipHeader.
func (t *Table) Grid(square bool) Grid {
	g := Grid{Table: t}
	if len(t.Sample) == 0 {
		return g
	}
	width, count := len(t.Sample[len(t.Sample)-1].Cells), 0
	for t.Header != "no" && count < min(maxPreamble, len(t.Sample)) && t.standsAbove(count, square) {
		count++
	}
	if t.Header == "yes" {
		count = max(count, 1)
	}
	for _, row := range t.Sample[:count] {
		if size := len(row.Cells); isSize(row, width) {
			g.Sized = true
		} else if size == width || size == width-1 && t.Names.Line == 0 {
			g.namedTwice = len(t.Names.Cells) == width && !slices.ContainsFunc(t.Names.Cells, func(cell []byte) bool { return len(cell) == 0 })
			t.Names = row
		}
	}
	if count > 0 {
		t.skipRows(count, "title, size or header")
	}
	names := t.Names.Cells
	switch {
	case len(names) == width && t.Roles()[0] == Extra, len(t.Sample) > 0 && isWord(t.Sample[0].Cells[0]):
		g.Labelled = true
	case names == nil:
		g.Labelled = square && t.startsWithNames(width)
	case !square:
		g.Labelled = slices.ContainsFunc(t.Sample, func(row Row) bool { return !isZeroOrOne(row.Cells[0]) })
	case t.Short:
		g.Labelled = len(t.Sample) == width-1
	default:
		g.Labelled = len(t.Sample) > 0 && width > 1 && bytes.Equal(names[len(names)-width+1], t.Sample[0].Cells[0])
	}
	if g.Labelled && len(names) == width {
		names = names[1:]
	} else if !g.Labelled && len(names) != width {
		names = nil // a title
	}
	for _, name := range names {
		g.Columns = append(g.Columns, string(name))
	}
	return g
}

// standsAbove reports whether row i of the sample is a title, a size or a header.
func (t *Table) standsAbove(i int, square bool) bool {
	row, below := t.Sample[i], t.Sample[i+1:]
	last := t.Sample[len(t.Sample)-1].Cells
	numbers, words := countCells(Row{Cells: row.Cells[1:]})
	names := row.Cells[1:]
	switch first := row.Cells[0]; {
	case len(first) == 0:
		return words > 0 || len(slices.CompactFunc(slices.SortedFunc(slices.Values(names), bytes.Compare), bytes.Equal)) == len(names)
	case isWord(first):
		return len(row.Cells) != len(last) || words > numbers || IsNumber(last[0]) ||
			countsColumns(names) && (len(names) > 2 && !square || t.Short && len(below) == len(names))
	case len(below) == 0:
		return false
	case !square:
		return countsColumns(row.Cells) && len(row.Cells) > 2
	case len(row.Cells) != len(last):
		return isSize(row, len(last)) || len(row.Cells) == len(last)-1 && bytes.Equal(first, below[0].Cells[0])
	}
	names = row.Cells
	areNames := countsColumns(names) || rises(names) && startsSymmetric(below, 0)
	if t.Short {
		return len(below) == len(last) && (areNames || isSize(row, len(last)))
	}
	return areNames && !startsSymmetric(t.Sample[i:], 0)
}

// startsWithNames recognises a first column of numbers, such as years, that name the rows.
func (t *Table) startsWithNames(width int) bool {
	var column [][]byte
	for _, row := range t.Sample {
		column = append(column, row.Cells[0])
	}
	return rises(column) && startsSymmetric(t.Sample, 1) && (t.Short && len(column) == width-1 || !t.Short && !startsSymmetric(t.Sample, 0))
}

func rises(cells [][]byte) bool {
	before := int64(-1)
	for _, cell := range cells {
		n, ok := decimal.Digits(cell)
		if !ok || n <= before {
			return false
		}
		before = n
	}
	return true
}

// startsSymmetric compares the text of three pairs of cells, after skipping some columns.
func startsSymmetric(rows []Row, skip int) bool {
	const size = 3
	for i := range size {
		if i == len(rows) || len(rows[i].Cells) < skip+size {
			return false
		}
		for j := range i {
			if !bytes.Equal(rows[i].Cells[skip+j], rows[j].Cells[skip+i]) {
				return false
			}
		}
	}
	return true
}

// NumericNames returns the names of the columns, or else of the rows, if they are
// integers that could also be data. Otherwise it returns nil.
func (g Grid) NumericNames() (names []float64) {
	cells := g.Names.Cells
	if g.Labelled && cells != nil {
		return nil
	}
	for i := 0; g.Labelled && i < len(g.Sample); i++ {
		cells = append(cells, g.Sample[i].Cells[0])
	}
	for _, cell := range cells {
		n, ok := decimal.Digits(cell)
		if !ok {
			return nil
		}
		names = append(names, float64(n))
	}
	return names
}

// MayLackAnEntry reports whether the names could be the first row and column of
// a matrix whose first entry is missing: they are numbers, and they stand below a
// header, look like no index, or have a corner that marks a missing value.
func (g Grid) MayLackAnEntry() bool {
	if !g.Labelled || g.Header != "" || len(g.Names.Cells) != len(g.Columns)+1 {
		return false
	}
	var values []float64
	areWhole := true
	for _, cell := range g.Names.Cells[1:] {
		n, err := decimal.Parse(withPoint(cell))
		if err != nil {
			return false
		}
		values, areWhole = append(values, n.Float), areWhole && n.Float >= 0 && n.Rat().IsInt()
	}
	corner := g.Names.Cells[0]
	return g.namedTwice || !areWhole && !slices.IsSorted(values) ||
		spreadsheetError().Match(corner) || slices.Contains([]string{"na", "n/a", "null", "none", "?"}, string(bytes.ToLower(corner)))
}

func isWord(cell []byte) bool {
	return len(cell) > 0 && !IsNumber(cell) && !decimal.IsNotFinite(string(cell))
}

// isSize recognises a row such as "3" or "3 3" that gives the size.
func isSize(row Row, size int) bool {
	return len(row.Cells) <= 2 && !slices.ContainsFunc(row.Cells, func(cell []byte) bool {
		n, ok := decimal.Digits(cell)
		return !ok || n != int64(size)
	})
}

func isZeroOrOne(cell []byte) bool {
	n, err := decimal.Whole(withPoint(cell))
	return err == nil && n <= 1
}

// Numbers returns the cells of a row that follow its name.
func (g Grid) Numbers(cells [][]byte) [][]byte {
	if g.Labelled {
		return cells[1:]
	}
	return cells
}

// Name returns the name of a row of a labelled grid.
func (g Grid) Name(line int, cells [][]byte) (string, error) {
	if err := textio.CheckUTF8(cells[0]); err != nil {
		return "", g.Errorf(line, "the name %w", err)
	}
	return string(cells[0]), nil
}

// HasZerosAndOnes reports whether the sample's rows are equally long, and hold
// only zeros and ones.
func (g Grid) HasZerosAndOnes() bool {
	return len(g.Sample) > 1 && !slices.ContainsFunc(g.Sample, func(row Row) bool {
		return len(row.Cells) != len(g.Sample[0].Cells) || slices.ContainsFunc(g.Numbers(row.Cells), func(cell []byte) bool { return !isZeroOrOne(cell) })
	})
}

// HasManyZeros reports whether the sample could be an incidence matrix with weights.
func (t *Table) HasManyZeros() bool {
	zeros, cells := 0, 0
	for _, row := range t.Sample {
		for _, cell := range row.Cells {
			if cells++; len(cell) > 0 && cell[0] == '0' && len(bytes.Trim(cell, "0.,e+")) == 0 {
				zeros++
			}
		}
	}
	return zeros > 1 && 6*zeros >= cells && len(t.Sample[0].Cells) > 2
}

// NamesVertices reports whether the header has words such as source and target.
func (t *Table) NamesVertices() bool { return headerWords(t.Names) >= 2 }
