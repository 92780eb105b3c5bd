package source

import (
	"iter"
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
	NPY             = "npy"
	NPZ             = "npz"
	MAT             = "mat"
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
	Format string `json:"format,omitempty"`
	// Operator is the tensor of a hypergraph; "" is laplacian.
	Operator string `json:"operator,omitempty"`
	// Order keeps the edges of that size. For a tensor it must match.
	Order int `json:"order,omitempty"`
	// Sizes is exact, all or faces: what becomes of edges whose size is not Order.
	Sizes string `json:"sizes,omitempty"`
	// Entries is all, unique or symmetrize.
	Entries string `json:"entries,omitempty"`
	// IndexBase is 0 or 1.
	IndexBase string `json:"index-base,omitempty"`
	// Repeats is once or sum, for repeated edges and repeated entries.
	Repeats string `json:"repeats,omitempty"`
	// Encoding names a legacy code page.
	Encoding string `json:"encoding,omitempty"`
	// Header is yes or no: whether a table's first row is a header.
	Header string `json:"header,omitempty"`
	// Decimal is point or comma: the decimal mark, where 1,234 leaves it open.
	Decimal string `json:"decimal,omitempty"`
	// Array names the array to read, in a .mat or .npz file that has several.
	Array string `json:"array,omitempty"`
	// Set gives the parameters of a form their values, as in "a=1, b=-2/3".
	Set string `json:"set,omitempty"`
}

// NamesHypergraph reports whether an option is set that only a hypergraph takes.
func (o Options) NamesHypergraph() bool { return o.Operator != "" || o.Sizes != "" }

// WantsTable reports whether the format makes a hypergraph of rows and columns,
// which an array can hold as well as a text.
func (o Options) WantsTable() bool {
	return o.Format == Edges || o.Format == WeightedEdges || o.Format == Incidences || o.Format == IncidenceMatrix
}

// WithDefaults returns o, with its unset options taken from base.
func (o Options) WithDefaults(base Options) Options {
	o.Set = SetOver(o.Set, base.Set)
	for row := range base.Given() {
		if value := row.In(&o); value.IsZero() {
			value.Set(row.In(&base))
		}
	}
	return o
}

// Without returns o, less the options that are set in own. It undoes own.WithDefaults.
func (o Options) Without(own Options) Options {
	set := strings.TrimRight(strings.TrimSuffix(o.Set, own.Set), ", ") // SetOver puts them last
	for row := range own.Given() {
		row.In(&o).SetZero()
	}
	o.Set = set
	return o
}

// Given returns the options that are set, with their values.
func (o Options) Given() iter.Seq2[*option.Option, any] {
	return func(yield func(*option.Option, any) bool) {
		for _, row := range option.Table {
			if !row.IsForReading() {
				continue
			}
			if value := row.In(&o); !value.IsZero() && !yield(row, value.Interface()) {
				return
			}
		}
	}
}

// Flags spells the options that are set: as the flags of a command line, or for
// a Go caller as fields.
func (o Options) Flags() string {
	var words []string
	for row, value := range o.Given() {
		if row != option.Set || option.Noun() == "field" {
			words = append(words, row.With(value))
			continue
		}
		parameters, _ := Parameters(o.Set) // invalid ones are refused before they are shown
		for _, p := range parameters {
			words = append(words, row.With(p.Name+"="+p.Text))
		}
	}
	return strings.Join(words, option.Either(" ", " and "))
}
