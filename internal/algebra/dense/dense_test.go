package dense

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wtensor/wtensor/internal/machine/team"
)

func newTestEngine(t *testing.T) *Engine {
	crew := team.New(t.Context(), 2)
	t.Cleanup(crew.Close)
	return NewEngine(crew)
}

// randomPair returns a matrix with gaps between its rows, and gonum's copy of it.
func randomPair(random *rand.Rand, rows, cols int) (Matrix, *mat.Dense) {
	stride := cols + random.IntN(3)
	data := make([]float64, rows*stride)
	for i := range data {
		data[i] = random.NormFloat64()
	}
	m := Shape(data, rows, stride).Slice(0, rows, 0, cols)
	return m, copyOf(m)
}

func copyOf(m Matrix) *mat.Dense {
	d := mat.NewDense(m.Rows, m.Cols, nil)
	for i := range m.Rows {
		d.SetRow(i, m.Row(i))
	}
	return d
}

// The sizes lie around the kernels' strip widths and the packing limits.
var sizes = []int{1, 2, 3, 4, 5, 7, 8, 9, 11, 12, 13, 24, 31, 65, 130, 270}

func TestProductsMatchGonum(t *testing.T) {
	random, engine := rand.New(rand.NewPCG(1, 0)), newTestEngine(t)
	size := func() int { return sizes[random.IntN(len(sizes))] }
	for trial := range 400 {
		rows, inner, cols, transposed := size(), size(), size(), trial%2 == 1
		b, wantB := randomPair(random, inner, cols)
		c, want := randomPair(random, rows, cols)
		var term mat.Dense
		var a Matrix
		if transposed {
			a, _ = randomPair(random, inner, rows)
			term.Mul(copyOf(a).T(), wantB)
		} else {
			a, _ = randomPair(random, rows, inner)
			term.Mul(copyOf(a), wantB)
		}
		term.Scale(-1.5, &term)
		want.Add(want, &term)
		if p := (&product{c: c, a: a, b: b, alpha: -1.5, transposed: transposed}); trial%4 < 2 {
			engine.multiply(p)
		} else {
			p.portable()
		}
		if !mat.EqualApprox(copyOf(c), want, 1e-11) {
			t.Fatalf("trial %d: %d by %d by %d differs", trial, rows, inner, cols)
		}
	}
}

func TestVectorsMatchGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 0))
	for n := 1; n < 70; n++ {
		m, _ := randomPair(random, 3, n)
		x, y, got := m.Row(0), m.Row(1), m.Row(2)
		want := floats.AddScaledTo(make([]float64, n), floats.ScaleTo(make([]float64, n), 2, x), -3, y)
		if Combine(got, x, 2, y, -3); !floats.EqualApprox(got, want, 1e-13) || math.Abs(Dot(x, y)-floats.Dot(x, y)) > 1e-12 ||
			math.Abs(portableDot(x, y)-floats.Dot(x, y)) > 1e-12 {
			t.Errorf("length %d differs", n)
		}
	}
}

func TestFactorAndInverse(t *testing.T) {
	random, engine := rand.New(rand.NewPCG(3, 0)), newTestEngine(t)
	for _, n := range sizes {
		_, root := randomPair(random, n, 2*n)
		var a, identity mat.Dense
		a.Mul(root, root.T())
		square := func() Matrix { return Shape(slices.Clone(a.RawMatrix().Data), n, n) }
		factor, inverse := square(), square()
		if !engine.Cholesky(factor, nil) {
			t.Fatalf("size %d: a definite matrix was refused", n)
		}
		engine.Invert(inverse, factor, square())
		identity.Mul(&a, copyOf(inverse))
		if !mat.EqualApprox(&identity, mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)), 1e-10) {
			t.Errorf("size %d: the inverse is wrong", n)
		}
		direction := square()
		Scale(direction.Data, -4)
		if engine.Cholesky(direction, nil) {
			t.Errorf("size %d: a negative definite matrix was accepted", n)
		}
	}
}

func TestUpperSquaresMatchGonum(t *testing.T) {
	random, engine := rand.New(rand.NewPCG(5, 0)), newTestEngine(t)
	for _, n := range append(slices.Clone(sizes), 389) {
		a, entries := randomPair(random, n/2+1, n)
		got, _ := randomPair(random, n, n)
		var want mat.Dense
		want.Mul(entries.T(), entries)
		engine.SetUpperSquare(got, a)
		for i := range n {
			if !floats.EqualApprox(got.Row(i)[i:], want.RawRowView(i)[i:], 1e-11) {
				t.Fatalf("size %d: row %d differs", n, i)
			}
		}
	}
}
