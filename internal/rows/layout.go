package rows

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/wtensor/wtensor/internal/formats"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/proof/certificate"
	"github.com/wtensor/wtensor/internal/task"
)

// fields is all that a line can show of a row. Text that is empty and a number that is not finite stand for nothing.
type fields struct {
	formats.Row
	status, verdict, note, identity string
	value, lower, upper             float64
	vector                          []float64
}

// column is one that follows the input's. It has text or a number.
type column struct {
	name   string
	text   func(*fields) string
	number func(*fields) float64
}

var (
	statusColumn   = column{name: "status", text: func(f *fields) string { return f.status }}
	verdictColumn  = column{name: "verdict", text: func(f *fields) string { return f.verdict }}
	valueColumn    = column{name: "value", number: func(f *fields) float64 { return f.value }}
	lowerColumn    = column{name: "lower", number: func(f *fields) float64 { return f.lower }}
	upperColumn    = column{name: "upper", number: func(f *fields) float64 { return f.upper }}
	noteColumn     = column{name: "note", text: func(f *fields) string { return f.note }}
	identityColumn = column{name: "identity", text: func(f *fields) string { return f.identity }}
)

// layout is the shape of a file's lines: the input's cells, the columns, and the vector.
type layout struct {
	columns []column
	// variables is empty if the vector is left out.
	variables []string
	// header has a name for each cell. JSON has keys in its place, and ends with the same tail in every line.
	header []string
	keys   [][]byte
	tail   []byte
	// isNumbered says that the input's one cell is the row's number.
	isNumbered bool
}

// layouts are those of a run's files.
type layouts struct {
	results, vectors *layout
	certifies        bool
}

func newLayouts(s *task.Spec, in *formats.Rows, files Files) *layouts {
	columns := []column{statusColumn, verdictColumn, valueColumn, lowerColumn, upperColumn, noteColumn}
	if s.Identity {
		columns = append(columns, identityColumn)
	}
	l := &layouts{results: newLayout(s, in, columns, files.VectorColumns, files.JSON), certifies: files.Certificate != ""}
	if files.Vectors != "" {
		l.vectors = newLayout(s, in, nil, true, false)
	}
	return l
}

// heads returns the first line of each file.
func (l *layouts) heads(s *task.Spec) (heads texts) {
	out := newRenderer()
	if heads[resultsFile] = out.head(l.results); l.vectors != nil {
		heads[vectorsFile] = out.head(l.vectors)
	}
	if l.certifies {
		heads[certificateFile] = jsonLine(certificate.NewHead(kindOf(s), s.Question(), jsonLine(s.ReadOptions)))
	}
	return heads
}

func kindOf(s *task.Spec) string {
	if s.Stack {
		return certificate.Stack
	}
	return certificate.Table
}

func jsonLine[T any](value T) []byte {
	text, _ := json.Marshal(value) // plain values always encode
	return append(text, '\n')
}

func newLayout(s *task.Spec, in *formats.Rows, columns []column, withVector, asJSON bool) *layout {
	l := &layout{columns: columns, isNumbered: s.Stack}
	var own []string
	for _, c := range columns {
		own = append(own, c.name)
	}
	if withVector {
		l.variables = in.Variables
	}
	switch {
	case withVector && asJSON && namesVariables(in):
		own, l.tail = append(own, "vector", "variables"), append([]byte(`,"variables":`), bytes.TrimSpace(jsonLine(in.Variables))...)
	case withVector && asJSON:
		own = append(own, "vector")
	default:
		// Under a variable's own name, the column would set that variable if the results were read as a table.
		for _, name := range l.variables {
			own = append(own, "vector_"+name)
		}
	}
	l.header = append(carriedNames(in.Columns, own), own...)
	if asJSON {
		for _, name := range l.header {
			l.keys = append(l.keys, append(appendString([]byte{','}, name), ':'))
		}
		l.keys[0][0] = '{'
	}
	return l
}

