package rowop

import (
	"fmt"
	"math/big"
	"testing"
)

func TestSparseRowsKeepNoZeroAndChangeNoSharedNumber(t *testing.T) {
	half := big.NewRat(1, 2)
	row, other := Sparse{0: half, 1: half}, Sparse{1: big.NewRat(3, 2), 7: half}
	row.Subtract(big.NewRat(1, 3), other)
	row.Add(0, half)
	row.Add(9, new(big.Rat))
	if got := fmt.Sprint(row, other, half); got != "map[0:1/1 7:-1/6] map[1:3/2 7:1/2] 1/2" {
		t.Errorf("got %s", got)
	}
}

// The determinant of Vandermonde's matrix on 1, ..., 6 is 1! 2! 3! 4! 5!.
func TestTheLastPivotOfBareissIsTheDeterminant(t *testing.T) {
	rows := make([][]*big.Int, 6)
	for i := range rows {
		for j := range int64(6) {
			rows[i] = append(rows[i], new(big.Int).Exp(big.NewInt(int64(i+1)), big.NewInt(j), nil))
		}
	}
	last := big.NewInt(1)
	for k, pivot := range rows {
		for _, row := range rows[k+1:] {
			Bareiss(row[k+1:], pivot[k+1:], pivot[k], row[k], last)
		}
		last = pivot[k]
	}
	if last.Int64() != 34560 {
		t.Errorf("got %v", last)
	}
}
