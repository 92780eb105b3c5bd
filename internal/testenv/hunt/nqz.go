package hunt

import (
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/proof/apply"
	"github.com/wtensor/wtensor/model"
)

// NQZ is the power method of Ng, Qi and Zhou (2009), shifted by one so that it always
// converges. After each step it gives the Rayleigh quotient and the largest ratio to
// more, and it returns the former once more says false.
func NQZ(t *model.Tensor, more func(lower, upper float64) bool) float64 {
	x, y := slices.Repeat([]float64{1}, t.Dimension()), make([]float64, t.Dimension())
	powers := slices.Clone(x) // x^(m-1)
	for {
		sumTerms(t, x, y)
		var upper, form, mass, largest float64
		for i, power := range powers {
			if power > 1e-200 { // the others have decayed to zero
				y[i] = y[i]/x[i] + t.Diagonal[i]*power
				upper = max(upper, y[i]/power)
				form, mass = form+y[i]*x[i], mass+power*x[i]
				y[i] += power
				largest = max(largest, y[i])
			}
		}
		if !more(form/mass, upper) {
			return form / mass
		}
		for i := range x {
			if powers[i] > 1e-200 {
				powers[i] = y[i] / largest
				x[i] = math.Pow(powers[i], 1/float64(t.Order-1))
			}
		}
	}
}

// sumTerms sets each y_i to x_i (A x^(m-1))_i, without the diagonal.
func sumTerms(t *model.Tensor, x, y []float64) {
	clear(y)
	for k, c := range t.Coefficients {
		product := math.Abs(c) / float64(t.Order)
		for _, v := range t.Term(k) {
			product *= x[v]
		}
		for _, v := range t.Term(k) {
			y[v] += product
		}
	}
	if e := t.Edges; e != nil {
		tensor, at := apply.New(t), wide.FromFloats(x)
		for k := range e.Weights {
			value, exponent, degrees := tensor.At(k, at)
			product := math.Ldexp(value, int(exponent)) / float64(t.Order)
			for j, v := range e.Members[e.Starts[k]:e.Starts[k+1]] {
				y[v] += product * degrees[j]
			}
		}
	}
}
