// Package gf2 solves sparse linear systems over GF(2), whose equations say
// that the signs of a monomial's variables multiply to a given sign.
//
// It first peels off each equation that has a variable in no other equation,
// which solves trees in linear time. What is left is the core. That is eliminated
// sparsely, rarest variable first, and as bit vectors once its rows have filled in.
//
// Two kinds of system with many cycles take linear time instead: rows of two
// variables, and many rows in few variables.
package gf2

import (
	"context"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
)

// Word holds one bit each of several systems that share their left side.
type Word interface{ uint8 | uint64 }

// uninterruptedRows is the size up to which a core is solved even after ctx ends.
const uninterruptedRows = 2000

// Solve changes x so that, for each row k of the flat monomials in indices,
// the x of its variables add up to rhs[k]. Variables that the system leaves
// free keep the values they came with.
//
// If there is no solution, x satisfies a maximal independent set of rows, and
// each row left unsatisfied contradicts some of those. The same happens,
// without the contradiction, to a core too large for denseWorkLimit, and to one
// of more than uninterruptedRows once ctx has ended.
func Solve[W Word](ctx context.Context, indices []int32, width int, rhs, x []W) {
	switch {
	case width == 2 && len(rhs) >= len(x): // too many rows for a tree
		solvePairs(indices, rhs, x)
	case len(x) <= fewVariables && len(rhs) > manyRowsEach*len(x), len(x) <= tinyVariables && len(rhs) >= len(x):
		solveTall(indices, width, rhs, x)
	default:
		solveSparse(ctx, indices, width, rhs, x)
	}
}

func solveSparse[W Word](ctx context.Context, indices []int32, width int, rhs, x []W) {
	p := peel(indices, width, len(x))
	if len(p.rows) < len(rhs) {
		solveCore(ctx, coreOf(p, rhs), x)
	}
	for j, k := range slices.Backward(p.rows) {
		x[p.pivots[j]] ^= mismatch(p.row(k), rhs[k], x)
	}
}

func mismatch[W Word](variables []int32, rhs W, x []W) W {
	for _, v := range variables {
		rhs ^= x[v]
	}
	return rhs
}

// coreOf returns the rows that were not peeled, without their even powers.
func coreOf[W Word](p *peeling, rhs []W) []equation[W] {
	gone := make([]bool, len(rhs))
	for _, k := range p.rows {
		gone[k] = true
	}
	var core []equation[W]
	for k := range int32(len(rhs)) {
		if gone[k] {
			continue
		}
		var odd []int32
		for v, exponent := range monomial.Powers(p.row(k)) {
			if exponent%2 == 1 {
				odd = append(odd, v)
			}
		}
		if odd != nil {
			core = append(core, equation[W]{odd, rhs[k]})
		}
	}
	return core
}
