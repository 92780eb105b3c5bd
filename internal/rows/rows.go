// Package rows answers a task for each row of a table or stack, and verifies the proofs.
// Workers solve and render the rows, and one goroutine writes them out in order. Beside a
// file of results lies a journal, from which an interrupted run goes on.
package rows

import (
	"cmp"
	"context"
	"iter"
	"math"

	"github.com/wtensor/wtensor/internal/formats"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/machine/stop"
	"github.com/wtensor/wtensor/internal/machine/team/ordered"
	"github.com/wtensor/wtensor/internal/task"
)

// Range is the rows that follow the first Skip. A Count of 0 means all of them.
type Range struct{ Skip, Count int }

// Files says what to write. Results may be "-" for standard output, and the other names empty.
type Files struct {
	Results, Vectors, Certificate string
	// VectorColumns adds the vector to the results, and JSON makes them one object a line.
	VectorColumns, JSON bool
	// NamedForInputs says that other inputs get another name for Results, so that the inputs need not be hashed.
	NamedForInputs bool
}

// Len opens and checks the input, and counts its rows.
func Len(s task.Spec) (int, error) {
	in, err := open(context.Background(), s, s.Use())
	if err != nil {
		return 0, err
	}
	defer in.close()
	if n := in.Len(); n >= 0 {
		return n, nil
	}
	n := 0
	for range in.rows(math.MaxInt) {
		n++
	}
	return n, in.err
}

// Run answers a valid Spec for each row of the Range. It goes on by itself where the results are an
// unfinished file of the same question. Once it has begun to write, it returns a Tally even with an
// error, which matches that of ctx if that ended first.
func Run(ctx context.Context, s task.Spec, env task.Env, r Range, files Files) (*Tally, error) {
	var parts Parts
	defer parts.Close()
	return parts.Run(ctx, s, env, r, files)
}

func (p *Parts) run(ctx context.Context, s task.Spec, env task.Env, r Range, files Files) (*Tally, error) {
	in := p.in
	env.Say(in.Notes...)
	env.WritesVector = files.VectorColumns || files.Vectors != ""
	layouts := newLayouts(&s, in.Rows, files)
	out, err := openOutput(ctx, s, env, r, files, layouts.heads(&s))
	if err != nil {
		return nil, err
	}
	defer out.close()
	tally := &out.Tally
	tally.Input, tally.Total = in.describe(s), r.length(in)
	if err := p.skipTo(r.Skip + tally.Rows); err != nil {
		return tally, err
	}
	// Where the rows are fewer than the cores, each gets its share of those.
	cores := min(cmp.Or(s.Threads, math.MaxInt), machine.Cores())
	workers := cores
	if tally.Total >= 0 {
		workers = max(1, min(cores, tally.Total-tally.Rows))
	}
	solver := newSolver(s, env, cores/workers, layouts, out.waited)
	bar := newProgress(env, tally.Rows, tally.Total)
	err = ordered.Map[formats.Row, *result]{
		Workers: workers, NewWorker: solver.newWorker,
		Bytes: func(row formats.Row) int { return in.bytes(row) + int(solver.lastBytes.Load()) },
		Tick: func(waiting iter.Seq[*result]) bool {
			bar.show(tally.Rows)
			return out.save(waiting)
		},
	}.Run(ctx, in.rows(cmp.Or(r.Count, math.MaxInt)-tally.Rows), out.add)
	switch out.save(nil); {
	case out.err != nil:
		return tally, out.err
	case err != nil:
		return tally, stop.Errorf(ctx, "%s", out.howToGoOn())
	case in.err != nil:
		return tally, in.err
	}
	tally.Total = tally.Rows
	return tally, out.finish()
}

// length returns how many rows to expect, or -1 if that is not known. It takes a
// Count on trust, since a long table would otherwise be read through for each of its parts.
func (r Range) length(in *input) int {
	switch {
	case r.Count > 0:
		return r.Count
	case in.Len() < 0:
		return -1
	}
	return max(in.Len()-r.Skip, 0)
}
