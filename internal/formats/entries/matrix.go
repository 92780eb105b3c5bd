package entries

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/table"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/model"
)

// ReadMatrix reads a square matrix from its rows, or any tensor from a literal.
func ReadMatrix(f *source.File) (*model.Tensor, error) {
	if f.Formulas {
		return readWithSet(f)
	}
	if IsLiteral(f.Head()) {
		a, err := ReadLiteral(f)
		if err != nil {
			return nil, err
		}
		return a.Tensor()
	}
	g, l := table.New(f).Grid(true), newList(f)
	if g.MayLackAnEntry() {
		return nil, f.Errorf(g.Names.Line, "the first entry is missing, or this row and the first column are names; fill it in, or pass %s", option.Header.With("yes"))
	}
	var rows []string
	for line, cells := range g.Rows() {
		if g.Labelled {
			name, err := g.Name(line, cells)
			if err != nil {
				return nil, err
			}
			rows = append(rows, name)
		}
		if err := l.addMatrixRow(g, line, g.Numbers(cells)); err != nil {
			return nil, err
		}
	}
	if err := g.Finish(); err != nil {
		return nil, err
	}
	if l.grid == nil || l.grid.done < l.grid.total {
		return nil, notSquare(g, 0, "the file has too few rows for a square matrix", fmt.Sprint("complete it, or check ", option.Format))
	}
	if !slices.Equal(rows, g.Columns) && slices.Equal(slices.Sorted(slices.Values(rows)), slices.Sorted(slices.Values(g.Columns))) {
		return nil, f.Errorf(g.Names.Line, "the rows and the columns have the same names in different orders; sort both alike")
	}
	t, err := l.Tensor()
	for _, names := range [][]string{g.Columns, rows} {
		if err == nil && areLabels(names, t.Dimension()) {
			t.Label = func(i int) string { return names[i] }
		}
	}
	return t, err
}

func (l *list) addMatrixRow(g table.Grid, line int, cells [][]byte) (err error) {
	if width := int64(len(cells)); l.grid == nil {
		if err = l.setShape(line, []int64{width, width}); err == nil {
			err = l.startDense(line, false)
		}
	} else if width != l.size || l.grid.done == l.grid.total {
		err = notSquare(g, line, fmt.Sprint("the rows do not make a square matrix of size ", l.size),
			fmt.Sprintf("write out every entry, and check %v and %v", option.Header, option.Format))
	}
	if err != nil {
		return err
	}
	return l.addValues(g.Table, line, cells)
}

func notSquare(g table.Grid, line int, cause, remedy string) error {
	if g.HasManyZeros() {
		return g.Ambiguous(line, cause, remedy, source.AsIncidenceMatrix())
	}
	return g.Ambiguous(line, cause, remedy)
}

// areLabels reports whether names tell the variables apart, and do more than count them.
func areLabels(names []string, size int) bool {
	counts := true
	for i, name := range names {
		if name == "" || textio.CheckUTF8([]byte(name)) != nil {
			return false
		}
		counts = counts && (name == strconv.Itoa(i) || name == strconv.Itoa(i+1))
	}
	return !counts && len(slices.Compact(slices.Sorted(slices.Values(names)))) == size && len(names) == size
}
