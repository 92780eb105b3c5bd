package exact

import (
	"context"
	"errors"
	"math/big"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/algebra/rowop"
)

// Identity says that the monomials of a form in some Variables, times
// (sum x_i^2)^Multiplier over those, are the sum of z'Gz over the Grams.
type Identity struct {
	Variables  []int32 `json:"variables"`
	Multiplier int     `json:"multiplier"`
	Grams      []Gram  `json:"grams"`
}

// Gram is a semidefinite matrix G with its monomials z. Upper has the rows of G,
// each from its diagonal entry on.
type Gram struct {
	Basis [][]int32  `json:"basis"`
	Upper []*big.Rat `json:"upper"`
}

// Limits that keep a damaged certificate from exhausting time or memory.
const (
	maxMultiplier = 64
	maxExpansion  = 1e7
)

// CheckSquares proves f nonnegative. The identities share out its variables.
func (f *Form) CheckSquares(ctx context.Context, identities []Identity) error {
	owner := make([]int, f.Dimension()) // counted from one
	for number, identity := range identities {
		for _, i := range identity.Variables {
			if i < 0 || int(i) >= len(owner) || owner[i] != 0 {
				return errors.New("a variable does not exist, or is in two identities")
			}
			owner[i] = number + 1
		}
	}
	owned := make([][]int, len(identities))
	for k := range f.Numbers {
		a := f.Monomial(k)
		if owner[a[0]] == 0 || slices.ContainsFunc(a, func(i int32) bool { return owner[i] != owner[a[0]] }) {
			return errors.New("a monomial is not within the variables of one identity")
		}
		owned[owner[a[0]]-1] = append(owned[owner[a[0]]-1], k)
	}
	for number, identity := range identities {
		if err := identity.check(ctx, f, owned[number]); err != nil {
			return err
		}
	}
	return nil
}

func (id Identity) check(ctx context.Context, f *Form, monomials []int) error {
	n := len(id.Variables)
	if n == 0 || id.Multiplier < 0 || id.Multiplier > maxMultiplier || float64(len(monomials))*monomial.Count(n, id.Multiplier) > maxExpansion {
		return errors.New("an identity has no variables, or its multiplier is out of range")
	}
	rest := f.Expand(monomials, id.Variables, id.Multiplier)
	for _, g := range id.Grams {
		misfit := func(u []int32) bool { return 2*len(u) != f.Order+2*id.Multiplier || slices.Min(u) < 0 }
		if 2*len(g.Upper) != len(g.Basis)*(len(g.Basis)+1) || slices.Contains(g.Upper, nil) || slices.ContainsFunc(g.Basis, misfit) {
			return errors.New("a Gram matrix does not match its basis, or that the degree")
		}
		entries := g.Upper
		for i, u := range g.Basis {
			for j, v := range g.Basis[i:] {
				rest.Add(u, v, new(big.Rat).Mul(entries[j], big.NewRat(-int64(min(j+1, 2)), 1)))
			}
			entries = entries[len(g.Basis)-i:]
		}
		if _, err := g.Squares(ctx); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(rest.Coefficients, func(c *big.Rat) bool { return c.Sign() != 0 }) {
		return errors.New("the squares do not add up to the form")
	}
	return nil
}

// Polynomial is a form with rational coefficients. The zero value is zero.
type Polynomial struct {
	Monomials    monomial.Index
	Coefficients []*big.Rat
}

// Add adds c u v, and returns the number of that monomial.
func (p *Polynomial) Add(u, v []int32, c *big.Rat) int {
	n := int(p.Monomials.Number(u, v))
	if n == len(p.Coefficients) {
		p.Coefficients = append(p.Coefficients, new(big.Rat))
	}
	p.Coefficients[n].Add(p.Coefficients[n], c)
	return n
}

// Expand returns the sum of some monomials of f, times (sum x_i^2)^power over the variables.
func (f *Form) Expand(monomials []int, variables []int32, power int) *Polynomial {
	p := &Polynomial{}
	for _, k := range monomials {
		p.Add(f.Monomial(k), nil, f.Numbers[k])
	}
	for range power {
		product := &Polynomial{}
		for n, c := range p.Coefficients {
			for _, i := range variables {
				product.Add(p.Monomials.At(n), []int32{i, i}, c)
			}
		}
		p = product
	}
	return p
}

// Square is (sum Coefficients_j z_j)^2 / Divisor, over the last monomials z of a basis.
type Square struct {
	Coefficients []*big.Int
	Divisor      *big.Int
}

// errIndefinite says that a Gram matrix is no sum of squares.
var errIndefinite = errors.New("a Gram matrix is not semidefinite")

// Squares splits z'Gz by Bareiss's elimination.
func (g Gram) Squares(ctx context.Context) (squares []Square, err error) {
	entries, denominator := Whole(g.Upper)
	rows := make([][]*big.Int, len(g.Basis))
	for i := range rows {
		rows[i], entries = entries[:len(rows)-i], entries[len(rows)-i:]
	}
	last := big.NewInt(1)
	for i, row := range rows {
		switch pivot := row[0]; {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case !slices.ContainsFunc(row, isNonzero):
		case pivot.Sign() <= 0:
			return nil, errIndefinite
		default:
			for j, later := range rows[i+1:] {
				rowop.Bareiss(later, row[j+1:], pivot, row[j+1], last)
			}
			squares = append(squares, Square{row, new(big.Int).Mul(new(big.Int).Mul(last, pivot), denominator)})
			last = pivot
		}
	}
	return squares, nil
}
