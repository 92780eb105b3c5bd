package source

import (
	"reflect"
	"strings"

	"github.com/wtensor/wtensor/internal/fault/option"
)

// The names of the formats that readers and writers mention. Package formats
// lists them all.
const (
	FROSTT          = "frostt"
	Dense           = "tensor"
	Sparse          = "sptensor"
	Matrix          = "matrix"
	CSV             = "csv"
	Edges           = "edges"
	WeightedEdges   = "weighted-edges"
	Incidences      = "incidences"
	HMETIS          = "hgr"
	IncidenceMatrix = "incidence-matrix"
	XGI             = "xgi"
)

// The values of Options.Sizes.
const (
	ExactSize = "exact"
	AllSizes  = "all"
	Faces     = "faces"
)

// Options say how to read a file, where its content does not. Each field is the
// flag of the same name, and the zero value means that it is not set.
type Options struct {
	// Format names a format, or the family tns or json; "" and "auto" detect it.
	Format string `toml:"format,omitempty" json:"format,omitempty"`
	// Operator is the tensor of a hypergraph; "" is laplacian.
	Operator string `toml:"operator,omitempty" json:"operator,omitempty"`
	// Order keeps the edges of that size. For a tensor it must match.
	Order int `toml:"order,omitempty,omitzero" json:"order,omitempty"`
	// Sizes is exact, all or faces: what becomes of edges whose size is not Order.
	Sizes string `toml:"sizes,omitempty" json:"sizes,omitempty"`
	// Entries is all, unique or symmetrize.
	Entries string `toml:"entries,omitempty" json:"entries,omitempty"`
	// IndexBase is 0 or 1.
	IndexBase string `toml:"index-base,omitempty" json:"index-base,omitempty"`
	// Repeats is once or sum, for repeated edges and repeated entries.
	Repeats string `toml:"repeats,omitempty" json:"repeats,omitempty"`
	// Encoding names a legacy code page.
	Encoding string `toml:"encoding,omitempty" json:"encoding,omitempty"`
	// Header is yes or no: whether a table's first row is a header.
	Header string `toml:"header,omitempty" json:"header,omitempty"`
	// Decimal is point or comma: the decimal mark, where 1,234 leaves it open.
	Decimal string `toml:"decimal,omitempty" json:"decimal,omitempty"`
	// Array names the array to read, in a .mat or .npz file that has several.
	Array string `toml:"array,omitempty" json:"array,omitempty"`
	// Set gives the parameters of a form their values, as in "a=1, b=-2/3".
	Set string `toml:"set,omitempty" json:"set,omitempty"`
}

// NamesHypergraph reports whether an option is set that only a hypergraph takes.
func (o Options) NamesHypergraph() bool { return o.Operator != "" || o.Sizes != "" }

// WantsTable reports whether the format makes a hypergraph of rows and columns,
// which an array can hold as well as a text.
func (o Options) WantsTable() bool {
	return o.Format == Edges || o.Format == WeightedEdges || o.Format == Incidences || o.Format == IncidenceMatrix
}

// Over returns o, with its unset options taken from base.
func (o Options) Over(base Options) Options {
	o.Set = SetOver(o.Set, base.Set)
	inherited := reflect.ValueOf(base)
	for field, value := range reflect.ValueOf(&o).Elem().Fields() {
		if value.IsZero() {
			value.Set(inherited.FieldByIndex(field.Index))
		}
	}
	return o
}

// Flags spells the options that are set: as the flags of a command line, or for
// a Go caller as fields.
func (o Options) Flags() string {
	var words []string
	add := func(name option.Option, value any) {
		if value != "" && value != 0 {
			words = append(words, name.With(value))
		}
	}
	add(option.Format, o.Format)
	add(option.Operator, o.Operator)
	add(option.Order, o.Order)
	add(option.Sizes, o.Sizes)
	add(option.Entries, o.Entries)
	add(option.IndexBase, o.IndexBase)
	add(option.Repeats, o.Repeats)
	add(option.Encoding, o.Encoding)
	add(option.Header, o.Header)
	add(option.Decimal, o.Decimal)
	add(option.Array, o.Array)
	if option.Noun() == "field" {
		add(option.Set, o.Set)
		return strings.Join(words, " and ")
	}
	parameters, _ := Parameters(o.Set) // invalid ones are refused before they are shown
	for _, p := range parameters {
		add(option.Set, p.Name+"="+p.Text)
	}
	return strings.Join(words, " ")
}
