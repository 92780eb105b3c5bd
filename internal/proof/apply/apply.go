// Package apply evaluates the mixed part of a tensor's form, one group of terms at
// a time. A group is a listed term, or all the terms of one of a tensor's Edges;
// subtensor.Groups gives their variables.
//
// It is part of the checker, and Perron iteration borrows it. As there,
// conversions to float64 keep a compiler from fusing a product with a sum.
package apply

import (
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/model"
)

// Tensor applies a valid tensor to vectors, for one goroutine.
type Tensor interface {
	// At returns the sum F of the terms of group k at x, as value * 2^exponent,
	// and for each of its members i the degree x_i (dF/dx_i) / F. That is the mean
	// exponent of x_i, so the member adds degree * F / m to x_i (A x^(m-1))_i. The
	// degrees are valid until the next call. For Edges, x must not be negative.
	At(k int, x wide.Vector) (value float64, exponent int64, degrees []float64)
	// Roundings bounds the relative errors of 2^-53 in a value, and in its rounded
	// product with a degree, for the tensor's numbers as they are stored.
	Roundings() int
}

// New returns the Tensor that applies t.
func New(t *model.Tensor) Tensor {
	if t.Edges != nil {
		return &edges{Edges: t.Edges, order: t.Order}
	}
	return terms{t}
}

// Work returns about how many listed indices take as long to apply as t does.
func Work(t *model.Tensor) int {
	work := len(t.Indices)
	for k := 0; t.Edges != nil && k < len(t.Edges.Weights); k++ {
		size := t.Edges.Starts[k+1] - t.Edges.Starts[k]
		length := t.Order - size + 1
		work += size*(2+length/2) + (size-2)*length*length/8
	}
	return work
}

// terms lists a variable once for each power, so every degree is one.
type terms struct{ t *model.Tensor }

// The target of a copositivity margin has twice the order of its tensor.
var ones = slices.Repeat([]float64{1}, 2*model.MaxOrder)

func (t terms) Roundings() int { return t.t.Order }

// At cannot underflow, by the limits on coefficients and on the order.
func (t terms) At(k int, x wide.Vector) (value float64, exponent int64, degrees []float64) {
	value = t.t.Coefficients[k]
	term := t.t.Term(k)
	for _, i := range term {
		value *= x.Mantissa[i]
		exponent += int64(x.Exponent[i])
	}
	return float64(value), exponent, ones[:len(term)]
}
