package duality

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/wtensor/wtensor/internal/proof/interval"
)

// oneBlock returns the SDP whose F_0, F_1, ... have these upper triangles, row by row.
func oneBlock(n int32, c []float64, matrices ...[]float64) *Program {
	var entries []listed
	for k, upper := range matrices {
		for i := range n {
			for j := i; j < n; j, upper = j+1, upper[1:] {
				entries = append(entries, listed{Matrix: int32(k), Row: i, Col: j, Value: upper[0]})
			}
		}
	}
	return Enclose([]int{int(n)}, c, entries)
}

type sample struct {
	program *Program
	optimum float64
	// evidence is feasible, and about so far from the optimum.
	evidence func(distance float64) Evidence
}

var samples = map[string]sample{
	// The largest eigenvalue of [2 1; 1 2].
	"eigenvalue": {oneBlock(2, []float64{1}, []float64{2, 1, 2}, []float64{1, 0, 1}), 3, func(d float64) Evidence {
		return Evidence{X: []float64{3 + d}, Y: &DualPoint{[]float64{0.5 + d/8, 0.5 - d, 0.5}, Correction{[]float64{1, 1}, 0.4}}}
	}},
	// The bisection of an edge: a unit diagonal, and <J, Y> = 0, which leaves no interior.
	"bisection": {oneBlock(2, []float64{1, 1, 0}, []float64{1, -1, 1}, []float64{1, 0, 0}, []float64{0, 0, 1}, []float64{1, 1, 1}), 4, func(d float64) Evidence {
		return Evidence{
			Face: [][]Combination{{{[]int32{3}, []float64{1}}}, {{[]int32{2, 1}, []float64{1, -1}}}},
			X:    []float64{4 + d, 0, 0}, Y: &DualPoint{[]float64{1 + d/8}, Correction{[]float64{1}, 0.4}},
		}
	}},
}

func TestBoundsCloseInOnKnownOptima(t *testing.T) {
	for name, s := range samples {
		for _, distance := range []float64{1e-2, 1e-6, 1e-12} {
			lower, upper, err := Check(t.Context(), s.program, Optimum, s.evidence(distance), 1)
			if err != nil || !(lower <= s.optimum && s.optimum <= upper && upper-lower < 6*distance) {
				t.Errorf("%s at %g: [%v, %v], %v", name, distance, lower, upper, err)
			}
		}
	}
}

func TestDamagedEvidenceProvesNothingFalse(t *testing.T) {
	for name, s := range samples {
		random, accepted := rand.New(rand.NewPCG(1, 2)), 0
		for range 4000 {
			e := s.evidence(math.Ldexp(1, -random.IntN(56)))
			sigma := []float64{e.Y.Sigma}
			lists := [][]float64{e.X, e.Y.Entries, e.Y.Entries, e.Y.Scales, sigma}
			for _, round := range e.Face {
				if c := round[0]; random.IntN(8) == 0 {
					c.Constraints[0], lists = random.Int32N(6)-1, append(lists, c.Weights)
				}
			}
			for range 1 + random.IntN(2) {
				list := lists[random.IntN(len(lists))]
				factors := []float64{0, -1, 1e300, 1e-300, 1e8, math.Inf(1), math.NaN(), 1 + math.Ldexp(random.NormFloat64(), -random.IntN(54))}
				list[random.IntN(len(list))] *= factors[min(random.IntN(20), len(factors)-1)]
			}
			e.Y.Sigma = sigma[0]
			lower, upper, err := Check(t.Context(), s.program, Optimum, e, 1)
			if err == nil {
				if accepted++; !(lower <= s.optimum && s.optimum <= upper) {
					t.Fatalf("%s: %v and %+v prove [%v, %v]", name, e.X, e.Y, lower, upper)
				}
			}
			for question, ray := range map[Question]Evidence{PrimalInfeasible: {Face: e.Face, Y: e.Y}, DualInfeasible: {Face: e.Face, X: e.X}} {
				if _, _, err := Check(t.Context(), s.program, question, ray, 1); err == nil {
					t.Fatalf("%s: %v and %+v prove it %s", name, e.X, e.Y, question)
				}
			}
		}
		if accepted < 400 {
			t.Errorf("%s: only %d were accepted, so the bounds were hardly tested", name, accepted)
		}
	}
}

