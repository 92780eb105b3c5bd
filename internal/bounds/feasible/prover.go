// Package feasible turns solvers' points into evidence about an SDP. A solver
// ends on the boundary of the cone, or a little outside, and the checker needs
// points that are strictly inside.
//
//	prover.go      the state of the search, and the proof so far
//	face.go        faces that constraints pin Y to
//	dependent.go   constraints that follow from others
//	side.go        mixing a point with one that is further inside
//	primal.go      candidates for x
//	dual.go        candidates for Y
//	congruence.go  meeting the equations without leaving the cone
//	shift.go       further solves, with the cone shifted inwards
//	gap.go         whether the SDP may have a duality gap
//
// Nothing here is trusted: every bound is one that package duality returned.
package feasible

import (
	"context"
	"math"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/wtensor/wtensor/internal/algebra/digits"
	"github.com/wtensor/wtensor/internal/machine/team"
	"github.com/wtensor/wtensor/internal/proof/duality"
	"github.com/wtensor/wtensor/model/sdp"
)

// closingFactor times the tolerance is the width of a closed interval, as it is
// the error of an optimal point.
const closingFactor = 10

// Proof is evidence with the bounds that the checker found for it.
type Proof struct {
	Question     duality.Question
	Lower, Upper float64
	// Closed says that the bounds are within the tolerance of each other.
	Closed bool
	// NoGap says that they are, or that one side is strictly feasible.
	NoGap    bool
	Evidence duality.Evidence
	// Err says why the search could not be made, or not all of it.
	Err error
}

// Prover gathers evidence about one SDP. It is safe for concurrent use.
type Prover struct {
	problem   *sdp.Problem
	tolerance float64
	unit      float64
	threads   int
	proof     atomic.Pointer[Proof]

	mutex   sync.Mutex
	checker duality.Checker
	whole   *duality.Program
	err     error
	// optimum is the search in the SDP itself. The others are in its homogeneous forms.
	optimum, primalRays, dualRays *search
	// claim is a solver's verdict of infeasibility, if there was one.
	claim sdp.Status
}

// search holds the points of one program, in a face of it.
type search struct {
	*Prover
	face
	primal primal
	dual   dual
	// latest is the point, as it came, whose objectives were nearest each other.
	latest point
}

// point is x, and Y in the layout of a duality.Program. Either may be nil.
type point struct{ x, y []float64 }

// New returns a Prover for a valid problem. The tolerance is relative to the optimal value.
func New(p *sdp.Problem, tolerance float64, threads int) *Prover {
	prover := &Prover{problem: p, tolerance: tolerance, threads: threads}
	prover.proof.Store(&Proof{Question: duality.Optimum, Lower: math.Inf(-1), Upper: math.Inf(1)})
	return prover
}

// unitOf takes the place of an optimal value that is near zero. It is one, or the
// size of objective that the data suggest if that is less.
func unitOf(p *sdp.Problem) float64 {
	var objective, constraints float64
	for _, e := range p.Entries {
		if e.Matrix == 0 {
			objective = max(objective, math.Abs(e.Value))
		} else {
			constraints = max(constraints, math.Abs(e.Value))
		}
	}
	if natural := largest(p.C) * objective / constraints; 0 < natural && natural < 1 {
		return natural
	}
	return 1
}

// Proof returns the best one so far, without waiting for work that is under way.
func (p *Prover) Proof() Proof { return *p.proof.Load() }

// work runs one step of the search, and publishes what it proved.
func (p *Prover) work(ctx context.Context, step func()) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if ctx.Err() != nil || p.Proof().Question != duality.Optimum {
		return
	}
	crew := team.New(ctx, p.threads)
	defer crew.Close()
	p.checker = duality.NewChecker(crew, true)
	if p.whole == nil {
		if p.err = duality.Fits(p.problem.Blocks, len(p.problem.Entries)); p.err == nil {
			p.whole, p.unit = duality.Enclose(p.problem.Blocks, p.problem.C, p.problem.Entries), unitOf(p.problem)
			p.optimum = p.searchInFace(p.whole)
		}
	}
	if p.whole != nil {
		step()
	}
	p.publish()
}

// searchInFace reduces a program until its Y may have an interior.
func (p *Prover) searchInFace(program *duality.Program) *search {
	f := findFace(program)
	s := p.newSearch(f)
	if s.dual.unitMetric() == nil && f.restrict(dependencies(f.program)) {
		return p.newSearch(f)
	}
	return s
}

