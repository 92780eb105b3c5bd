// Package rowop holds the two steps of all exact elimination: one for sparse rows
// of fractions, and one for dense rows of whole numbers. Callers choose the pivots.
package rowop

import "math/big"

// Sparse holds the entries of a row that are not zero. No method changes a
// number in place, so rows may share them.
type Sparse map[int]*big.Rat

// Add adds x to an entry.
func (r Sparse) Add(column int, x *big.Rat) {
	if old := r[column]; old != nil {
		x = new(big.Rat).Add(old, x)
	}
	r.set(column, x)
}

// Subtract takes a multiple of another row from r. It returns about how many
// products of words that took, which is how callers limit their work.
func (r Sparse) Subtract(multiple *big.Rat, other Sparse) (work int) {
	for column, x := range other {
		x = new(big.Rat).Mul(multiple, x)
		words := 1 + len(x.Denom().Bits()) + len(x.Num().Bits())
		work += words * words / 4
		if x.Neg(x); r[column] != nil {
			x.Add(x, r[column])
		}
		r.set(column, x)
	}
	return work
}

func (r Sparse) set(column int, x *big.Rat) {
	if r[column] = x; x.Sign() == 0 {
		delete(r, column)
	}
}

// Bareiss sets row to (pivot row - lead pivotRow) / last, where lead is the row's entry in
// the pivot's column, and last the pivot before, or 1. If every step of an elimination
// is taken so, the entries are minors and the division is exact (Bareiss, 1968).
// Neither pivot, lead nor last may be one of the numbers in row.
func Bareiss(row, pivotRow []*big.Int, pivot, lead, last *big.Int) {
	var left, right big.Int
	for column, entry := range row {
		entry.Quo(left.Sub(left.Mul(pivot, entry), right.Mul(lead, pivotRow[column])), last)
	}
}
