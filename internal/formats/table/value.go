package table

import (
	"bytes"

	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/machine/lazy"
)

var mayBeThousands = lazy.Regexp(`^(-|\+|−)?[1-9]\d{0,2}[.,]\d{3}$`)

// evidence records how the values use a point, or a comma.
type evidence struct {
	line    int // where it first stands
	text    string
	decimal bool // in some value it can only be a decimal mark
}

type marks struct{ point, comma evidence }

func (e *evidence) add(line int, cell []byte) {
	if e.line == 0 {
		e.line, e.text = line, string(cell)
	}
	e.decimal = e.decimal || !mayBeThousands().Match(cell)
}

// Value reads a cell as a number. Finish reports an ambiguous decimal mark.
func (t *Table) Value(line int, cell []byte) (decimal.Number, error) {
	point, comma := bytes.IndexByte(cell, '.') >= 0, bytes.IndexByte(cell, ',') >= 0
	switch {
	case len(cell) == 0:
		return decimal.Number{}, t.Errorf(line, "a value is missing; fill in the empty cell, with 0 if that is meant")
	case point && comma, t.Decimal == "point" && comma, t.Decimal == "comma" && point, comma && bytes.Count(cell, []byte{','}) > 1:
		return decimal.Number{}, t.Errorf(line, "%.40q has a mark that is not the decimal mark; save the file without thousands separators", cell)
	case point:
		t.marks.point.add(line, cell)
	case comma:
		t.marks.comma.add(line, cell)
		cell = withPoint(cell)
	}
	value, err := decimal.Parse(cell)
	if err != nil {
		return value, t.Errorf(line, "%w", err)
	}
	return value, nil
}

// checkMarks refuses a mark that could be a thousands separator in every value
// that has it. The usual decimal mark is exempt: the comma in a file with
// semicolons, and otherwise the point.
func (t *Table) checkMarks() error {
	point, comma := t.marks.point, t.marks.comma
	if point.line != 0 && comma.line != 0 {
		return t.Errorf(comma.line, "%q has a comma, but %q on line %d has a point; save the file with one decimal mark and no thousands separators",
			comma.text, point.text, point.line)
	}
	unusual, name := comma, "comma"
	if t.separator == ';' {
		unusual, name = point, "point"
	}
	if unusual.line != 0 && !unusual.decimal && t.Decimal == "" {
		return t.Errorf(unusual.line, "the %s in %q could mark decimals or thousands; pass %s if it marks decimals, or save the file without thousands separators",
			name, unusual.text, option.Decimal.With(name))
	}
	return nil
}

// Wholes appends the cells, which must be indices or counts.
func (t *Table) Wholes(list []int64, line int, cells [][]byte) ([]int64, error) {
	for _, cell := range cells {
		value, err := decimal.Whole(cell)
		if err != nil {
			return nil, t.Errorf(line, "%w", err)
		}
		list = append(list, value)
	}
	return list, nil
}
