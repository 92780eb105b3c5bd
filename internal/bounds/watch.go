package bounds

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/wtensor/wtensor/internal/algebra/digits"
	"github.com/wtensor/wtensor/internal/machine/stop"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/internal/proof/apply"
	"github.com/wtensor/wtensor/internal/solvers"
	"github.com/wtensor/wtensor/model"
)

const (
	// A checkpoint is skipped until the work since the last, with the turn ahead,
	// takes checkpointSpacing times as long as that one did.
	checkpointSpacing = 4
	// A run that ends within firstCheckpoint needs none, unless it is watched or waits for a named solver.
	firstCheckpoint = 10 * time.Millisecond
	// Up to tinyIndices and tinyOrder, all the work that is due takes milliseconds.
	tinyIndices, tinyOrder = 500, 8
	// checkPerIndex is ample time to check a vector and weights.
	checkPerIndex = 300 * time.Nanosecond
	// Edges are applied in the cache, where work is edgesDiscount times as fast.
	edgesDiscount = 16
)

// watch has all that depends on the clock: the time limit, progress, and the Result
// to fall back on. It changes nothing in a run that ends by itself.
type watch struct {
	problem  proof.Problem
	settings Settings
	// working ends early enough for the last evidence to be checked in time, and
	// checking only when the answer is given.
	working, checking context.Context
	release           []func()
	nextCheckpoint    time.Time
	// structure is that of the problem's Tensor, and class too. inputClass is that of its Input.
	structure         func() *model.Structure
	class, inputClass func() model.Class
	knownClass        atomic.Pointer[model.Class]
	isMesh            func() bool
	// trivial returns the Result that takes no step.
	trivial func() (*Result, error)

	mutex sync.Mutex
	last  *Result
}

func newWatch(ctx context.Context, p proof.Problem, settings *Settings) *watch {
	checking, cancel := context.WithCancel(context.WithoutCancel(ctx))
	w := &watch{problem: p, settings: *settings, working: ctx, checking: checking, release: []func(){cancel}}
	if settings.Progress != nil {
		w.settings.Progress = func(work string) { w.tell(settings.Progress, work) }
	}
	w.structure = sync.OnceValue(func() *model.Structure { return model.AnalyzeContext(ctx, p.Tensor) })
	w.class = sync.OnceValue(func() model.Class { return classOf(p.Tensor, w.structure) })
	if w.inputClass = w.class; p.Input != p.Tensor {
		w.inputClass = sync.OnceValue(func() model.Class {
			return classOf(p.Input, func() *model.Structure { return model.AnalyzeContext(ctx, p.Input) })
		})
	}
	w.isMesh = sync.OnceValue(func() bool { return p.Edges == nil && isMesh(p.Tensor) })
	w.trivial = sync.OnceValues(func() (*Result, error) { return w.newState().result() })
	w.reserveTime(ctx)
	return w
}

// reserveTime prepares for the end of ctx. On a large tensor a check takes longer than
// the grace after that, so the steps stop early, and the trivial bounds are checked early.
func (w *watch) reserveTime(ctx context.Context) {
	onEnd := func(f func()) {
		cancel := context.AfterFunc(ctx, f)
		w.release = append(w.release, func() { cancel() })
	}
	onEnd(func() { w.knownClass.Store(new(w.inputClass())) })
	lead := time.Duration(max(len(w.problem.Indices), apply.Work(w.problem.Tensor)/edgesDiscount)) * checkPerIndex
	wait := min(checkpointSpacing*lead, lead+time.Second)
	if w.settings.Progress == nil && w.settings.Method == Auto {
		wait = max(wait, firstCheckpoint)
	}
	if w.nextCheckpoint = time.Now().Add(wait); lead <= stop.Grace {
		return
	}
	prepare := func() { _, _ = w.trivial() }                         // sync.OnceValues keeps the result
	if onEnd(prepare); w.problem.Edges != nil && ctx.Done() != nil { // after Ctrl-C it may be too late
		go prepare()
	}
	if deadline, ok := ctx.Deadline(); ok {
		timer := time.AfterFunc(time.Until(deadline)-lead, prepare)
		working, cancel := context.WithDeadline(ctx, deadline.Add(-min(lead, time.Until(deadline)/4)))
		w.working, w.release = working, append(w.release, cancel, func() { timer.Stop() })
	}
}

// startsInPlace reports whether the first steps end too soon to need a goroutine that a time limit can leave behind.
func (w *watch) startsInPlace() bool {
	s, t := &w.settings, w.problem.Tensor
	return t.Edges == nil && len(t.Indices)+t.Dimension() <= tinyIndices && t.Order <= tinyOrder &&
		s.Method == Auto && !s.Identity && solvers.HasPlainGo(s.Solvers)
}

// close also makes sure that Progress is never called after Solve has returned.
func (w *watch) close() {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	for _, release := range w.release {
		release()
	}
}

func (w *watch) newState() *state {
	return &state{
		Settings: &w.settings, incumbent: newIncumbent(w.checking, w.problem, w.settings.Tolerance),
		account: account{method: Perron, solver: NoSolver}, watch: w, effort: 1,
	}
}

// checkpoint checks a copy of the evidence so far, before work of about the given seconds.
func (s *state) checkpoint(seconds float64) {
	w, start := s.watch, time.Now()
	if s.Progress == nil && w.working.Done() == nil || !s.hasEvidence() || w.nextCheckpoint.Sub(start).Seconds() > seconds {
		return
	}
	if r, err := new(*s).result(); err == nil {
		w.keep(r)
	}
	w.nextCheckpoint = time.Now().Add(checkpointSpacing * time.Since(start))
}

func (w *watch) keep(r *Result) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.last = r
}

// lastResult returns the last Result that was checked, or the trivial one.
func (w *watch) lastResult() (r *Result, err error) {
	w.mutex.Lock()
	r = w.last
	w.mutex.Unlock()
	if r == nil {
		if r, err = w.trivial(); err != nil {
			return nil, err
		}
	}
	r = new(*r)
	// General is true of every tensor, so the bounds need not wait for a narrower class.
	if r.Class = model.General; w.knownClass.Load() != nil {
		r.Class = *w.knownClass.Load()
	}
	return r, nil
}

func (w *watch) tell(progress func(string), work string) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if w.last != nil && w.last.Status != NoRealEigenvalue {
		work += "; proved so far " + digits.Interval(w.last.Lower, w.last.Upper)
	}
	if w.checking.Err() == nil {
		progress(work)
	}
}

// hasTimeFor reports whether long work would end before the deadline. The seconds are
// predicted for two threads, and this machine may be half as fast again.
func (w *watch) hasTimeFor(seconds float64) bool {
	deadline, ok := w.working.Deadline()
	return !ok || seconds <= 1 || 2*seconds/float64(max(w.settings.Threads, 1)) <= 1.5*time.Until(deadline).Seconds()
}
