package search

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Norm is the denominator of the Rayleigh quotient, and so the kind of eigenvalue.
type Norm uint8

const (
	// H is sum |x_i|^m, with the equations A x^(m-1) = lambda x^[m-1].
	H Norm = iota
	// Z is |x|^m, with the equations A x^(m-1) = lambda |x|^(m-2) x.
	Z
)

// equations returns the factor and the exponent that make the right side of
// equation i lambda * factor * x_i^exponent.
func (n Norm) equations(x []float64, order int) (factor float64, exponent int) {
	if n == H {
		return 1, order - 1
	}
	return power(floats.Norm(x, 2), order-2), 1
}

func (n Norm) of(x []float64, order int) (sum float64) {
	if n == Z {
		return power(floats.Norm(x, 2), order)
	}
	for _, entry := range x {
		sum += power(math.Abs(entry), order)
	}
	return sum
}

// Normalise scales x to a norm of one.
func (n Norm) Normalise(x []float64, order int) {
	length := floats.Norm(x, 2)
	if n == H {
		length = math.Pow(n.of(x, order), 1/float64(order))
	}
	for i := range x {
		x[i] /= length
	}
}
