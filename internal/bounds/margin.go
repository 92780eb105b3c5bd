package bounds

import (
	"context"
	"math"
	"math/big"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/faces"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/machine/stop"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/internal/proof/exact"
)

const (
	// The searches have headStart predicted seconds to themselves. That settles
	// small problems, and in the same way in every run.
	headStart = 0.02
	// The search on the simplex takes simplexShare of the seconds of a turn, at
	// simplexRate multiplications a second, and at most so many starts for each variable.
	simplexShare            = 0.25
	simplexRate             = 1e9
	firstStarts, moreStarts = 2, 50
	// stopGrace is how long a verdict waits for a step that cannot be cut short.
	stopGrace = 10 * time.Millisecond
)

// marginRoute decides copositivity where the target is not balanced. The SOS
// route runs beside two searches: for a witness on the simplex and, for a
// matrix, over its faces.
type marginRoute struct {
	*verdict
	general generalFunc
	simplex *search.Simplex
	// cores has a unit for each thread that is idle.
	cores *semaphore.Weighted
	// matrix is nil unless the search over faces applies.
	matrix *exactSearch
	// trees is the proof by faces that the margin is not negative.
	trees *exact.Faces
}

// generalFunc runs the general route with a Config of the caller's choice.
type generalFunc func(context.Context, *Config) (*Outcome, error)

// margin returns when all routes have ended, or promptly after the time for narrowing.
func (c *Config) margin(ctx context.Context, general generalFunc) (*Outcome, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	m := &marginRoute{verdict: c.newVerdict(*c.Margin, cancel), general: general, simplex: search.NewSimplex(c.entries, c.Seed), cores: semaphore.NewWeighted(int64(c.Threads - 1))}
	if c.entries.Order == 2 {
		m.matrix = c.newExactSearch(m.target, newBudget(c.Effort).total)
	}
	done := make(chan error, 1)
	go func() { done <- m.run(ctx) }()
	select {
	case err := <-done:
		if err != nil && (!m.isDecided() || c.Method != Auto) {
			return nil, err
		}
	case <-m.decided:
		_, _ = stop.Await(ctx, stopGrace, func() (bool, error) { return true, <-done }, func() (bool, error) { return false, nil }) // the verdict stands
	}
	o := m.result()
	o.isFinal = true
	return o, nil
}

func (m *marginRoute) run(ctx context.Context) (err error) {
	starts, seconds := moreStarts*m.Effort, newBudget(m.Effort).total
	m.searches(ctx, firstStarts, headStart)
	if half := m.Threads / 2; half > 0 && m.cores.TryAcquire(int64(half)) {
		threads := half
		if m.matrix == nil { // the search on the simplex soon ends
			threads = m.Threads
		}
		var group sync.WaitGroup
		group.Go(func() {
			defer m.cores.Release(int64(half))
			err = m.relaxations(ctx, threads)
		})
		m.searches(ctx, starts, seconds)
		group.Wait()
		return err
	}
	if m.matrix != nil { // one thread takes turns
		m.searches(ctx, starts, seconds*answeredShare)
	}
	if err = m.relaxations(ctx, m.Threads); err == nil && !m.isDecided() {
		m.searches(ctx, starts, seconds)
	}
	return err
}

// relaxations runs the general route, and turns to exact arithmetic if that ends near zero.
func (m *marginRoute) relaxations(ctx context.Context, threads int) error {
	isOver := func() bool { return ctx.Err() != nil && m.isDecided() }
	if isOver() {
		return nil
	}
	c := new(*m.Config)
	c.Threads, c.verdict, c.Checkpoint = threads, m.verdict, nil
	o, err := m.general(ctx, c)
	if err == nil && !isOver() {
		m.hear(context.WithoutCancel(ctx), o, true)
		m.tryExactly(ctx, c)
	}
	return err
}

