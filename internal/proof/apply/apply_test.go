package apply_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/proof/apply"
	"github.com/wtensor/wtensor/model"
)

// oneEdge returns the tensor with a single edge, on all its variables.
func oneEdge(order, size int, weight float64) *model.Tensor {
	e := &model.Edges{Starts: []int{0, size}, Weights: []float64{weight}}
	for v := range int32(size) {
		e.Members = append(e.Members, v)
	}
	return &model.Tensor{Order: order, Diagonal: make([]float64, size), Edges: e}
}

func exactly(mantissa float64, exponent int64, precision uint) *big.Float {
	x := new(big.Float).SetPrec(precision).SetFloat64(mantissa)
	return x.SetMantExp(x, int(exponent))
}

// onto returns the sum of x^a over the maps from places onto all variables, and
// x_0 times its derivative. It takes them by inclusion and exclusion, which
// cancels, and so needs the given precision.
func onto(x wide.Vector, places int, precision uint) (sum, derivative *big.Float) {
	sum, derivative = exactly(0, 0, precision), exactly(0, 0, precision)
	for subset := 1; subset < 1<<x.Len(); subset++ {
		total, power := exactly(0, 0, precision), exactly(1, 0, precision)
		for i := range x.Len() {
			if subset>>i&1 == 1 {
				total.Add(total, exactly(x.Mantissa[i], int64(x.Exponent[i]), precision))
			} else {
				power.Neg(power)
			}
		}
		for range places - 1 {
			power.Mul(power, total)
		}
		if sum.Add(sum, total.Mul(total, power)); subset&1 == 1 {
			derivative.Add(derivative, power.Mul(power, exactly(float64(places), 0, precision)))
		}
	}
	return sum, derivative.Mul(derivative, exactly(x.Mantissa[0], int64(x.Exponent[0]), precision))
}

func TestEdgesAreWithinTheirRoundingsAtAnyRange(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 150 {
		order := []int{2, 3, 7, 30, 127, 128}[random.IntN(6)]
		size, span := 2+random.IntN(min(order, 5)-1), []int{1, 4, 40, 1500}[random.IntN(4)]
		weight := []float64{1, 0.3, model.MinCoefficient, model.MaxCoefficient}[random.IntN(4)]
		x, offset := wide.New(size), random.Int32N(2_000_000)-1_000_000
		for i := range size {
			x.Set(i, 0.5+random.Float64()/2, offset-random.Int32N(int32(span)))
		}
		precision := uint(400 + span*size)
		sum, derivative := onto(x, order, precision)
		maps, _ := onto(wide.FromFloats(slices.Repeat([]float64{1}, size)), order, precision)
		entry := exactly(float64(size), 0, precision)
		entry.Quo(entry.Mul(entry, big.NewFloat(weight)), maps)

		tensor := apply.New(oneEdge(order, size, weight))
		value, exponent, degrees := tensor.At(0, x)
		for got, want := range map[float64]*big.Float{value: sum, value * degrees[0]: derivative} {
			quotient := exactly(got, exponent, precision)
			quotient.Quo(quotient, want.Mul(want, entry))
			if off, _ := quotient.Sub(quotient, big.NewFloat(1)).Float64(); !(math.Abs(off) <= float64(tensor.Roundings())*0x1p-53) {
				t.Errorf("order %d, weight %g, x = %v: off by %g", order, weight, x, off)
			}
		}
	}
}

func TestOnesGiveEachMemberTheWeightAtEverySize(t *testing.T) {
	for _, order := range []int{30, model.MaxOrder} {
		for size := 2; size <= order; size++ {
			tensor := apply.New(oneEdge(order, size, 3))
			value, exponent, degrees := tensor.At(0, wide.FromFloats(slices.Repeat([]float64{1}, size)))
			for _, degree := range degrees {
				if got := math.Ldexp(value*degree, int(exponent)) / float64(order); !(math.Abs(got-3) < 1e-13) {
					t.Fatalf("order %d, size %d: the row sum is %v", order, size, got)
				}
			}
		}
	}
}

func TestAnEdgeWithAZeroEntryVanishes(t *testing.T) {
	x := wide.FromFloats([]float64{1, 0, 2})
	x.Exponent[1] = math.MaxInt32
	if value, _, _ := apply.New(oneEdge(9, 3, 1)).At(0, x); value != 0 {
		t.Errorf("got %v", value)
	}
}

// BenchmarkEdges applies one edge of each size from 2 to 25.
func BenchmarkEdges(b *testing.B) {
	const order = 25
	var tensors []apply.Tensor
	for size := 2; size <= order; size++ {
		tensors = append(tensors, apply.New(oneEdge(order, size, 1)))
	}
	x := wide.FromFloats(slices.Repeat([]float64{0.7}, order))
	for b.Loop() {
		for _, tensor := range tensors {
			tensor.At(0, x)
		}
	}
}

func TestAnEdgeDoesNotDependOnWhatWasAppliedBefore(t *testing.T) {
	edge := oneEdge(9, 3, 1)
	used := apply.New(edge)
	for _, entries := range [][]float64{{1, 1, 1}, {0.7, 0.7, 0.7}, {0.7, 0.7, 0.6}, {0.7, 0.7, 0.7}, {1.4, 1.4, 1.4}, {1, 1, 1}} {
		x := wide.FromFloats(entries)
		value, exponent, degrees := used.At(0, x)
		if want, wantExponent, wantDegrees := apply.New(edge).At(0, x); value != want || exponent != wantExponent || !slices.Equal(degrees, wantDegrees) {
			t.Errorf("at %v: got %v and %v, want %v and %v", entries, value, degrees, want, wantDegrees)
		}
	}
}
