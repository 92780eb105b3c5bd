package interval

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func holds(b Ball, x *big.Rat) bool {
	distance := new(big.Rat).Sub(x, rational(b.Mid))
	return distance.Abs(distance).Cmp(rational(b.Rad)) <= 0 && rational(b.Lower()).Cmp(x) <= 0 && rational(b.Upper()).Cmp(x) >= 0
}

// draw returns a ball of any size down to underflow, and one of its ends.
func draw(random *rand.Rand) (Ball, *big.Rat) {
	b := Exact(math.Ldexp(random.NormFloat64(), []int{0, 0, 30, -60, 500, -520, -1060}[random.IntN(7)]))
	if random.IntN(2) == 0 {
		b.Rad = math.Abs(math.Ldexp(b.Mid*random.Float64(), -random.IntN(60)))
	}
	end := rational(math.Copysign(b.Rad, random.NormFloat64()))
	return b, end.Add(end, rational(b.Mid))
}

func TestOperationsHoldTheExactResult(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var sum BallSum
	total := new(big.Rat)
	for i := range 3000 {
		a, x := draw(random)
		b, y := draw(random)
		if i%10 == 0 {
			sum, total = BallSum{}, new(big.Rat)
		}
		sum.Add(a)
		if !holds(a.Add(b), new(big.Rat).Add(x, y)) || !holds(a.Sub(b), new(big.Rat).Sub(x, y)) ||
			!holds(a.Mul(b), new(big.Rat).Mul(x, y)) || !holds(sum.Ball(), total.Add(total, x)) {
			t.Fatalf("%v and %v", a, b)
		}
		if root := rational(a.Mul(a).RootAbove()); root.Cmp(new(big.Rat).Abs(x)) < 0 {
			t.Fatalf("the root of the square of %v is too small", a)
		}
		if next := math.Nextafter(math.Nextafter(a.Mid, math.Inf(1)), math.Inf(1)); !holds(Rounded(a.Mid), rational(next)) {
			t.Fatalf("%v is not near %v", next, a.Mid)
		}
	}
}

func TestWhatIsNotRoundedStaysExact(t *testing.T) {
	if got := Exact(0.25).Times(12).Sub(Exact(3)); !got.IsZero() {
		t.Errorf("got %v", got)
	}
}
