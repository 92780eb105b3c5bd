// Package faces decides whether a matrix is copositive, by a complete search over
// the faces of the simplex. Floats choose each step, and the checker's own tests
// in whole numbers accept it. docs/methods/exact-proofs.md describes the method.
//
// The search runs in batches. In each, some workers do a quota of counted work
// on subtrees of their own, and between batches they share out what is left.
// Threads only decide who runs a worker, so they never change a result.
package faces

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/fraction"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/machine/team"
	"github.com/wtensor/wtensor/internal/proof/exact"
)

// Predicted nanoseconds.
const (
	setupCost   = 250 // for an entry of the matrix
	nodeCost    = 900
	indexCost   = 60 // for an index that a node holds
	entryCost   = 2  // for an entry of its Schur complement
	productCost = 1
	bigCost     = 60 // for a product of big numbers
)

const (
	// A batch has at most maxWorkers, with quotas between these nanoseconds.
	maxWorkers         = 32
	minQuota, maxQuota = 250_000, 1_000_000
	// More than two workers run only while their nodes take less than workerBytes together.
	workerBytes = 1 << 28
	// Below fewBytes, asking the system for its free memory is not worth the time.
	fewBytes = 1 << 24
	// entryBytes is the memory for an entry of the matrix.
	entryBytes = 100
)

// Search is a search that can be continued. It is not safe for concurrent use.
type Search struct {
	*problem
	level  float64
	scales []*big.Int
	// trees has the text of each row's tree. The first so many rows have no worker yet.
	trees   []piece
	waiting int32
	workers []*worker
	// spent is the work so far, and slowest that of the dearest node in the last batch.
	spent, slowest int64
	// textBytes is the length of the trees, and nodeBytes the most that a worker has held.
	textBytes, nodeBytes int
	// end has the proof or the witness, once there is one.
	end Result
}

// Result is what a Run did. Proof and Witness are both nil if the search has not ended.
type Result struct {
	// Seconds is the predicted time of the work on one core.
	Seconds float64
	// Proof shows that f(x) >= level x'x for all x >= 0.
	Proof *exact.Faces
	// Witness is a point at which that fails.
	Witness []*big.Int
}

// SetupSeconds predicts the time of New.
func SetupSeconds(rows int) float64 { return 1e-9 * setupCost * float64(rows+3) * float64(rows+3) }

// New prepares to decide whether f(x) >= level x'x for all x >= 0.
func New(f *exact.Form, level float64) (*Search, error) {
	if err := fits(entryBytes * float64(f.Dimension()) * float64(f.Dimension())); err != nil {
		return nil, err
	}
	m, scales, err := scaled(f, level)
	if err != nil {
		return nil, err
	}
	return &Search{problem: newProblem(m), level: level, scales: scales, trees: make([]piece, m.Rows), waiting: int32(m.Rows)}, nil
}

// Run goes on for about so many predicted seconds of one core, and for one node at
// least. The same sequence of seconds gives the same results on any number of
// threads. An error says that memory ran out, or that ctx ended.
func (s *Search) Run(ctx context.Context, seconds float64, threads int) (r Result, err error) {
	start, loop := s.spent, team.Loop[Search]{Team: team.New(ctx, 1), Owner: s}
	defer func() { loop.Team.Close() }()
	for goal := start + int64(max(1, min(seconds*1e9, 1e18))); err == nil && s.spent < goal && s.end.Proof == nil && s.end.Witness == nil; {
		count := s.assign(goal - s.spent)
		if count > 1 && threads > 1 && loop.Team.Size() == 1 {
			loop.Team = team.New(ctx, min(threads, maxWorkers))
		}
		loop.Run(count, func(s *Search, k, _ int) { s.workers[k].run(s.trees) })
		if err = ctx.Err(); err == nil {
			err = s.collect()
		}
	}
	if err == nil {
		r = s.end
	}
	r.Seconds = float64(s.spent-start) / 1e9
	return r, err
}

// assign gives quotas to the first workers, for a batch of at most so many
// nanoseconds, and returns their number. Batches grow with the work so far, so a
// short search has one worker, and little is wasted after a witness.
func (s *Search) assign(nanoseconds int64) (count int) {
	batch := min(nanoseconds, max(minQuota, s.spent/4))
	count = int(min(batch/max(minQuota, 4*s.slowest), maxWorkers))
	count = max(1, min(count, max(2, workerBytes/(s.nodeBytes+1))))
	for len(s.workers) < count {
		w := s.newWorker()
		if w == nil {
			count = len(s.workers)
			break
		}
		s.workers = append(s.workers, w)
	}
	for _, w := range s.workers[:count] {
		w.quota = min(batch/int64(count), max(maxQuota, 4*s.slowest))
	}
	return count
}

// newWorker takes some waiting rows, or else the open node nearest to a root. It
// returns nil if there is no work to spare.
func (s *Search) newWorker() *worker {
	if s.waiting > 0 { // the last rows first, whose trees are small and may hold a witness too
		w := &worker{problem: s.problem, endRow: s.waiting}
		s.waiting = max(0, s.waiting-1-int32(s.Rows/(2*maxWorkers)))
		w.firstRow = s.waiting
		return w
	}
	var giver *worker
	for _, w := range s.workers {
		if len(w.stack) > 1 && (giver == nil || len(w.stack[0].in) < len(giver.stack[0].in)) {
			giver = w
		}
	}
	if giver == nil {
		return nil
	}
	return giver.split()
}

// collect takes the workers' reports in order.
func (s *Search) collect() error {
	held := 0
	s.slowest = 0
	for _, w := range s.workers {
		s.spent, s.textBytes, s.slowest = s.spent+w.spent, s.textBytes+w.written, max(s.slowest, w.slowest)
		w.report = report{}
		bytes := w.bytes()
		held, s.nodeBytes = held+bytes, max(s.nodeBytes, bytes)
		if w.witness != nil && s.end.Witness == nil {
			for i, scale := range s.scales {
				w.witness[i].Mul(w.witness[i], scale)
			}
			fraction.Reduce(w.witness)
			s.end.Witness = w.witness
		}
	}
	s.workers = slices.DeleteFunc(s.workers, (*worker).isDone)
	switch {
	case s.end.Witness != nil:
	case len(s.workers) == 0 && s.waiting == 0:
		s.end.Proof = &exact.Faces{Level: s.level, Scales: s.scales, Trees: make([]string, s.Rows)}
		for i := range s.trees {
			s.end.Proof.Trees[i] = s.trees[i].join()
		}
	default: // a certificate makes several copies of the text
		return fits(16*float64(s.textBytes) + 2*float64(held))
	}
	s.problem, s.trees, s.workers = nil, nil, nil
	return nil
}

func fits(bytes float64) error {
	if bytes < fewBytes {
		return nil
	}
	if err := machine.Fits(bytes); err != nil {
		return fmt.Errorf("the search over faces %w", err)
	}
	return nil
}
