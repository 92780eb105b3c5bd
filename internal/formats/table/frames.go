package table

import (
	"bytes"
	"slices"
	"strings"

	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/machine/lazy"
)

// What data frames add to a table: numbers for rows and columns, and marks for gaps.

var (
	missing       = []string{"NA", "NaN", "nan", "<NA>", "N/A", "n/a", "#N/A", "NULL", "null", "None", "missing"}
	rowNumberName = lazy.Regexp(`^(index|idx|level 0|row ?(id|no|num|number|names?)?|no\.?|nr\.?|\.\.\.1)$`)
)

// IsMissing reports whether a cell is spelled as R, pandas, Julia or a spreadsheet marks a gap.
func IsMissing(cell []byte) bool {
	return len(cell) > 1 && strings.IndexByte("Nn<#m", cell[0]) >= 0 && slices.Contains(missing, string(cell))
}

// Key reads a whole number, which a frame of floats writes as 3.0.
func Key(cell []byte) (int64, bool) { return decimal.Digits(bytes.TrimSuffix(cell, []byte(".0"))) }

// AreRowNumbers reports whether each of several rows has a whole number of its own in a column.
func AreRowNumbers(rows []Row, column int) bool {
	seen := map[int64]bool{}
	for _, row := range rows {
		if column >= len(row.Cells) {
			return false
		}
		n, isWhole := Key(row.Cells[column])
		if !isWhole || seen[n] {
			return false
		}
		seen[n] = true
	}
	return len(seen) > 1
}

// AreCounted reports whether the first cells count several rows, from 0 or 1.
func AreCounted(rows []Row) bool {
	var first int64
	for i, row := range rows {
		n, isWhole := Key(row.Cells[0])
		if i == 0 {
			first = n
		}
		if !isWhole || first > 1 || n != first+int64(i) {
			return false
		}
	}
	return len(rows) > 1
}

// numbersRows reports whether a column holds keys, under a name such as index that is
// not one of a series, as row is in row, col. R calls such a column X. Two more columns
// must remain beside any value, or it is one of a pair.
func numbersRows(names Row, column int, rows []Row) bool {
	own := plainName(names.Cells[column])
	if !rowNumberName().MatchString(own) && string(names.Cells[column]) != "X" {
		return false
	}
	others := slices.Delete(slices.Clone(names.Cells), column, column+1)
	others = slices.DeleteFunc(others, func(cell []byte) bool { return valueName().MatchString(plainName(cell)) })
	next := map[string]string{"row": "col", "x": "y"}[own]
	return len(others) > 1 && AreRowNumbers(rows, column) &&
		!slices.ContainsFunc(others, func(cell []byte) bool {
			name := plainName(cell)
			return next == "" && strings.HasPrefix(name, own) || next != "" && strings.HasPrefix(name, next)
		})
}

// headsRowNumbers reports whether the first row is words, of which the first is missing or heads the numbers of the rows.
func (t *Table) headsRowNumbers() bool {
	first, below := t.Sample[0], t.Sample[1:]
	_, words := countCells(Row{Cells: first.Cells[1:]})
	return words > 1 && words == len(first.Cells)-1 && (len(first.Cells[0]) == 0 && AreRowNumbers(below, 0) || numbersRows(first, 0, below))
}

// isFromWriteTable recognises R's header, which has no cell above the quoted numbers of the rows.
func (t *Table) isFromWriteTable() bool {
	width, below := len(t.Sample[0].Cells)+1, t.Sample[1:]
	return bytes.HasPrefix(t.Head(), []byte{'"'}) && bytes.Count(t.Head(), []byte("\n\"")) >= len(below) && isWord(t.Sample[0].Cells[0]) &&
		AreRowNumbers(below, 0) && !slices.ContainsFunc(below, func(row Row) bool { return len(row.Cells) != width })
}

// hasColumnUnlikeItsName reports whether, below a first row of integers, some column of
// vertices has only words, or only floats such as 3.0, as pandas writes a column with gaps.
func (t *Table) hasColumnUnlikeItsName() bool {
	columns := len(t.Sample[0].Cells)
	if t.Format == source.WeightedEdges {
		columns--
	}
	for column := range columns {
		unlike, cells := 0, 0
		for _, row := range t.Sample[1:] {
			if column < len(row.Cells) && len(row.Cells[column]) > 0 && !IsMissing(row.Cells[column]) {
				if cells++; isWord(row.Cells[column]) || bytes.HasSuffix(row.Cells[column], []byte(".0")) {
					unlike++
				}
			}
		}
		if cells > 0 && unlike == cells {
			return true
		}
	}
	return false
}
