package search

import (
	"context"
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// denseEigenvalues returns those of a tensor of order two, largest first.
func denseEigenvalues(t *testing.T, matrix *model.Tensor) []float64 {
	t.Helper()
	a := mat.NewSymDense(matrix.Dimension(), nil)
	for i, d := range matrix.Diagonal {
		a.SetSym(i, i, d)
	}
	for k, c := range matrix.Coefficients {
		a.SetSym(int(matrix.Term(k)[0]), int(matrix.Term(k)[1]), c/2)
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(a, false) {
		t.Fatal("no dense eigenvalues")
	}
	values := eigen.Values(nil)
	slices.Reverse(values)
	return values
}

func valuesOf(pairs []Pair) (values []float64) {
	for _, p := range pairs {
		values = append(values, p.Value)
	}
	return values
}

// halfCircle returns a dense sample of the directions in the plane, from one
// direction to its opposite.
func halfCircle() (points [][]float64) {
	for _, angle := range floats.Span(make([]float64, 4000), 0.1, 0.1+math.Pi) {
		points = append(points, []float64{math.Cos(angle), math.Sin(angle)})
	}
	return points
}

func TestMatricesAgreeWithDenseEigenvalues(t *testing.T) {
	for seed := range uint64(5) {
		matrix, o := randomTensor(t, seed, 2, 2+int(seed)), Options{Effort: 1, Seed: seed}
		want := denseEigenvalues(t, matrix)
		if p := Maximum(t.Context(), matrix, o); !(math.Abs(p.Value-want[0]) <= 1e-12 && Residual(proof.H, matrix, p) <= 1e-13) {
			t.Errorf("seed %d: Maximum gives %v, want %g", seed, p, want[0])
		}
		if got := valuesOf(Eigenpairs(t.Context(), matrix, o)); !floats.EqualApprox(got, want, 1e-11) {
			t.Errorf("seed %d: Eigenpairs gives %v, want %v", seed, got, want)
		}
	}
}

func TestMaximumOfBinaryFormsAgreesWithSampling(t *testing.T) {
	for seed := range uint64(9) {
		tensor, want := randomTensor(t, seed, 4+2*int(seed%3), 2), math.Inf(-1)
		for _, x := range halfCircle() {
			want = max(want, rayleigh(tensor, x))
		}
		p := Maximum(t.Context(), tensor, Options{Effort: 1, Seed: seed})
		if !(want-1e-13 <= p.Value && p.Value <= want+1e-4 && math.Abs(rayleigh(tensor, p.Vector)-p.Value) <= 1e-13) || largest(p.Vector) != 1 {
			t.Errorf("seed %d: got %v, want %g", seed, p, want)
		}
	}
}

// A binary form has an eigenvector wherever A x^(m-1) is parallel to x^[m-1], so
// their determinant changes sign there.
func TestEigenpairsOfBinaryFormsAgreeWithSampling(t *testing.T) {
	for seed := range uint64(6) {
		tensor := randomTensor(t, seed, 3+2*int(seed%2), 2)
		var want []float64
		previous := 0.0
		for _, x := range halfCircle() {
			y := residualOf(proof.H, tensor, Pair{0, x})
			powers := []float64{math.Pow(x[0], float64(tensor.Order-1)), math.Pow(x[1], float64(tensor.Order-1))}
			determinant := y[0]*powers[1] - y[1]*powers[0]
			if determinant*previous < 0 {
				want = append(want, floats.Dot(y, powers)/floats.Dot(powers, powers))
			}
			previous = determinant
		}
		slices.Sort(want)
		slices.Reverse(want)
		if got := valuesOf(Eigenpairs(t.Context(), tensor, Options{Effort: 1, Seed: seed})); !floats.EqualApprox(got, want, 1e-2) {
			t.Errorf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}

// A hyperstar of order four with k edges has the eigenvalue k^(1/4), for any signs
// of its terms. This one has more variables than Newton's method moves.
func TestMaximumOfASignedHyperstar(t *testing.T) {
	const edges = newtonUnknowns/3 + 10
	star := &model.Tensor{Order: 4, Diagonal: make([]float64, 3*edges+1)}
	for k := range int32(edges) {
		star.Indices = append(star.Indices, 0, 3*k+1, 3*k+2, 3*k+3)
		star.Coefficients = append(star.Coefficients, float64(4-8*(k%2)))
	}
	p := Maximum(t.Context(), star, Options{Guesses: [][]float64{randomVector(1, star.Dimension())}})
	if want := math.Pow(edges, 0.25); !(math.Abs(p.Value-want) <= 1e-12) {
		t.Errorf("got %.15g, want %.15g", p.Value, want)
	}
}

// Maximum would hide a fault in one of its local methods behind the others.
func TestEachLocalMethodReachesAStationaryPoint(t *testing.T) {
	for seed := range uint64(10) {
		tensor := randomTensor(t, seed, 4, 5)
		m, start := newMaximiser(tensor, proof.H), At(proof.H, tensor, randomVector(seed, 5))
		p := At(proof.H, tensor, m.quasiNewton(t.Context(), start.Vector))
		if residual := largest(differenceResidual(tensor, p)); !(p.Value > start.Value && residual <= 1e-5) {
			t.Errorf("seed %d: L-BFGS goes from %g to %g, with the residual %g", seed, start.Value, p.Value, residual)
		}
		matrix := randomTensor(t, seed, 2, 5)
		p = newMaximiser(matrix, proof.H).sweep(t.Context(), BestUnitVector(matrix).Vector, 2000)
		if want := denseEigenvalues(t, matrix)[0]; !(math.Abs(p.Value-want) <= 1e-9) {
			t.Errorf("seed %d: the sweeps reach %g, want %g", seed, p.Value, want)
		}
	}
}

func TestNoEffortTriesOnlyTheUsableGuesses(t *testing.T) {
	// The eigenvalues are 3 and 1.
	matrix := &model.Tensor{Order: 2, Diagonal: []float64{2, 2}, Indices: []int32{0, 1}, Coefficients: []float64{2}}
	guesses := [][]float64{{0, 0}, {math.NaN(), 1}, {2, -1.9}}
	if got := valuesOf(Eigenpairs(t.Context(), matrix, Options{Guesses: guesses})); !floats.EqualApprox(got, []float64{1}, 1e-13) {
		t.Errorf("got %v, want only 1", got)
	}
	if !slices.Equal(guesses[2], []float64{2, -1.9}) {
		t.Errorf("a guess was changed to %v", guesses[2])
	}
}

func TestThreadsDoNotChangeTheResult(t *testing.T) {
	even, odd, full := randomTensor(t, 1, 4, 4), randomTensor(t, 1, 3, 3), powers(t, randomVector(1, 18))
	run := func(seed uint64, threads int) []Pair {
		o := Options{Effort: 1, Seed: seed, Threads: threads}
		return append(Eigenpairs(t.Context(), odd, o), Maximum(t.Context(), even, o), Maximum(t.Context(), full, o))
	}
	alone := run(7, 1)
	for _, threads := range []int{2, 3, 8} {
		if together := run(7, threads); !reflect.DeepEqual(alone, together) {
			t.Errorf("one thread gives %v, and %d give %v", alone, threads, together)
		}
	}
	if reflect.DeepEqual(alone, run(8, 1)) {
		t.Error("another seed gives the same bits")
	}
}

func TestPredictionsGrowWithTheWorkAndIgnoreThreads(t *testing.T) {
	small, large, full := randomTensor(t, 1, 4, 3), randomTensor(t, 1, 4, 300), powers(t, randomVector(1, 18))
	for _, predict := range []func(*model.Tensor, Options) float64{Seconds, EigenpairsSeconds} {
		one := Options{Guesses: make([][]float64, 1)}
		for _, tensor := range []*model.Tensor{small, large, full} {
			least, more := predict(tensor, one), predict(tensor, Options{Effort: 1})
			if !(predict(small, one) <= least && 0 < least && least < more) || more != predict(tensor, Options{Effort: 1, Threads: 8}) {
				t.Errorf("%d variables: %v for a guess, and %v for many starts", tensor.Dimension(), least, more)
			}
		}
	}
	if threads := usefulThreads(8, 2, ascentSeconds(small, proof.H)); threads != 1 {
		t.Errorf("two ascents in three variables get %d threads", threads)
	}
}

func TestAnEndedContextLeavesTheBestUnitVector(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	tensor := randomTensor(t, 1, 4, 3)
	tensor.Diagonal = []float64{-5, 2, 1}
	better := Maximum(t.Context(), tensor, Options{}).Vector
	want, o := Pair{2, []float64{0, 1, 0}}, Options{Effort: 1, Guesses: [][]float64{better}}
	if got := BestUnitVector(tensor); !reflect.DeepEqual(got, want) {
		t.Errorf("BestUnitVector gives %v, want %v", got, want)
	}
	if got := Maximum(ctx, tensor, o); !reflect.DeepEqual(got, want) {
		t.Errorf("Maximum gives %v, want %v", got, want)
	}
	if got := Eigenpairs(ctx, tensor, o); len(got) != 0 {
		t.Errorf("Eigenpairs gives %v", got)
	}
}
