package wtensor

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wtensor/wtensor/internal/bounds/feasible"
	"github.com/wtensor/wtensor/model/sdp"
)

// agreementFactor times the tolerance is how far two objectives may differ.
// They are unpolished, and that of a first-order solver is no closer.
const agreementFactor = 100

// Comparison is the result of a cross-check.
type Comparison struct {
	// Agree says that there are two runs or more, and all gave one answer. It is
	// false where the SDP may be ill-posed, since all can then err alike.
	Agree bool
	// Wrong names the runs that the Proof contradicts by more than the tolerance.
	Wrong []string
	// Outliers names those, and the runs that failed or differ from most of the
	// rest; all that answered, if no side is the stronger. A run that timed out or
	// was skipped is not among them, but keeps Agree false.
	Outliers []string
	// Verdict says the above in a sentence.
	Verdict string
	Runs    []Run
	// Proof is what the points of all runs prove between them.
	Proof `json:"-"` // JSON has no infinite bounds
	// Level is there for an H-eigenvalue of odd order. The objectives and the Proof
	// are then about the margin of the SDP at that level, which is no eigenvalue.
	Level *float64 `json:",omitempty"`
}

// compare takes the tolerance relative to the larger of the objectives and unit.
func compare(runs []Run, proof Proof, tolerance, unit float64) *Comparison {
	var opinions []Run
	var wrong, failed, silent, huge []string
	slack := func(objective float64) float64 { return agreementFactor * tolerance * max(math.Abs(objective), unit) }
	for _, run := range runs {
		switch {
		case run.Status == TimedOut || run.Status == Skipped:
			silent = append(silent, run.Solver)
		case proof.refutes(run.opinion(), run.Objective, slack(run.Objective)+run.rounding):
			wrong = append(wrong, run.Solver)
		case run.mayBeIllPosed():
			huge, opinions = append(huge, run.Solver), append(opinions, run)
		// An inaccurate solver still gives an opinion. An inaccurate file fails the check that it was given for.
		case run.Status == sdp.Failed || run.fromFile && run.Status == sdp.Inaccurate:
			failed = append(failed, run.Solver)
		default:
			opinions = append(opinions, run)
		}
	}
	odd := oddOnesOut(opinions, func(a, b Run) bool {
		if math.IsNaN(a.Objective) || math.IsNaN(b.Objective) {
			return a.opinion() == b.opinion()
		}
		return math.Abs(a.Objective-b.Objective) <= min(slack(a.Objective), slack(b.Objective))+a.rounding+b.rounding
	})
	var findings []string
	add := func(names []string, format string) {
		if names != nil {
			findings = append(findings, fmt.Sprintf(format, strings.Join(names, ", ")))
		}
	}
	add(wrong, "proved wrong: %s")
	add(huge, feasible.IllPosed+", so nothing confirms the objective of %s")
	if len(odd) == len(opinions) {
		add(odd, "disagreement, with no majority: %s")
	} else {
		add(odd, "disagreement: the odd one out is %s")
	}
	add(failed, "no valid solution from %s")
	add(silent, "no answer from %s, which does not count as agreeing")
	if len(opinions) == 1 && findings == nil {
		add([]string{opinions[0].Solver}, "only %s answered, so nothing was compared")
	}
	if findings == nil {
		return &Comparison{Agree: true, Verdict: fmt.Sprintf("all %d agree", len(runs)), Runs: runs, Proof: proof}
	}
	return &Comparison{Wrong: wrong, Outliers: slices.Concat(wrong, odd, failed), Verdict: strings.Join(findings, "; "), Runs: runs, Proof: proof}
}

// oddOnesOut names the runs outside the strongest group that agrees in every
// pair. A settled run outweighs any number of inaccurate ones.
func oddOnesOut(runs []Run, same func(a, b Run) bool) []string {
	var strongest [][]Run
	top := 0
	for _, leader := range runs {
		group, strength := []Run{leader}, 0
		for _, run := range runs {
			if slices.ContainsFunc(group, func(member Run) bool { return !same(member, run) }) {
				continue
			}
			group = append(group, run)
			if strength++; run.isSettled() {
				strength += len(runs)
			}
		}
		if strength > top {
			strongest, top = nil, strength
		}
		if strength == top {
			strongest = append(strongest, group)
		}
	}
	var odd []string
	for _, run := range runs {
		leavesOut := func(group []Run) bool {
			return !slices.ContainsFunc(group, func(member Run) bool { return member.Solver == run.Solver })
		}
		if slices.ContainsFunc(strongest, leavesOut) {
			odd = append(odd, run.Solver)
		}
	}
	return odd
}
