package search

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/wtensor/wtensor/internal/proof"
)

// equations returns the factor and the exponent that make the right side of
// equation i lambda * factor * x_i^exponent.
func equations(n proof.Norm, x []float64, order int) (factor float64, exponent int) {
	if n == proof.H {
		return 1, order - 1
	}
	return power(floats.Norm(x, 2), order-2), 1
}

func normOf(n proof.Norm, x []float64, order int) (sum float64) {
	if n == proof.Z {
		return power(floats.Norm(x, 2), order)
	}
	for _, entry := range x {
		sum += power(math.Abs(entry), order)
	}
	return sum
}

// Normalise scales x to a norm of one.
func Normalise(n proof.Norm, x []float64, order int) {
	length := floats.Norm(x, 2)
	if n == proof.H {
		length = math.Pow(normOf(n, x, order), 1/float64(order))
	}
	for i := range x {
		x[i] /= length
	}
}
