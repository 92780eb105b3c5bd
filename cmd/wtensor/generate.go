package main

import (
	"cmp"
	"io"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/formats"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/task"
	"github.com/wtensor/wtensor/model"
)

func generateCommand() command {
	return command{
		name: "generate", summary: "write a problem of the family blocks, hyperstar, hyperpath, hypertree or extended-z", arguments: []string{"FAMILY"},
		options: []cliOption{
			outputOption("write to this `FILE`, in the format of its extension"),
			text("format", "the `FORMAT` to write, where the extension does not tell", func(s *settings) *string { return &s.Format }),
			count("order", "the order `M`", "4", func(s *settings) *int { return &s.Order }),
			count("edges", "`N` edges, or N blocks for the family blocks", "none", func(s *settings) *int { return &s.Edges }),
			toggle("weighted", "give a hypertree random edge weights", func(s *settings) *bool { return &s.Weighted }),
			count("blocks", "`N` blocks, for extended-z", "none", func(s *settings) *int { return &s.Blocks }),
			count("block-size", "`N` variables in each block, for extended-z", "none", func(s *settings) *int { return &s.BlockSize }),
			number("diagonal", "the diagonal `ENTRY`, for extended-z", "0", func(s *settings) *float64 { return &s.Diagonal }),
			seedOption(), operatorOption(),
		},
		run: onlyWrites((*invocation).generate),
	}
}

// generate writes a hypergraph as one, unless the format is one for tensors.
func (in *invocation) generate() error {
	if err := in.checkOutputs(in.Output); err != nil {
		return err
	}
	family := task.Spec{Family: in.argument(0), Options: in.Options}.Generator()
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
		if in.cli.IsSet("operator") {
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

func convertCommand() command {
	return command{
		name: "convert", summary: "write a tensor or hypergraph in another format", arguments: []string{"FILE", "[OUT]"},
		options: append([]cliOption{
			outputOption("write to this `FILE`, in the format of its extension; the same as OUT"),
			text("to", "the `FORMAT` to write, where the extension does not tell", func(s *settings) *string { return &s.To }),
		}, readingOptions()...),
		run: onlyWrites(func(in *invocation) error {
			if in.argument(1) != "" && in.cli.IsSet("output") {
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
		}),
	}
}
