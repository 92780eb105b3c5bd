package bounds

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/model"
)

// sequence returns all that a hierarchy builds, with the same seconds for each.
func sequence(ctx context.Context, tensor *model.Tensor, s *Settings, seconds float64) (all []*relaxation) {
	comp := newComponent(whole(tensor))
	comp.structure, comp.magnitudes = model.Analyze(tensor), equalWeights(tensor.Dimension())
	h := newHierarchy(s, comp)
	for h.resume(s.Effort); h.stage != exhausted; {
		if r := must(h.next(ctx, 0, math.Inf(1), false, seconds)); r != nil {
			all = append(all, r)
		}
	}
	return all
}

func constraints(relaxations []*relaxation) (counts []int) {
	for _, r := range relaxations {
		counts = append(counts, len(r.model.Problem.C))
	}
	return counts
}

func TestACheapHierarchyIsDenseAndThenHasMultipliers(t *testing.T) {
	tensor := gaussian(1, 4, 3, 1)
	// One constraint for each monomial of degree 4 + 2r in three variables and,
	// with a multiplier, one for the share of each x_i^4.
	want := []int{15, 28 + 3, 45 + 3, 66 + 3, 91 + 3}
	c := settingsFor(priced(1e-6), Auto)
	if got := constraints(sequence(t.Context(), tensor, c, 30)); !slices.Equal(got, want) {
		t.Errorf("the relaxations have %v constraints, want %v", got, want)
	}
	c.Effort = 2
	if got := constraints(sequence(t.Context(), tensor, c, 30)); len(got) != 9 || !slices.Equal(got[:5], want) {
		t.Errorf("with more effort they have %v", got)
	}
}

func TestSparseRelaxationsGrowWithinTheirSeconds(t *testing.T) {
	const seconds, perConstraint = 3, 1e-3
	tensor := gaussian(2, 4, 24, 0.004)
	all := sequence(t.Context(), tensor, settingsFor(priced(perConstraint), Structured), seconds)
	counts := constraints(all)
	if len(all) < 2 || !slices.IsSorted(counts) || all[0].Cost.Seconds > namedAllowance*allowanceGrowth || float64(slices.Max(counts))*perConstraint > seconds {
		t.Errorf("the relaxations have %v constraints", counts)
	}
}

func TestRelaxationsAreTruncatedOnlyIfBinomialSquaresCostTooMuch(t *testing.T) {
	tensor := gaussian(2, 4, 24, 0.004)
	for perConstraint, want := range map[float64]bool{1e-3: false, 1e-2: true} {
		if first := sequence(t.Context(), tensor, settingsFor(priced(perConstraint), Structured), 3)[0]; first.truncated != want {
			t.Errorf("at %v s a constraint, truncated is %v", perConstraint, first.truncated)
		}
	}
}

func TestThePapersModelsComeWhateverTheyCost(t *testing.T) {
	tensor := gaussian(1, 4, 3, 1)
	for _, c := range []struct {
		method        string
		literal       bool
		perConstraint float64
		count         int
	}{{Full, false, 100, 1}, {Full, false, 1e-6, 5}, {Full, true, 1e-6, 1}, {Structured, true, 100, 1}, {Structured, false, 100, 0}} {
		config := settingsFor(priced(c.perConstraint), c.method)
		config.Literal = c.literal
		if got := sequence(t.Context(), tensor, config, 30); len(got) != c.count {
			t.Errorf("%+v: the relaxations have %v constraints", c, constraints(got))
		}
	}
}

func TestNothingIsOfferedWithoutTimeOrMemory(t *testing.T) {
	tensor := gaussian(1, 4, 3, 1)
	free, huge := settingsFor(priced(0), Auto), priced(0)
	huge.perConstraint.Bytes = math.MaxFloat64 / 1e9
	for name, got := range map[string][]*relaxation{
		"a spent budget": sequence(t.Context(), tensor, free, 0),
		"no memory":      sequence(t.Context(), tensor, settingsFor(huge, Auto), 30),
	} {
		if got != nil {
			t.Errorf("with %s, the relaxations have %v constraints", name, constraints(got))
		}
	}
}

func TestTheRankingPutsTheTermsThatAreLargeAtTheVectorFirst(t *testing.T) {
	tensor := gaussian(3, 4, 4, 1)
	x := []float64{1e-3, 1, 0.5, 1e-6}
	r := newRanking(tensor, model.Analyze(tensor), wide.FromFloats(x))
	r.start()
	var sizes []float64
	for _, k := range r.terms {
		size := -math.Abs(tensor.Coefficients[k])
		for _, i := range tensor.Term(int(k)) {
			size *= x[i]
		}
		sizes = append(sizes, size)
	}
	if len(sizes) != tensor.Terms() || !slices.IsSorted(sizes) {
		t.Errorf("the terms come with the negated sizes %.2g", sizes)
	}
}
