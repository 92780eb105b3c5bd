// Package formats reads tensors, hypergraphs and SDPs from the files that people
// have, and writes the first two. docs/reference/formats.md gives the rules.
//
// A reader returns the tensor that the file means, or an error that names the
// cause and the option that resolves it. Each coefficient is within a relative
// 2^-50, and is zero only if the exact one is. The tensor's Exact has the exact
// ones. The same file and options always give the same numbering of variables and terms.
package formats

import (
	"cmp"
	"fmt"
	"io"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/form"
	"github.com/wtensor/wtensor/internal/formats/hyper"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

// Options say how to read a file, where its content does not.
type Options = source.Options

// Use is what a file is read for.
type Use int

const (
	// ForTensor takes a tensor or a hypergraph.
	ForTensor Use = iota
	// ForCopositivity is ForTensor, but prefers a matrix where rows could also be
	// edges. Whoever wants the copositivity of a hypergraph names an operator.
	ForCopositivity
	// ForTensorOrSDP also accepts an SDPA file.
	ForTensorOrSDP
	// ForSDP reads any text as an SDPA file.
	ForSDP
)

// Input is what a file holds: a Tensor or a Problem.
type Input struct {
	Tensor  *model.Tensor
	Problem *sdp.Problem
	// Format is the format's name, as Options.Format takes it.
	Format string
	// Operator is the tensor that was made of a hypergraph, and otherwise "".
	Operator string
	// Edges counts the distinct edges in that tensor.
	Edges int
	// Notes say what was left out or merged.
	Notes []string
}

// Read reads a tensor from the file at path, or from standard input for "-".
func Read(path string, o Options) (*Input, error) { return ReadFor(ForTensor, path, o) }

// ReadFor is Read for any use.
func ReadFor(use Use, path string, o Options) (*Input, error) {
	c, err := load(path, o, use)
	if err != nil {
		return nil, err
	}
	return c.input()
}

// ReadFrom is Read from r, which it does not close. It opens no file, so an
// nverts/simplices pair must come joined, as on standard input. The name appears
// in messages, and its extension helps to detect the format. It may be "".
func ReadFrom(r io.Reader, name string, o Options) (*Input, error) {
	if err := Validate(o); err != nil {
		return nil, err
	}
	name = cmp.Or(name, "input")
	raw, err := textio.Decompress(r, name)
	if err != nil {
		return nil, err
	}
	c, err := loadFrom(raw, name, "", o, ForTensor)
	if err != nil {
		return nil, err
	}
	return c.input()
}

// content is a file that has been parsed: a tensor, a hypergraph or an SDP.
type content struct {
	*source.File
	tensor  *model.Tensor
	graph   *hyper.Graph
	problem *sdp.Problem
}

func checkSetAndArray(f *source.File) error {
	switch {
	case f.Set != "" && f.Format != Poly && !f.Formulas:
		return inapplicable(f, option.Set, "this was taken for the format %s, and %v is for forms, and matrices with those names in their entries; drop the %s, or check %v",
			f.Format, option.Set, option.Noun(), option.Format)
	case f.Array != "" && f.Format != matlab && f.Format != npz:
		return inapplicable(f, option.Array, "this was taken for the format %s, and %v is for .mat and .npz files; drop the %s",
			f.Format, option.Array, option.Noun())
	}
	return nil
}

func parse(f *source.File, use Use) (c content, err error) {
	c.File = f
	if err := checkSetAndArray(f); err != nil {
		return c, err
	}
	switch {
	case f.Format == SDPA && (use == ForSDP || use == ForTensorOrSDP):
		c.problem, err = sdp.ReadProblem(f.Content, f.Name)
		return c, err
	case f.Format == SDPA:
		return c, f.Errorf(0, "this is taken for an SDPA file; give it to %s, or name its %v",
			option.Either("solve or crosscheck", "sdp.ReadProblem"), option.Format)
	}
	kind := byName(f.Format)
	if kind.readGraph != nil {
		if f.Entries != "" {
			return c, inapplicable(f, option.Entries, "this was taken for a hypergraph (%s), and %v is for tensors; drop the %s, or check %v",
				f.Format, option.Entries, option.Noun(), option.Format)
		}
		c.graph, err = kind.graph(f)
		return c, cmp.Or(f.Err(), err)
	}
	if err := checkForTensor(f); err != nil {
		return c, err
	}
	if c.tensor, err = kind.tensor(f); err == nil {
		err = checkOrder(f, c.tensor.Order)
	}
	return c, cmp.Or(f.Err(), err)
}

// checkForTensor refuses the options that only a hypergraph takes.
func checkForTensor(f *source.File) error {
	if !f.NamesHypergraph() {
		return nil
	}
	unfit := hypergraphOption(f)
	var choices []source.Choice
	if f.Container != "" && f.Container != source.Dense {
		choices = source.AsHypergraph()
	}
	return fault.Inapplicable(f.Ambiguous(0, fmt.Sprintf("this was taken for a tensor (%s), and %v is for hypergraphs", f.Format, unfit),
		fmt.Sprintf("drop the %s to ask about the tensor as it stands", option.Noun()), choices...), unfit)
}

// hypergraphOption returns the option by which f.NamesHypergraph.
func hypergraphOption(f *source.File) *option.Option {
	if f.Operator != "" {
		return option.Operator
	}
	return option.Sizes
}

func checkOrder(f *source.File, order int) error {
	if f.Order == 0 || f.Order == order {
		return nil
	}
	return inapplicable(f, option.Order, "the tensor has order %d, but %v is %d; drop the %s, which picks edges of a hypergraph", order, option.Order, f.Order, option.Noun())
}

// inapplicable refuses an option that does not fit the file. If reading broke
// off, that error is returned instead.
func inapplicable(f *source.File, o *option.Option, format string, args ...any) error {
	return cmp.Or(f.Err(), fault.Inapplicable(f.Errorf(0, format, args...), o))
}

func (c content) input() (*Input, error) {
	in := &Input{Tensor: c.tensor, Problem: c.problem, Format: c.Format}
	if c.graph != nil {
		in.Operator = cmp.Or(c.Operator, string(model.Laplacian))
		var err error
		if in.Tensor, in.Edges, err = c.graph.Tensor(c.File, model.Operator(in.Operator)); err != nil {
			return nil, err
		}
	}
	if in.Notes = c.Notes; c.Inexact {
		in.Tensor.Exact = form.NotKept(in.Tensor)
	}
	return in, nil
}
