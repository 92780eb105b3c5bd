package search

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

const (
	// newtonUnknowns caps the dense system. A longer vector has only its
	// largest entries moved.
	newtonUnknowns = 300
	newtonSteps    = 80
	halvings       = 12
	// After a step as short as lastStep, the next would be lost in rounding.
	lastStep = 1e-9
)

// newton solves the eigenvalue equations from p by damped steps, with the
// largest entry held at one, until the residual stops falling.
func newton(ctx context.Context, n proof.Norm, t *model.Tensor, p Pair) Pair {
	unit := scaleOf(t)
	residual := residualOf(n, t, p)
	for step, moved := 0, 1.0; step < newtonSteps && moved > lastStep && ctx.Err() == nil; step++ {
		unknowns := largestEntries(p.Vector)
		direction := newtonDirection(t, n, p, unknowns, residual, unit)
		size, improved := floats.Norm(residual, 2), false
		// A step that is all rounding is not worth halving.
		for halving := 0; halving < halvings && !improved && size > 0 && (halving == 0 || largest(direction) > 1e-14); halving++ {
			length := math.Ldexp(1, -halving)
			next := Pair{p.Value - length*direction[0]*unit, slices.Clone(p.Vector)}
			for j := 1; j < len(unknowns); j++ {
				next.Vector[unknowns[j]] -= length * direction[j]
			}
			if !rescale(next.Vector) {
				continue
			}
			if nextResidual := residualOf(n, t, next); floats.Norm(nextResidual, 2) < (1-length/10)*size {
				p, residual, improved = next, nextResidual, true
				if floats.Norm(residual, 2) < 1e-4*size { // it converges quadratically
					moved = largest(direction)
				}
			}
		}
		if !improved {
			break
		}
	}
	return p
}

// largestEntries returns the indices that Newton's method works on, by falling magnitude.
func largestEntries(x []float64) []int32 {
	order := subtensor.Range(len(x))
	slices.SortStableFunc(order, func(i, j int32) int { return cmp.Compare(math.Abs(x[j]), math.Abs(x[i])) })
	return order[:min(len(x), newtonUnknowns)]
}

// newtonDirection solves the linearised equations of the unknowns. The first
// entry is held fixed, and lambda/unit takes its column.
func newtonDirection(t *model.Tensor, norm proof.Norm, p Pair, unknowns []int32, residual []float64, unit float64) []float64 {
	n, m, x := len(unknowns), t.Order, p.Vector
	place := slices.Repeat([]int{-1}, len(x))
	for j, i := range unknowns {
		place[i] = j
	}
	jacobian := make([]float64, n*n)
	after := make([]float64, m+1)
	for k, c := range t.Coefficients {
		term := t.Term(k)
		after[m] = 1
		for j := m - 1; j >= 0; j-- {
			after[j] = after[j+1] * x[term[j]]
		}
		before := c / (float64(m) * unit)
		for a, i := range term {
			between := before
			for b := a + 1; b < m && place[i] >= 0; b++ {
				if row, column := place[i], place[term[b]]; column >= 0 {
					jacobian[row*n+column] += between * after[b+1]
					jacobian[column*n+row] += between * after[b+1]
				}
				between *= x[term[b]]
			}
			before *= x[i]
		}
	}
	direction := make([]float64, n)
	factor, exponent := equations(norm, x, m)
	outer := float64(m-1-exponent) * p.Value / unit * factor / floats.Dot(x, x) // from the factor's own derivative
	for j, i := range unknowns {
		if norm == proof.H {
			jacobian[j*n+j] += float64(m-1) * (t.Diagonal[i] - p.Value) / unit * power(x[i], m-2)
		} else {
			jacobian[j*n+j] += (float64(m-1)*t.Diagonal[i]*power(x[i], m-2) - p.Value*factor) / unit
			for column, other := range unknowns {
				jacobian[j*n+column] -= outer * x[i] * x[other]
			}
		}
		jacobian[j*n] = -factor * power(x[i], exponent)
		if largest(jacobian[j*n:(j+1)*n]) == 0 {
			jacobian[j*n+j] = 1 // a zero row would make the system singular
		}
		direction[j] = residual[i] / unit
	}
	// A singular system gives a useless direction, which the damping rejects.
	lu, pivots := blas64.General{Rows: n, Cols: n, Stride: n, Data: jacobian}, make([]int, n)
	if lapack64.Getrf(lu, pivots) {
		lapack64.Getrs(blas.NoTrans, lu, blas64.General{Rows: n, Cols: 1, Stride: 1, Data: direction}, pivots)
	}
	return direction
}
