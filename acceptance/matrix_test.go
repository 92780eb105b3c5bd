package acceptance_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/testenv"
	"github.com/wtensor/wtensor/model"
)

// bandMatrix takes the entries at the given distances from the diagonal from entry.
func bandMatrix(n int, distances []int, entry func(i, j int) float64) *model.Tensor {
	form := model.NewBuilder(2, n)
	for i := range n {
		for _, distance := range distances {
			if j := i + distance; j < n {
				form.Add(float64(1+min(distance, 1))*entry(i, j), i, j)
			}
		}
	}
	return must(form.Tensor())
}

func upTo(n int) (distances []int) {
	for d := range n + 1 {
		distances = append(distances, d)
	}
	return distances
}

// gridMatrix has the side^2 rows of a plane grid.
func gridMatrix(side int, entry func(i, j int) float64) *model.Tensor {
	return bandMatrix(side*side, []int{0, 1, side}, func(i, j int) float64 {
		if j == i+1 && j%side == 0 {
			return 0
		}
		return entry(i, j)
	})
}

func gaussianEntries(random *rand.Rand) func(i, j int) float64 {
	return func(_, _ int) float64 { return random.NormFloat64() }
}

// expander has about three random entries of random sign in each of its first rows.
func expander(random *rand.Rand, n, rows int) *model.Builder {
	form := model.NewBuilder(2, n)
	for i := range 3 * rows {
		form.Add(float64(4*random.IntN(2)-2), i/3, random.IntN(rows))
	}
	return form
}

func allEigenvalues(t *model.Tensor) []float64 {
	matrix := mat.NewSymDense(t.Dimension(), nil)
	eachMonomial(t, func(c float64, v []int) { matrix.SetSym(v[0], v[1], c/float64(1+min(v[1]-v[0], 1))) })
	norm := mat.Norm(matrix, 1) // gonum's own scaling panics
	matrix.ScaleSym(1/norm, matrix)
	var eigen mat.EigenSym
	eigen.Factorize(matrix, false)
	values := eigen.Values(nil)
	floats.Scale(norm, values)
	return values
}

func TestMatricesAgainstAllTheirEigenvalues(t *testing.T) {
	testenv.Slow(t)
	for seed := range 6 {
		random := seeded(seed)
		n, gaussian := 66+random.IntN(140), gaussianEntries(random)
		toeplitz := []float64{0, 1, -0.7, 0.4}
		for name, tensor := range map[string]*model.Tensor{
			"dense":    bandMatrix(n, upTo(n), gaussian),
			"band":     bandMatrix(n, upTo(2+seed), gaussian),
			"grid":     gridMatrix(9+seed, gaussian),
			"expander": must(expander(random, n, n-seed).Tensor()),
			"Toeplitz": bandMatrix(n, upTo(3), func(i, j int) float64 { return toeplitz[j-i] }),
			"huge":     bandMatrix(n, upTo(3), func(i, j int) float64 { return 1e140 * gaussian(i, j) }),
			"tiny":     bandMatrix(n, upTo(3), func(i, j int) float64 { return 1e-140 * gaussian(i, j) }),
			"rank one": bandMatrix(n, upTo(n), func(_, _ int) float64 { return -1 }),
			"diagonal": bandMatrix(n, upTo(0), gaussian),
			"near copies": bandMatrix(n, upTo(2), func(i, j int) float64 {
				return float64(1-j/3+i/3) * (math.Pow(1e-3, float64(seed+1))*gaussian(i, j) - float64(1+i%3))
			}),
		} {
			values := allEigenvalues(tensor)
			norm := max(values[len(values)-1], -values[0])
			for smallest, want := range map[bool]float64{true: values[0], false: values[len(values)-1]} {
				r := eigenvalue(t, tensor, wtensor.Options{Min: smallest, Seed: uint64(seed)})
				holds(t, r, want, 1e-13*norm)
				if checkCertificate(t, tensor, r); r.Status != wtensor.Optimal || r.Class != model.Analyze(tensor).Class || !(r.Residual < 1e-8*norm) {
					t.Errorf("%s, seed %d: [%v, %v] is %s and %v, with the residual %g", name, seed, r.Lower, r.Upper, r.Status, r.Class, r.Residual)
				}
			}
		}
	}
}

