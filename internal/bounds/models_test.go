package bounds

import (
	"math"
	"slices"
	"testing"

	"github.com/wtensor/wtensor/internal/bounds/sos"
	"github.com/wtensor/wtensor/internal/families"
	"github.com/wtensor/wtensor/ipm"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

func TestThePapersAlgorithmsSolveExample31(t *testing.T) {
	tensor := must(families.Blocks(4, 2)) // eight variables, and the eigenvalue 9
	s := model.Analyze(tensor)
	for _, c := range []struct {
		name         string
		model        *sos.Model
		largestBlock int // of the monomials of degree 2: in eight variables, in four, or a pair
	}{
		{"3.1", must(Algorithm31(tensor, true)), 36},
		{"3.1, reduced", must(Algorithm31(tensor, false)), 8},
		{"3.2", must(Algorithm32(tensor, s, true)), 10},
		{"3.2, reduced", must(Algorithm32(tensor, s, false)), 2},
	} {
		p := c.model.Problem
		solution := must(ipm.Solver{}.Solve(t.Context(), p, sdp.Settings{}))
		if bound := c.model.Bound(sdp.Assess(p, solution, 1e-7).Objective); math.Abs(bound-9) > 1e-6 || slices.Max(p.Blocks) != c.largestBlock {
			t.Errorf("Algorithm %s gives %v, with a block of %d", c.name, bound, slices.Max(p.Blocks))
		}
	}
}
