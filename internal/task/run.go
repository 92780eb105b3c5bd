package task

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/bounds"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/formats"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/machine/stop"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

// The exit codes.
const (
	ExitAnswered = 0
	ExitFailed   = 1
	ExitBadInput = 2
	ExitBounds   = 3
)

// ExitCode returns the code for an error of Run.
func ExitCode(err error) int {
	switch {
	case err == nil:
		return ExitAnswered
	case errors.Is(err, fault.ErrInput):
		return ExitBadInput
	case errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return ExitBounds
	}
	return ExitFailed
}

// Env is what a run takes from its surroundings. Every field may be nil.
type Env struct {
	// Solvers must have been made from the Spec's Config.
	Solvers []sdp.Solver
	// Progress is told what is under way, and Note what the user should know.
	Progress, Note func(string)
	// WritesVector says that the caller will write the vector out.
	WritesVector bool
}

// Say passes on the notes that are not empty.
func (e Env) Say(notes ...string) {
	for _, note := range notes {
		if e.Note != nil && note != "" {
			e.Note(note)
		}
	}
}

// Outcome is a Report with what is too large for one.
type Outcome struct {
	Report
	Exit int
	// ShortOfMemory says that a solver gave no answer for lack of memory.
	ShortOfMemory bool
	// Tensor and Result belong to eig and copositive.
	Tensor *model.Tensor
	Result *wtensor.Result
	// Problem and Solution belong to solve.
	Problem  *sdp.Problem
	Solution *sdp.Solution

	input   *Input
	reading ReadOptions
	proof   *wtensor.Proof
}

// HasCertificate reports whether anything was proved that a certificate can hold.
func (o *Outcome) HasCertificate() bool { return o.Result != nil || o.proof != nil }

// WriteCertificate stores the proof, with the flags that read a tensor's file again.
func (o *Outcome) WriteCertificate(w io.Writer) error {
	if o.Result == nil {
		return o.proof.Certificate().Write(w)
	}
	certificate := o.Result.Certificate()
	certificate.Reading = wtensor.ReadOptions(o.reading)
	return certificate.Write(w)
}

// WriteVector writes the vector as CSV. With components, each vertex has the entry
// of its own, and beside it that one's number and the bounds on its eigenvalue.
func (o *Outcome) WriteVector(w io.Writer) error {
	r, label := o.Result, o.Tensor.Label
	if r.Components == nil {
		return formats.WriteVector(w, label, r.Vector)
	}
	n := len(r.Vector)
	x, lower, upper, numbers := make([]float64, n), make([]float64, n), make([]float64, n), make([]int, n)
	for number, c := range r.Components {
		for j, v := range c.Variables {
			x[v], lower[v], upper[v], numbers[v] = c.Vector[j], c.Lower, c.Upper, number+1
		}
	}
	component := formats.Column{Name: "component", Cell: func(v int) string { return strconv.Itoa(numbers[v]) }}
	return formats.WriteVector(w, label, x, component, formats.Numbers("lower", lower), formats.Numbers("upper", upper))
}

// Run does a valid Spec within its timeout. Bounds that are still open when
// time runs out, or ctx ends, are an Outcome and no error.
func Run(ctx context.Context, s Spec, env Env) (*Outcome, error) {
	ctx, cancel := s.Timeout.Limit(ctx)
	defer cancel()
	start := time.Now()
	read, err := s.read(ctx, env, s.Use())
	if err != nil {
		return nil, err
	}
	outcome := &Outcome{Tensor: read.Tensor, Problem: read.Problem, reading: s.ReadOptions}
	if read.Tensor != nil {
		outcome.input = s.describe(read)
	}
	if s.Task == Copositive && read.Format == source.Matrix {
		outcome.reading.Format = source.Matrix // verify may otherwise take the rows for edges
	}
	watch := stopwatch{start, time.Now()}
	switch s.Task {
	case Solve:
		err = outcome.solve(ctx, s, env, watch)
	case CrossCheck:
		err = outcome.crossCheck(ctx, s, env, watch)
	default:
		err = outcome.bound(ctx, s, env, watch)
	}
	if err != nil {
		return nil, s.AtInput(err)
	}
	return outcome, nil
}

// AtInput puts the input's name before an error about the problem in it.
func (s Spec) AtInput(err error) error {
	if s.Input == "" || !errors.Is(err, fault.ErrInput) {
		return err
	}
	return fault.At(textio.Name(s.Input), 0, "%w", err)
}

type stopwatch struct{ start, read time.Time }

func (w stopwatch) times() Times {
	return Times{Seconds: time.Since(w.read).Seconds(), ReadSeconds: w.read.Sub(w.start).Seconds()}
}

// finalGrace is how long after the limit even the roughest bounds are given up.
// Checking those takes longer only with many millions of variables.
const finalGrace = 1800 * time.Millisecond

func (o *Outcome) bound(ctx context.Context, s Spec, env Env, watch stopwatch) error {
	components := sync.OnceValue(func() (c bounds.Components) {
		if o.input.Operator != "" {
			c = bounds.ComponentsOf(o.Tensor)
		}
		return c
	})
	go components()
	answer, err := stop.Await(ctx, finalGrace,
		func() (Answer, error) { return s.Ask(ctx, o.Tensor, s.Library(env)) },
		func() (Answer, error) {
			return Answer{}, stop.Errorf(ctx, "stopped before any bounds were checked; allow more time")
		})
	if err != nil {
		return err
	}
	o.Result, o.Exit, o.ShortOfMemory = answer.Result, answer.Exit, answer.ShortOfMemory
	o.Bounds = newBounds(o.Tensor, o.Result, answer.Verdict, watch.times())
	if o.Bounds.Input = o.input; s.Task == Eig {
		o.Bounds.Kind = cmp.Or(s.Kind, "h")
	}
	env.Say(answer.Notes...)
	if answer.NeedsSignsNote {
		env.Say(s.SignsNote(o.Tensor, o.input))
	}
	if note := componentsNote(s, o.Tensor, components(), o.Result); !slices.Contains(o.Result.Notes, note) {
		env.Say(note)
	}
	return nil
}

// componentsNote is for a hypergraph. The library has it only where the vector is a ranking.
func componentsNote(s Spec, t *model.Tensor, components bounds.Components, r *wtensor.Result) string {
	if r.Components != nil { // the vector that is written has them all
		return components.Note(nil, false)
	}
	return components.Note(r.Vector, s.Task == Eig && !s.Components && !s.Min && (s.Kind != "z" || t.Order == 2) && bounds.HasNoNegativeTerm(t))
}
