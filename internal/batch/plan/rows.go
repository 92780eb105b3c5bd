package plan

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math"
	"os"
	"slices"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/rows"
	"github.com/wtensor/wtensor/internal/task"
)

// chunkKey sets the rows in a chunk. Like name, it is no option of a command.
const chunkKey = "chunk"

// maxChunks is the most that a job has, unless it sets chunkKey.
const maxChunks = 250

// Unit is what a worker takes: a job, or one chunk of a job's rows.
type Unit struct{ Job, Chunk int }

// Chunks returns how many units the job is. An empty table has one, which gives the header.
func (j *Job) Chunks() int { return max(1, (j.Rows+j.chunkSize()-1)/j.chunkSize()) }

// Chunk returns the rows of chunk k.
func (j *Job) Chunk(k int) rows.Range {
	skip := k * j.chunkSize()
	return rows.Range{Skip: skip, Count: min(j.chunkSize(), j.Rows-skip)}
}

// chunkSize depends on the job alone, so that a run resumes anywhere. Stored chunks are found by
// their rows, so it must never change. The root spreads a few slow rows too over several workers.
func (j *Job) chunkSize() int {
	return cmp.Or(j.chunk, max(1, int(2*math.Sqrt(float64(j.Rows))), (j.Rows+maxChunks-1)/maxChunks))
}

// Chunks is that of job i, which it builds only if need be.
func (p *Plan) Chunks(i int) int {
	if !p.sweepOf(i).mayHaveRows() {
		return 1
	}
	return p.Job(i).Chunks()
}

// Units returns those of all jobs, in order.
func (p *Plan) Units() iter.Seq[Unit] {
	return func(yield func(Unit) bool) {
		for i := range p.All() {
			for k := range p.Chunks(i) {
				if !yield(Unit{i, k}) {
					return
				}
			}
		}
	}
}

// Rows returns the number of jobs that have rows, and that of their rows.
func (p *Plan) Rows() (jobs, all int) {
	for i := range p.All() {
		if !p.sweepOf(i).mayHaveRows() {
			continue
		}
		if job := p.Job(i); job.HasRows() {
			jobs, all = jobs+1, all+job.Rows
		}
	}
	return jobs, all
}

func (s Sweep) mayHaveRows() bool {
	return slices.ContainsFunc(s.Settings, func(s Setting) bool { return s.Key == option.CSV.Key || s.Key == option.Stack.Key })
}

// counted is what came of opening the input of a job with rows.
type counted struct {
	rows int
	// unsuited are the defaults that do not apply to the input.
	unsuited []*option.Option
	err      error
}

// countRows reads an input once for all the jobs that read it alike, unless it changes meanwhile.
func (p *Plan) countRows(j *Job) {
	reading := j.ReadOptions
	reading.Set = "" // a sweep has one set of names, and the values do not bear on the rows
	key := fmt.Sprintf("%d %q %q %q %t %#v", j.Number, j.Task, j.Input, j.Table, j.Stack, reading)
	for _, path := range p.Files(j) {
		if info, err := os.Stat(path); err == nil {
			key += fmt.Sprint(" ", info.Size(), info.ModTime())
		}
	}
	known, found := p.counts.Load(key)
	if !found {
		var c counted
		spec := p.SpecHere(j)
		c.unsuited, c.err = WithoutUnsuited(j.Defaults(), &spec, func() (err error) {
			if spec.HasRows() {
				c.rows, err = rows.Len(spec)
			}
			return err
		})
		known, _ = p.counts.LoadOrStore(key, c)
	}
	c := known.(counted)
	for _, o := range c.unsuited {
		j.Unset(o)
	}
	// Some options are only for a single problem. Load reports those that are the job's own.
	forOne, _ := WithoutUnsuited(j.Defaults(), &j.Spec, func() error { return j.Validate() })
	j.Rows, j.Unreadable, j.Unsuited = c.rows, c.err, slices.Concat(c.unsuited, forOne)
}

// SpecHere returns the job's options, with paths that hold in any working folder.
func (p *Plan) SpecHere(j *Job) task.Spec {
	spec := j.Spec
	if spec.Input = p.Path(spec.Input); spec.Table != "" {
		spec.Table = p.Path(spec.Table)
	}
	return spec
}

// WithoutUnsuited calls try until it no longer refuses one of the defaults, such as an
// operator for a file that holds a tensor. It takes those out of spec, and returns them.
func WithoutUnsuited(defaults []string, spec *task.Spec, try func() error) (unsuited []*option.Option, err error) {
	for {
		before := len(unsuited)
		err = try()
		if refusal, ok := errors.AsType[*fault.InapplicableError](err); ok {
			for _, o := range refusal.Options {
				if slices.Contains(defaults, o.Key) && spec.Unset(o) {
					unsuited = append(unsuited, o)
				}
			}
		}
		if len(unsuited) == before {
			return unsuited, err
		}
	}
}

// takeChunk removes chunkKey from the table at path, and returns its value or 0.
func (l loader) takeChunk(t table, path ...string) (int, error) {
	size, isWhole := t[chunkKey].(int64)
	if t[chunkKey] != nil && (!isWhole || size < 1 || size > math.MaxInt32) {
		return 0, l.errorf(l.toml.Line(append(path, chunkKey)...), "%s is the number of rows in a chunk; give a whole number from 1 to %d", chunkKey, math.MaxInt32)
	}
	delete(t, chunkKey)
	return int(size), nil
}
