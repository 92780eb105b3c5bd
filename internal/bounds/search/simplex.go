package search

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wtensor/wtensor/model"
)

const (
	// A descent stops once a step could gain only settled times the coefficients.
	settled = 1e-10
	// Up to denseRows, a matrix is held densely, so that a step takes one row.
	denseRows = 1000
	// projectedSteps caps the evaluations of one descent on a form.
	projectedSteps = 200
)

// Simplex looks for a point x >= 0 at which a form is negative. It minimises over
// sum x_i = 1, because the m-norm favours the axes, and hides points that this
// shows from nearly every start.
type Simplex struct {
	// form has variables that are scaled to level its diagonal, and a largest coefficient of one.
	form   *model.Tensor
	scales []float64
	matrix []float64
	random *rand.Rand
	// starts counts those so far, and work their multiplications.
	starts int
	work   float64
	best   []float64
	least  float64
}

// NewSimplex prepares the search of t.
func NewSimplex(t *model.Tensor, seed uint64) *Simplex {
	n, top := t.Dimension(), slices.Max(t.Diagonal)
	s := &Simplex{scales: slices.Repeat([]float64{1}, n), random: rand.New(rand.NewPCG(seed, 1)), least: math.Inf(1)}
	s.form = &model.Tensor{Order: t.Order, Diagonal: slices.Clone(t.Diagonal), Indices: t.Indices, Coefficients: slices.Clone(t.Coefficients)}
	for i, d := range t.Diagonal {
		if d > 0 {
			s.scales[i], s.form.Diagonal[i] = math.Pow(min(top/d, 1e100), 1/float64(t.Order)), min(top, 1e100*d)
		}
	}
	for at, i := range t.Indices {
		s.form.Coefficients[at/t.Order] *= s.scales[i]
	}
	unit := 1 / scaleOf(s.form)
	floats.Scale(unit, s.form.Diagonal)
	floats.Scale(unit, s.form.Coefficients)
	if t.Order == 2 && n <= denseRows {
		s.matrix = make([]float64, n*n)
		for i, d := range s.form.Diagonal {
			s.matrix[i*n+i] = d
		}
		for k, c := range s.form.Coefficients {
			i, j := int(t.Term(k)[0]), int(t.Term(k)[1])
			s.matrix[i*n+j] += c / 2
			s.matrix[j*n+i] += c / 2
		}
	}
	return s
}

// Descend takes further starts, up to so many in all, until it has made about so many more
// multiplications or has found a negative value. No descent goes past the limit on all work.
// It returns the best point if that is new, and the multiplications that it made.
func (s *Simplex) Descend(ctx context.Context, starts int, work, limit float64) (point []float64, done float64) {
	before := s.work
	for ; s.starts < starts && s.work < min(before+work, limit) && !s.IsNegative() && ctx.Err() == nil; s.starts++ {
		x, descend := s.start(), s.project
		if s.matrix != nil {
			descend = s.exchange
		}
		if value := descend(x, limit); value < s.least {
			s.least, s.best, point = value, x, floats.MulTo(make([]float64, len(x)), x, s.scales)
		}
	}
	return point, s.work - before
}

// Starts counts those so far.
func (s *Simplex) Starts() int { return s.starts }

// IsNegative reports whether the form is clearly negative at the best point.
func (s *Simplex) IsNegative() bool { return s.least <= -settled }

// start draws in turn from the whole simplex, from a small face, and from near the best point.
func (s *Simplex) start() []float64 {
	x := make([]float64, s.form.Dimension())
	if s.starts%3 == 0 && (s.matrix == nil || s.starts%12 == 0) { // which takes a matrix many steps
		for i := range x {
			x[i] = s.random.ExpFloat64()
		}
	} else {
		if s.starts%3 == 2 && s.best != nil {
			for i, entry := range s.best {
				x[i] = entry * float64(s.random.IntN(2)*s.form.Order)
			}
		}
		for range 1 + s.random.IntN(2*s.form.Order-2) {
			x[s.random.IntN(len(x))] += 0.5 + s.random.Float64()
		}
	}
	floats.Scale(1/floats.Sum(x), x)
	return x
}

// exchange descends on a matrix. Each step moves weight from the steepest entry to the least steep.
func (s *Simplex) exchange(x []float64, limit float64) float64 {
	n := len(x)
	gradient := make([]float64, n)
	row := func(i int) []float64 {
		s.work += float64(2 * n)
		return s.matrix[i*n:][:n]
	}
	for i, entry := range x {
		if entry != 0 {
			floats.AddScaled(gradient, entry, row(i))
		}
	}
	for step := 0; step < 20*n && s.work < limit; step++ {
		to, from := floats.MinIdx(gradient), -1
		for i, entry := range x {
			if entry > 0 && (from < 0 || gradient[i] > gradient[from]) {
				from = i
			}
		}
		slope, length := gradient[from]-gradient[to], x[from]
		if slope*slope <= settled {
			break
		}
		if curvature := s.matrix[to*n+to] + s.matrix[from*n+from] - 2*s.matrix[to*n+from]; curvature*length > slope {
			length = slope / curvature
		}
		x[to], x[from] = x[to]+length, x[from]-length
		floats.AddScaled(gradient, length, row(to))
		floats.AddScaled(gradient, -length, row(from))
	}
	return floats.Dot(x, gradient)
}

// project descends on any form, by projected gradient steps whose length doubles or halves.
func (s *Simplex) project(x []float64, limit float64) float64 {
	n := len(x)
	gradient, next, nextGradient := make([]float64, n), make([]float64, n), make([]float64, n)
	evaluate := func(x, gradient []float64) float64 {
		s.work += float64(3*len(s.form.Indices) + 40*n)
		apply(s.form, x, gradient)
		return floats.Dot(x, gradient)
	}
	value := evaluate(x, gradient)
	length := 0.25 / (slices.Max(gradient) - slices.Min(gradient))
	for step := 0; step < projectedSteps && length <= math.MaxFloat64 && s.work < limit; step++ {
		ontoSimplex(floats.AddScaledTo(next, x, -length, gradient))
		if floats.Distance(next, x, 1) <= math.Sqrt(settled) {
			break
		}
		if nextValue := evaluate(next, nextGradient); nextValue < value {
			copy(x, next)
			value, gradient, nextGradient, length = nextValue, nextGradient, gradient, 2*length
		} else {
			length /= 4
		}
	}
	return value
}

// ontoSimplex replaces x by the nearest point of the simplex.
func ontoSimplex(x []float64) {
	sum, shift := 0.0, 0.0
	for k, entry := range slices.Backward(slices.Sorted(slices.Values(x))) {
		if sum += entry; entry*float64(len(x)-k) > sum-1 {
			shift = (sum - 1) / float64(len(x)-k)
		}
	}
	for i, entry := range x {
		x[i] = max(entry-shift, 0)
	}
}
