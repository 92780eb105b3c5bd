package main

import (
	"cmp"
	"io"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/model"
)

// generate writes a hypergraph as one, unless the format is one for tensors.
func (in *invocation) generate() error {
	if err := in.checkOutputs(in.Output); err != nil {
		return err
	}
	family := in.Generator()
	family.Name = in.argument(0)
	h, err := family.Hypergraph()
	if err != nil {
		return err
	}
	path := cmp.Or(in.Output, "-")
	format, asHypergraph, known := formats.FormatOf(path)
	if in.Format != "" && in.Format != "auto" {
		format, asHypergraph = in.Format, formats.WritesHypergraphs(in.Format)
	} else if !known {
		if format, asHypergraph = formats.Poly, h != nil && in.Operator == ""; asHypergraph {
			format = source.Edges
		}
	}
	if asHypergraph && h != nil {
		if in.cli.IsSet(option.Operator.Key) {
			return fault.Inputf("--operator makes a tensor, but %s is a format for hypergraphs; "+
				"write the format poly or tns, or move the flag to the command that reads the file", format)
		}
		return textio.WriteFile(path, func(w io.Writer) error { return formats.WriteHypergraph(w, format, h) })
	}
	t, err := family.Tensor(model.Operator(in.Operator))
	if err != nil {
		return err
	}
	if h != nil {
		in.console.note("wrote the hypergraph's " + cmp.Or(in.Operator, string(model.Laplacian)) + " tensor")
	}
	return textio.WriteFile(path, func(w io.Writer) error { return formats.WriteTensor(w, format, t) })
}

func (in *invocation) convert() error {
	if in.argument(1) != "" && in.cli.IsSet(option.Output.Key) {
		return fault.Inputf("the output is named twice; drop -o or the second argument")
	}
	path := cmp.Or(in.argument(1), in.Output, "-")
	if err := in.checkOutputs(path); err != nil {
		return err
	}
	notes, err := formats.Convert(in.argument(0), in.ReadOptions, path, in.To)
	for _, note := range notes {
		in.console.note(note)
	}
	return err
}
