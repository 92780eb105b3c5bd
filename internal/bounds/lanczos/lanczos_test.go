package lanczos_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/wtensor/wtensor/internal/bounds/lanczos"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/machine/team"
	"github.com/wtensor/wtensor/model"
)

func TestAPathAtAnyScaleAndInAnyMemory(t *testing.T) {
	const n = 300
	defer machine.LimitMemory(0)
	for _, scale := range []float64{1e-149, 1, 1e149} {
		path, start, random := &model.Tensor{Order: 2, Diagonal: make([]float64, n)}, make([]float64, n), rand.New(rand.NewPCG(1, 1))
		for i := range int32(n) {
			if start[i] = random.NormFloat64(); i > 0 {
				path.Indices, path.Coefficients = append(path.Indices, i-1, i), append(path.Coefficients, 2*scale)
			}
		}
		var vectors [][]float64
		for _, memory := range []float64{0, 1} {
			machine.LimitMemory(memory)
			crew := team.New(t.Context(), 1)
			matrix := lanczos.NewMatrix(crew, path)
			iteration := lanczos.New(crew, matrix.Apply, scale, start)
			iteration.Run(t.Context(), 7, 0)
			iteration.Vector(t.Context()) // which must not disturb the next run
			r, want := iteration.Run(t.Context(), 2*n, 1e-20), 2*scale*math.Cos(math.Pi/(n+1))
			x, residual := iteration.Vector(t.Context()), make([]float64, n)
			matrix.Apply(residual, x)
			floats.AddScaled(residual, -want, x)
			if !(math.Abs(r.Value-want) < 1e-13*scale && floats.Norm(residual, 2) < 1e-10*scale*floats.Norm(x, 2)) {
				t.Errorf("scale %g: %+v, want %v; the residual is %g", scale, r, want, floats.Norm(residual, 2))
			}
			vectors = append(vectors, x)
		}
		if !slices.Equal(vectors[0], vectors[1]) {
			t.Errorf("scale %g: the vector depends on the memory", scale)
		}
	}
}

func TestInverseSolvesTheShiftedSystem(t *testing.T) {
	const n, margin = 200, 1e-3
	graded, ones := func(dst, x []float64) {
		for i := range x {
			dst[i] = float64(i+1) / n * x[i]
		}
	}, slices.Repeat([]float64{1}, n)
	iteration := lanczos.New(team.New(t.Context(), 1), graded, 1, ones)
	iteration.Keep(8 * n * 10)
	iteration.Run(t.Context(), n, 1e-26)
	// The last entry is one if the shift is above the eigenvalue by what the right side is scaled with.
	x := iteration.Inverse(t.Context(), margin)
	above := x[0] * (1 - 1.0/n) / (1 - x[0])
	if above < margin/2 || above > 2*margin {
		t.Fatalf("the shift is %g above the eigenvalue", above)
	}
	for i, entry := range x {
		if want := above / (1 + above - float64(i+1)/n); math.Abs(entry/want-1) > 1e-8 {
			t.Errorf("entry %d is %v, want %v", i, entry, want)
		}
	}
}

func TestThreadsDoNotChangeTheResult(t *testing.T) {
	// The first is held densely, and the second has vectors long enough to be shared out.
	for n, terms := range map[int]int{400: 40_000, 40_000: 100_000} {
		matrix, start, random := &model.Tensor{Order: 2, Diagonal: make([]float64, n)}, make([]float64, n), rand.New(rand.NewPCG(1, 1))
		for k := range terms {
			i := random.IntN(n - 1)
			matrix.Indices = append(matrix.Indices, int32(i), int32(i+1+random.IntN(n-1-i)))
			matrix.Coefficients, start[k%n] = append(matrix.Coefficients, random.NormFloat64()), random.NormFloat64()
		}
		run := func(threads int) []float64 {
			crew := team.New(t.Context(), threads)
			defer crew.Close()
			iteration := lanczos.New(crew, lanczos.NewMatrix(crew, matrix).Apply, 1, start)
			r := iteration.Run(t.Context(), 40, 0)
			return append(iteration.Vector(t.Context()), r.Value, r.Residual)
		}
		alone := run(1)
		for _, threads := range []int{2, 3, 8} {
			if !slices.Equal(alone, run(threads)) {
				t.Errorf("%d rows: %d threads differ from one", n, threads)
			}
		}
	}
}
