package formats

import (
	"io"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/textio"
)

// Convert reads one file and writes it to another, in outFormat or, if that is
// "" or "auto", in the format of its extension. A hypergraph that goes to a
// format for tensors becomes the operator's tensor. The notes say what was
// left out or merged in reading, and what the target could not hold.
func Convert(inPath string, o Options, outPath, outFormat string) (notes []string, err error) {
	if outFormat == "" || outFormat == "auto" {
		var ok bool
		if outFormat, _, ok = FormatOf(outPath); !ok {
			return nil, fault.Inputf("the name %q does not tell the format to write; name the format, or end the name in .poly, .tns, .csv, .npy, .mtx, .edges, .hgr or .json", outPath)
		}
	}
	kind, err := writable(outFormat)
	if err != nil {
		return nil, err
	}
	c, err := load(inPath, o, ForTensor)
	if err != nil {
		return nil, err
	}
	switch {
	case kind.writeTensor != nil:
		err = c.expandToTensor()
	case c.graph == nil:
		err = notAHypergraph(outFormat)
	default:
		err = c.applyGraphOptions()
	}
	if err != nil {
		return nil, err
	}
	err = textio.WriteFile(outPath, func(w io.Writer) (err error) {
		out := output(w, decimal.Text)
		if out.Unsure = c.Inexact; byName(c.Container).signature != nil {
			out.Origin = decimal.Binary
		}
		if kind.writeTensor != nil {
			notes, err = flushed(out, kind.writeTensor, c.tensor)
		} else {
			notes, err = flushed(out, kind.writeGraph, c.graph)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return append(c.Notes, notes...), nil
}

func (c *content) expandToTensor() error {
	in, err := c.input()
	if err != nil {
		return err
	}
	if c.tensor, err = in.Tensor.Expand(); err != nil {
		return c.Errorf(0, "%w", err)
	}
	if in.Operator != "" {
		c.Notef("wrote the hypergraph's %s tensor", in.Operator)
	}
	return nil
}

// applyGraphOptions applies the options to a hypergraph that is written as a hypergraph.
// Repeated edges are kept, unless the Repeats option is set.
func (c *content) applyGraphOptions() error {
	if c.Operator != "" {
		return fault.Inputf("%v makes a tensor, but the target is a hypergraph; drop the %s, or write .poly or .tns", option.Operator, option.Noun())
	}
	if err := c.graph.Select(c.File); err != nil || c.Repeats == "" {
		return err
	}
	if err := c.graph.MergeRepeats(c.File); err != nil {
		return err
	}
	if c.graph.Weights == nil {
		c.graph.DropRepeats(c.File)
	}
	return nil
}
