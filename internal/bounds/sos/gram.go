package sos

import (
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
)

// Cover gives some terms g Gram matrices. With V its variables, r its
// multiplier and rho_i its shares of the diagonal, it states that
//
//	(sum_V x_i^2)^r (sum_V rho_i x_i^m - g)
//
// is a sum of squares of polynomials, each within one basis.
type Cover struct {
	Terms      []int32
	Variables  []int32 // ascending
	Multiplier int
	Bases      [][][]int32
	// Complete says that the bases have every monomial of their degree once.
	Complete bool
}

// Entries returns the number of Gram entries, a measure of the Cover's cost.
func (p Cover) Entries() int {
	entries := 0
	for _, basis := range p.Bases {
		entries += len(basis) * (len(basis) + 1) / 2
	}
	return entries
}

// placedCover records where the unknowns of a Cover lie in Y.
type placedCover struct {
	Cover
	grams  []place
	shares []int32 // in the scalar block; nil without a multiplier
}

// place is the corner of a Gram matrix: at zero in a block of its own, or
// somewhere along the scalar block.
type place struct{ block, at int32 }

func (m *Model) addCover(cover Cover) {
	rows := map[string]int32{}
	rowOf := func(a []int32) int32 {
		// Without a multiplier, the Gram entry of x_i^m is the share itself.
		if cover.Multiplier == 0 && monomial.IsPure(a) {
			return m.rowOfPower(a[0])
		}
		key := monomial.Key(a)
		if rows[key] == 0 {
			rows[key] = m.newRow(0)
		}
		return rows[key]
	}
	placed := placedCover{Cover: cover}
	for _, basis := range cover.Bases {
		placed.grams = append(placed.grams, m.addGram(basis, rowOf))
	}
	multiplier := LengthPower(cover.Variables, cover.Multiplier)
	for _, term := range multiplier {
		factor, weight := term.Monomial, term.Coefficient
		for _, k := range cover.Terms {
			row := rowOf(monomial.Product(m.tensor.Term(int(k)), factor))
			m.Problem.C[row-1] -= weight * m.coefficients[k]
			if m.termRow[k] == 0 || slices.Equal(factor, slices.Repeat(m.tensor.Term(int(k))[:1], len(factor))) {
				m.termRow[k] = row
			}
		}
		if cover.Multiplier == 0 {
			continue
		}
		for j, v := range cover.Variables {
			if len(placed.shares) == j {
				placed.shares = append(placed.shares, m.newScalar())
				m.add(m.rowOfPower(v), scalarBlock, placed.shares[j], placed.shares[j], 1)
			}
			power := slices.Repeat([]int32{v}, m.tensor.Order)
			m.add(rowOf(monomial.Product(power, factor)), scalarBlock, placed.shares[j], placed.shares[j], -weight)
		}
	}
	if m.onSphere {
		m.addMixedSquares(LengthPower(cover.Variables, m.tensor.Order/2), multiplier, rowOf)
	}
	m.covers = append(m.covers, placed)
}

// addMixedSquares adds t times what the Z-norm has beside the x_i^m.
func (m *Model) addMixedSquares(norm, multiplier []Term, rowOf func([]int32) int32) {
	inNorm := make([]float64, len(m.Problem.C))
	for _, factor := range multiplier {
		for _, square := range norm {
			if !monomial.IsPure(square.Monomial) {
				row := rowOf(monomial.Product(square.Monomial, factor.Monomial))
				inNorm[row-1] += m.scaling.Times(factor.Coefficient*square.Coefficient, square.Monomial)
			}
		}
	}
	for row, c := range inNorm {
		if c != 0 {
			m.Problem.C[row] += c * m.shift
			m.add(int32(row+1), scalarBlock, epigraph, epigraph, -c)
		}
	}
}

func (m *Model) addGram(basis [][]int32, rowOf func([]int32) int32) place {
	var corner place
	if len(basis) == 1 {
		corner = place{scalarBlock, m.newScalar()}
	} else {
		corner = place{m.newBlock(len(basis)), 0}
	}
	for i, u := range basis {
		for j := i; j < len(basis); j++ {
			m.add(rowOf(monomial.Product(u, basis[j])), corner.block, corner.at+int32(i), corner.at+int32(j), 1)
		}
	}
	return corner
}