func TestLargeMatricesWithClusteredEigenvalues(t *testing.T) {
	testenv.Slow(t)
	const side, n = 104, 12_000
	sign := func(i, j int) float64 { return float64(min(j-i, 1) * (1 - 2*((i*i/7+j*j/7)%2))) }
	for name, c := range map[string]struct {
		tensor *model.Tensor
		want   float64
	}{
		"a balanced grid": {gridMatrix(side, sign), 4 * math.Cos(math.Pi/(side+1))},
		// Every square is frustrated, so the two directions anticommute.
		"a frustrated grid": {gridMatrix(side, func(i, j int) float64 {
			if j == i+1 {
				return float64(1 - 2*(i/side%2))
			}
			return float64(min(j-i, 1))
		}), math.Sqrt(8) * math.Cos(math.Pi/(side+1))},
		// This is 6I - (P - I)^2, for the matrix P of a path.
		"a band": {bandMatrix(n, upTo(2), func(i, j int) float64 {
			if j == 0 || i == n-1 {
				return 4
			}
			return []float64{3, 2, -1}[j-i]
		}), 6 - math.Pow(2*math.Cos(math.Pi*math.Round((n+1)/3.0)/(n+1))-1, 2)},
	} {
		r := eigenvalue(t, c.tensor, wtensor.Options{Threads: 1})
		if holds(t, r, c.want, 1e-14); r.Upper-r.Lower > 1e-9 || r.Method != "structured" || r.Residual > 1e-8 {
			t.Errorf("%s: [%v, %v] by %s, with the residual %g", name, r.Lower, r.Upper, r.Method, r.Residual)
		}
		checkCertificate(t, c.tensor, r)
		if again := eigenvalue(t, c.tensor, wtensor.Options{Threads: 3}); again.Lower != r.Lower || again.Upper != r.Upper || !slices.Equal(again.Vector, r.Vector) {
			t.Errorf("%s: the result depends on the threads", name)
		}
	}
}

func TestMatricesInMixedUnitsClose(t *testing.T) {
	for seed := range 12 {
		random := seeded(seed)
		scales := make([]float64, 150)
		for i := range scales {
			scales[i] = math.Pow(10, float64(6*seed+4)*(random.Float64()-0.5))
		}
		tensor := bandMatrix(len(scales), upTo(2+seed%2*100), func(i, j int) float64 {
			if i == j {
				return 30 * scales[i] * scales[i]
			}
			return random.NormFloat64() * scales[i] * scales[j]
		})
		r := eigenvalue(t, tensor, wtensor.Options{Min: true})
		if checkCertificate(t, tensor, r); !(r.Lower > 0 && r.Upper-r.Lower < 1e-8*r.Lower) {
			t.Errorf("seed %d: [%v, %v], %q", seed, r.Lower, r.Upper, r.Notes)
		}
	}
}

func TestWithoutAFactorTheValueIsStillRight(t *testing.T) {
	const n = 2000
	alone := must(expander(seeded(1), n, n).Tensor())
	form := expander(seeded(1), n+3, n)
	for i := range 3 {
		form.Add(-40, n+i, n+(i+1)%3)
	}
	full := eigenvalue(t, alone, wtensor.Options{})
	machine.LimitMemory(2e6)
	defer machine.LimitMemory(0)
	r := eigenvalue(t, alone, wtensor.Options{})
	if checkCertificate(t, alone, r); full.Status != wtensor.Optimal || r.Status != wtensor.Bounded || math.Abs(r.Value-full.Value) > 1e-12 ||
		r.Upper > 7 || len(r.Notes) != 1 || !strings.Contains(r.Notes[0], "more memory") {
		t.Errorf("%v in [%v, %v], want %v; %q", r.Value, r.Lower, r.Upper, full.Value, r.Notes)
	}
	// The large component needs no factor where a small one holds the answer.
	beside := must(form.Tensor())
	r = eigenvalue(t, beside, wtensor.Options{})
	closesOn(t, r, 20, 1e-10)
	checkCertificate(t, beside, r)
}

func TestStoppingAMatrixAtAnyStepGivesTrueBounds(t *testing.T) {
	if _, cutShort := stopAtSteps(t, gridMatrix(40, gaussianEntries(seeded(1))), wtensor.Options{}); cutShort == nil {
		t.Error("no run was cut short")
	}
}
