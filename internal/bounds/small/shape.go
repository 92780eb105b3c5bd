// Package small solves the dense SOS relaxation of a form in a few variables, where the
// set-up of a general solver would take far longer than the arithmetic. All forms of
// one Shape share its layout and its workspaces. docs/methods/small-forms.md has the method.
package small

import (
	"math/bits"
	"slices"
	"sync"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/bounds/sos"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

const (
	// Within these limits, a monomial's exponents fit in a code.
	maxVariables, maxOrder, exponentBits = 16, 14, 4
	// No Shape has more than maxRows rows in all its Gram matrices, or more than maxMonomials equations.
	maxRows, maxMonomials = 140, 250
	// keptShapes bounds the memory of a table whose rows have ever new symmetries.
	keptShapes = 256
)

// Shape is the relaxation of all forms with one order, dimension, norm and group of sign symmetries.
type Shape struct {
	key
	bases  [][][]int32
	blocks []block
	rows   int
	// monomialOf numbers the monomial of each entry, and numbers does so by code.
	monomialOf []int32
	numbers    map[uint64]int32
	// normTerms are those of the norm, and gaussian the mean of each monomial for normal variables.
	normTerms []sos.Term
	gaussian  []float64
	seconds   float64
	solvers   sync.Pool
}

type key struct {
	order, variables int
	kind             proof.Norm
	// parities is the reduced echelon basis of the terms' exponents modulo 2. The sign
	// changes that keep the form are those orthogonal to it.
	parities [maxVariables]uint16
}

// block is a Gram matrix with n rows. All lie in one slice, each whole and by rows.
type block struct{ n, start int }

var shapes = struct {
	sync.RWMutex
	known map[key]*Shape
}{known: map[key]*Shape{}}

// ShapeOf returns the Shape of a form of even order, or nil if the form is not small.
func ShapeOf(t *model.Tensor, norm proof.Norm) *Shape {
	if t.Dimension() > maxVariables || t.Order > maxOrder || monomial.Count(t.Dimension(), t.Order/2) > maxRows {
		return nil
	}
	k := keyOf(t, norm)
	shapes.RLock()
	s, isKnown := shapes.known[k]
	shapes.RUnlock()
	if !isKnown {
		s = newShape(k, t)
		shapes.Lock()
		defer shapes.Unlock()
		if len(shapes.known) == keptShapes {
			clear(shapes.known)
		}
		shapes.known[k] = s
	}
	return s
}

func keyOf(t *model.Tensor, norm proof.Norm) key {
	k := key{order: t.Order, variables: t.Dimension(), kind: norm}
	basis := k.parities[:k.variables] // each vector stands at the place of its lowest bit
	for term := range t.Terms() {
		var odd uint16
		for _, i := range t.Term(term) {
			odd ^= 1<<i ^ basis[i]
		}
		if odd == 0 {
			continue
		}
		pivot := bits.TrailingZeros16(odd)
		for i := range basis {
			basis[i] ^= odd * (basis[i] >> pivot & 1)
		}
		basis[pivot] = odd
	}
	return k
}

func code(a []int32) (sum uint64) {
	for _, i := range a {
		sum += 1 << (exponentBits * i)
	}
	return sum
}

func newShape(k key, t *model.Tensor) *Shape {
	variables := subtensor.Range(k.variables)
	cover, _ := sos.Dense(subtensor.Subtensor{Tensor: t, Variables: variables}, 0, maxRows*maxRows)
	s := &Shape{key: k, bases: cover.Bases, numbers: map[uint64]int32{}}
	var products float64
	for _, basis := range s.bases {
		n := len(basis)
		s.blocks, s.rows = append(s.blocks, block{n, len(s.monomialOf)}), s.rows+n
		products += float64(n * n * (n + 1) * (n + 1) / 8)
		for _, u := range basis {
			for _, v := range basis {
				s.monomialOf = append(s.monomialOf, s.number(u, v))
			}
		}
	}
	m := float64(len(s.gaussian))
	if m > maxMonomials {
		return nil
	}
	for _, term := range sos.LengthPower(variables, k.order/2) {
		if k.kind == proof.Z || monomial.IsPure(term.Monomial) {
			s.normTerms = append(s.normTerms, term)
		}
	}
	s.seconds = usualIterations * (1e-6 + 3e-7*float64(len(s.blocks)) + 3e-9*products + 6e-9*m*m)
	s.solvers.New = func() any { return newSolver(s) }
	return s
}

// number returns that of the monomial u v, which it adds if it is new.
func (s *Shape) number(u, v []int32) int32 {
	n, isKnown := s.numbers[code(u)+code(v)]
	if isKnown {
		return n
	}
	n = int32(len(s.gaussian))
	mean := 1.0
	for _, exponent := range monomial.Powers(monomial.Product(u, v)) {
		for factor := exponent - 1; factor >= 0; factor -= 2 {
			mean *= float64(factor)
		}
	}
	s.numbers[code(u)+code(v)], s.gaussian = n, append(s.gaussian, mean)
	return n
}

// power returns the number of x_i^(m-2) x_j^2.
func (s *Shape) power(i, j int) int32 {
	return s.numbers[uint64(s.order-2)<<(exponentBits*i)+2<<(exponentBits*j)]
}

// Seconds predicts the time of a Relaxation, up to its optimum.
func (s *Shape) Seconds() float64 { return s.seconds }

// Size returns the numbers of equations and of blocks, of which the scalars count as one.
func (s *Shape) Size() (constraints, blocks int) {
	return len(s.gaussian), 1 + len(slices.DeleteFunc(slices.Clone(s.blocks), func(b block) bool { return b.n == 1 }))
}
