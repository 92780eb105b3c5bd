package lbfgs

import (
	"math"
	"testing"

	"github.com/wtensor/wtensor/internal/algebra/dense"
	"github.com/wtensor/wtensor/internal/machine/team"
)

// descend returns the steps taken until the gradient vanishes, or the limit.
func descend(t *testing.T, l *Minimiser, limit int) (steps int) {
	t.Helper()
	l.Vectors, l.Memory = dense.NewVectors(team.New(t.Context(), 1), len(l.X)), 8
	for l.Restart(); steps < limit && dense.Dot(l.Gradient, l.Gradient) > 1e-20 && l.Step(); {
		steps++
	}
	return steps
}

func TestRosenbrocksValley(t *testing.T) {
	l := &Minimiser{X: []float64{-1.2, 1}, Scale: 1, Extrapolate: true, Evaluate: func(x, gradient []float64) float64 {
		across, along := x[1]-x[0]*x[0], 1-x[0]
		gradient[0], gradient[1] = -400*across*x[0]-2*along, 200*across
		return 100*across*across + along*along
	}}
	if steps := descend(t, l, 60); steps == 60 || math.Hypot(l.X[0]-1, l.X[1]-1) > 1e-9 {
		t.Errorf("%d steps lead to %v", steps, l.X)
	}
}

func TestExtrapolationLeavesAConcaveRegion(t *testing.T) {
	for _, extrapolate := range []bool{false, true} {
		l := &Minimiser{X: []float64{0.01}, Scale: 0.01, Extrapolate: extrapolate, Evaluate: func(x, gradient []float64) float64 {
			gradient[0] = -math.Sin(x[0])
			return math.Cos(x[0])
		}}
		if descend(t, l, 20); (l.Value < -1+1e-12) != extrapolate {
			t.Errorf("with Extrapolate %t, the value is %v", extrapolate, l.Value)
		}
	}
}

func TestAnExactPreconditionerTakesOneStep(t *testing.T) {
	l := &Minimiser{X: []float64{1, 1}, Scale: 1, Evaluate: func(x, gradient []float64) float64 {
		gradient[0], gradient[1] = x[0], 1024*x[1]
		return dense.Dot(x, gradient) / 2
	}}
	l.Precondition = func(into, x []float64) { into[0], into[1] = x[0], x[1]/1024 }
	if steps := descend(t, l, 20); steps != 1 || l.Value != 0 {
		t.Errorf("%d steps lead to %v", steps, l.X)
	}
}
