package task

import (
	"context"
	"slices"
	"strings"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/bounds"
	"github.com/wtensor/wtensor/internal/formats"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

// question is a task that bounds a number that belongs to a tensor.
type question struct {
	use formats.Use
	// ask returns a verdict only if that, and not the number, is what was asked for.
	ask func(context.Context, *model.Tensor, wtensor.Options) (*wtensor.Result, wtensor.Verdict, error)
	// proves is what its certificates are about.
	proves func(wtensor.Options) proof.Question
}

// questions serve one problem and the rows of a table alike.
var questions = map[string]question{
	Eig:        {formats.ForTensor, askEigenvalue, func(o wtensor.Options) proof.Question { return bounds.EigenvalueQuestion(o.Kind, o.Min) }},
	Copositive: {formats.ForCopositivity, askCopositive, func(wtensor.Options) proof.Question { return proof.Margin }},
}

func askEigenvalue(ctx context.Context, t *model.Tensor, o wtensor.Options) (*wtensor.Result, wtensor.Verdict, error) {
	r, err := wtensor.Eigenvalue(ctx, t, o)
	if err != nil || !o.VerdictOnly {
		return r, "", err
	}
	return r, r.Sign, nil
}

func askCopositive(ctx context.Context, t *model.Tensor, o wtensor.Options) (*wtensor.Result, wtensor.Verdict, error) {
	c, err := wtensor.Copositive(ctx, t, o)
	if err != nil {
		return nil, "", err
	}
	return &c.Result, c.Verdict, nil
}

// Use returns what the task reads its input for.
func (s *Spec) Use() formats.Use {
	switch s.Task {
	case CrossCheck:
		return formats.ForTensorOrSDP
	case Solve:
		return formats.ForSDP
	}
	return questions[s.Task].use
}

// UseFor returns what an input was read for, given the question that its certificate is about.
func UseFor(proved proof.Question) formats.Use {
	for _, q := range questions {
		if q.proves(wtensor.Options{}) == proved {
			return q.use
		}
	}
	return formats.ForTensor
}

// Question returns what the task proves about a tensor.
func (s *Spec) Question() proof.Question { return questions[s.Task].proves(s.Options) }

// Answer is the answer to a question about one tensor.
type Answer struct {
	Result *wtensor.Result
	// Verdict is empty unless the task or Options.VerdictOnly asked for one.
	Verdict wtensor.Verdict
	Exit    int
	// Notes are about this tensor alone. NeedsSignsNote says that a SignsNote goes with them.
	Notes                         []string
	NeedsSignsNote, ShortOfMemory bool
}

const stoppedEarly = "stopped early; the bounds are those proved so far, and more time may narrow them"

// Ask answers the task's question about t, with options from Library. It leaves the timeout to ctx.
func (s *Spec) Ask(ctx context.Context, t *model.Tensor, o wtensor.Options) (Answer, error) {
	r, verdict, err := questions[s.Task].ask(ctx, t, o)
	if err != nil {
		return Answer{}, err
	}
	a := Answer{Result: r, Verdict: verdict}
	open := verdict == wtensor.Undecided || (verdict == "" && r.Status == wtensor.Bounded)
	open = open || slices.ContainsFunc(r.Components, func(c wtensor.Component) bool { return c.Status == wtensor.Bounded })
	// A solver that was asked for and cut short is time run out, even where the bounds happen to meet.
	cutShort := ctx.Err() != nil && r.SDP != nil && r.SDP.Status == sdp.Failed
	unfinished := r.VectorOpen || s.Task == Eig && s.Components && r.Components == nil
	a.ShortOfMemory = open && slices.Contains(r.Notes, bounds.ShortOfMemory)
	for _, note := range r.Notes {
		if strings.HasSuffix(note, bounds.SignsTest) {
			a.NeedsSignsNote = true
		} else {
			a.Notes = append(a.Notes, note)
		}
	}
	if open || cutShort || ctx.Err() != nil && unfinished {
		a.Exit = ExitBounds
		if ctx.Err() != nil {
			a.Notes = append(a.Notes, stoppedEarly)
		}
	}
	return a, nil
}
