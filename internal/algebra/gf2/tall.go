package gf2

import (
	"math/bits"
	"slices"
)

// A system is tall if it has at most fewVariables, and more than manyRowsEach
// rows for each of them. Up to tinyVariables, one row for each is enough.
const (
	fewVariables  = 256
	manyRowsEach  = 8
	tinyVariables = 8
)

type variableSet [fewVariables / 64]uint64

func (s *variableSet) add(other *variableSet) {
	for i := range s {
		s[i] ^= other[i]
	}
}

// solveTall is Gauss-Jordan elimination that keeps, for each variable, the free
// ones that it depends on. Nearly every row of a tall system depends on those
// before it, and that shows after one addition for each of its variables.
func solveTall[W Word](indices []int32, width int, rhs, x []W) {
	depends := make([]variableSet, len(x))
	for v := range depends {
		depends[v][v/64] = 1 << (v % 64)
	}
	for k := range rhs {
		row := indices[k*width : (k+1)*width]
		var free variableSet
		for _, v := range row {
			free.add(&depends[v])
		}
		word := slices.IndexFunc(free[:], func(w uint64) bool { return w != 0 })
		if word < 0 {
			continue
		}
		pivot, change := bits.TrailingZeros64(free[word]), mismatch(row, rhs[k], x)
		for v := range depends {
			if depends[v][word]>>pivot&1 == 1 {
				depends[v].add(&free)
				x[v] ^= change
			}
		}
	}
}
