package feasible

import (
	"cmp"
	"math"

	"github.com/wtensor/wtensor/internal/proof/interval"
	"github.com/wtensor/wtensor/model/sdp"
)

// A point with small errors is optimal for a nearby SDP. Where this one has a
// duality gap, or is infeasible by an arbitrarily small margin, their values
// differ however small the errors are. Two things are then so. The point grows
// without bound as its errors fall, and neither side is strictly feasible.

// IllPosed starts the note on a huge point, where no gap is ruled out.
const IllPosed = "the SDP may be ill-posed"

// Growth returns how many times larger Slack or Y is than the data suggest, on
// the diagonal entry where that is most. Scalars are left out: alone they cause no gap.
func Growth(p *sdp.Problem, s *sdp.Solution) (growth float64) {
	sizes := make([]float64, len(p.C)+1)
	for _, e := range p.Entries {
		sizes[e.Matrix] = max(sizes[e.Matrix], math.Abs(e.Value))
	}
	offsets := p.Offsets()
	ofSlack, ofY := make([]float64, len(p.Blocks)), make([]float64, len(p.Blocks))
	// Where the constraints are all small on a diagonal entry, Y is large in proportion.
	weights := make([]float64, len(s.Y))
	for _, e := range p.Entries {
		if e.Matrix == 0 {
			ofSlack[e.Block] = max(ofSlack[e.Block], math.Abs(e.Value))
		} else if e.Value != 0 {
			ofY[e.Block] = max(ofY[e.Block], math.Abs(p.C[e.Matrix-1])/sizes[e.Matrix])
			place := offsets[e.Block] + int(e.Row)*max(p.Blocks[e.Block], 0) + int(e.Col)
			weights[place] = max(weights[place], math.Abs(e.Value)/sizes[e.Matrix])
		}
	}
	// If F_0 or c is zero, so is a feasible point of that side.
	anySlack, anyY := cmp.Or(sizes[0], math.Inf(1)), cmp.Or(largest(ofY), math.Inf(1))
	for b, n := range p.Blocks {
		for place := offsets[b]; n > 1 && place < offsets[b+1]; place += n + 1 {
			growth = max(growth, s.Slack[place]/cmp.Or(ofSlack[b], anySlack), s.Y[place]*cmp.Or(weights[place], 1)/cmp.Or(ofY[b], anyY))
		}
	}
	return growth
}

// IsHuge reports whether a point with that growth may owe its small errors to a
// gap. Across one it grows as 1/error, or as a root of that if faces are nested.
func IsHuge(growth, tolerance float64) bool { return growth > min(100, 1/math.Cbrt(tolerance)) }

// hasInterior reports whether the best x or the best Y is strictly feasible in
// the whole SDP. A slack that is definite in a face can be made so there.
func (s *search) hasInterior() bool {
	isDefinite := func(matrix []interval.Ball) bool { return s.checker.Semidefinite(s.program, matrix, true) == nil }
	x, y := s.primal.point, s.dual.best().point
	return x != nil && isDefinite(s.program.Slack(x)) || y != nil && s.program.Rows() == s.whole.Rows() && isDefinite(exactly(y))
}
