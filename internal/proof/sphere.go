package proof

import (
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/proof/interval"
	"github.com/wtensor/wtensor/model"
)

// This file has what Z-eigenvalues add. The largest is the maximum of the form
// on the unit sphere, for every order.

// withEvenOrder returns t if its order is even. Otherwise it returns the form
// y f(x), whose last variable is y. On the sphere, its maximum is that of f
// over OddFactor.
func withEvenOrder(t *model.Tensor) *model.Tensor {
	if t.Order%2 == 0 {
		return t
	}
	y := int32(t.Dimension())
	even := &model.Tensor{Order: t.Order + 1, Diagonal: make([]float64, y+1), Coefficients: slices.Clone(t.Coefficients)}
	for k := range t.Terms() {
		even.Indices = append(append(even.Indices, t.Term(k)...), y)
	}
	for i, d := range t.Diagonal {
		if d != 0 {
			even.Indices = append(append(even.Indices, slices.Repeat([]int32{int32(i)}, t.Order)...), y)
			even.Coefficients = append(even.Coefficients, d)
		}
	}
	return even
}

// OddFactor returns sqrt((m+1)^(m+1) / m^m), which is one over the largest
// y r^m with y^2 + r^2 = 1. It has at most 2m+1 roundings.
func OddFactor(m int) float64 {
	return math.Sqrt(float64(float64(m+1) * power(float64(m+1)/float64(m), m)))
}

// onSphere bounds the Problem, given that its Even form is everywhere at most
// the Parts' levels times |x|^m, plus rest times sum x_i^m.
func (t Problem) onSphere(parts []Part, rest float64) float64 {
	// On the sphere, sum x_i^m lies between n^(1-m/2) and 1.
	upper, even := interval.Point(rest), t.Even()
	for j := 1; j < even.Order/2 && rest < 0; j++ {
		upper = upper.Mul(interval.Around(1/float64(even.Dimension()), 1))
	}
	for _, part := range parts {
		upper = upper.Add(interval.Point(part.Level))
	}
	if t.Order%2 == 1 {
		upper = upper.Mul(interval.Around(OddFactor(t.Order), 2*t.Order+1))
	}
	return upper.Hi
}

// overLength returns form / |x|^m, given an enclosure of |x|^2.
func overLength(form float64, squaredLength interval.Interval, m int) interval.Interval {
	shortest, longest := interval.Down(math.Sqrt(squaredLength.Lo)), interval.Up(math.Sqrt(squaredLength.Hi))
	inverse := interval.Between(interval.Down(1/longest), interval.Up(1/shortest))
	quotient := interval.Point(form)
	for range m {
		quotient = quotient.Mul(inverse)
	}
	return quotient
}
