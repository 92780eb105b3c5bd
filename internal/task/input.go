package task

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/formats"
	"github.com/wtensor/wtensor/internal/stop"
	"github.com/wtensor/wtensor/internal/textio"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

// sdpaFormat is the value of --format for an SDP whose name does not tell.
const sdpaFormat = "sdpa"

// IsSDP reports whether the input is an SDPA file, and not a tensor.
func (s Spec) IsSDP() bool {
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(s.Input), ".gz"))
	return s.Task == Solve || s.Format == sdpaFormat ||
		(s.Format == "" || s.Format == "auto") && slices.Contains([]string{".dat-s", ".dat"}, extension)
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
	// Variables are those of a small form that names them.
	Variables []string `json:"variables,omitempty"`
}

func newInput(t *model.Tensor, in Input) *Input {
	if in.Operator != "" {
		in.Vertices, in.Edges = t.Dimension(), t.Terms()
	} else if t.Label != nil && t.Dimension() <= fewVariables {
		for i := range t.Dimension() {
			in.Variables = append(in.Variables, t.Name(i))
		}
	}
	return &in
}

// A read is abandoned when its context ends: standard input may never close.
const stoppedReading = "stopped before the input was read, so there are no bounds; allow more time"

// Tensor reads or generates the tensor, and passes on the reader's notes.
func (s Spec) Tensor(ctx context.Context, env Env) (*model.Tensor, *Input, error) {
	if s.IsSDP() {
		return nil, nil, fault.At(textio.Name(s.Input), 0, "this is taken for an SDPA file; give it to solve or crosscheck, or name its --format")
	}
	read, err := stop.Abandon(ctx, stoppedReading, func() (*formats.Input, error) {
		if s.Family != "" {
			return s.generate()
		}
		return formats.Read(s.Input, s.ReadOptions)
	})
	if err != nil {
		return nil, nil, err
	}
	env.note(read.Notes...)
	return read.Tensor, newInput(read.Tensor, Input{Format: read.Format, Family: s.Family, Operator: read.Operator}), nil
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

func (s Spec) problem(ctx context.Context) (*sdp.Problem, error) {
	return stop.Abandon(ctx, stoppedReading, func() (*sdp.Problem, error) {
		file, err := textio.Open(s.Input, s.Encoding)
		if err != nil {
			return nil, err
		}
		defer func() { _ = file.Close() }() // it was only read
		return sdp.ReadProblem(file, textio.Name(s.Input))
	})
}
