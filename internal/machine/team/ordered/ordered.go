// Package ordered works on a stream of inputs side by side, and gives the results in the inputs' order.
package ordered

import (
	"context"
	"iter"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/wtensor/wtensor/internal/machine/stop"
)

const (
	// readAhead inputs for each worker let the source run in bursts, so that few hand-offs wake a thread.
	readAhead = 128
	// heldBytes for each worker is some seconds of small results, which wait so behind a slow one.
	heldBytes = 16 << 20
	// Small problems keep little memory, so the collector would stop all workers every few milliseconds.
	// A block of ballastBytes for each, which is never touched, spaces that out.
	ballastBytes = 8 << 20
	// Whatever their size, each worker may have minHeld inputs or results.
	minHeld = 2
	// Interval is the time between two calls of Map.Tick.
	Interval = 200 * time.Millisecond
	// patience is how long the source and the workers get to return, once they are told to.
	patience = stop.Grace + stop.Grace/3
)

// Map says how inputs become results.
type Map[In, Out any] struct {
	Workers int
	// NewWorker returns one worker's function, which may keep buffers between calls. The
	// context ends with the run.
	NewWorker func(context.Context) func(In) Out
	// Bytes estimates the memory of an input, and then of its result. It runs beside the source.
	Bytes func(In) int
	// Tick, if it is set, is called between results: at each Interval, and when the context has
	// ended. It is given the results that wait for their turn, and ends the run by returning false.
	Tick func(waiting iter.Seq[Out]) bool
}

// item is a link in the list of all that was read and not yet given out.
type item[In, Out any] struct {
	in    In
	out   Out
	bytes int64
	done  atomic.Bool
	// next is set when the following input has been read. After the last it is an item with isEnd.
	next  atomic.Pointer[item[In, Out]]
	isEnd bool
}

// run is what the source, the workers and the caller's goroutine share.
type run[In, Out any] struct {
	Map[In, Out]
	queue        chan *item[In, Out]
	items, bytes atomic.Int64
	// given is the last item that was given out.
	given atomic.Pointer[item[In, Out]]
	// ready says that the item after it is done, and room that the source may go on.
	ready, room chan struct{}
}

// Run calls yield with each result, until that returns false or the inputs end. The inputs are
// read on another goroutine. If ctx ends first, Run drops the work that was under way and returns
// ctx's error. A source or worker that blocks is left behind after a second.
func (m Map[In, Out]) Run(ctx context.Context, inputs iter.Seq[In], yield func(Out) bool) error {
	r := &run[In, Out]{Map: m, queue: make(chan *item[In, Out], readAhead*m.Workers), ready: make(chan struct{}, 1), room: make(chan struct{}, 1)}
	defer runtime.KeepAlive(make([]byte, ballastBytes*m.Workers))
	r.given.Store(&item[In, Out]{})
	working, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	defer func() {
		cancel()
		_, _ = stop.Await(working, patience, func() (any, error) { running.Wait(); return nil, nil }, func() (any, error) { return nil, nil })
	}()
	running.Go(func() { r.read(working, inputs) })
	for range m.Workers {
		running.Go(func() { r.work(working) })
	}
	return r.give(ctx, yield)
}

func (r *run[In, Out]) read(ctx context.Context, inputs iter.Seq[In]) {
	defer close(r.queue)
	last, workers := r.given.Load(), int64(r.Workers)
	for in := range inputs {
		next := &item[In, Out]{in: in, bytes: int64(r.Bytes(in))}
		r.items.Add(1)
		r.bytes.Add(next.bytes)
		last.next.Store(next)
		r.queue <- next // the workers empty it even after ctx has ended
		for last = next; r.bytes.Load() > heldBytes*workers && r.items.Load() >= minHeld*workers && ctx.Err() == nil; {
			select {
			case <-r.room:
			case <-ctx.Done():
			}
		}
		if ctx.Err() != nil {
			return
		}
	}
	if ctx.Err() == nil { // or else the source may have ended early for that reason
		last.next.Store(&item[In, Out]{isEnd: true})
		signal(r.ready)
	}
}

func (r *run[In, Out]) work(ctx context.Context) {
	own, cancel := context.WithCancel(ctx) // what registers with a context takes its lock
	defer cancel()
	do := r.NewWorker(own)
	for it := range r.queue {
		if ctx.Err() != nil {
			continue
		}
		it.in, it.out = *new(In), do(it.in)
		if it.done.Store(ctx.Err() == nil); r.given.Load().next.Load() == it {
			signal(r.ready)
		}
	}
}

func (r *run[In, Out]) give(ctx context.Context, yield func(Out) bool) error {
	var ticks <-chan time.Time
	if r.Tick != nil {
		ticks = time.Tick(Interval)
	}
	for stopped := false; ; {
		for it := r.given.Load().next.Load(); it != nil && (it.isEnd || it.done.Load()); it = it.next.Load() {
			if it.isEnd || !yield(it.out) {
				return nil
			}
			r.given.Store(it)
			r.items.Add(-1)
			r.bytes.Add(-it.bytes)
			signal(r.room)
			if isDue(ticks) && !r.Tick(r.waiting) {
				return nil
			}
		}
		if stopped {
			if r.Tick != nil {
				r.Tick(r.waiting)
			}
			return ctx.Err()
		}
		select {
		case <-r.ready:
		case <-ctx.Done():
			stopped = true
		case <-ticks:
			if !r.Tick(r.waiting) {
				return nil
			}
		}
	}
}

func isDue(ticks <-chan time.Time) bool {
	select {
	case <-ticks:
		return true
	default:
		return false
	}
}

func (r *run[In, Out]) waiting(yield func(Out) bool) {
	for it := r.given.Load().next.Load(); it != nil; it = it.next.Load() {
		if it.done.Load() && !yield(it.out) {
			return
		}
	}
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
