package bounds

import (
	"math"
	"strings"
	"testing"

	"github.com/wtensor/wtensor/model"
)

func TestAFactorOverTheBudgetIsNotMade(t *testing.T) {
	tensor := gaussian(1, 2, 200, 0.1)
	c := configFor(tensor, priced(0), Auto)
	full, _, _ := solved(t, tensor, c)
	c.Effort = -9 // which buys some microseconds
	outcome, lower, upper := solved(t, tensor, c)
	if math.Abs(lower-full.Pair.Value) > 1e-10 || upper-lower < 1 || len(outcome.Notes) != 1 || !strings.Contains(outcome.Notes[0], "over the budget") {
		t.Errorf("[%v, %v] for %v; %q", lower, upper, full.Pair.Value, outcome.Notes)
	}
}

func TestFrustratedMatricesAreThoseOfClassGeneral(t *testing.T) {
	for seed := range uint64(300) {
		tensor := gaussian(seed, 2, 30, 0.06)
		if got, class := IsFrustrated(tensor), model.Analyze(tensor).Class; got != (class == model.General) {
			t.Errorf("seed %d: got %v for the class %v", seed, got, class)
		}
	}
}
