package search

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wtensor/wtensor/internal/machine/prefetch"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// apply sets y to A x^(m-1), the gradient of the form over m.
func apply(t *model.Tensor, x, y []float64) {
	for i, d := range t.Diagonal {
		y[i] = d * power(x[i], t.Order-1)
	}
	before := slices.Grow(make([]float64, 0, 16), t.Order)[:t.Order] // as a rule on the stack
	inverseOrder := 1 / float64(t.Order)
	for k, c := range t.Coefficients {
		prefetch.Tuples(x, t.Indices, t.Order, k, prefetch.Up)
		prefetch.Tuples(y, t.Indices, t.Order, k, prefetch.Up)
		term, product := t.Term(k), c*inverseOrder
		for j, i := range term {
			before[j] = product
			product *= x[i]
		}
		after := 1.0
		for j := len(term) - 1; j >= 0; j-- {
			y[term[j]] += before[j] * after
			after *= x[term[j]]
		}
	}
}

// quotient returns the Rayleigh quotient and its denominator, and leaves A x^(m-1) in y.
func quotient(n proof.Norm, t *model.Tensor, x, y []float64) (value, norm float64) {
	apply(t, x, y)
	norm = normOf(n, x, t.Order)
	return floats.Dot(x, y) / norm, norm
}

// residualOf returns the left sides of the eigenvalue equations less the right.
func residualOf(n proof.Norm, t *model.Tensor, p Pair) []float64 {
	y := prefetch.Make[float64](len(p.Vector), false)
	apply(t, p.Vector, y)
	factor, exponent := equations(n, p.Vector, t.Order)
	for i, entry := range p.Vector {
		y[i] -= p.Value * factor * power(entry, exponent)
	}
	return y
}

// Residual returns the largest magnitude by which an eigenvalue equation fails.
// It scales x to a largest magnitude of one for H, and to unit length for Z.
func Residual(n proof.Norm, t *model.Tensor, p Pair) float64 {
	length := largest(p.Vector)
	if n == proof.Z {
		length = floats.Norm(p.Vector, 2)
	}
	return largest(residualOf(n, t, p)) / power(length, t.Order-1)
}

// Magnitude returns the sum of the magnitudes of the form's terms at x, over
// the norm. Changing each coefficient by a relative tol moves the quotient
// by at most tol times that.
func Magnitude(n proof.Norm, t *model.Tensor, x []float64) (sum float64) {
	for i, d := range t.Diagonal {
		sum += math.Abs(d) * power(math.Abs(x[i]), t.Order)
	}
	for k, c := range t.Coefficients {
		for _, i := range t.Term(k) {
			c *= x[i]
		}
		sum += math.Abs(c)
	}
	return sum / normOf(n, x, t.Order)
}

// IsEigenpair reports whether each H-equation holds to the tolerance, relative to
// its own terms or to the form's at the vector. A large coefficient in another
// equation therefore does not loosen the test.
func IsEigenpair(t *model.Tensor, p Pair, tolerance float64) bool {
	positive := &model.Tensor{Order: t.Order, Diagonal: Magnitudes(t.Diagonal), Indices: t.Indices, Coefficients: Magnitudes(t.Coefficients)}
	rows := residualOf(proof.H, positive, Pair{0, Magnitudes(p.Vector)})
	least := max(math.Abs(p.Value), Magnitude(proof.H, t, p.Vector))
	if t.Terms() > 0 {
		least = max(least, slices.Min(positive.Coefficients)) // all terms may vanish at the vector
	}
	least *= power(largest(p.Vector), t.Order-1)
	for i, residual := range residualOf(proof.H, t, p) {
		if !(math.Abs(residual) <= tolerance*max(rows[i], least)) {
			return false
		}
	}
	return true
}

// Magnitudes returns the absolute values of x.
func Magnitudes(x []float64) []float64 {
	sizes := make([]float64, len(x))
	for i, entry := range x {
		sizes[i] = math.Abs(entry)
	}
	return sizes
}

// leastSquaresValue returns the lambda with the least residual at x.
func leastSquaresValue(t *model.Tensor, x []float64) float64 {
	var along, length float64
	for i, y := range residualOf(proof.H, t, Pair{0, x}) {
		pure := power(x[i], t.Order-1)
		along, length = along+y*pure, length+pure*pure
	}
	return along / length
}

// rescale divides x by its first largest entry, and reports whether it could.
func rescale(x []float64) bool {
	top := x[Peak(x)]
	for i := range x {
		x[i] /= top
	}
	return !floats.HasNaN(x)
}

// Peak returns the place of the first entry of the largest magnitude.
func Peak(x []float64) int {
	top := 0
	for i, entry := range x {
		if math.Abs(entry) > math.Abs(x[top]) {
			top = i
		}
	}
	return top
}

// largest returns the largest magnitude in x, or NaN if x holds one.
func largest(x []float64) float64 {
	top := 0.0
	for _, entry := range x {
		if size := math.Abs(entry); size > top || math.IsNaN(size) {
			top = size
		}
	}
	return top
}

// scaleOf returns the size of the form's coefficients.
func scaleOf(t *model.Tensor) float64 {
	return max(largest(t.Diagonal), largest(t.Coefficients), model.MinCoefficient)
}

func power(x float64, exponent int) float64 {
	result := 1.0
	for range exponent {
		result *= x
	}
	return result
}

// At returns a copy of x, which must not be zero, with its Rayleigh quotient.
func At(n proof.Norm, t *model.Tensor, x []float64) Pair {
	p := Pair{Vector: slices.Clone(x)}
	rescale(p.Vector)
	p.Value, _ = quotient(n, t, p.Vector, make([]float64, len(x)))
	return p
}
