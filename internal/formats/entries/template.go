package entries

import (
	"fmt"
	"slices"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/formula"
	"github.com/wtensor/wtensor/internal/formats/poly"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/model"
)

// Template is a matrix, or a literal of any depth, whose entries are formulas in parameters.
type Template struct {
	*layout
	// Columns lists those of the table whose values Tensor takes.
	Columns []int

	program formula.Program
	results []int
}

// ReadTemplate reads a matrix whose parameters are in the Set option or the header, which may be nil.
func ReadTemplate(f *source.File, header *poly.Header) (*Template, error) {
	text, err := f.ReadText()
	if err != nil {
		return nil, err
	}
	m, err := splitMatrix(f, text)
	if err != nil {
		return nil, err
	}
	l := newList(f)
	if err := l.setShape(0, m.sizes); err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(m.entries, func(e poly.Entry) bool { return e.Text == "" }); i >= 0 {
		return nil, f.Errorf(m.entries[i].Line, "an entry is missing; fill it in, with 0 if that is meant")
	}
	formulas, columns, err := poly.ReadEntries(f, m.entries, header)
	if err != nil {
		return nil, err
	}
	if f.IndexBase == "0" {
		l.base = 0
	}
	t := &Template{layout: newLayout(l, l.Order, int(l.size), false), Columns: columns}
	if areLabels(m.labels, t.size) {
		t.labels = m.labels
	}
	for _, node := range formulas {
		t.results = append(t.results, t.program.Add(node))
	}
	if l.noteMeans(); header == nil {
		return t, nil
	}
	return t, t.checkSymmetry(l, m.entries)
}

// checkSymmetry refuses a matrix that is not symmetric even where all parameters are
// equal. Any other, such as [a b; c d], is judged row by row.
func (t *Template) checkSymmetry(l *list, entries []poly.Entry) error {
	const anyValue = 1.2345678901
	floats, _, err := t.evaluate(slices.Repeat([]decimal.Number{{Float: anyValue}}, len(t.Columns)))
	if err != nil || l.Entries != "" && l.Entries != "all" {
		return nil //nolint:nilerr // the rows may have better values
	}
	l.largest = max(slices.Max(floats), -slices.Min(floats))
	for _, o := range t.orbits {
		var values []float64
		for _, place := range o.places {
			values = append(values, floats[place])
		}
		if a, low, high := l.compare(values, float64(len(values))); a == different {
			first, second := entries[o.places[min(low, high)]], entries[o.places[max(low, high)]]
			return l.Errorf(second.Line, "the matrix is not symmetric: the entry %s is %.40s, but its mirror image is %.40s; correct it, or pass %s if 0 stands for each mirror image. "+
				"Otherwise %s takes their mean, which changes the question: %s",
				l.place(o.sorted), first.Text, second.Text, option.Entries.With("unique"), option.Entries.With("symmetrize"), symmetricPart)
		}
	}
	return nil
}

func (t *Template) evaluate(values []decimal.Number) (floats []float64, results *formula.Results, err error) {
	results, err = t.program.Run(values)
	floats = make([]float64, len(t.results))
	for place := 0; place < len(floats) && err == nil; place++ {
		floats[place], err = results.Float(t.results[place])
	}
	return floats, results, err
}

// Tensor returns the tensor for the values on a line of a file. It is safe on any goroutine.
func (t *Template) Tensor(values []decimal.Number, file string, line int) (_ *model.Tensor, notes []string, err error) {
	floats, results, err := t.evaluate(values)
	if err != nil {
		return nil, nil, fault.At(file, line, "with these values, %w", err)
	}
	name := func() string {
		if line == 0 {
			return file
		}
		return fmt.Sprintf("%s:%d", file, line)
	}
	return t.tensor(name, floats, func(place int) (decimal.Number, error) { return results.Number(t.results[place]) })
}

// readWithSet reads a matrix whose parameters are all in the Set option.
func readWithSet(f *source.File) (*model.Tensor, error) {
	t, err := ReadTemplate(f, nil)
	if err != nil {
		return nil, err
	}
	tensor, notes, err := t.Tensor(nil, f.Name, 0)
	f.Notes = append(f.Notes, notes...)
	return tensor, err
}
