package feasible

import (
	"context"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/proof/duality"
	"github.com/wtensor/wtensor/internal/proof/interval"
	"github.com/wtensor/wtensor/model/sdp"
)

// Solve runs a solver, and returns nil if that gave no point. Headroom is the
// factor by which the solver's tolerance should be finer than the proof's.
type Solve func(p *sdp.Problem, headroom float64) *sdp.Solution

const (
	// A side is shifted at most maxShifts times, each time by shiftGrowth times as much.
	maxShifts   = 4
	shiftGrowth = 30
	// The solver's headroom in a face, for a shifted problem, and for one last try at the gap.
	firstHeadroom = 10
	shiftHeadroom = 100
	finalHeadroom = 1000
)

// IsDone reports whether no further solve is called for.
func (p *Prover) IsDone() bool {
	proof := p.Proof()
	return proof.Question != duality.Optimum || proof.Closed && proof.Upper-proof.Lower <= p.goal((proof.Lower+proof.Upper)/2)
}

// Tighten spends further solves on the proof, until it is done or they stop helping.
func (p *Prover) Tighten(ctx context.Context, solve Solve) {
	step := func(f func(*search)) {
		if !p.IsDone() {
			p.work(ctx, func() { f(p.optimum) })
		}
	}
	step(func(*search) {
		if p.claim != "" {
			p.rays(p.claim).solveForRay(solve, p.claim)
		}
	})
	step(func(s *search) {
		// A point of the whole program is only as near the face as the root of its errors.
		if s.combinations != nil || s.latest.y == nil {
			s.offer(s.solveShifted(solve, firstHeadroom, 0, 0))
		}
	})
	shiftBoth := func() {
		primal, dual := shift{}, shift{}
		for range maxShifts {
			step(func(s *search) { s.shiftPrimal(solve, &primal) })
			step(func(s *search) { s.shiftDual(solve, &dual) })
		}
	}
	shiftBoth()
	refined := false
	step(func(s *search) {
		proof := p.Proof()
		if refined = s.gap(s.latest) > (proof.Upper-proof.Lower)/4; refined {
			s.offer(s.solveShifted(solve, finalHeadroom, 0, 0))
		}
	})
	if refined {
		shiftBoth()
	}
}

// shift is how far one side was last moved. Over says that more would not help.
type shift struct {
	size float64
	over bool
}

// grow reports whether a larger shift is worth a solve, for a side that has lost
// so much against its latest point. Moving it by one costs about the other side's trace.
func (s *search) grow(t *shift, loss, trace float64, deficit func() float64) bool {
	goal := s.goal(s.primal.value(s.latest.x))
	if !(loss > max(goal, s.gap(s.latest))/4) {
		return false
	}
	if t.size *= shiftGrowth; t.size == 0 {
		t.size = max(goal/8/trace, 4*deficit())
	}
	return t.size > 0 && t.size*trace < loss
}

func (s *search) shiftPrimal(solve Solve, t *shift) {
	x, y := s.latest.x, s.latest.y
	if t.over || x == nil || y == nil {
		return
	}
	var found point
	if s.grow(t, s.primal.bound-s.primal.value(x), s.trace(exactly(y)), func() float64 { return s.deficit(s.program.Slack(x)) }) {
		found.x = s.solveShifted(solve, shiftHeadroom, t.size, 0).x
	}
	t.over = found.x == nil
	s.offerShifted(found)
}

func (s *search) shiftDual(solve Solve, t *shift) {
	x, y := s.latest.x, s.latest.y
	if t.over || x == nil || y == nil || s.dual.unitMetric() == nil {
		return
	}
	var found point
	deficit := func() float64 { return s.deficit(exactly(s.dual.unit.project(s.congruent(y)))) }
	if s.grow(t, s.dual.value(y)-s.dual.bound(), s.trace(s.program.Slack(x)), deficit) {
		found.y = s.solveShifted(solve, shiftHeadroom, 0, t.size).y
	}
	t.over = found.y == nil
	s.offerShifted(found)
}

func exactly(v []float64) []interval.Ball {
	balls := make([]interval.Ball, len(v))
	for i, x := range v {
		balls[i] = interval.Exact(x)
	}
	return balls
}

func (s *search) trace(matrix []interval.Ball) (sum float64) {
	for _, place := range s.program.Diagonal[:s.program.Rows()] {
		sum += math.Abs(matrix[place].Mid)
	}
	return sum
}

// solveShifted solves the program with Slack >= primal I and Y >= dual I. It
// returns no point if the solver calls that infeasible.
func (s *search) solveShifted(solve Solve, headroom, primal, dual float64) point {
	problem := shifted(s.program, primal, dual)
	if problem.Validate() != nil {
		return point{}
	}
	solution := solve(problem, headroom)
	if solution == nil || solution.Status == sdp.PrimalInfeasible || solution.Status == sdp.DualInfeasible {
		return point{}
	}
	found := s.pointOf(problem, solution, nil)
	for row := 0; found.y != nil && row < s.program.Rows(); row++ {
		found.y[s.program.Diagonal[row]] += dual
	}
	return found
}

// solveForRay looks for a ray with room to spare, by a solve with no objective.
func (s *search) solveForRay(solve Solve, kind sdp.Status) {
	problem := shifted(s.program, 0, 0)
	if kind == sdp.PrimalInfeasible {
		// The objective becomes the constraint <F_0, Y> = 1.
		problem.C = append(problem.C, 1)
		for k, e := range problem.Entries {
			if e.Matrix == 0 {
				problem.Entries[k].Matrix = int32(len(problem.C))
			}
		}
	} else {
		// It becomes the block -c'x >= 1.
		block := int32(len(problem.Blocks))
		problem.Blocks = append(problem.Blocks, 1)
		problem.Entries = append(problem.Entries, sdp.Entry{Block: block, Value: 1})
		for i, c := range problem.C {
			problem.Entries = append(problem.Entries, sdp.Entry{Matrix: int32(i + 1), Block: block, Value: -c})
		}
		clear(problem.C)
	}
	if problem.Validate() != nil {
		return
	}
	if solution := solve(problem, shiftHeadroom); solution != nil && kind == sdp.PrimalInfeasible {
		s.offerRay(point{y: s.pointOf(problem, solution, nil).y})
	} else if solution != nil {
		s.offerRay(point{x: s.pointOf(problem, solution, nil).x})
	}
}

// shifted returns the midpoints of p, for a Slack and a Y that are less by those
// multiples of the identity.
func shifted(p *duality.Program, primal, dual float64) *sdp.Problem {
	problem := &sdp.Problem{Blocks: slices.Clone(p.Blocks), C: traces(p, slices.Repeat([]float64{1}, p.Rows()))}
	for i, c := range p.C {
		problem.C[i] = c.Mid - dual*problem.C[i]
	}
	var diagonal []sdp.Entry // of F_0
	for b, size := range p.Blocks {
		for i := range int32(max(size, -size)) {
			diagonal = append(diagonal, sdp.Entry{Block: int32(b), Row: i, Col: i, Value: primal})
		}
	}
	for _, e := range p.Entries {
		if at := &diagonal[e.Row]; e.Matrix == 0 && e.Row == e.Col {
			at.Value += e.Value.Mid
		} else {
			problem.Entries = append(problem.Entries, sdp.Entry{Matrix: e.Matrix, Block: at.Block, Row: at.Row, Col: diagonal[e.Col].Row, Value: e.Value.Mid})
		}
	}
	problem.Entries = slices.DeleteFunc(append(problem.Entries, diagonal...), func(e sdp.Entry) bool { return e.Value == 0 })
	return problem
}
