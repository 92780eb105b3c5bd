// Package wtensor finds the extreme H- and Z-eigenvalues of symmetric tensors
// and hypergraphs, and decides copositivity, by the structured sums-of-squares
// method of Chen, Chen, Li and Qi and by Perron iteration.
//
// A tensor comes from [ReadFile] or [Read], from a [Family], or from package
// model, which makes one of a form, a hypergraph, a matrix or a dense array.
// [Eigenvalue] and [Copositive] answer with an interval that is proved,
// rounding included, whatever a solver returned. Where the interval is wider
// than the tolerance the status is [Bounded], and only the bounds are certain.
//
// The solvers "csdp" and "scs" need the build tags of those names. The solver
// "go" is in every build.
package wtensor

import "github.com/wtensor/wtensor/internal/fault"

// ErrInput matches, through errors.Is, the errors that are the caller's to
// mend: a bad file, a bad option, or a problem past a stated limit.
var ErrInput = fault.ErrInput
