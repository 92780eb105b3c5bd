package rows

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"sync/atomic"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/algebra/digits"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/formats"
	"github.com/wtensor/wtensor/internal/machine/stop"
	"github.com/wtensor/wtensor/internal/proof/certificate"
	"github.com/wtensor/wtensor/internal/task"
	"github.com/wtensor/wtensor/model"
)

// The files of a run, as indices.
const (
	resultsFile = iota
	vectorsFile
	certificateFile
	fileCount
)

// texts has what goes into each file.
type texts [fileCount][]byte

// result is a finished row. The journal stores those that have to wait for an earlier one.
type result struct {
	Row     int    `json:"row"`
	Status  string `json:"status"`
	Verdict string `json:"verdict,omitempty"`
	Exit    int    `json:"exit,omitempty"`
	// OutOfTime and ShortOfMemory say why the row is not answered, if so.
	OutOfTime     bool `json:"out_of_time,omitempty"`
	ShortOfMemory bool `json:"short_of_memory,omitempty"`
	// CommonNotes are the same for every row that has them, and so are said once.
	CommonNotes []string `json:"common_notes,omitempty"`
	Texts       texts    `json:"texts"`

	hasWaited, inJournal bool
}

// solver is what the workers share.
type solver struct {
	spec    task.Spec
	options wtensor.Options
	layouts *layouts
	// waited has the rows that an earlier run finished, but could not yet write.
	waited    map[int]*result
	signsNote atomic.Pointer[string]
	// lastBytes is about the size of a result.
	lastBytes atomic.Int64
}

func newSolver(s task.Spec, env task.Env, threads int, l *layouts, waited map[int]*result) *solver {
	o := s.Library(env)
	o.Threads, o.Progress, o.Top = threads, nil, -1
	return &solver{spec: s, options: o, layouts: l, waited: waited}
}

func (s *solver) newWorker(ctx context.Context) func(formats.Row) *result {
	out, largest := newRenderer(), 0
	return func(row formats.Row) (r *result) {
		if r = s.waited[row.Number]; r != nil {
			return r
		}
		if err := stop.Catch(func() { r = s.render(out, row, s.solve(ctx, row)) }).Err(); err != nil {
			out = newRenderer()
			r = s.render(out, row, solved{tensor: tensorOf(row), err: err})
		}
		if size := len(r.Texts[resultsFile]) + len(r.Texts[vectorsFile]) + len(r.Texts[certificateFile]); size > largest {
			largest = size
			s.lastBytes.Store(int64(size))
		}
		return r
	}
}

// tensorOf returns nil if the row gives none.
func tensorOf(row formats.Row) (t *model.Tensor) {
	stop.Catch(func() {
		if read, err := row.Input(); err == nil {
			t = read.Tensor
		}
	})
	return t
}

// solved is a row's answer, or the error that stands in its place.
type solved struct {
	task.Answer
	tensor      *model.Tensor
	readerNotes []string
	err         error
	// late says that its time ran out.
	late bool
}

func (s *solver) solve(ctx context.Context, row formats.Row) solved {
	read, err := row.Input()
	if err != nil {
		return solved{err: err}
	}
	ctx, cancel := s.spec.Timeout.Limit(ctx)
	defer cancel()
	answer, err := s.spec.Ask(ctx, read.Tensor, s.options)
	return solved{answer, read.Tensor, read.Notes, err, ctx.Err() != nil}
}

func (s *solver) render(out *renderer, row formats.Row, a solved) *result {
	nan := math.NaN()
	f := &fields{Row: row, status: Failed, value: nan, lower: nan, upper: nan}
	if found := a.Result; a.err != nil {
		if f.note, a.Exit = a.err.Error(), task.ExitCode(a.err); a.Exit == task.ExitBounds {
			f.status = TimedOut
		}
	} else {
		f.status, f.verdict, f.note = string(found.Status), string(a.Verdict), strings.Join(a.Notes, ". ")
		f.lower, f.upper, f.vector = found.Lower, found.Upper, found.Vector
		if s.options.Min { // beside a largest eigenvalue, "positive" would be read as "definite"
			f.verdict = cmp.Or(f.verdict, string(found.Sign))
		}
		switch {
		case found.Status != wtensor.Optimal:
		case digits.HoldsZero(found.Lower, found.Upper): // the value's own sign is that of rounding
			f.value = 0
		default:
			f.value = found.Value
		}
		if found.Identity != nil {
			f.identity = found.Identity.Text
		}
	}
	r := &result{Row: row.Number, Status: f.status, Verdict: f.verdict, Exit: a.Exit, CommonNotes: a.readerNotes}
	r.OutOfTime, r.ShortOfMemory = a.late && a.Exit == task.ExitBounds, a.ShortOfMemory || errors.Is(a.err, fault.ErrMemory)
	if a.NeedsSignsNote {
		if s.signsNote.Load() == nil {
			s.signsNote.Store(new(s.spec.SignsNote(a.tensor, &task.Input{})))
		}
		r.CommonNotes = append(r.CommonNotes, *s.signsNote.Load())
	}
	if r.Texts[resultsFile] = out.line(s.layouts.results, f); s.layouts.vectors != nil {
		r.Texts[vectorsFile] = out.line(s.layouts.vectors, f)
	}
	if s.layouts.certifies {
		r.Texts[certificateFile] = out.certificateLine(row.Number, a)
	}
	return r
}

// certificateLine returns a certificate.Row. Package wtensor gives out a certificate only as text.
func (r *renderer) certificateLine(number int, a solved) []byte {
	line := &r.text
	line.Reset()
	fmt.Fprintf(line, `{"row":%d`, number)
	switch found := a.Result; {
	case found != nil && !(math.IsInf(found.Lower, -1) && math.IsInf(found.Upper, 1)):
		line.WriteString(`,"certificate":`)
		if err := found.Certificate().Write(line); err != nil {
			panic(err) // evidence that has passed the checker is finite
		}
		line.Truncate(line.Len() - len("\n"))
	case a.tensor != nil:
		fmt.Fprintf(line, `,"tensor_sha256":%q`, certificate.Fingerprint(a.tensor))
	}
	line.WriteString("}\n")
	return bytes.Clone(line.Bytes())
}
