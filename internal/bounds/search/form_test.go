package search

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"

	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// randomTensor has Gaussian coefficients, on monomials whose variables may repeat.
func randomTensor(t *testing.T, seed uint64, order, dimension int) *model.Tensor {
	t.Helper()
	random, builder := rand.New(rand.NewPCG(seed, 1)), model.NewBuilder(order, dimension)
	for i := range dimension {
		builder.Add(random.NormFloat64(), slices.Repeat([]int{i}, order)...)
		for range 2 * order {
			variables := make([]int, order)
			for j := range variables {
				variables[j] = random.IntN(dimension)
			}
			builder.Add(random.NormFloat64(), variables...)
		}
	}
	tensor, err := builder.Tensor()
	if err != nil {
		t.Fatal(err)
	}
	return tensor
}

func randomVector(seed uint64, length int) []float64 {
	random, x := rand.New(rand.NewPCG(seed, 2)), make([]float64, length)
	for i := range x {
		x[i] = 2*random.Float64() - 1
	}
	return x
}

// form returns f(x) by its definition.
func form(t *model.Tensor, x []float64) (sum float64) {
	for i, d := range t.Diagonal {
		sum += d * math.Pow(x[i], float64(t.Order))
	}
	for k, c := range t.Coefficients {
		for _, i := range t.Term(k) {
			c *= x[i]
		}
		sum += c
	}
	return sum
}

// rayleigh needs even order.
func rayleigh(t *model.Tensor, x []float64) float64 {
	return form(t, x) / math.Pow(floats.Norm(x, float64(t.Order)), float64(t.Order))
}

// differenceResidual returns A x^(m-1) - lambda x^[m-1] by finite differences.
func differenceResidual(t *model.Tensor, p Pair) []float64 {
	r := fd.Gradient(nil, func(x []float64) float64 { return form(t, x) }, p.Vector, &fd.Settings{Formula: fd.Central})
	for i, entry := range p.Vector {
		r[i] = r[i]/float64(t.Order) - p.Value*math.Pow(entry, float64(t.Order-1))
	}
	return r
}

func TestResidualsAgreeWithFiniteDifferences(t *testing.T) {
	for seed := range uint64(30) {
		tensor, p := randomTensor(t, seed, 2+int(seed%6), 5), Pair{0.7, randomVector(seed, 5)}
		want := differenceResidual(tensor, p)
		if got := residualOf(proof.H, tensor, p); !floats.EqualApprox(got, want, 1e-7) {
			t.Errorf("seed %d: got %v, want %v", seed, got, want)
		}
		norm := floats.Norm(want, math.Inf(1)) / math.Pow(floats.Norm(p.Vector, math.Inf(1)), float64(tensor.Order-1))
		if got := Residual(proof.H, tensor, p); !scalar.EqualWithinRel(got, norm, 1e-7) {
			t.Errorf("seed %d: Residual is %g, want %g", seed, got, norm)
		}
	}
}

// Along Newton's direction, the derivative of the residual is the residual.
func TestNewtonsDirectionAgreesWithFiniteDifferences(t *testing.T) {
	const unit = 3
	for seed := range uint64(60) {
		tensor, p, norm := randomTensor(t, seed, 2+int(seed%5), 5), Pair{0.7, randomVector(seed, 5)}, proof.Norm(seed/30)
		residual, unknowns := residualOf(norm, tensor, p), largestEntries(p.Vector)
		direction := newtonDirection(tensor, norm, p, unknowns, residual, unit)
		for i, want := range residual {
			got := fd.Derivative(func(step float64) float64 {
				moved := Pair{p.Value + step*direction[0]*unit, slices.Clone(p.Vector)}
				for j := 1; j < len(unknowns); j++ {
					moved.Vector[unknowns[j]] += step * direction[j]
				}
				return residualOf(norm, tensor, moved)[i]
			}, 0, &fd.Settings{Formula: fd.Central, Step: 1e-6 / largest(direction)})
			if !scalar.EqualWithinAbsOrRel(got, want, 1e-6, 1e-6) {
				t.Errorf("seed %d: row %d has the derivative %g, want %g", seed, i, got, want)
			}
		}
	}
}

func TestAtGivesTheQuotientOfARescaledCopy(t *testing.T) {
	tensor, x := randomTensor(t, 1, 4, 3), []float64{1, -4, 2}
	p := At(proof.H, tensor, x)
	if want := rayleigh(tensor, x); !scalar.EqualWithinRel(p.Value, want, 1e-13) || !slices.Equal(p.Vector, []float64{-0.25, 1, -0.5}) || x[1] != -4 {
		t.Errorf("got %v, want the value %g; the argument is now %v", p, want, x)
	}
}

func TestMagnitudeIgnoresSigns(t *testing.T) {
	// -2 x^3 + 3 y^3 + 5 x^2 y at (1, -2)
	tensor := &model.Tensor{Order: 3, Diagonal: []float64{-2, 3}, Indices: []int32{0, 0, 1}, Coefficients: []float64{5}}
	if got, want := Magnitude(proof.H, tensor, []float64{1, -2}), (2.0+24+10)/(1+8); got != want {
		t.Errorf("got %g, want %g", got, want)
	}
}

func TestNormalise(t *testing.T) {
	x := []float64{3, -4, 5} // 3^3 + 4^3 + 5^3 = 6^3
	if Normalise(proof.H, x, 3); !floats.EqualApprox(x, []float64{3.0 / 6, -4.0 / 6, 5.0 / 6}, 1e-15) {
		t.Errorf("got %v", x)
	}
}

func TestIsEigenpair(t *testing.T) {
	// The matrix [2 1; 1 2], and a variable of its own with a huge entry.
	tensor := &model.Tensor{Order: 2, Diagonal: []float64{2, 2, 1e12}, Indices: []int32{0, 1}, Coefficients: []float64{2}}
	for name, c := range map[string]struct {
		pair Pair
		want bool
	}{
		"exact":            {Pair{1, []float64{1, -1, 0}}, true},
		"within tolerance": {Pair{3 + 1e-10, []float64{1, 1, 0}}, true},
		"wrong value":      {Pair{3 + 1e-7, []float64{1, 1, 0}}, false},
		"wrong vector":     {Pair{3, []float64{1, 1 - 1e-7, 0}}, false},
		"short and wrong":  {Pair{3 + 1e-7, []float64{1e-6, 1e-6, 0}}, false},
		"not a number":     {Pair{math.NaN(), []float64{1, 1, 0}}, false},
	} {
		if got := IsEigenpair(tensor, c.pair, 1e-9); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}
