// Package model holds sparse symmetric tensors and hypergraphs, and
// finds the structure that decides which questions about them are easy.
//
// A tensor A of order m is stored as its form,
//
//	f(x) = A x^m = sum d_i x_i^m + sum c_a x^a,
//
// over its distinct mixed monomials a, here called terms. A coefficient c_a is
// the tensor's entry times the number of permutations of its indices.
//
// Definitions are cited by their numbers in Chen, Chen, Li and Qi, "Finding the
// maximum eigenvalue of a class of tensors with applications in copositivity
// test and hypergraphs".
package model

import (
	"math"
	"math/big"
	"strconv"

	"github.com/wtensor/wtensor/internal/fault"
)

// Limits on a tensor. Coefficients stay far enough from the ends of the
// float64 range that a product of two neither overflows nor loses digits.
const (
	MaxOrder       = 128
	MaxDimension   = 1 << 28
	MaxCoefficient = 1e150
	MinCoefficient = 1e-150
)

// Tensor is a real symmetric tensor, stored as its form. Builder and
// Hypergraph make valid ones. Nothing in this module changes a Tensor.
type Tensor struct {
	Order int
	// Diagonal holds d_i. Its length is the dimension.
	Diagonal []float64
	// Indices holds Order ascending variable numbers for each term, counted
	// from zero and repeated as often as the variable's exponent says.
	Indices []int32
	// Coefficients holds c_a for each term, and no zero.
	Coefficients []float64
	// Edges is nil, unless this is the tensor of a hypergraph with mixed edge sizes.
	// It then stands for all the terms, and Indices and Coefficients are empty
	// until Expand lists them.
	Edges *Edges
	// Label names variable i. If it is nil, variables are numbered from one.
	Label func(i int) string
	// Exact is nil if the floats are the numbers themselves. Otherwise it returns
	// the number that float k was rounded from, counting through Diagonal and then
	// Coefficients or Edges.Weights, or nil if that was not kept. Readers and Builder
	// set it. Theirs takes a float that has been changed since for the number that it is.
	Exact func(k int, rounded float64) *big.Rat
}

// Dimension returns the number of variables.
func (t *Tensor) Dimension() int { return len(t.Diagonal) }

// Terms returns the number of mixed monomials that are listed.
func (t *Tensor) Terms() int { return len(t.Coefficients) }

// Term returns the variables of term k, as a view into Indices.
func (t *Tensor) Term(k int) []int32 { return t.Indices[k*t.Order : (k+1)*t.Order] }

// Name returns the label of variable i.
func (t *Tensor) Name(i int) string {
	if t.Label == nil {
		return strconv.Itoa(i + 1)
	}
	return t.Label(i)
}

// Validate reports the first way in which t breaks the limits or the layout
// of its fields.
func (t *Tensor) Validate() error {
	if err := checkShape(t.Order, t.Dimension()); err != nil {
		return err
	}
	if len(t.Indices) != t.Terms()*t.Order {
		return fault.Inputf("%d indices do not make %d terms of order %d", len(t.Indices), t.Terms(), t.Order)
	}
	for _, d := range t.Diagonal {
		if d != 0 && !inRange(d) {
			return rangeError(d)
		}
	}
	for k, c := range t.Coefficients {
		if !inRange(c) {
			return rangeError(c)
		}
		term := t.Term(k)
		first, last := term[0], term[len(term)-1]
		valid := 0 <= first && first < last && int(last) < t.Dimension()
		for j := 1; j < len(term); j++ {
			valid = valid && term[j-1] <= term[j]
		}
		if !valid {
			return fault.Inputf("term %d has the indices %v; they must ascend, differ and lie below %d", k, term, t.Dimension())
		}
	}
	return t.validateEdges()
}

func checkShape(order, dimension int) error {
	if order < 2 || order > MaxOrder {
		return fault.Inputf("the order is %d; it must lie between 2 and %d", order, MaxOrder)
	}
	if dimension < 1 || dimension > MaxDimension {
		return fault.Inputf("the dimension is %d; it must lie between 1 and %d", dimension, MaxDimension)
	}
	return nil
}

func inRange(c float64) bool { return MinCoefficient <= math.Abs(c) && math.Abs(c) <= MaxCoefficient }

func rangeError(c float64) error {
	if math.IsNaN(c) || math.IsInf(c, 0) {
		return fault.Inputf("a coefficient is %v; every one must be a finite number", c)
	}
	return fault.Inputf("the coefficient %g is outside the magnitudes %g to %g; scale the whole tensor by one positive number, which scales its eigenvalues alike", c, MinCoefficient, MaxCoefficient)
}
