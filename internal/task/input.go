package task

import (
	"cmp"
	"context"

	"github.com/wtensor/wtensor/internal/formats"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/machine/stop"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

// IsSDP reports whether the input is known to be an SDPA file before it is read.
func (s Spec) IsSDP() bool {
	return s.Task == Solve || s.Format == formats.SDPA || (s.Format == "" || s.Format == "auto") && formats.NamesSDP(s.Input)
}

// fewVariables is the most that are printed by name.
const fewVariables = 12

// Input says what a tensor was made from.
type Input struct {
	// Format is that of a file, and Family the name of a generated problem.
	Format string `json:"format,omitempty"`
	Family string `json:"family,omitempty"`
	// Operator, Vertices and Edges belong to a hypergraph. Repeats are one edge.
	Operator string `json:"operator,omitempty"`
	Vertices int    `json:"vertices,omitempty"`
	Edges    int    `json:"edges,omitempty"`
	// Sizes is all or faces, if the edges of a hypergraph were taken so.
	Sizes string `json:"sizes,omitempty"`
	// Variables are those of a small form that names them.
	Variables []string `json:"variables,omitempty"`
	// Parameters has the value that each was given, as text, since it is exact.
	Parameters map[string]string `json:"parameters,omitempty"`
}

func (s Spec) describe(read *formats.Input) *Input {
	t, in := read.Tensor, &Input{Format: read.Format, Family: s.Family, Operator: read.Operator}
	if in.Operator != "" {
		in.Vertices, in.Edges = t.Dimension(), cmp.Or(read.Edges, t.Terms())
		if s.Sizes == source.Faces || t.Edges != nil {
			in.Sizes = s.Sizes
		}
	} else if t.Label != nil && t.Dimension() <= fewVariables {
		for i := range t.Dimension() {
			in.Variables = append(in.Variables, t.Name(i))
		}
	}
	in.Parameters = s.Parameters()
	return in
}

// Parameters returns the text of each value that the options give to a parameter, or nil if there is none.
func (s Spec) Parameters() (values map[string]string) {
	if parameters, _ := source.Parameters(s.Set); parameters != nil { // the reader has checked them
		values = map[string]string{}
		for _, p := range parameters {
			values[p.Name] = p.Text
		}
	}
	return values
}

// A read is abandoned when its context ends: standard input may never close.
const stoppedReading = "stopped before the input was read, so there are no bounds; allow more time"

// Tensor reads or generates the tensor, and passes on the reader's notes.
func (s Spec) Tensor(ctx context.Context, env Env) (*model.Tensor, *Input, error) {
	read, err := s.read(ctx, env, formats.ForTensor)
	if err != nil {
		return nil, nil, err
	}
	return read.Tensor, s.describe(read), nil
}

func (s Spec) read(ctx context.Context, env Env, use formats.Use) (*formats.Input, error) {
	read, err := stop.Abandon(ctx, stoppedReading, func() (*formats.Input, error) {
		if s.Family != "" {
			return s.generate()
		}
		return formats.ReadFor(use, s.Input, s.ReadOptions)
	})
	if err == nil {
		env.Say(read.Notes...)
	}
	return read, err
}

func (s Spec) generate() (*formats.Input, error) {
	h, err := s.Generator().Hypergraph()
	in := &formats.Input{}
	switch {
	case err != nil:
	case h == nil:
		in.Tensor, err = s.Generator().Tensor("")
	default:
		in.Operator = cmp.Or(s.Operator, string(model.Laplacian))
		in.Tensor, err = h.Tensor(model.Operator(in.Operator))
	}
	return in, err
}

// Problem reads an SDP.
func (s Spec) Problem(ctx context.Context, env Env) (*sdp.Problem, error) {
	read, err := s.read(ctx, env, formats.ForSDP)
	if err != nil {
		return nil, err
	}
	return read.Problem, nil
}
