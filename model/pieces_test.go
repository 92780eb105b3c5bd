package model

import (
	"math/rand/v2"
	"testing"
)

// Dense blocks that share no variable, one or two are the near misses of isOnePiece.
func TestDenseBlocksAreOnePieceOnlyIfTheyShareTwoVariables(t *testing.T) {
	const size = 24
	quick := 0
	for seed := range uint64(90) {
		random := rand.New(rand.NewPCG(seed, 0))
		order, shared := 2+random.IntN(3), int(seed%3)
		form, names, variables := NewBuilder(order, 2*size), random.Perm(2*size), make([]int, order)
		for range 2000 {
			first := random.IntN(2) * (size - shared)
			for j := range variables {
				variables[j] = names[first+random.IntN(size)]
			}
			form.Add(1, variables...)
		}
		tensor, err := form.Tensor()
		if err != nil {
			t.Fatal(err)
		}
		if s := Analyze(tensor); s.Pieces != 2-shared/2 {
			t.Fatalf("seed %d: blocks that share %d variables make %d pieces", seed, shared, s.Pieces)
		}
		if isOnePiece(tensor) {
			quick++
		}
	}
	if quick < 10 {
		t.Errorf("the sample settled only %d tensors", quick)
	}
}