// searches looks for a witness, and then for a proof by faces, within about the seconds.
func (m *marginRoute) searches(ctx context.Context, startsPerVariable int, seconds float64) {
	if !m.hasSign() && ctx.Err() == nil {
		m.Tell("search on the simplex")
		if x := m.simplex.Least(ctx, startsPerVariable, simplexRate*simplexShare*min(seconds, float64(m.Effort))); x != nil {
			m.offerPoint(ctx, x)
		}
	}
	if m.matrix != nil && !m.hasSign() && ctx.Err() == nil {
		m.Tell("search over faces")
		m.overFaces(ctx, 0, seconds)
	}
	for more := m.hasSign(); more && ctx.Err() == nil; {
		more = m.narrow(ctx, max(headStart, seconds*answeredShare))
	}
	m.report(ctx)
}

// offerPoint takes x >= 0, and reports whether it is the best so far.
func (m *marginRoute) offerPoint(ctx context.Context, x []float64) bool {
	for i := range x {
		x[i] = math.Sqrt(x[i])
	}
	return m.offerPair(ctx, search.At(proof.H, m.target.Tensor, x))
}

// offerPair makes a zero exact first, since it may close the bounds and so end the run.
func (m *marginRoute) offerPair(ctx context.Context, p search.Pair) bool {
	if m.trees != nil {
		m.findZero(ctx, p)
	}
	return m.offerLower(ctx, proof.Vector{X: wide.FromFloats(p.Vector)}, p)
}

// overFaces proves that the margin is at least the level, or finds a point below
// it. It reports whether it found the best point so far.
func (m *marginRoute) overFaces(ctx context.Context, level, seconds float64) bool {
	trees, witness := searchFaces(ctx, m.matrix.form, level, seconds, m.Threads) // a search that is cut short has neither
	if trees != nil {
		m.offerTrees(ctx, trees)
	}
	if witness == nil {
		return false
	}
	pair := m.matrix.pairOf(witness)
	better := m.offerPair(ctx, pair)
	if level == 0 && !m.hasSign() { // rounding has lost the witness
		m.offerLower(ctx, proof.Point{X: witness}, pair)
	}
	return better
}

func (m *marginRoute) offerTrees(ctx context.Context, trees *exact.Faces) {
	best, _, _ := m.state()
	m.findZero(ctx, best.Pair)
	m.trees = trees
	m.offerUpper(proof.Faces{Faces: trees}, -trees.Level)
}

func (m *marginRoute) findZero(ctx context.Context, p search.Pair) {
	if math.Abs(p.Value) > m.Slack(m.Measure(m.target.Tensor, p)) {
		return
	}
	if point := m.matrix.point(ctx, p.Vector); point != nil {
		m.offerLower(ctx, proof.Point{X: point}, m.matrix.pairOf(point))
	}
}

// narrow climbs from the best point. For a matrix it then tries the level that
// would close the bounds, and reports whether there is a new one to try.
func (m *marginRoute) narrow(ctx context.Context, seconds float64) bool {
	best, _, _ := m.state()
	options := m.searchOptions(0, best.Vector)
	options.Threads = 1
	m.offerPair(ctx, search.Maximum(ctx, m.target.Tensor, options))
	best, _, closed := m.state()
	if closed || m.matrix == nil {
		return false
	}
	// A level with few bits keeps the matrix in short numbers.
	step := math.Exp2(math.Floor(math.Log2(m.goal(best, m.target.Order) / 2)))
	level := (math.Floor(-best.Value/step) - 1) * step
	if m.trees != nil { // the same trees often serve a higher level
		raised := &exact.Faces{Level: level, Scales: m.trees.Scales, Trees: m.trees.Trees}
		if m.matrix.proves(ctx, proof.Faces{Faces: raised}) {
			m.offerTrees(ctx, raised)
			return false
		}
	}
	return m.overFaces(ctx, level, seconds)
}

func searchFaces(ctx context.Context, f *exact.Form, level, seconds float64, threads int) (*exact.Faces, []*big.Int) {
	s, err := faces.New(f, level)
	if err != nil {
		return nil, nil
	}
	r, _ := s.Run(ctx, seconds, threads) // an error leaves neither
	return r.Proof, r.Witness
}
