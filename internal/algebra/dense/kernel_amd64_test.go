package dense

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAVX512ChangesNoBit(t *testing.T) {
	defer func(was bool) { hasWidest = was }(hasWidest)
	var results [][]float64
	for _, hasWidest = range []bool{hasWidest, false} {
		a, _ := randomPair(rand.New(rand.NewPCG(4, 0)), 211, 307)
		c := Shape(make([]float64, 307*307), 307, 307)
		newTestEngine(t).MulTransposed(c, 0.7, a, a)
		results = append(results, c.Data)
	}
	if !slices.Equal(results[0], results[1]) {
		t.Error("the products differ")
	}
}
