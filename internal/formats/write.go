package formats

import (
	"bufio"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/hyper"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/model"
)

// FormatOf returns the format in which a file of that name is written, and
// whether that is one for hypergraphs.
func FormatOf(path string) (format string, hypergraph, ok bool) {
	if kind := byExtension(path); kind.isWritable() {
		return kind.name, kind.writeGraph != nil, true
	}
	return "", false, false
}

// WritesHypergraphs reports whether the named format is written from a hypergraph.
func WritesHypergraphs(name string) bool {
	kind, _ := writable(name) // writing reports an unknown name
	return kind.writeGraph != nil
}

// writable finds a format by its name, or by its extension without the dot.
func writable(name string) (format, error) {
	for _, kind := range []format{byExtension("." + name), byName(name)} {
		if kind.isWritable() {
			return kind, nil
		}
	}
	names := slices.DeleteFunc(Names(), func(name string) bool { return !byName(name).isWritable() })
	return format{}, fault.Inputf("the format %q cannot be written; use one of %s", name, strings.Join(names, ", "))
}

func output(w io.Writer, origin decimal.Origin) *decimal.Writer {
	return &decimal.Writer{Writer: bufio.NewWriterSize(w, 64<<10), Origin: origin}
}

// flushed runs a writer, and reports its error or else that of the output.
func flushed[T *model.Tensor | *hyper.Graph](out *decimal.Writer, write func(*decimal.Writer, T) ([]string, error), what T) ([]string, error) {
	notes, err := write(out, what)
	if err != nil {
		return nil, err
	}
	return append(notes, out.Notes()...), out.Flush()
}

// WriteTensor writes the floats of t so that they read back with no option. Only a
// form keeps the labels.
func WriteTensor(w io.Writer, format string, t *model.Tensor) error {
	kind, err := writable(format)
	if err != nil {
		return err
	}
	if kind.writeTensor == nil {
		return notAHypergraph(format)
	}
	if err := t.Validate(); err != nil {
		return err
	}
	if t, err = t.Expand(); err != nil {
		return err
	}
	_, err = flushed(output(w, decimal.Generated), kind.writeTensor, t)
	return err
}

func notAHypergraph(format string) error {
	return fault.Inputf("a tensor cannot be written as a hypergraph (%s); write .poly or .tns instead", format)
}

// WriteHypergraph writes h so that it reads back with no option. An edge list
// drops the vertices in no edge, and hMETIS the labels.
func WriteHypergraph(w io.Writer, format string, h *model.Hypergraph) error {
	kind, err := writable(format)
	if err != nil {
		return err
	}
	if kind.writeGraph == nil {
		return fault.Inputf("%s is a format for tensors; write the hypergraph as .edges, .hgr or .json", format)
	}
	g, err := hyper.FromModel(h)
	if err != nil {
		return err
	}
	_, err = flushed(output(w, decimal.Generated), kind.writeGraph, g)
	return err
}

// Column is a further column of a vector's file.
type Column struct {
	Name string
	Cell func(i int) string
}

// Numbers returns the Column that holds x, with every digit.
func Numbers(name string, x []float64) Column {
	return Column{name, func(i int) string { return strconv.FormatFloat(x[i], 'g', -1, 64) }}
}

// WriteVector writes x as CSV, with the header label,value. A label that a
// spreadsheet would run as a formula gets an apostrophe in front.
func WriteVector(w io.Writer, label func(int) string, x []float64, further ...Column) error {
	out, columns, row := bufio.NewWriter(w), append([]Column{Numbers("value", x)}, further...), []string{"label"}
	for _, column := range columns {
		row = append(row, column.Name)
	}
	err := textio.WriteRow(out, row)
	for i := 0; i < len(x) && err == nil; i++ {
		if row[0] = strconv.Itoa(i + 1); label != nil {
			row[0] = textio.Cell(label(i))
		}
		for j, column := range columns {
			row[j+1] = column.Cell(i)
		}
		err = textio.WriteRow(out, row)
	}
	return out.Flush()
}
