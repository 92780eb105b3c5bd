package interval

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func rational(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

func (a Interval) holds(exact *big.Rat) bool {
	return (math.IsInf(a.Lo, -1) || rational(a.Lo).Cmp(exact) <= 0) && (math.IsInf(a.Hi, 1) || exact.Cmp(rational(a.Hi)) <= 0)
}

func TestArithmeticEnclosesTheExactResult(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func(spread int) float64 { return math.Ldexp(random.NormFloat64(), random.IntN(2*spread)-spread) }
	var sum UpperSum
	exactSum := new(big.Rat)
	for i := range 5000 {
		spread := []int{3, 60, 1000}[i%3]
		x, y, shift := draw(spread), draw(spread), random.IntN(5000)-2500
		if !Point(x).Add(Point(y)).holds(new(big.Rat).Add(rational(x), rational(y))) ||
			!Point(x).Mul(Point(y)).holds(new(big.Rat).Mul(rational(x), rational(y))) {
			t.Fatalf("the sum or the product of %v and %v is not enclosed", x, y)
		}
		scaled, _ := new(big.Float).SetMantExp(big.NewFloat(x), shift).Rat(nil)
		if !(Interval{math.Inf(-1), ScaleUp(x, int64(shift))}).holds(scaled) {
			t.Fatalf("%v * 2^%d is above its bound", x, shift)
		}
		term := draw(60)
		sum.Add(term)
		if exactSum.Add(exactSum, rational(term)); rational(sum.Bound()).Cmp(exactSum) < 0 {
			t.Fatalf("the sum of %d terms is above its bound", i+1)
		}
	}
}
