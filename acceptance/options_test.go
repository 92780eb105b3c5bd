package acceptance_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/model"
)

func TestBadOptionsAndTensorsAreInputErrors(t *testing.T) {
	even, odd := randomForm(seeded(1), 4, 2, 1), randomForm(seeded(1), 3, 2, 1)
	large := must(wtensor.Family{Name: "hyperpath", Order: 6, Edges: 1000}.Tensor(""))
	for _, c := range []struct {
		tensor  *model.Tensor
		options wtensor.Options
		want    string
	}{
		{even, wtensor.Options{Method: "fast"}, "Options.Method"},
		{even, wtensor.Options{Solver: "mosek"}, "unknown solver"},
		{even, wtensor.Options{Tolerance: math.NaN()}, "Options.Tolerance"},
		{even, wtensor.Options{Tolerance: -1}, "Options.Tolerance"},
		{even, wtensor.Options{Effort: 11}, "Options.Effort"},
		{even, wtensor.Options{Threads: -1}, "Options.Threads"},
		{even, wtensor.Options{Method: "perron", Solver: "go"}, "no SDP"},
		{odd, wtensor.Options{Literal: true}, "only for even orders"},
		{large, wtensor.Options{Method: "full"}, "too large"},
		{nil, wtensor.Options{}, "nil"},
		{&model.Tensor{Order: 2, Diagonal: []float64{math.NaN()}}, wtensor.Options{}, "NaN"},
		{&model.Tensor{Order: 2, Diagonal: []float64{1}, Indices: []int32{0, 5}, Coefficients: []float64{1}}, wtensor.Options{}, "indices"},
	} {
		_, err := wtensor.Eigenvalue(t.Context(), c.tensor, c.options)
		if !errors.Is(err, wtensor.ErrInput) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v, want an input error about %s", c.options, err, c.want)
		}
	}
}

func TestTheResultSaysWhatRan(t *testing.T) {
	small, huge := wtensor.Family{Name: "hyperpath", Edges: 10}, wtensor.Family{Name: "hyperpath", Edges: 200_000}
	for _, c := range []struct {
		family  wtensor.Family
		options wtensor.Options
		method  string
	}{
		{small, wtensor.Options{}, "structured"},
		{small, wtensor.Options{Method: "perron"}, "perron"},
		{huge, wtensor.Options{}, "perron"},
		{wtensor.Family{Name: "hyperpath", Edges: 10, Order: 3}, wtensor.Options{}, "perron"},
	} {
		r := must(wtensor.Eigenvalue(t.Context(), must(c.family.Tensor("")), c.options))
		if bySDP := c.method != "perron"; r.Method != c.method || (r.SDP != nil) != bySDP || (r.Solver != "none") != bySDP || r.Status != wtensor.Optimal {
			t.Errorf("%+v, %+v: %s by %s on %s", c.family, c.options, r.Status, r.Method, r.Solver)
		}
	}
}

func TestAnSOSBoundIsNeverTheEigenvalue(t *testing.T) {
	motzkin, _, err := wtensor.ReadFile("../examples/motzkin.poly", wtensor.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	r := eigenvalue(t, motzkin, wtensor.Options{Min: true, Method: "full", Literal: true})
	holds(t, r, 0, 0)
	if r.Status != wtensor.Bounded || math.Abs(r.Value) > 1e-12 || r.SDP.Bound > -1e-3 || math.Abs(r.Lower-r.SDP.Bound) > 1e-6 {
		t.Errorf("%s, value %v, lower %v, the SDP's bound %v", r.Status, r.Value, r.Lower, r.SDP.Bound)
	}
}

func TestTheSameSeedGivesTheSameResultOnAnyThreads(t *testing.T) {
	tensor := randomForm(seeded(3), 3, 5, 1)
	one, two := eigenvalue(t, tensor, wtensor.Options{Threads: 1, Seed: 7}), eigenvalue(t, tensor, wtensor.Options{Threads: 2, Seed: 7})
	if one.Value != two.Value || one.Lower != two.Lower || one.Upper != two.Upper {
		t.Errorf("%+v differs from %+v", one, two)
	}
}
