package steplength

import (
	"math"
	"testing"

	"github.com/wtensor/wtensor/internal/algebra/dense"
	"github.com/wtensor/wtensor/internal/machine/team"
)

func TestTheStepAlongMinusFourTimesAMatrixIsAQuarter(t *testing.T) {
	engine := dense.NewEngine(team.New(t.Context(), 1))
	for _, n := range []int{1, 2, 3, 12, 65, 130} {
		factor, direction := dense.Shape(make([]float64, n*n), n, n), dense.Shape(make([]float64, n*n), n, n)
		for i := range n {
			for j := range n {
				factor.Row(i)[j], direction.Row(i)[j] = float64(1+min(i, j)), -4*float64(1+min(i, j))
			}
		}
		if !engine.Cholesky(factor, nil) {
			t.Fatalf("size %d: a definite matrix was refused", n)
		}
		if step := NewLanczos(n).Longest(engine, factor, direction, 1); math.Abs(step-0.25) > 1e-6 {
			t.Errorf("size %d: the step is %v", n, step)
		}
	}
}
