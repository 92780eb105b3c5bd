package rows

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"

	"github.com/wtensor/wtensor/internal/bounds"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/formats"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/machine/stop"
	"github.com/wtensor/wtensor/internal/machine/team/ordered"
	"github.com/wtensor/wtensor/internal/proof/certificate"
	"github.com/wtensor/wtensor/internal/task"
	"github.com/wtensor/wtensor/model"
)

// Verified counts what a certificate proves about the rows.
type Verified struct {
	Rows   int `json:"rows"`
	Proved int `json:"proved"`
	// Verdicts has those that the bounds of the proved rows give by themselves, or the signs of eigenvalues.
	Verdicts map[string]int `json:"verdicts"`
	// Unreadable rows give no tensor, and Unproved ones do. Neither claims anything.
	Unreadable int   `json:"unreadable"`
	Unproved   int   `json:"unproved"`
	Input      Input `json:"input"`
}

// InvalidError says why a certificate does not hold for the rows.
type InvalidError struct{ Err error }

func (e *InvalidError) Error() string { return e.Err.Error() }

// pair is a row with its line of the certificate, and checked what that proves.
type (
	pair struct {
		row  formats.Row
		line []byte
	}
	checked struct {
		verdict string
		err     error
		text    []byte
		tensor  *model.Tensor
	}
)

// Verify checks the lines that follow a certificate's head against the rows of s. If out
// is not nil, it gets each row's proved bounds as CSV.
func Verify(ctx context.Context, s task.Spec, env task.Env, head *certificate.Head, lines *bufio.Reader, out io.Writer) (*Verified, error) {
	in, err := open(ctx, s, task.UseFor(head.Question))
	if err != nil {
		return nil, err
	}
	defer in.close()
	env.Say(in.Notes...)
	var shape *layout
	if out != nil {
		shape = newLayout(&s, in.Rows, []column{verdictColumn, lowerColumn, upperColumn, noteColumn}, false, false)
		if _, err := out.Write(newRenderer().head(shape)); err != nil {
			return nil, err
		}
	}
	v := &Verified{Verdicts: map[string]int{}, Input: in.describe(s)}
	bar := newProgress(env, 0, in.Len())
	var failure, mismatch error
	signsNote := ""
	err = ordered.Map[pair, checked]{
		Workers: machine.Cores(),
		NewWorker: func(context.Context) func(pair) checked {
			r := newRenderer()
			return func(p pair) (c checked) {
				panicked := stop.Catch(func() { c = check(head, p, r, shape) })
				if err := cmp.Or(panicked.Err(), c.err); errors.Is(err, fault.ErrMemory) {
					c.err = fmt.Errorf("row %d was not checked: %w; use a machine with more", p.row.Number, err)
				} else if err != nil {
					c.err = &InvalidError{fmt.Errorf("row %d: %w", p.row.Number, err)}
				}
				return c
			}
		},
		Bytes: func(p pair) int { return in.bytes(p.row) + len(p.line) },
		Tick:  func(iter.Seq[checked]) bool { bar.show(v.Rows); return true },
	}.Run(ctx, pairs(in, lines, &mismatch), func(c checked) bool {
		if failure = c.err; failure == nil && out != nil {
			_, failure = out.Write(c.text)
		}
		if v.add(c); c.verdict == bounds.Copositive && signsNote == "" {
			signsNote = s.SignsNote(c.tensor, &task.Input{})
		}
		return failure == nil
	})
	switch {
	case err != nil:
		return nil, stop.Errorf(ctx, "stopped after %d rows, so the certificate is not checked", v.Rows)
	case failure != nil:
		return nil, failure
	case in.err != nil:
		return nil, in.err
	case mismatch != nil:
		return nil, &InvalidError{mismatch}
	case v.Proved == 0:
		return nil, &InvalidError{errors.New("it claims nothing about any row")}
	}
	env.Say(signsNote)
	return v, nil
}

// pairs sets mismatch unless the rows and the lines end together.
func pairs(in *input, lines *bufio.Reader, mismatch *error) iter.Seq[pair] {
	return func(yield func(pair) bool) {
		last := 0
		for row := range in.rows(math.MaxInt) {
			switch line, err := lines.ReadBytes('\n'); {
			case err != nil && !errors.Is(err, io.EOF):
				*mismatch = fmt.Errorf("row %d: %w", row.Number, certificate.Damaged(err))
				return
			case len(line) == 0:
				*mismatch = fmt.Errorf("row %d: the certificate ends before it, so it is cut off or unfinished, or the input has more rows", row.Number)
				return
			case !yield(pair{row, line}):
				return
			}
			last = row.Number
		}
		if _, err := lines.Peek(1); err == nil {
			*mismatch = fmt.Errorf("row %d: the certificate goes on, and the input has no such row", last+1)
		} else if !errors.Is(err, io.EOF) {
			*mismatch = certificate.Damaged(err)
		}
	}
}

func check(head *certificate.Head, p pair, r *renderer, shape *layout) (c checked) {
	f := &fields{Row: p.row, lower: math.NaN(), upper: math.NaN(), note: "the certificate claims nothing"}
	read, unreadable := p.row.Input()
	if unreadable != nil {
		f.note = unreadable.Error()
	} else if c.tensor, c.err = read.Tensor, read.Tensor.Validate(); c.err != nil {
		return c
	}
	lower, upper, claims, err := head.VerifyRow(p.line, p.row.Number, c.tensor)
	if c.err = err; err != nil && unreadable != nil {
		c.err = fmt.Errorf("%w (%w)", err, unreadable)
	}
	if claims {
		// Without the vector there is no tolerance, so nothing counts as on the boundary.
		status, verdict := bounds.Judge(head.Question, lower, upper, math.NaN())
		c.verdict = cmp.Or(verdict, bounds.SignOf(head.Question, lower, upper, math.NaN()), status)
		f.verdict, f.lower, f.upper, f.note = c.verdict, lower, upper, ""
	}
	if shape != nil {
		c.text = r.line(shape, f)
	}
	return c
}

func (v *Verified) add(c checked) {
	switch v.Rows++; {
	case c.verdict != "":
		v.Proved++
		v.Verdicts[c.verdict]++
	case c.tensor != nil:
		v.Unproved++
	default:
		v.Unreadable++
	}
}
