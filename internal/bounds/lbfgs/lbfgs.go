// Package lbfgs minimises a smooth function by the method of Liu and Nocedal
// (1989). The caller takes the steps one by one, and may change the function a
// little between them.
package lbfgs

import (
	"math"

	"github.com/wtensor/wtensor/internal/algebra/dense"
)

// Minimiser is the state of a descent. Set the fields up to X, and call Restart.
type Minimiser struct {
	Vectors *dense.Vectors
	// Evaluate returns the function at x, and sets its gradient.
	Evaluate func(x, gradient []float64) float64
	// Precondition, unless it is nil, multiplies x by a guess at the inverse Hessian.
	Precondition func(into, x []float64)
	// Memory is the number of steps that are remembered.
	Memory int
	// Scale multiplies that guess. Each step updates it.
	Scale float64
	// Extrapolate lengthens a step that leaves the slope steep. Without it,
	// progress is slow where the function is concave.
	Extrapolate bool
	X           []float64

	Value    float64
	Gradient []float64

	// history has the latest pair last, and spare the one that is to be written.
	history   []pair
	spare     pair
	direction []float64
}

// pair is a step s, the change y in the gradient, and s'y.
type pair struct {
	s, y      []float64
	curvature float64
	alpha     float64 // scratch space for findDirection
}

// Restart takes note that the function or X has changed.
func (l *Minimiser) Restart() {
	if l.Gradient == nil {
		l.Gradient, l.direction = make([]float64, len(l.X)), make([]float64, len(l.X))
	}
	l.Value = l.Evaluate(l.X, l.Gradient)
}

// Forget drops the steps so far, for a function that has changed much.
func (l *Minimiser) Forget() { l.history = nil }

// Step reports whether it lowered the function.
func (l *Minimiser) Step() bool {
	const sufficient, steep, tries = 1e-4, 0.9, 12
	v, n := l.Vectors, len(l.X)
	if l.spare.s == nil {
		l.spare = pair{s: make([]float64, n), y: make([]float64, n)}
	}
	l.findDirection()
	next, gradient, slope := l.spare.s, l.spare.y, v.Dot(l.direction, l.Gradient)
	for try, length, mayGrow := 0, 1.0, l.Extrapolate; try < tries && slope > 0; try++ {
		v.Combine(next, l.X, 1, l.direction, -length)
		value := l.Evaluate(next, gradient)
		hasFallen := value <= l.Value-sufficient*length*slope
		if hasFallen && mayGrow && try < tries/2 && v.Dot(l.direction, gradient) > steep*slope {
			length *= 4
			continue
		}
		// Near the end rounding hides the fall of the function, and the slope still shows it.
		if hasFallen || value <= l.Value+1e-13*math.Abs(l.Value) && math.Abs(v.Dot(l.direction, gradient)) < steep*slope {
			l.accept(value)
			return true
		}
		length *= min(max(slope*length/(2*(value-l.Value+slope*length)), 0.1), 0.5)
		if mayGrow = false; math.IsNaN(length) {
			break
		}
	}
	l.Forget()
	l.Restart()
	return false
}

// findDirection is the two-loop recursion. The step is against the direction.
func (l *Minimiser) findDirection() {
	v, q := l.Vectors, l.spare.s
	v.Set(q, 1, l.Gradient)
	for i := len(l.history) - 1; i >= 0; i-- {
		p := &l.history[i]
		p.alpha = v.Dot(p.s, q) / p.curvature
		v.Add(q, -p.alpha, p.y)
	}
	v.Set(l.direction, l.Scale, l.preconditioned(q))
	for _, p := range l.history {
		v.Add(l.direction, p.alpha-v.Dot(p.y, l.direction)/p.curvature, p.s)
	}
}

// accept moves to the point in spare.
func (l *Minimiser) accept(value float64) {
	v, p := l.Vectors, pair{s: l.X, y: l.Gradient}
	l.Value, l.X, l.Gradient = value, l.spare.s, l.spare.y
	v.Combine(p.s, l.X, 1, p.s, -1)
	v.Combine(p.y, l.Gradient, 1, p.y, -1)
	if p.curvature, l.spare = v.Dot(p.s, p.y), p; !(p.curvature > 0) {
		return
	}
	l.Scale = p.curvature / v.Dot(p.y, l.preconditioned(p.y))
	if l.history == nil {
		l.history = make([]pair, 0, l.Memory+1)
	}
	l.history, l.spare = append(l.history, p), pair{}
	if len(l.history) > l.Memory {
		l.spare = l.history[0]
		l.history = append(l.history[:0], l.history[1:]...)
	}
}

// preconditioned may overwrite the direction.
func (l *Minimiser) preconditioned(x []float64) []float64 {
	if l.Precondition == nil {
		return x
	}
	l.Precondition(l.direction, x)
	return l.direction
}
