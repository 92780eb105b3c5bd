package feasible_test

import (
	"context"
	"math"
	"math/big"
	"testing"

	"github.com/wtensor/wtensor/internal/bounds/feasible"
	"github.com/wtensor/wtensor/internal/proof/duality"
	"github.com/wtensor/wtensor/internal/solvers/sdptest"
	"github.com/wtensor/wtensor/ipm"
	"github.com/wtensor/wtensor/model/sdp"
)

const tolerance = 1e-7

func solve(t *testing.T, p *sdp.Problem, tolerance float64) *sdp.Solution {
	solution, err := ipm.Solver{}.Solve(t.Context(), p, sdp.Settings{Tolerance: tolerance, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	return solution
}

// prove offers a solution of the given accuracy, and tightens the proof. Both stages must pass the checker.
func prove(t *testing.T, p *sdp.Problem, accuracy float64) (first, last feasible.Proof) {
	prover, solution := feasible.New(p, tolerance, 1), solve(t, p, accuracy)
	prover.Offer(t.Context(), solution, solution.Status)
	first = prover.Proof()
	prover.Tighten(t.Context(), func(p *sdp.Problem, headroom float64) *sdp.Solution { return solve(t, p, tolerance/headroom) })
	last = prover.Proof()
	for _, proof := range []feasible.Proof{first, last} {
		if proof.Question == duality.Optimum && math.IsInf(proof.Lower, 0) && math.IsInf(proof.Upper, 0) {
			continue
		}
		lower, upper, err := duality.Check(t.Context(), duality.Enclose(p.Blocks, p.C, p.Entries), proof.Question, proof.Evidence, 1)
		if err != nil || proof.Question == duality.Optimum && (lower < proof.Lower || upper > proof.Upper) {
			t.Errorf("it claims %s in [%v, %v], and the checker finds [%v, %v], %v", proof.Question, proof.Lower, proof.Upper, lower, upper, err)
		}
	}
	return first, last
}

func holds(proof feasible.Proof, optimum *big.Rat) bool {
	lower, upper := new(big.Rat).SetFloat64(proof.Lower), new(big.Rat).SetFloat64(proof.Upper) // nil if infinite
	return proof.Question == duality.Optimum && (lower == nil || lower.Cmp(optimum) <= 0) && (upper == nil || upper.Cmp(optimum) >= 0)
}

func TestBoundsCloseOnAPlantedOptimum(t *testing.T) {
	for _, shape := range []sdptest.Shape{{}, {Decimals: true}, {Scaled: true}, {Pinned: true}, {Dependent: true}} {
		for seed := range uint64(6) {
			p, optimum := sdptest.Rational(t, seed, shape)
			first, last := prove(t, p, 1e-3)
			if !holds(first, optimum) || !holds(last, optimum) || last.Lower < first.Lower || last.Upper > first.Upper || !last.Closed || !last.NoGap {
				t.Errorf("%+v, seed %d: [%v, %v] and then [%v, %v] for %v", shape, seed, first.Lower, first.Upper, last.Lower, last.Upper, optimum)
			}
		}
	}
}

func TestADamagedPointIsMovedIntoTheCone(t *testing.T) {
	// The least x with xI - [0 1; 1 0] semidefinite is 1. This x is too small, and this Y is indefinite with the wrong trace.
	p := sdptest.Parse(t, "1;1;2;1;0 1 1 2 1;1 1 1 1 1;1 1 2 2 1")
	prover := feasible.New(p, tolerance, 1)
	prover.Offer(t.Context(), &sdp.Solution{X: []float64{0.9999}, Y: []float64{0.5001, 0.5002, 0.5002, 0.5001}}, sdp.Optimal)
	if got := prover.Proof(); !holds(got, big.NewRat(1, 1)) || got.Upper-got.Lower > 0.01 {
		t.Errorf("got [%v, %v], want a narrow interval around 1", got.Lower, got.Upper)
	}
}

func TestInfeasibilityIsProvedOnlyWhereItHolds(t *testing.T) {
	for text, want := range map[string]duality.Question{
		"1;1;-2;1;0 1 1 1 1;1 1 1 1 1;1 1 2 2 -1": duality.PrimalInfeasible, // x >= 1 and x <= 0
		"1;1;2;-1;0 1 1 2 1;1 1 1 1 1;1 1 2 2 1":  duality.DualInfeasible,   // Y has the trace -1
	} {
		if _, got := prove(t, sdptest.Parse(t, text), tolerance); got.Question != want {
			t.Errorf("%s: got %s, want %s", text, got.Question, want)
		}
	}
	p, optimum := sdptest.Rational(t, 1, sdptest.Shape{})
	for _, claim := range []sdp.Status{sdp.PrimalInfeasible, sdp.DualInfeasible, sdp.Failed} {
		prover := feasible.New(p, tolerance, 1)
		if prover.Offer(t.Context(), solve(t, p, tolerance), claim); !holds(prover.Proof(), optimum) {
			t.Errorf("the false claim %s gives %+v", claim, prover.Proof())
		}
	}
}

func TestADualityGapStaysOpen(t *testing.T) {
	// The least x1 with [0 x1 0; x1 x2 0; 0 0 x1+1] semidefinite is 0, and the dual's value is -1.
	p := sdptest.Parse(t, "2;1;3;1 0;0 1 3 3 -1;1 1 1 2 1;1 1 3 3 1;2 1 2 2 1")
	if _, got := prove(t, p, tolerance); got.Closed || got.NoGap || !holds(got, big.NewRat(0, 1)) && !holds(got, big.NewRat(-1, 1)) {
		t.Errorf("got %+v", got)
	}
}

func TestGrowthIsRelativeToTheData(t *testing.T) {
	// F_0 suggests a slack of 10, and the trace a Y of 4.
	p := sdptest.Parse(t, "1;1;2;8;0 1 1 2 10;1 1 1 1 2;1 1 2 2 2")
	for _, c := range []struct {
		slack, y, want float64
		huge           bool
	}{{10, 2, 1, false}, {30, 2, 3, false}, {10, 4000, 1000, true}} {
		got := feasible.Growth(p, &sdp.Solution{Slack: []float64{c.slack, 0, 0, 1}, Y: []float64{1, 0, 0, c.y}})
		if got != c.want || feasible.IsHuge(got, tolerance) != c.huge {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestAnEndedContextProvesNothing(t *testing.T) {
	p, _ := sdptest.Rational(t, 1, sdptest.Shape{})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	prover := feasible.New(p, tolerance, 1)
	prover.Offer(ctx, solve(t, p, tolerance), sdp.Optimal)
	if got := prover.Proof(); !math.IsInf(got.Lower, -1) || !math.IsInf(got.Upper, 1) || got.Closed {
		t.Errorf("got %+v", got)
	}
}
