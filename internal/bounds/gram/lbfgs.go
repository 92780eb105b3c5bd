package gram

import (
	"math"

	"github.com/wtensor/wtensor/internal/algebra/dense"
)

// lbfgs is the method of Liu and Nocedal (1989). Unlike gonum's, it runs on all
// cores, and can go on from where it stopped after the function has changed a little.
type lbfgs struct {
	vectors *dense.Vectors
	// evaluate returns the function at x, and sets its gradient.
	evaluate func(x, gradient []float64) float64
	// precondition, unless it is nil, multiplies x by a guess at the inverse Hessian.
	precondition func(into, x []float64)

	value       float64
	x, gradient []float64
	// history has the latest pair last, and spare the one that is to be written.
	history   []pair
	spare     pair
	direction []float64
	scale     float64
}

// pair is a step s, the change y in the gradient, and s'y.
type pair struct {
	s, y      []float64
	curvature float64
}

// The numbers of pairs that are kept. More pay only where a preconditioner is needed too.
const shortMemory, longMemory = 4, 8

// restart takes note that the function has changed.
func (l *lbfgs) restart() { l.value = l.evaluate(l.x, l.gradient) }

// step reports whether it lowered the function.
func (l *lbfgs) step() bool {
	const sufficient, tries = 1e-4, 12
	v, n := l.vectors, len(l.x)
	if l.spare.s == nil {
		l.spare = pair{s: make([]float64, n), y: make([]float64, n)}
	}
	l.findDirection()
	next, gradient, slope := l.spare.s, l.spare.y, v.Dot(l.direction, l.gradient)
	for try, length := 0, 1.0; try < tries && slope > 0; try++ {
		v.Combine(next, l.x, 1, l.direction, -length)
		value := l.evaluate(next, gradient)
		// Near the end rounding hides the fall of the function, and the slope still shows it.
		if value <= l.value-sufficient*length*slope || value <= l.value+1e-13*math.Abs(l.value) && math.Abs(v.Dot(l.direction, gradient)) < 0.9*slope {
			l.accept(value)
			return true
		}
		length *= min(max(slope*length/(2*(value-l.value+slope*length)), 0.1), 0.5)
		if math.IsNaN(length) {
			break
		}
	}
	l.history = nil
	l.restart()
	return false
}

// findDirection is the two-loop recursion. The step is against the direction.
func (l *lbfgs) findDirection() {
	v, q := l.vectors, l.spare.s
	alphas := make([]float64, len(l.history))
	v.Set(q, 1, l.gradient)
	for i := len(l.history) - 1; i >= 0; i-- {
		p := l.history[i]
		alphas[i] = v.Dot(p.s, q) / p.curvature
		v.Add(q, -alphas[i], p.y)
	}
	v.Set(l.direction, l.scale, l.preconditioned(q))
	for i, p := range l.history {
		v.Add(l.direction, alphas[i]-v.Dot(p.y, l.direction)/p.curvature, p.s)
	}
}

// accept moves to the point in spare.
func (l *lbfgs) accept(value float64) {
	v, p := l.vectors, pair{s: l.x, y: l.gradient}
	l.value, l.x, l.gradient = value, l.spare.s, l.spare.y
	v.Combine(p.s, l.x, 1, p.s, -1)
	v.Combine(p.y, l.gradient, 1, p.y, -1)
	if p.curvature, l.spare = v.Dot(p.s, p.y), p; !(p.curvature > 0) {
		return
	}
	l.scale = p.curvature / v.Dot(p.y, l.preconditioned(p.y))
	l.history, l.spare = append(l.history, p), pair{}
	if len(l.history) > longMemory || len(l.history) > shortMemory && l.precondition == nil {
		l.spare, l.history = l.history[0], l.history[1:]
	}
}

// preconditioned may overwrite the direction.
func (l *lbfgs) preconditioned(x []float64) []float64 {
	if l.precondition == nil {
		return x
	}
	l.precondition(l.direction, x)
	return l.direction
}
