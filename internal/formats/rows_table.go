package formats

import (
	"bufio"
	"bytes"
	"cmp"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/entries"
	"github.com/wtensor/wtensor/internal/formats/poly"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/table"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/model"
)

// tableRows reads a table of parameters.
type tableRows struct {
	io.Closer
	sheet  *table.Sheet
	format string
	// tensor takes the values of the parameters, and their place for messages.
	tensor func(values []decimal.Number, file string, line int) (_ *model.Tensor, notes []string, _ error)
	length func() int
}

func openTable(use Use, path, tablePath string, o Options) (*Rows, error) {
	if path == "-" && tablePath == "-" {
		return nil, fault.Inputf("standard input cannot hold both the form and its table; put one of them in a file")
	}
	f, text, err := openTemplate(use, path, o)
	if err != nil {
		return nil, err
	}
	mentions := poly.Mentions(text)
	t, err := openSheet(tablePath, o, mentions)
	if err != nil {
		return nil, err
	}
	rows := &Rows{Columns: t.sheet.Columns, reader: t}
	columns, err := t.readTemplate(rows, f, use)
	if err == nil {
		err = t.sheet.Want(columns)
	}
	if err != nil {
		_ = t.Close() // it was only read
		return nil, err
	}
	rows.Parameters, rows.Format, t.format = slices.Sorted(slices.Values(columns)), f.Format, f.Format
	rows.Notes = slices.Concat(f.Notes, t.sheet.Notes)
	t.length = sync.OnceValue(func() int { return countRows(tablePath, o, mentions, columns) })
	return rows, nil
}

// openTemplate reads the text of a form or a matrix. The options for a table's layout are not for it.
func openTemplate(use Use, path string, o Options) (f *source.File, text []byte, err error) {
	raw, err := textio.OpenBytes(path)
	if err != nil {
		return nil, nil, err
	}
	defer func() { _ = raw.Close() }() // it was only read
	name := textio.Name(path)
	if text, err = io.ReadAll(io.LimitReader(raw, signatureSize)); err != nil {
		return nil, nil, err
	}
	if kind := bySignature(text).name; kind != "" {
		return nil, nil, fault.Inapplicable(fault.At(name, 0, "this .%s file holds numbers and no parameters, and %v is for a form or a matrix that has some; "+
			"for an array of many tensors, pass %v instead", kind, option.CSV, option.Stack), option.CSV)
	}
	if text, err = io.ReadAll(io.MultiReader(bytes.NewReader(text), raw)); err != nil {
		return nil, nil, err
	}
	if o.Header, o.Decimal = "", ""; utf8.Valid(text) && !bytes.Contains(text, []byte{0}) {
		o.Encoding = ""
	}
	decoded, err := textio.Decode(bytes.NewReader(text), name, o.Encoding)
	if err == nil {
		text, err = io.ReadAll(decoded)
	}
	f = withTrials(source.New(name, bytes.NewReader(text), o), use)
	return f, new(*f).Text(text), err
}

func openSheet(path string, o Options, wanted func(string) bool) (*tableRows, error) {
	raw, err := textio.OpenBytes(path)
	if err != nil {
		return nil, err
	}
	textio.AllowAnyRatio(raw) // only a row at a time is kept
	t, name := &tableRows{Closer: raw}, textio.Name(path)
	start := bufio.NewReaderSize(raw, signatureSize)
	head, _ := start.Peek(signatureSize) // the next read repeats any error
	text, err := textio.Decode(start, name, o.Encoding)
	if kind := bySignature(head).name; kind != "" {
		err = fault.At(name, 0, "this is a workbook, an archive or an array, and %v takes text; save the table as CSV, with the parameters' names in its first row", option.CSV)
	}
	if err == nil {
		t.sheet, err = table.OpenSheet(source.New(name, text, o), wanted)
	}
	if err != nil {
		_ = raw.Close() // it was only read
		return nil, err
	}
	return t, nil
}

// readTemplate sets t.tensor, and returns the columns whose values that takes.
func (t *tableRows) readTemplate(rows *Rows, f *source.File, use Use) (columns []int, err error) {
	header := poly.Header{File: t.sheet.Name, Columns: rows.Columns}
	if err := detectWith(f, use, &header); err != nil {
		return nil, err
	}
	if f.Format != Poly && !f.Formulas {
		return nil, inapplicable(f, option.CSV, "this was taken for the format %s, and %v is for a form or a matrix with parameters; drop the %s, or check %v",
			f.Format, option.CSV, option.Noun(), option.Format)
	}
	if err := cmp.Or(checkSetAndArray(f), checkForTensor(f)); err != nil {
		return nil, err
	}
	variables := ""
	if f.Format == Poly {
		form, err := poly.ReadTemplate(f, header)
		if err != nil {
			return nil, err
		}
		columns, rows.Variables, rows.Order = form.Columns, form.Variables(), form.Order()
		variables = fault.Sprintf(", and %.200s for variables", strings.Join(rows.Variables, ", "))
		t.tensor = func(values []decimal.Number, _ string, line int) (*model.Tensor, []string, error) {
			tensor, err := form.Tensor(values)
			if err != nil {
				return nil, nil, fault.At(header.File, line, "with these values, %w", err)
			}
			return tensor, nil, nil
		}
	} else {
		matrix, err := entries.ReadTemplate(f, &header)
		if err != nil {
			return nil, err
		}
		columns, rows.Variables, rows.Order, t.tensor = matrix.Columns, matrix.Variables(), matrix.Order(), matrix.Tensor
	}
	var names []string
	for _, column := range slices.Sorted(slices.Values(columns)) {
		names = append(names, rows.Columns[column])
	}
	f.Notef("took the columns %.200s for parameters%s", strings.Join(names, ", "), variables)
	return columns, checkOrder(f, rows.Order)
}

// countRows reads the table a second time, if it is a file. If that breaks off, so will Next.
func countRows(path string, o Options, wanted func(string) bool, columns []int) int {
	if info, err := os.Stat(path); path == "-" || err != nil || !info.Mode().IsRegular() {
		return -1
	}
	t, err := openSheet(path, o, wanted)
	if err != nil {
		return -1
	}
	defer func() { _ = t.Close() }() // it was only read
	_ = t.sheet.Want(columns)        // it did not fail the first time
	count, _ := t.skip(math.MaxInt)
	return count
}

func (t *tableRows) count() int { return t.length() }

func (t *tableRows) skip(n int) (int, error) {
	for skipped := range n {
		if _, err := t.sheet.Next(); err != nil {
			return skipped, err
		}
	}
	return n, nil
}

func (t *tableRows) next(number int) (Row, error) {
	record, err := t.sheet.Next()
	if err != nil {
		return Row{}, err
	}
	return Row{number, record.Cells, func() (*Input, error) { return t.input(record) }}, nil
}

func (t *tableRows) input(record table.Record) (*Input, error) {
	values, err := t.sheet.Numbers(record)
	if err != nil {
		return nil, err
	}
	tensor, notes, err := t.tensor(values, t.sheet.Name, record.Line)
	if err != nil {
		return nil, err
	}
	return &Input{Tensor: tensor, Format: t.format, Notes: notes}, nil
}
