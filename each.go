package wtensor

import (
	"cmp"
	"context"
	"iter"

	"github.com/wtensor/wtensor/internal/machine/stop"
	"github.com/wtensor/wtensor/internal/machine/team/ordered"
	"github.com/wtensor/wtensor/model"
)

// Each asks one question, such as Eigenvalue or Copositive, of many tensors, and yields the answers
// in their order. Options.Threads problems are solved at a time, each on one thread and with no
// Progress. An error or a panic costs only its own problem.
//
// The tensors are read on another goroutine, a bounded way ahead of the answers, so they may be
// endless, and one must not be changed once it is yielded. If the options are not valid, or ctx
// ends first, the last pair holds that error. Leaving the loop stops all work.
func Each[R any](ctx context.Context, ask func(context.Context, *model.Tensor, Options) (R, error), tensors iter.Seq[*model.Tensor], o Options) iter.Seq2[R, error] {
	type answer struct {
		result R
		err    error
	}
	return func(yield func(R, error) bool) {
		var none R
		settings, err := o.config()
		if err != nil {
			yield(none, err)
			return
		}
		one := o
		one.Threads, one.Progress, one.Solvers = 1, nil, settings.Solvers
		solve := func(ctx context.Context) func(*model.Tensor) answer {
			return func(t *model.Tensor) (a answer) {
				panicked := stop.Catch(func() { a.result, a.err = ask(ctx, t, one) })
				return answer{a.result, cmp.Or(panicked.Err(), a.err)}
			}
		}
		var unyielded error
		err = ordered.Map[*model.Tensor, answer]{Workers: settings.Threads, NewWorker: solve, Bytes: answerBytes}.Run(ctx, tensors, func(a answer) bool {
			unyielded = ctx.Err()
			return unyielded == nil && yield(a.result, a.err)
		})
		if err = cmp.Or(err, unyielded); err != nil {
			yield(none, err)
		}
	}
}

// answerBytes guesses the memory of an answer, which keeps its tensor and its evidence.
func answerBytes(t *model.Tensor) int {
	const fixed, perNumber = 1024, 16
	if t == nil {
		return fixed
	}
	numbers := len(t.Diagonal) + len(t.Indices)
	if t.Edges != nil {
		numbers += len(t.Edges.Members)
	}
	return fixed + perNumber*numbers
}
