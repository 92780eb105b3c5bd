package decimal

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestTimesIsExactAndRoundsOnce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		text := fmt.Sprintf("%.*e", random.IntN(22), random.NormFloat64()*[]float64{1, 1e-140, 1e149}[random.IntN(3)])
		n, err := Parse([]byte(text))
		if err != nil {
			t.Fatal(err)
		}
		if random.IntN(3) == 0 {
			n = Number{Float: n.Float}
		}
		count := 1 + random.Uint64N(8)
		exact := new(big.Rat).Mul(n.Rat(), new(big.Rat).SetUint64(count))
		want, wantErr := FromRat(exact)
		if got, err := n.Times(count); (err == nil) != (wantErr == nil) || err == nil && (got.Float != want.Float || got.Rat().Cmp(exact) != 0) {
			t.Fatalf("%s times %d is %v (%v), want %v (%v)", text, count, got.Float, err, want.Float, wantErr)
		}
	}
}
