package table

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/wtensor/wtensor/internal/fault"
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
	value, mark, err := parseCell(cell, t.Decimal)
	if t.marks.add(mark, line, cell); err != nil {
		return value, t.Errorf(line, "%w", err)
	}
	return value, nil
}

func (m *marks) add(mark string, line int, cell []byte) {
	switch mark {
	case "point":
		m.point.add(line, cell)
	case "comma":
		m.comma.add(line, cell)
	}
}

// parseCell reads a number with the named decimal mark, or with either for "". It
// also returns the name of the mark that the cell has.
func parseCell(cell []byte, wanted string) (value decimal.Number, mark string, err error) {
	point, comma := bytes.IndexByte(cell, '.') >= 0, bytes.IndexByte(cell, ',') >= 0
	switch {
	case len(cell) == 0:
		return value, "", errors.New("a value is missing; fill in the empty cell, with 0 if that is meant")
	case point && comma, wanted == "point" && comma, wanted == "comma" && point, comma && bytes.Count(cell, []byte{','}) > 1:
		return value, "", fault.Errorf("%.40q has a mark that is not the decimal mark; save the file without thousands separators", string(cell))
	case point:
		mark = "point"
	case comma:
		mark, cell = "comma", withPoint(cell)
	}
	value, err = decimal.Parse(cell)
	return value, mark, err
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
		return t.Errorf(unusual.line, "%w", ambiguousMark(name, unusual.text))
	}
	return nil
}

func ambiguousMark(name, cell string) error {
	return fmt.Errorf("the %s in %q could mark decimals or thousands; pass %s if it marks decimals, or save the file without thousands separators",
		name, cell, option.Decimal.With(name))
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
