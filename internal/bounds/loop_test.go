package bounds

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/proof"
)

// racer is a step that ends the run once it has had what it needs, and otherwise stalls.
type racer struct {
	claims, needs, had float64
	isWon              *bool
}

func (r *racer) cost(float64) float64 { return when(!*r.isWon, r.claims) }

func (r *racer) run(_ context.Context, turn, _ float64) (float64, error) {
	seconds := min(turn, r.needs-r.had)
	r.had += seconds
	*r.isWon = r.had >= r.needs*(1-1e-9)
	return seconds, nil
}

func race(t *testing.T, racers ...*racer) (total float64) {
	t.Helper()
	var steps []*planned
	isWon := false
	for _, r := range racers {
		r.isWon, steps = &isWon, append(steps, &planned{step: r, work: numeric})
	}
	if _, err := newWatch(t.Context(), largest(minusMotzkin()), settingsFor(nil, Auto)).newState().loop(t.Context(), steps, never); err != nil {
		t.Fatal(err)
	}
	for _, r := range racers {
		total += r.had
	}
	return total
}

func TestAStepThatStallsCannotHoldUpTheBest(t *testing.T) {
	for _, needs := range []float64{1e-3, 0.07, 1, 25} {
		for _, claims := range []float64{1e-9, needs / 100, needs} { // whatever the one that stalls predicts
			best := &racer{claims: needs / 10, needs: needs}
			if total := race(t, &racer{claims: claims, needs: math.Inf(1)}, best); !*best.isWon || total > 2.6*needs {
				t.Errorf("a step that needs %v s has had %v s of %v, beside one that claims %v s", needs, best.had, total, claims)
			}
		}
	}
}

func TestStepsThatNeverCloseStopAtTheBudget(t *testing.T) {
	stalled, tooLong := &racer{claims: 1e-3, needs: math.Inf(1)}, &racer{claims: 31, needs: 31}
	if race(t, stalled, tooLong); stalled.had < 29.99 || stalled.had > 30 || tooLong.had > 0 {
		t.Errorf("they have had %v and %v s", stalled.had, tooLong.had)
	}
}

func TestEvidenceThatTheCheckerRefusesCostsOnlyItself(t *testing.T) {
	tensor := gaussian(1, 4, 3, 1)
	want, _, _ := solved(t, tensor, settingsFor(priced(1e-6), Auto))
	s := newWatch(t.Context(), largest(tensor), settingsFor(priced(1e-6), Perron)).newState()
	if _, err := s.loop(t.Context(), stepsFor(s), never); err != nil {
		t.Fatal(err)
	}
	s.setUpper(s.components[0], -100, wide.New(3), nil) // no weight may be zero
	r := must(s.finish())
	if r.Status != Bounded || math.Abs(r.Lower-want.Lower) > 1e-9 || r.Upper < want.Upper || math.IsInf(r.Upper, 0) ||
		!slices.ContainsFunc(r.Notes, func(note string) bool { return strings.Contains(note, "did not pass the checker") }) {
		t.Errorf("%s in [%v, %v], with the notes %q", r.Status, r.Lower, r.Upper, r.Notes)
	}
}

func TestJudge(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	for _, c := range []struct {
		question            proof.Question
		lower, upper, slack float64
		status, verdict     string
	}{
		{proof.Largest, 1, 1 + 1e-8, 1e-7, Optimal, ""},
		{proof.Largest, 1, 1 + 1e-6, 1e-7, Bounded, ""},
		{proof.Largest, 1, 1, nan, Bounded, ""},
		{proof.Largest, 1e-12, 2e-12, 1e-7, Bounded, ""}, // no digit
		{proof.Largest, -inf, -inf, nan, NoRealEigenvalue, ""},
		{proof.Smallest, inf, inf, nan, NoRealEigenvalue, ""},
		{proof.Margin, 0, 0, 1e-7, Optimal, Copositive},
		{proof.Margin, 0, 5, nan, Bounded, Copositive},
		{proof.Margin, -5, -1e-300, 1e-7, Bounded, NotCopositive},
		{proof.Margin, -1e-9, 0, 1e-7, Optimal, Boundary},
		{proof.Margin, -1e-9, 0, nan, Bounded, Undecided},
		{proof.Margin, -1e-9, 1, 1e-7, Bounded, Undecided},
	} {
		if status, verdict := Judge(c.question, c.lower, c.upper, c.slack); status != c.status || verdict != c.verdict {
			t.Errorf("%+v: got %s and %q", c, status, verdict)
		}
	}
}
