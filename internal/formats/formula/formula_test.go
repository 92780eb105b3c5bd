package formula

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/wtensor/wtensor/internal/formats/decimal"
)

// Every step of a random program must hold its exact value, which big.Rat finds from the text.
func TestBallsHoldTheExactValue(t *testing.T) {
	random, rounded := rand.New(rand.NewPCG(1, 2)), 0
	for range 1500 {
		var p Program
		var nodes []*Node
		var values []decimal.Number
		var exact []*big.Rat
		for slot := range 3 {
			text := fmt.Sprintf("%s%de%d", []string{"", "-"}[random.IntN(2)], random.Uint64()>>random.IntN(64), random.IntN(60)-50)
			value, err := decimal.Parse([]byte(text))
			if err != nil {
				t.Fatal(err)
			}
			number, _ := new(big.Rat).SetString(text)
			nodes, values, exact = append(nodes, Parameter(slot)), append(values, value), append(exact, number)
		}
		nodes, exact = append(nodes, Constant(decimal.FromInt(-1))), append(exact, big.NewRat(-1, 1))
		for range 10 {
			switch a, b := random.IntN(len(nodes)), random.IntN(len(nodes)); random.IntN(4) {
			case 0:
				nodes, exact = append(nodes, Product(nodes[a], nodes[b])), append(exact, new(big.Rat).Mul(exact[a], exact[b]))
			case 1:
				nodes, exact = append(nodes, Sum(nodes[a], nodes[b])), append(exact, new(big.Rat).Add(exact[a], exact[b]))
			case 2: // (a + b) - a cancels
				nodes, exact = append(nodes, Sum(Sum(nodes[a], nodes[b]), Product(nodes[3], nodes[a]))), append(exact, exact[b])
			case 3:
				if exact[a].Sign() != 0 {
					nodes, exact = append(nodes, Inverse(nodes[a])), append(exact, new(big.Rat).Inv(exact[a]))
				}
			}
		}
		for _, node := range nodes {
			p.Add(node)
		}
		results, err := p.Run(values)
		if err != nil {
			t.Fatal(err)
		}
		for i, node := range nodes {
			want, rangeErr := decimal.FromRat(exact[i])
			if got, err := results.Float(p.Add(node)); (err == nil) != (rangeErr == nil) || err == nil && got != want.Float {
				t.Fatalf("got %v and %v, want %v", got, err, exact[i])
			}
			if b := results.balls[p.Add(node)]; b.isRounded() && rangeErr == nil {
				rounded++
				off := new(big.Rat).Sub(exact[i], new(big.Rat).SetFloat64(b.high))
				if off.Sub(off, new(big.Rat).SetFloat64(b.low)); off.Abs(off).Cmp(new(big.Rat).SetFloat64(b.radius)) > 0 {
					t.Fatalf("the ball %v does not hold %v", b, exact[i])
				}
			}
		}
	}
	if rounded < 15_000 {
		t.Errorf("floats settled only %d results", rounded)
	}
}
