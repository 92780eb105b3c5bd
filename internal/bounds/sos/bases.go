package sos

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/gf2"
	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/model"
)

// The functions here choose the bases of a Cover on the terms and variables of
// a subtensor. Each gives up, returning false, if the Cover would have more
// than limit Gram entries.

// Literal is the paper's own choice: one basis of all monomials of half the order.
func Literal(sub subtensor.Subtensor, limit int) (Cover, bool) {
	degree := sub.Tensor.Order / 2
	if size := monomial.Count(len(sub.Variables), degree); size*(size+1)/2 > float64(limit) {
		return Cover{}, false
	}
	return Cover{Terms: sub.Terms, Variables: sub.Variables, Bases: [][][]int32{monomial.All(sub.Variables, degree)}, Complete: true}, true
}

// Dense takes all monomials, split by sign symmetry, which loses nothing
// (Gatermann and Parrilo, 2004; Löfberg, 2009).
func Dense(sub subtensor.Subtensor, multiplier, limit int) (Cover, bool) {
	return onCliques(sub, [][]int32{subtensor.Range(len(sub.Variables))}, multiplier, limit)
}

// Chordal takes all monomials within each clique of a chordal extension of the
// graph that joins the variables of each term (Waki et al., 2006).
// It gives a bound that may be weaker than that of Dense.
func Chordal(sub subtensor.Subtensor, limit int) (Cover, bool) {
	var g graph
	for k := range sub.Tensor.Terms() {
		term := sub.Tensor.Term(k)
		for j, u := range term {
			for _, v := range term[:j] {
				g.join(u, v)
			}
		}
	}
	cliques, ok := g.chordalCliques(limit)
	if !ok {
		return Cover{}, false
	}
	return onCliques(sub, cliques, 0, limit)
}

// onCliques takes cliques in the subtensor's own numbering.
func onCliques(sub subtensor.Subtensor, cliques [][]int32, multiplier, limit int) (Cover, bool) {
	degree := sub.Tensor.Order/2 + multiplier
	monomials := 0.0
	for _, clique := range cliques {
		monomials += monomial.Count(len(clique), degree)
	}
	if monomials > float64(limit) {
		return Cover{}, false
	}
	cover := Cover{Terms: sub.Terms, Variables: sub.Variables, Multiplier: multiplier, Complete: len(cliques) == 1 && len(cliques[0]) == len(sub.Variables)}
	symmetries := signSymmetries(sub.Tensor)
	for _, clique := range cliques {
		basisOf := map[uint64]int{}
		for _, u := range monomial.All(clique, degree) {
			var class uint64
			for _, v := range u {
				class ^= symmetries[v]
			}
			if _, known := basisOf[class]; !known {
				basisOf[class] = len(cover.Bases)
				cover.Bases = append(cover.Bases, nil)
			}
			cover.Bases[basisOf[class]] = append(cover.Bases[basisOf[class]], subtensor.Lookup(sub.Variables, u))
		}
	}
	return cover, cover.Entries() <= limit
}

// signSymmetries returns 64 random sign changes that leave every term as it
// is, one in each bit. Monomials that some symmetry tells apart need not share
// a basis. Missing one, with chance 2^-64, only makes a basis larger.
func signSymmetries(t *model.Tensor) []uint64 {
	random := rand.NewPCG(0, 0)
	symmetries := make([]uint64, t.Dimension())
	for v := range symmetries {
		symmetries[v] = random.Uint64()
	}
	gf2.Solve(context.Background(), t.Indices, t.Order, make([]uint64, t.Terms()), symmetries)
	return symmetries
}

// splitsPerTerm caps the ways of halving one term that TermSparse uses. Order
// 6 has ten at most.
const splitsPerTerm = 10

// TermSparse joins two monomials only where their product is a term, or lies
// on the way from a square to the pure powers, and takes the cliques of a
// chordal extension as bases (Wang et al., 2021). It holds the binomial
// squares, so its bound lies between theirs and that of Dense.
func TermSparse(sub subtensor.Subtensor, limit int) (Cover, bool) {
	var g graph
	var nodes [][]int32
	numbers := map[string]int32{}
	join := func(pair [2][]int32) {
		var ends [2]int32
		for side, u := range pair {
			key := monomial.Key(u)
			if _, known := numbers[key]; !known {
				numbers[key] = int32(len(nodes))
				nodes = append(nodes, u)
			}
			ends[side] = numbers[key]
		}
		g.join(ends[0], ends[1])
	}
	for k := range sub.Tensor.Terms() {
		for _, pair := range splits(subtensor.Lookup(sub.Variables, sub.Tensor.Term(k))) {
			join(pair)
		}
	}
	for next := 0; next < len(nodes) && len(nodes) <= limit; next++ {
		if u := nodes[next]; !monomial.IsPure(u) {
			join(halves(monomial.Product(u, u)))
		}
	}
	cliques, ok := g.chordalCliques(limit)
	cover := Cover{Terms: sub.Terms, Variables: sub.Variables}
	for _, clique := range cliques {
		basis := make([][]int32, len(clique))
		for j, node := range clique {
			basis[j] = nodes[node]
		}
		cover.Bases = append(cover.Bases, basis)
	}
	return cover, ok && len(nodes) <= limit && cover.Entries() <= limit
}

// splits returns ways to write a as a product of two halves, starting with
// the one that binomial squares use.
func splits(a []int32) [][2][]int32 {
	var found [][2][]int32
	var deal func(rest, u, v []int32)
	deal = func(rest, u, v []int32) {
		switch {
		case len(found) == splitsPerTerm || max(len(u), len(v)) > len(a)/2:
		case len(rest) == 0:
			if slices.Compare(u, v) < 0 {
				found = append(found, [2][]int32{u, v})
			}
		default:
			run := 1
			for run < len(rest) && rest[run] == rest[0] {
				run++
			}
			for share := run; share >= 0; share-- {
				deal(rest[run:], slices.Concat(u, rest[:share]), slices.Concat(v, rest[share:run]))
			}
		}
	}
	deal(a, nil, nil)
	return found
}
