package worker

import (
	"context"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/batch/plan"
	"github.com/wtensor/wtensor/internal/batch/store"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/task"
	"github.com/wtensor/wtensor/model/sdp"
)

func perform(ctx context.Context, r Request, solvers []sdp.Solver) Reply {
	result := &store.Result{Versions: store.ThisBuild()}
	start, spec := time.Now(), r.Job.Spec
	spec.Prove = r.Job.Proves()
	ctx, cancel := spec.Timeout.Limit(ctx)
	defer cancel()
	outcome, err := runApplicable(ctx, r.Defaults, &spec, task.Env{Solvers: solvers, WritesVector: r.Job.Vector, Note: collectNotes(result)})
	result.Seconds, result.TimedOut = time.Since(start).Seconds(), ctx.Err() != nil
	reply := Reply{Result: result}
	switch {
	case task.ExitCode(err) == task.ExitBounds:
		result.Status, result.Exit, result.Error = store.Timeout, task.ExitBounds, err.Error()
	case err != nil:
		result.Status, result.Exit, result.Error = store.Failed, task.ExitCode(err), err.Error()
	default:
		result.Status, result.Exit, result.Report = statusOf(outcome, spec.Prove), outcome.Exit, outcome.Report
		var failure error
		if result.Files, failure = writeFiles(outcome, r.Files); failure != nil {
			reply.Unwritten = failure.Error()
		}
	}
	reply.ShortOfMemory = errors.Is(err, fault.ErrMemory) || outcome != nil && outcome.ShortOfMemory
	return reply
}

func collectNotes(into *store.Result) func(string) {
	var mutex sync.Mutex
	return func(note string) {
		mutex.Lock()
		defer mutex.Unlock()
		if !slices.Contains(into.Notes, note) {
			into.Notes = append(into.Notes, note)
		}
	}
}

func statusOf(o *task.Outcome, proves bool) string {
	switch {
	case o.Bounds != nil:
		return string(o.Bounds.Status)
	case o.Solve != nil && proves && o.Exit == task.ExitBounds:
		return string(wtensor.Bounded)
	case o.Solve != nil:
		return string(o.Solve.Status)
	case o.Exit == task.ExitAnswered:
		return store.Agree
	case o.Exit == task.ExitFailed:
		return store.Disagree
	}
	return store.Unconfirmed
}

// runApplicable runs a job. It takes out of spec the defaults that turn out not
// to apply to its input, such as an operator for a file that holds a tensor.
func runApplicable(ctx context.Context, defaults []string, spec *task.Spec, env task.Env) (outcome *task.Outcome, err error) {
	var unsuited []*option.Option
	if (slices.Contains(defaults, option.Operator.Key) || slices.Contains(defaults, option.Sizes.Key)) && isBareTensor(*spec) {
		unsuited = slices.DeleteFunc([]*option.Option{option.Operator, option.Sizes}, func(o *option.Option) bool {
			return !slices.Contains(defaults, o.Key) || !spec.Unset(o)
		})
	}
	refused, err := plan.WithoutUnsuited(defaults, spec, func() (err error) {
		outcome, err = task.Run(ctx, *spec, env)
		return err
	})
	for _, o := range append(unsuited, refused...) {
		env.Note("the default " + o.Key + " does not suit this input, and was left out")
	}
	return outcome, err
}

// isBareTensor reports whether the input is a tensor in a file that could also
// be an edge list. With an operator it would be read as one, and not refused.
func isBareTensor(s task.Spec) bool {
	_, isHypergraph, _ := formats.FormatOf(s.Input)
	isText := filepath.Ext(strings.TrimSuffix(strings.ToLower(s.Input), ".gz")) == ".txt"
	if s.Input == "" || s.IsSDP() || isHypergraph && !isText {
		return false
	}
	s.Operator, s.Sizes, s.Order = "", "", 0
	in, err := formats.Read(s.Input, s.ReadOptions)
	return err == nil && in.Operator == ""
}

// writeFiles returns the paths that it wrote, and "" where there is nothing to write.
func writeFiles(o *task.Outcome, paths map[string]string) (written map[string]string, err error) {
	writers := map[string]func(io.Writer) error{}
	if o.Solution != nil {
		writers[store.Output] = func(w io.Writer) error { return sdp.WriteSolution(w, o.Problem, o.Solution) }
	}
	if o.HasCertificate() {
		writers[store.Certificate] = o.WriteCertificate
	}
	if o.Result != nil && o.Result.Vector != nil {
		writers[store.Vector] = o.WriteVector
	}
	written = map[string]string{}
	for kind, path := range paths {
		if writers[kind] == nil {
			written[kind] = ""
		} else if failure := textio.WriteFile(path, writers[kind]); failure != nil {
			err = failure
		} else {
			written[kind] = path
		}
	}
	return written, err
}
