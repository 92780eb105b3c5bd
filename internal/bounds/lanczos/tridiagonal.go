package lanczos

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// tridiagonal has the diagonal alpha, and beta[k] > 0 between rows k-1 and k.
// Gonum's routines for it find all eigenvalues, in quadratic time.
type tridiagonal struct {
	alpha, beta []float64
	norm        float64 // within a factor of two
}

// largest returns the largest Ritz value, and its unit vector in the basis.
func (t *tridiagonal) largest() (Ritz, []float64) {
	n := len(t.alpha)
	if n == 1 {
		return Ritz{t.alpha[0], t.beta[1], t.beta[1]}, []float64{1}
	}
	pivots, x := make([]float64, n), slices.Repeat([]float64{1}, n)
	second, first := t.eigenvalue(2, pivots), t.eigenvalue(1, pivots)
	// Inverse iteration, with a shift that leaves every pivot positive.
	t.countAbove(first+0x1p-50*t.norm, pivots)
	for range 3 {
		t.solve(pivots, x)
		floats.Scale(1/floats.Norm(x, 2), x)
	}
	r := Ritz{Value: first, Residual: t.beta[n] * x[n-1]}
	// The gap to the next Ritz value overstates the true one, hence the four.
	if r.Error = r.Residual; 4*r.Residual < first-second {
		r.Error *= 4 * r.Residual / (first - second)
	}
	return r, x
}

// solve replaces x by its product with the inverse of shift*I - T, which has these pivots.
func (t *tridiagonal) solve(pivots, x []float64) {
	n := len(x)
	for k := 1; k < n; k++ {
		x[k] += t.beta[k] / pivots[k-1] * x[k-1]
	}
	x[n-1] /= pivots[n-1]
	for k := n - 2; k >= 0; k-- {
		x[k] = (x[k] + t.beta[k+1]*x[k+1]) / pivots[k]
	}
}

// eigenvalue returns the one of that rank from the top, by bisection.
func (t *tridiagonal) eigenvalue(rank int, pivots []float64) float64 {
	low, high := -3*t.norm, 3*t.norm
	for range 56 {
		if middle := (low + high) / 2; t.countAbove(middle, pivots) >= rank {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

// countAbove counts the eigenvalues above the shift, by the pivots of shift*I - T.
func (t *tridiagonal) countAbove(shift float64, pivots []float64) (count int) {
	pivot := math.Inf(1)
	for k, alpha := range t.alpha {
		if pivot = shift - alpha - t.beta[k]*t.beta[k]/pivot; pivot <= 0 {
			pivot = min(pivot, -0x1p-900)
			count++
		}
		pivots[k] = pivot
	}
	return count
}
