// Package wtensor finds the extreme H-eigenvalues of symmetric tensors and
// hypergraphs, and decides copositivity, by the structured sums-of-squares
// method of Chen, Chen, Li and Qi and by Perron iteration.
//
// A tensor comes from [ReadFile], from a [Family], or from package model.
// [Eigenvalue] and [Copositive] answer with an interval that is proved,
// rounding included, whatever a solver returned. Where the interval is wider
// than the tolerance the status is [Bounded], and only the bounds are certain.
//
// The solvers "csdp" and "scs" need the build tags of those names. The solver
// "go" is in every build.
package wtensor

import (
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/formats"
	"github.com/wtensor/wtensor/model"
)

// ErrInput matches, through errors.Is, the errors that are the caller's to
// mend: a bad file, a bad option, or a problem past a stated limit.
var ErrInput = fault.ErrInput

// ReadOptions settle what a file cannot say. The fields are the flags that
// docs/formats.md describes: Order is an int, and Format, Operator, Entries,
// IndexBase, Repeats, Encoding, Header, Decimal, Array and Set are strings. Set
// holds all parameters, as in "a=1, b=-2/3". With the zero value the format is
// detected, and a hypergraph gives its Laplacian.
type ReadOptions = formats.Options

// ReadFile reads a tensor, or a hypergraph's tensor, from a file or from
// standard input for "-". The notes say what was left out or merged.
func ReadFile(path string, o ReadOptions) (t *model.Tensor, notes []string, err error) {
	in, err := formats.Read(path, o)
	if err != nil {
		return nil, nil, err
	}
	return in.Tensor, in.Notes, nil
}
