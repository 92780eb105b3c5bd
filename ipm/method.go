package ipm

import (
	"cmp"
	"math"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/ipm/internal/cone"
	"github.com/wtensor/wtensor/model/sdp"
)

// method is the state of one solve.
type method struct {
	*program
	settings  sdp.Settings
	iterates  *iterates
	schur     *schurComplement
	newton    *newtonSystem
	stall     stallDetector
	iteration int
}

var errOverflow = fault.Inputf("the numbers of the SDP overflow in the go solver; scale them to between 1e-100 and 1e100, " +
	"and note that a factor on c or on F_0 is one on the optimal value")

// run is the main loop. It takes at most limit iterations.
func (m *method) run(limit int) (*sdp.Solution, error) {
	direction := &m.newton.direction
	// A step of length zero finds the scaling and residuals of the starting point.
	if !m.iterates.advance(direction, cone.Steps{}) {
		return nil, cmp.Or(m.crew.Err(), errOverflow)
	}
	for ; m.crew.Err() == nil; m.iteration++ {
		current := m.iterates.current
		if m.settings.Progress != nil {
			m.settings.Progress(sdp.Progress{Iteration: m.iteration, Primal: current.primalObjective, Dual: current.dualObjective})
		}
		if current.worstError <= m.settings.Tolerance {
			return m.solution(current, sdp.Optimal), nil
		}
		if certificate := m.infeasibility(rayTolerance); certificate != nil {
			return certificate, nil
		}
		if m.iteration == limit || m.stall.stalled(m.iteration, current, m.iterates.best) {
			break
		}
		if !m.findDirection() || !m.iterates.advance(direction, m.newton.stepLengths()) {
			break
		}
	}
	if err := m.crew.Err(); err != nil {
		return nil, err
	}
	if certificate := m.infeasibility(lastRayTolerance); certificate != nil {
		return certificate, nil
	}
	return m.solution(m.iterates.best, sdp.Inaccurate), nil
}

// predictAndCorrect finds the search direction, with the diagonal of the Schur
// complement raised by at least the fraction shift. It returns the error that
// is left in the Newton equations, or infinity if the factorisation fails.
func (m *method) predictAndCorrect(shift float64) float64 {
	if !m.schur.factorise(shift) {
		return math.Inf(1)
	}
	m.newton.predict()
	m.newton.correct(m.newton.centringParameter())
	return m.newton.refine()
}

// findDirection reports whether it found a search direction. If refinement
// leaves a large error, rounding has spoilt the factor. Far from the optimum
// that is worth slower arithmetic. Otherwise it tries a few larger shifts, for
// as long as they help.
func (m *method) findDirection() bool {
	const retries, tolerable, firstShift = 3, 0.3, 1e-14
	left := m.predictAndCorrect(m.schur.shift / 4)
	for retry := 0; retry < retries && left > tolerable*m.iterates.current.worstError; retry++ {
		m.stall.refinementFailed = true
		if m.iterates.best.worstError >= nearOptimum && m.schur.sharpen() {
			left = m.predictAndCorrect(0)
		}
		if m.schur.orthogonal != nil { // it takes no shift
			break
		}
		shift, before := m.schur.shift, left
		if left = m.predictAndCorrect(max(firstShift, 10*shift)); !(left < before) {
			left = m.predictAndCorrect(shift)
			break
		}
	}
	return left < math.Inf(1)
}

// solution copies an iterate to the order and layout of the problem.
func (m *method) solution(at *iterate, status sdp.Status) *sdp.Solution {
	last := m.blocks[len(m.blocks)-1]
	length := last.place + int(last.size)*int(last.size)
	solution := &sdp.Solution{
		Status: status, Iterations: m.iteration,
		X: make([]float64, len(m.source.C)), Slack: make([]float64, length), Y: make([]float64, length),
	}
	for i, j := range m.schur.factor.Position {
		solution.X[i] = at.x[j]
	}
	for i := range m.segments {
		m.segments[i].export(solution.Slack, m.blocks, at.s)
		m.segments[i].export(solution.Y, m.blocks, at.y)
	}
	return solution
}
