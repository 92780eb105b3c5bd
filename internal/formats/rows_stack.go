package formats

import (
	"errors"
	"io"
	"strconv"

	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/entries"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/textio"
)

// stackRows reads an array of many tensors.
type stackRows struct {
	*entries.Stack
	file   io.Closer
	format string
}

func openStack(path string, o Options) (*Rows, error) {
	in, err := textio.OpenSeekable(path)
	if err != nil {
		return nil, err
	}
	f, err := stackFile(in, textio.Name(path), o)
	var stack *entries.Stack
	if err == nil {
		stack, err = entries.OpenStack(f, in)
	}
	if err != nil {
		_ = in.Close() // it was only read
		return nil, err
	}
	return &Rows{Columns: []string{"row"}, Variables: stack.Variables(), Format: f.Format, Order: stack.Order(), Notes: f.Notes,
		reader: &stackRows{stack, in, f.Format}}, nil
}

// stackFile finds the format, and refuses the options that do not fit a stack.
func stackFile(in *textio.Seekable, name string, o Options) (*source.File, error) {
	content, err := in.Open()
	if err != nil {
		return nil, err
	}
	head, err := io.ReadAll(io.LimitReader(content, signatureSize))
	if err != nil {
		return nil, err
	}
	f := &source.File{Options: o, Name: name, Container: containerBy(head, name)}
	switch {
	case f.Container == "":
		return nil, inapplicable(f, option.Stack, "this is no .npy, .npz or .mat file, and %v is for the arrays in those; drop the %s, or for a form or a matrix with parameters pass %v",
			option.Stack, option.Noun(), option.CSV)
	case f.WantsTable() || f.NamesHypergraph():
		unsuited := option.Stack
		if !f.WantsTable() {
			unsuited = hypergraphOption(f)
		}
		return nil, inapplicable(f, unsuited, "a stack holds tensors and no hypergraphs; drop %v, or else %v, %v and %v", option.Stack, option.Format, option.Operator, option.Sizes)
	}
	if err := reconcileFormat(f); err != nil {
		return nil, err
	}
	return f, checkSetAndArray(f)
}

func (s *stackRows) count() int { return s.Count }

func (s *stackRows) skip(n int) (int, error) { return s.Skip(n) }

func (s *stackRows) next(number int) (Row, error) {
	raw, err := s.Next()
	if err != nil {
		return Row{}, err
	}
	return Row{number, []string{strconv.Itoa(number)}, func() (*Input, error) {
		t, notes, err := s.Tensor(number, raw)
		if err != nil {
			return nil, err
		}
		return &Input{Tensor: t, Format: s.format, Notes: notes}, nil
	}}, nil
}

func (s *stackRows) Close() error { return errors.Join(s.Stack.Close(), s.file.Close()) }
