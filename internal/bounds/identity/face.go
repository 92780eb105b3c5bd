package identity

import (
	"math/big"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/algebra/rowop"
	"github.com/wtensor/wtensor/internal/proof/exact"
)

// face is a face of the cone of Gram matrices: for each basis, the polynomials
// whose combinations may be squared.
type face []block

type block struct {
	basis       [][]int32
	polynomials []vector
}

// vector is sparse, with its places in ascending order.
type vector []entry

type entry struct {
	place int
	value *big.Rat
}

// newFace returns the whole cone or, given a zero, the polynomials that vanish there.
func newFace(bases [][][]int32, atZero func([]int32) *big.Rat) (f face) {
	for _, basis := range bases {
		b := block{basis: basis}
		for place := range basis {
			b.polynomials = append(b.polynomials, vector{{place, big.NewRat(1, 1)}})
		}
		// Only products of two monomials need have a rational value.
		lives := func(u []int32) bool { return atZero != nil && atZero(monomial.Product(u, u)).Sign() != 0 }
		if at := slices.IndexFunc(basis, lives); at >= 0 {
			var kernel []*big.Rat
			for _, u := range basis {
				kernel = append(kernel, atZero(monomial.Product(u, basis[at])))
			}
			b = b.combined(complement([][]*big.Rat{kernel}))
		}
		f = append(f, b)
	}
	return f
}

// combined returns the block of the given combinations of the polynomials.
func (b block) combined(combinations [][]*big.Rat) block {
	smaller := block{basis: b.basis}
	for _, combination := range combinations {
		sum := zeros(len(b.basis))
		for k, c := range combination {
			for j := 0; c.Sign() != 0 && j < len(b.polynomials[k]); j++ {
				e := b.polynomials[k][j]
				sum[e.place].Add(sum[e.place], new(big.Rat).Mul(c, e.value))
			}
		}
		var polynomial vector
		for place, value := range sum {
			if value.Sign() != 0 {
				polynomial = append(polynomial, entry{place, value})
			}
		}
		smaller.polynomials = append(smaller.polynomials, polynomial)
	}
	return smaller
}

// products visits each monomial of each product of two polynomials. The products
// are numbered along the rows of an upper triangle, and count twice off its diagonal.
func (b block) products(visit func(number, left, right int, c *big.Rat)) {
	number := 0
	for i, p := range b.polynomials {
		for j, q := range b.polynomials[i:] {
			for _, left := range p {
				for _, right := range q {
					c := new(big.Rat).Mul(left.value, right.value)
					if j > 0 {
						c.Add(c, c)
					}
					visit(number, left.place, right.place, c)
				}
			}
			number++
		}
	}
}

// gram takes the upper triangle of a Gram matrix on the polynomials to one on
// the monomials that it uses.
func (b block) gram(upper []*big.Rat) (g exact.Gram) {
	n := len(b.basis)
	twice := zeros(n * n)
	b.products(func(number, left, right int, c *big.Rat) {
		c.Mul(c, upper[number])
		twice[left*n+right].Add(twice[left*n+right], c)
		twice[right*n+left].Add(twice[right*n+left], c)
	})
	var used []int
	for i, u := range b.basis {
		if slices.ContainsFunc(twice[i*n:][:n], func(c *big.Rat) bool { return c.Sign() != 0 }) {
			used, g.Basis = append(used, i), append(g.Basis, u)
		}
	}
	for k, i := range used {
		for _, j := range used[k:] {
			g.Upper = append(g.Upper, new(big.Rat).Quo(twice[i*n+j], big.NewRat(2, 1)))
		}
	}
	return g
}

// echelon reduces independent rows in place, and returns their pivots. Each is
// the last of the largest entries of its row, so that the others stay small.
func echelon(rows [][]*big.Rat) (pivots []int) {
	whole, last := make([][]*big.Int, len(rows)), big.NewInt(1)
	for k, row := range rows {
		whole[k], _ = exact.Whole(row)
	}
	for k, row := range whole {
		pivot := 0
		for j, c := range row {
			if c.CmpAbs(row[pivot]) >= 0 {
				pivot = j
			}
		}
		for i, other := range whole {
			if i != k {
				rowop.Bareiss(other, row, row[pivot], new(big.Int).Set(other[pivot]), last)
			}
		}
		pivots = append(pivots, pivot)
		last.Set(row[pivot])
	}
	for k, row := range whole { // whose pivots all equal the last
		for j, c := range row {
			rows[k][j].SetFrac(c, last)
		}
	}
	return pivots
}

// complement returns a basis of all that is orthogonal to independent rows, which it changes.
func complement(rows [][]*big.Rat) (basis [][]*big.Rat) {
	pivots := echelon(rows)
	for free := range rows[0] {
		if !slices.Contains(pivots, free) {
			v := zeros(len(rows[0]))
			v[free].SetInt64(1)
			for k, pivot := range pivots {
				v[pivot].Neg(rows[k][free])
			}
			basis = append(basis, v)
		}
	}
	return basis
}

func zeros(n int) []*big.Rat {
	numbers := make([]*big.Rat, n)
	for i := range numbers {
		numbers[i] = new(big.Rat)
	}
	return numbers
}
