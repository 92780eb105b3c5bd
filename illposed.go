package wtensor

import (
	"context"
	"fmt"
	"strings"

	"github.com/wtensor/wtensor/internal/bounds/feasible"
	"github.com/wtensor/wtensor/internal/proof/duality"
	"github.com/wtensor/wtensor/model/sdp"
)

// suspects reports whether the run's objective may be that of a nearby SDP only.
func (p sdpProver) suspects(run Run) bool {
	found := p.search.Proof()
	return feasible.IsHuge(run.growth, p.config.Tolerance) && !found.NoGap && found.Question == duality.Optimum
}

// examine spends no more on a proof than it takes to clear a suspect run.
func (p sdpProver) examine(ctx context.Context, run Run, solver sdp.Solver) {
	if p.suspects(run) { // x alone costs least, and as a rule will do
		abandon(ctx, func() { p.search.Offer(ctx, &sdp.Solution{X: run.Solution.X}, run.Status) })
	}
	if p.suspects(run) {
		p.offer(ctx, run)
	}
	if p.suspects(run) {
		p.tighten(ctx, solver)
	}
}

// judge takes the status optimal from the runs that are still suspect, and says why.
func (p sdpProver) judge(runs []Run) {
	for i, run := range runs {
		if p.suspects(run) {
			runs[i].Status = sdp.Inaccurate
			runs[i].addNote(fmt.Sprintf("%s: the point of %s is %.0e times as large as the data suggest, and neither side was found strictly feasible; "+
				"its objective is that of a nearby SDP, and this one may have another value, or no feasible point", feasible.IllPosed, run.Solver, run.growth))
		}
	}
}

func (r Run) mayBeIllPosed() bool { return strings.Contains(r.Note, feasible.IllPosed) }
