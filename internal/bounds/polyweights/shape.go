// Package polyweights builds the SDP that looks for polynomial weights, which
// bound the H-eigenvalues of odd order. See proof.Weighted and docs/methods/odd-order.md.
//
// The SDP is at a fixed level. Its optimum is no eigenvalue but a margin: the
// least eigenvalue of the Gram matrices of p and q, whose diagonal may average
// one at most. That is positive if weights of the chosen shape prove the level,
// and zero if not.
package polyweights

import (
	"fmt"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/bounds/sos"
	"github.com/wtensor/wtensor/model"
)

// The two forms that must be sums of squares.
const (
	formP = iota
	formQ
)

// Shape is what the SDPs of one degree share at all levels. It has an equation
// for each monomial of p and of q: its Gram entries add up to its coefficient.
type Shape struct {
	// Degree is that of the weights.
	Degree int

	tensor *model.Tensor
	// Unknown i*len(monomials) + j is the coefficient of monomial j in weight i.
	monomials [][]int32
	grams     []gram
	// rows counts the rows of all Gram matrices, and entries their upper triangles.
	rows, entries, equations int
	summands                 []summand
}

// gram is one Gram matrix.
type gram struct {
	form  int
	basis [][]int32
	// firstRow counts the rows of the matrices before it.
	firstRow int
	// equations has that of each entry of the upper triangle, row by row.
	equations []int32
}

// summand adds an unknown, times constant + perLevel*level, to a coefficient.
type summand struct {
	equation, unknown  int32
	constant, perLevel float64
}

// NewShape returns nil if a solver would surely need more than the given
// operations for each of its iterations.
func NewShape(t *model.Tensor, degree int, operations float64) *Shape {
	variables, half := subtensor.Range(t.Dimension()), (degree+t.Order-1)/2
	var bases [2][][][]int32
	if degree == 0 {
		bases[formQ] = constantBases(t, operations)
		for i := 0; i < len(variables) && bases[formQ] != nil; i++ {
			bases[formP] = append(bases[formP], [][]int32{power(int32(i), half)})
		}
	} else if denseCost(len(variables), half) <= operations {
		all := [][][]int32{monomial.All(variables, half)}
		bases = [2][][][]int32{all, all}
	}
	if bases[formQ] == nil {
		return nil
	}
	s := &Shape{Degree: degree, tensor: t, monomials: monomial.All(variables, degree)}
	for form := range bases {
		s.addForm(form, bases[form])
	}
	return s
}

// String names the weights.
func (s *Shape) String() string {
	if s.Degree == 0 {
		return "constant weights"
	}
	return fmt.Sprint("polynomial weights of degree ", s.Degree)
}

func power(i int32, exponent int) []int32 { return slices.Repeat([]int32{i}, exponent) }

// denseCost counts the operations of an iteration on one Gram matrix of all
// monomials. For a quadratic form the unknowns are the weights alone.
func denseCost(variables, half int) float64 {
	cost := 20 * math.Pow(monomial.Count(variables, half), 3)
	if half > 1 {
		cost += math.Pow(monomial.Count(variables, 2*half), 3) / 3
	}
	return cost
}

// constantBases returns the bases of q for constant weights, which leave it as
// sparse as t. A large tensor takes term sparsity if that is cheaper. For order
// 3 this is a chordal extension of q's matrix, and loses nothing.
func constantBases(t *model.Tensor, operations float64) [][][]int32 {
	const quick = 1e8
	n, half := t.Dimension(), (t.Order-1)/2
	cost := denseCost(n, half)
	if cost > quick {
		if bases, sparseCost := sparseBases(t); sparseCost < min(cost, operations) {
			return bases
		}
	}
	if cost > operations {
		return nil
	}
	return [][][]int32{monomial.All(subtensor.Range(n), half)}
}

// sparseBases also returns the operations of an iteration, infinite if there are too many to count.
func sparseBases(t *model.Tensor) (bases [][][]int32, cost float64) {
	const maxEntries = 500_000
	if len(t.Indices) > maxEntries || t.Dimension() > maxEntries {
		return nil, math.Inf(1)
	}
	mixed := &model.Tensor{Order: t.Order - 1, Diagonal: t.Diagonal} // has the mixed monomials of q
	hasTerm := make([]bool, t.Dimension())
	for k := range t.Terms() {
		for i := range monomial.Powers(t.Term(k)) {
			hasTerm[i] = true
			if a := monomial.Quotient(t.Term(k), i); !monomial.IsPure(a) {
				mixed.Indices, mixed.Coefficients = append(mixed.Indices, a...), append(mixed.Coefficients, 1)
			}
		}
	}
	cover, ok := sos.TermSparse(subtensor.Subtensor{Tensor: mixed, Variables: subtensor.Range(t.Dimension())}, maxEntries)
	if !ok {
		return nil, math.Inf(1)
	}
	for i, covered := range hasTerm {
		if !covered {
			cover.Bases = append(cover.Bases, [][]int32{power(int32(i), mixed.Order/2)})
		}
	}
	for _, basis := range cover.Bases {
		cost += math.Pow(float64(len(basis)*(len(basis)+1)/2), 3) / 3
	}
	return cover.Bases, cost
}

// addForm adds the Gram matrices and the equations of p or q.
func (s *Shape) addForm(form int, bases [][][]int32) {
	var index monomial.Index
	equation := func(u, v []int32) int32 { return int32(s.equations) + index.Number(u, v) }
	for _, basis := range bases {
		g := gram{form: form, basis: basis, firstRow: s.rows}
		for i, u := range basis {
			for _, v := range basis[i:] {
				g.equations = append(g.equations, equation(u, v))
			}
		}
		s.grams, s.rows, s.entries = append(s.grams, g), s.rows+len(basis), s.entries+len(g.equations)
	}
	addWeighted := func(i int32, a []int32, constant, perLevel float64) {
		for j, u := range s.monomials {
			s.summands = append(s.summands, summand{equation(u, a), i*int32(len(s.monomials)) + int32(j), constant, perLevel})
		}
	}
	t := s.tensor
	for i, d := range t.Diagonal {
		if pure := power(int32(i), t.Order-1); form == formP {
			addWeighted(int32(i), pure, 1, 0)
		} else {
			addWeighted(int32(i), pure, -d, 1)
		}
	}
	for k := 0; form == formQ && k < t.Terms(); k++ {
		for i, exponent := range monomial.Powers(t.Term(k)) {
			addWeighted(i, monomial.Quotient(t.Term(k), i), -t.Coefficients[k]*float64(exponent)/float64(t.Order), 0)
		}
	}
	s.equations += index.Len()
}

// eachEntry visits the upper triangle row by row.
func (g gram) eachEntry(visit func(i, j int, equation int32)) {
	equations := g.equations
	for i := range g.basis {
		for j := i; j < len(g.basis); j++ {
			visit(i, j, equations[0])
			equations = equations[1:]
		}
	}
}