// carriedNames returns the input's names, changed where they repeat, or where one could be taken for a result's.
func carriedNames(names, own []string) []string {
	reserved, taken, given := map[string]bool{}, map[string]bool{}, map[string]bool{}
	for _, name := range own {
		reserved[strings.ToLower(name)] = true
	}
	for _, name := range names {
		taken[name] = true
	}
	carried := slices.Clone(names)
	for i, name := range names {
		stem := name
		if reserved[strings.ToLower(strings.TrimSpace(name))] {
			stem = "input_" + strings.TrimSpace(name)
		}
		if stem != name || given[name] {
			name = stem
			for n := 2; taken[name] || reserved[strings.ToLower(name)]; n++ {
				name = fmt.Sprint(stem, "_", n)
			}
		}
		carried[i], taken[name], given[name] = name, true, true
	}
	return carried
}

// renderer has one goroutine's buffers.
type renderer struct {
	text  bytes.Buffer
	csv   *bufio.Writer
	cells []string
}

func newRenderer() *renderer {
	r := &renderer{}
	r.csv = bufio.NewWriter(&r.text)
	return r
}

// head returns the header of a CSV file, and nothing for JSON.
func (r *renderer) head(l *layout) []byte {
	if l.keys != nil {
		return nil
	}
	r.setCells(l.header)
	return r.csvLine()
}

func (r *renderer) setCells(texts []string) {
	r.cells = r.cells[:0]
	for _, text := range texts {
		r.cells = append(r.cells, textio.Cell(text))
	}
}

func (r *renderer) csvLine() []byte {
	r.text.Reset()
	_ = textio.WriteRow(r.csv, r.cells) // a buffer takes everything
	_ = r.csv.Flush()
	return bytes.Clone(r.text.Bytes())
}

func (r *renderer) line(l *layout, f *fields) []byte {
	if l.keys != nil {
		return r.object(l, f)
	}
	r.setCells(f.Cells)
	var digits [32]byte
	for _, c := range l.columns {
		if c.text != nil {
			r.cells = append(r.cells, textio.Cell(c.text(f)))
		} else {
			r.cells = append(r.cells, string(appendNumber(digits[:0], c.number(f), "")))
		}
	}
	for i := range l.variables {
		if r.cells = append(r.cells, ""); f.vector != nil {
			r.cells[len(r.cells)-1] = string(appendNumber(digits[:0], f.vector[i], ""))
		}
	}
	return r.csvLine()
}

func (r *renderer) object(l *layout, f *fields) []byte {
	const room = 1024
	r.text.Grow(room)
	line, keys := r.text.AvailableBuffer(), l.keys[len(f.Cells):]
	for i, cell := range f.Cells {
		if line = append(line, l.keys[i]...); l.isNumbered {
			line = append(line, cell...)
		} else {
			line = appendString(line, cell)
		}
	}
	for i, c := range l.columns {
		switch line = append(line, keys[i]...); {
		case c.text == nil:
			line = appendNumber(line, c.number(f), "null")
		case c.text(f) == "":
			line = append(line, "null"...)
		default:
			line = appendString(line, c.text(f))
		}
	}
	if l.variables != nil {
		line = appendVector(append(line, keys[len(l.columns)]...), f.vector)
	}
	return slices.Concat(line, l.tail, []byte("}\n"))
}

func appendVector(line []byte, x []float64) []byte {
	if x == nil {
		return append(line, "null"...)
	}
	separator := byte('[')
	for _, entry := range x {
		line, separator = appendNumber(append(line, separator), entry, "null"), ','
	}
	return append(line, ']')
}

// appendNumber adds the shortest decimal that reads back as x. The checker's bounds and witnesses hold for that decimal too.
func appendNumber(line []byte, x float64, nothing string) []byte {
	if !task.Number(x).IsFinite() {
		return append(line, nothing...)
	}
	return strconv.AppendFloat(line, x+0, 'g', -1, 64) // adding zero clears the sign of -0
}

func appendString(line []byte, text string) []byte {
	if strings.ContainsFunc(text, func(c rune) bool { return c < ' ' || c > '~' || c == '"' || c == '\\' }) {
		return append(line, bytes.TrimSpace(jsonLine(text))...)
	}
	return append(append(append(line, '"'), text...), '"')
}
