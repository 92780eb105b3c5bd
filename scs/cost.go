//go:build scs && cgo

package scs

import (
	"math"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/model/sdp"
)

// threadedRows is the size of a block from which threads in the BLAS may pay.
// On smaller ones they only slow SCS down.
const threadedRows = 500

// shape holds the sizes that SCS's cost follows.
type shape struct {
	unknowns, entries float64
	decomposing       float64 // seconds of eigendecompositions in an iteration
}

func shapeOf(p *sdp.Problem) shape {
	s := shape{unknowns: float64(len(p.C)), entries: float64(len(p.Entries))}
	for _, size := range p.Blocks {
		kind, rows := cone(size)
		s.unknowns += float64(rows)
		if n := float64(size); kind == semidefinite {
			s.decomposing += 2e-6 + 1e-7*n*n + 4e-10*n*n*n
		}
	}
	return s
}

func (s shape) iterationSeconds() float64 {
	return 1e-6 + 4e-8*s.unknowns + 1e-8*s.entries + s.decomposing
}

// iterations returns how many iterations come before a stalled solve is given
// up, and the limit for any solve: a few seconds' worth, and about a minute's.
// They are estimated and not timed, so that results do not depend on the load.
func (s Solver) iterations(p *sdp.Problem) (atLeast, limit int) {
	if s.MaxIterations > 0 {
		return s.MaxIterations, s.MaxIterations
	}
	perSecond := 1 / shapeOf(p).iterationSeconds()
	return int(4 * perSecond), int(min(200_000, max(20_000, 60*perSecond)))
}

// extraIterations returns how many iterations may follow once SCS has reported
// success: a tenth more, or on a small problem about a fifth of a second.
func extraIterations(p *sdp.Problem, done int) int {
	return max(done/10, int(0.2/shapeOf(p).iterationSeconds()))
}

// Estimate implements sdp.Solver. It assumes little fill in the factorisation,
// and a number of iterations that is typical, but varies a hundredfold.
func (Solver) Estimate(p *sdp.Problem) sdp.Cost {
	s := shapeOf(p)
	const iterations = 3000
	return sdp.Cost{Bytes: 600*s.unknowns + 200*s.entries, Seconds: iterations * s.iterationSeconds()}
}

func (s Solver) checkSize(p *sdp.Problem) error {
	if err := machine.Fits(s.Estimate(p).Bytes); err != nil {
		return fault.Inputf("scs %w; use a machine with more, or try %s", err, option.Solver.With("go"))
	}
	// Anderson acceleration indexes ten vectors as one, and an entry of a 2x2
	// block can become two.
	if size := shapeOf(p); max(10*size.unknowns, size.unknowns+2*size.entries) >= math.MaxInt32 {
		return fault.Inputf("the problem is too large for the 32-bit indices of scs; use %s", option.Solver.With("go"))
	}
	return nil
}
