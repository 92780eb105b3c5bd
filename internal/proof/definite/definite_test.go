package definite_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/wtensor/wtensor/internal/algebra/dense"
	"github.com/wtensor/wtensor/internal/machine/team"
	"github.com/wtensor/wtensor/internal/proof/definite"
	"github.com/wtensor/wtensor/internal/proof/interval"
)

func engine(t *testing.T) *dense.Engine { return dense.NewEngine(team.New(t.Context(), 1)) }

// laplacian returns that of a graph with integer weights, which is exactly
// singular, with its diagonal raised by a share and its rows scaled by powers of two.
func laplacian(t *testing.T, seed uint64, n, edges int, raise float64) *definite.Matrix {
	random := rand.New(rand.NewPCG(seed, 1))
	m, err := definite.New(n, float64(edges))
	if err != nil {
		t.Fatal(err)
	}
	scales := make([]float64, n)
	for i := range scales {
		scales[i] = math.Ldexp(1, random.IntN(200)-100)
	}
	for k := range n - 1 + edges {
		j := 1 + k%(n-1)
		i, weight := random.IntN(j), float64(1+random.IntN(1000))
		m.Add(int32(i), int32(j), -weight*scales[i]*scales[j])
		m.Diagonal[i] += weight * scales[i] * scales[i]
		m.Diagonal[j] += weight * scales[j] * scales[j]
	}
	dense.Scale(m.Diagonal, 1+raise)
	return m
}

func TestOnlyDefiniteMatricesAreProved(t *testing.T) {
	fooled := 0
	// These are stored as dense, as sparse, and as sparse with large fronts.
	for _, size := range [][2]int{{2, 0}, {7, 20}, {60, 900}, {300, 10}, {400, 1500}, {21_000, 0}} {
		for seed := range uint64(6) {
			for raise, want := range map[float64]bool{-1e-15: false, 0: false, 1e-9: true} {
				if got, err := laplacian(t, seed, size[0], size[1], raise).Prove(engine(t), 1); got != want || err != nil {
					t.Errorf("size %v, seed %d, raised by %g: got %v, %v", size, seed, raise, got, err)
				}
			}
			if factored, _ := laplacian(t, seed, size[0], size[1], 0).Factor(engine(t)); factored {
				fooled++
			}
		}
	}
	if fooled == 0 {
		t.Error("a plain factorisation refuses all these too, so they do not test the error bound")
	}
}

func TestSolve(t *testing.T) {
	const n = 200
	m, _ := definite.New(n, n)
	x := make([]float64, n)
	for i := range int32(n) {
		if m.Add(i, i, 2); i > 0 {
			m.Add(i-1, i, -1)
		}
	}
	x[0], x[n-1] = 1, 1
	if factored, err := m.Factor(engine(t)); !factored {
		t.Fatal(err)
	}
	m.Solve(x)
	for i, got := range x {
		if !(math.Abs(got-1) < 1e-10) {
			t.Fatalf("entry %d is %v, want 1", i, got)
		}
	}
}

func TestEnclosures(t *testing.T) {
	one, nan, inf := interval.Exact(1), interval.Exact(math.NaN()), interval.Exact(math.Inf(1))
	for name, c := range map[string]struct {
		upper                  []interval.Ball
		definite, semidefinite bool
	}{
		"a radius that fits":       {[]interval.Ball{interval.Exact(100), {Mid: 5, Rad: 4}, one}, true, true},
		"a radius that does not":   {[]interval.Ball{interval.Exact(100), {Mid: 5, Rad: 5.001}, one}, false, false},
		"a zero row":               {[]interval.Ball{one, {}, {}}, false, true},
		"a row that may be zero":   {[]interval.Ball{one, {Rad: 1e-300}, {}}, false, false},
		"a zero on the diagonal":   {[]interval.Ball{one, interval.Exact(1e-200), {}}, false, false},
		"a diagonal that may dip":  {[]interval.Ball{one, {}, {Mid: 1, Rad: 1.1}}, false, false},
		"NaN":                      {[]interval.Ball{one, nan, one}, false, false},
		"an overflow":              {[]interval.Ball{inf, inf, inf}, false, false},
		"an overflow in the pivot": {[]interval.Ball{inf, interval.Exact(1e308), one}, false, false},
		"an overflow of a scalar":  {[]interval.Ball{inf}, false, false},
	} {
		for zeroRows, want := range map[bool]bool{false: c.definite, true: c.semidefinite} {
			if got, _ := (definite.Enclosure{N: (len(c.upper) + 1) / 2, Upper: c.upper}).Prove(engine(t), 1, zeroRows); got != want {
				t.Errorf("%s, with zeroRows %v: got %v", name, zeroRows, got)
			}
		}
	}
}