func TestRaysProveInfeasibilityOnlyBeyondTheBoundary(t *testing.T) {
	for gap, infeasible := range map[float64]bool{0.25: true, 0: false, -0.25: false} {
		// x >= 1 + gap and x <= 1.
		primal := oneBlock(2, []float64{1}, []float64{1 + gap, 0, -1}, []float64{1, 0, -1})
		y := &DualPoint{Entries: []float64{1, 0, 1}, Correction: Correction{Scales: []float64{0, 0}}}
		if _, _, err := Check(t.Context(), primal, PrimalInfeasible, Evidence{Y: y}, 1); (err == nil) != infeasible {
			t.Errorf("the primal with the gap %v: %v", gap, err)
		}
		// The trace of Y is -gap.
		dual := oneBlock(2, []float64{-gap}, []float64{0, 1, 0}, []float64{1, 0, 1})
		if _, _, err := Check(t.Context(), dual, DualInfeasible, Evidence{X: []float64{1}}, 1); (err == nil) != infeasible {
			t.Errorf("the dual with the gap %v: %v", gap, err)
		}
	}
}

// The Laplacian of a connected graph has the kernel of all ones, on which F_0 is the sum of its entries.
func TestTheFaceOfALaplacianIsItsKernel(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 100 {
		n := 2 + random.Int32N(9)
		var entries []listed
		sum, label := 0.0, random.Perm(int(n))
		for k := range 2 * (int(n) - 1) {
			later := 1 + k%(int(n)-1)
			a, b := int32(label[later]), int32(label[random.IntN(later)])
			i, j, weight, value := min(a, b), max(a, b), float64(1+random.IntN(9)), float64(random.IntN(9)-4)
			entries = append(entries, listed{1, 0, i, i, weight}, listed{1, 0, j, j, weight}, listed{1, 0, i, j, -weight}, listed{0, 0, i, j, value})
			sum += 2 * value
		}
		restrict := func(c, weight float64, more ...listed) (*Program, []int32, error) {
			return Enclose([]int{int(n)}, []float64{c}, slices.Concat(entries, more)).Restrict([]Combination{{[]int32{1}, []float64{weight}}})
		}
		face, kept, err := restrict(0, 3)
		if err != nil || len(kept) != 1 || face.Slack([]float64{7})[0] != interval.Exact(-sum) {
			t.Fatalf("%v: %+v on %v, %v; want %v", entries, face, kept, err, sum)
		}
		_, _, indefinite := restrict(0, 1, listed{1, 0, 0, 0, -1.0 / 1024})
		_, _, inexact := restrict(0, 1, listed{1, 0, 0, 0, 0.1})
		_, _, negative := restrict(0, -1)
		if _, _, notZero := restrict(0.5, 1); slices.Contains([]error{indefinite, inexact, negative, notZero}, nil) {
			t.Fatalf("%v: %v; %v; %v; %v", entries, indefinite, inexact, negative, notZero)
		}
	}
}

// Many decimals read as the float 0.1, on either side of it.
func TestABoundHoldsForTheDecimalAndForItsFloat(t *testing.T) {
	p := oneBlock(1, []float64{1}, []float64{0.1}, []float64{1})
	if _, upper, err := Check(t.Context(), p, Optimum, Evidence{X: []float64{0.1}}, 1); err == nil {
		t.Errorf("the slack may be negative, and proves %v", upper)
	}
	y := &DualPoint{Entries: []float64{1}, Correction: Correction{Scales: []float64{0}}}
	if lower, _, err := Check(t.Context(), p, Optimum, Evidence{Y: y}, 1); err != nil || !(0.1-1e-15 < lower && lower < 0.1) {
		t.Errorf("got %v, %v", lower, err)
	}
}

func TestEachConditionOnEvidenceIsNeeded(t *testing.T) {
	one := []float64{1}
	singular := samples["bisection"].evidence(0)
	singular.Y = nil
	for want, c := range map[string]struct {
		program  *Program
		evidence Evidence
	}{
		// Y = -1 is asked for, and the correction leaves the cone.
		"less its correction": {oneBlock(1, []float64{-1}, one, one), Evidence{Y: &DualPoint{one, Correction{one, 0.4}}}},
		// In a face, a singular slack need not extend to the whole SDP.
		"the slack of x": {samples["bisection"].program, singular},
		// Each of two equal constraints follows from the other, but not both.
		"has been dropped": {oneBlock(1, []float64{1, 1}, one, one, one), Evidence{
			Face: [][]Combination{{{[]int32{1, 2}, []float64{1, -1}}, {[]int32{2, 1}, []float64{1, -1}}}},
			Y:    &DualPoint{[]float64{9}, Correction{Scales: one}},
		}},
	} {
		if lower, upper, err := Check(t.Context(), c.program, Optimum, c.evidence, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got [%v, %v], %v; want %q", lower, upper, err, want)
		}
	}
}
