package wtensor

import (
	"io"

	"github.com/wtensor/wtensor/internal/formats"
	"github.com/wtensor/wtensor/model"
)

// ReadOptions settle what a file cannot say. With the zero value the format is
// detected, and a hypergraph gives its Laplacian. docs/reference/formats.md has the rules.
type ReadOptions struct {
	// Format overrules the detected format: "poly", "frostt", "npy", "mtx",
	// "edges", "hgr", "hif", or another name from docs/reference/formats.md.
	Format string `toml:"format,omitempty" json:"format,omitempty"`
	// Operator is the tensor to make of a hypergraph: "laplacian" (the default),
	// "signless" or "adjacency".
	Operator string `toml:"operator,omitempty" json:"operator,omitempty"`
	// Order keeps a hypergraph's edges of that size. A tensor must have that order.
	Order int `toml:"order,omitempty,omitzero" json:"order,omitempty"`
	// Sizes is for a hypergraph with mixed edge sizes. "exact", the default, keeps the
	// edges of size Order. "all" puts them all in one tensor, or those up to Order.
	// "faces" takes every subset of size Order of every edge.
	Sizes string `toml:"sizes,omitempty" json:"sizes,omitempty"`
	// Entries says what a tensor's file lists: "all" entries, a "unique" one for
	// all its permutations, or those of a tensor to "symmetrize".
	Entries string `toml:"entries,omitempty" json:"entries,omitempty"`
	// IndexBase is the first index, "0" or "1".
	IndexBase string `toml:"index-base,omitempty" json:"index-base,omitempty"`
	// Repeats says whether a repeated edge or entry counts "once", or as a "sum".
	Repeats string `toml:"repeats,omitempty" json:"repeats,omitempty"`
	// Encoding names the code page of a file that is neither Unicode nor windows-1252.
	Encoding string `toml:"encoding,omitempty" json:"encoding,omitempty"`
	// Header says whether a table's first row is a header, "yes" or "no".
	Header string `toml:"header,omitempty" json:"header,omitempty"`
	// Decimal is the decimal mark, "point" or "comma", where 1,234 leaves it open.
	Decimal string `toml:"decimal,omitempty" json:"decimal,omitempty"`
	// Array names the array to read, in a .mat or .npz file that has several.
	Array string `toml:"array,omitempty" json:"array,omitempty"`
	// Set gives the parameters of a form their values, as in "a=1, b=-2/3".
	Set string `toml:"set,omitempty" json:"set,omitempty"`
}

// Validate reports the first field whose value is not allowed.
func (o ReadOptions) Validate() error { return formats.Validate(formats.Options(o)) }

// ReadFile reads a tensor, or a hypergraph's tensor, from a file or from
// standard input for "-". The notes say what was left out or merged.
func ReadFile(path string, o ReadOptions) (t *model.Tensor, notes []string, err error) {
	return tensorOf(formats.Read(path, formats.Options(o)))
}

// Read is ReadFile for the content of a file. The name stands in messages, and
// its extension helps to detect the format. It may be "".
func Read(r io.Reader, name string, o ReadOptions) (t *model.Tensor, notes []string, err error) {
	return tensorOf(formats.ReadFrom(r, name, formats.Options(o)))
}

func tensorOf(in *formats.Input, err error) (*model.Tensor, []string, error) {
	if err != nil {
		return nil, nil, err
	}
	return in.Tensor, in.Notes, nil
}