func (p *Prover) newSearch(f face) *search {
	s := &search{Prover: p, face: f}
	s.primal = newPrimal(s)
	s.dual = dual{search: s}
	return s
}

// Offer proves what it can from a solution, with no solver. The status is the
// assessed one. A missing Y, or one with few digits, does no harm.
func (p *Prover) Offer(ctx context.Context, s *sdp.Solution, status sdp.Status) {
	p.work(ctx, func() {
		if status == sdp.PrimalInfeasible || status == sdp.DualInfeasible {
			p.claim = status
		} else {
			p.optimum.offer(p.optimum.pointOf(p.problem, s, p.optimum.kept))
		}
		// Where a solver fails, its point has often grown along a ray.
		if status == sdp.PrimalInfeasible || status == sdp.Failed && p.optimum.primal.point == nil {
			rays := p.rays(sdp.PrimalInfeasible)
			rays.offerRay(point{y: rays.pointOf(p.problem, s, rays.kept).y})
		}
		if status == sdp.DualInfeasible || status == sdp.Failed && math.IsInf(p.optimum.dual.bound(), -1) {
			rays := p.rays(sdp.DualInfeasible)
			rays.offerRay(point{x: rays.pointOf(p.problem, s, nil).x})
		}
	})
}

// rays returns the search for a proof of that kind of infeasibility.
func (p *Prover) rays(kind sdp.Status) *search {
	if kind == sdp.PrimalInfeasible {
		if p.primalRays == nil {
			p.primalRays = p.searchInFace(p.whole.WithoutC())
		}
		return p.primalRays
	}
	if p.dualRays == nil {
		p.dualRays = p.newSearch(face{program: p.whole.WithoutF0()})
	}
	return p.dualRays
}

func (s *search) offer(given point) {
	if gap := s.gap(given); s.latest.y == nil || gap < s.gap(s.latest) {
		s.latest = given
	}
	s.offerShifted(given)
}

// offerShifted takes a point whose objectives say nothing of the optimal value.
func (s *search) offerShifted(given point) {
	if given.x != nil {
		s.primal.offer(given.x)
	}
	if given.y != nil {
		s.dual.offer(given.y)
	}
}

// offerRay scales the ray in place, so that its largest entry is one, which rounding keeps exact.
func (s *search) offerRay(ray point) {
	for _, v := range [][]float64{ray.x, ray.y} {
		for i, top := 0, largest(v); top > 0 && i < len(v); i++ {
			v[i] /= top
		}
	}
	s.offerShifted(ray)
}

func (s *search) gap(given point) float64 {
	if given.x == nil || given.y == nil {
		return math.Inf(1)
	}
	return math.Abs(s.primal.value(given.x) - s.dual.value(given.y))
}

// goal returns the width that is wanted of an interval around the value.
func (p *Prover) goal(value float64) float64 {
	if math.Abs(value) < closingFactor*p.tolerance*p.unit {
		return p.tolerance * p.unit
	}
	return p.tolerance * math.Abs(value)
}

func (p *Prover) publish() {
	proof := Proof{Question: duality.Optimum, Lower: math.Inf(-1), Upper: math.Inf(1), Err: p.err}
	switch s := p.optimum; {
	case p.primalRays != nil && p.primalRays.dual.bound() > 0:
		proof.Question = duality.PrimalInfeasible
		proof.Evidence = duality.Evidence{Face: p.primalRays.combinations, Y: p.primalRays.dual.evidence()}
	case p.dualRays != nil && p.dualRays.primal.bound < 0:
		proof.Question, proof.Evidence = duality.DualInfeasible, duality.Evidence{X: p.dualRays.primal.point}
	case s != nil:
		proof.Lower, proof.Upper = s.dual.bound(), s.primal.bound
		proof.Evidence = duality.Evidence{Face: s.combinations, X: s.primal.point, Y: s.dual.evidence()}
		proof.Closed = IsClosed(proof.Lower, proof.Upper, p.tolerance, p.unit)
		proof.NoGap = proof.Closed || p.Proof().NoGap || s.hasInterior()
	}
	p.proof.Store(&proof)
}

// IsClosed reports whether bounds are within the tolerance of each other,
// relative to their size or to the unit, whichever is larger.
func IsClosed(lower, upper, tolerance, unit float64) bool {
	width, size := upper-lower, max(min(math.Abs(lower), math.Abs(upper)), unit)
	return !math.IsInf(width, 0) && width <= closingFactor*tolerance*size && digits.HasDigit(lower, upper)
}

func largest(v []float64) float64 { return floats.Norm(v, math.Inf(1)) }
