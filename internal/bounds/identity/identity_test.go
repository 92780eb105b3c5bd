package identity_test

import (
	"maps"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/bounds/identity"
	"github.com/wtensor/wtensor/internal/proof/exact"
	"github.com/wtensor/wtensor/ipm"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

// A form maps monomials to coefficients. The key "001" stands for x_0^2 x_1.
type form map[string]int64

func indices(key string) (a []int32) {
	for _, digit := range key {
		a = append(a, digit-'0')
	}
	return a
}

// problem asks for the sum of the products of each pair of forms, as squares of forms of degree half in three variables.
func problem(t *testing.T, half int, pairs ...[2]form) identity.Problem {
	p := identity.Problem{
		Polynomial: new(exact.Polynomial), Bases: [][][]int32{monomial.All(subtensor.Range(3), half)},
		Spend: func(float64) bool { return true },
		Solve: func(p *sdp.Problem) *sdp.Solution {
			solution, _ := ipm.Solver{}.Solve(t.Context(), p, sdp.Settings{Tolerance: 1e-12, Threads: 1})
			return solution
		},
	}
	for _, pair := range pairs {
		for _, u := range slices.Sorted(maps.Keys(pair[0])) {
			for _, v := range slices.Sorted(maps.Keys(pair[1])) {
				p.Polynomial.Add(indices(u), indices(v), big.NewRat(pair[0][u]*pair[1][v], 1))
			}
		}
	}
	return p
}

// wantSquares checks, in arithmetic of its own, that Find returns semidefinite
// matrices whose sum agrees with the pairs' at random whole points.
func wantSquares(t *testing.T, p identity.Problem, pairs ...[2]form) {
	t.Helper()
	grams := identity.Find(t.Context(), p)
	if grams == nil {
		t.Fatalf("no identity for %v", pairs)
	}
	random := rand.New(rand.NewPCG(1, 1))
	for range 5 {
		x := random.Perm(200)
		at := func(a []int32) int64 {
			value := int64(1)
			for _, i := range a {
				value *= int64(x[i] - 100)
			}
			return value
		}
		rest := new(big.Rat)
		for _, pair := range pairs {
			var values [2]int64
			for k, f := range pair {
				for key, c := range f {
					values[k] += c * at(indices(key))
				}
			}
			rest.Add(rest, times(big.NewRat(values[0], 1), big.NewRat(values[1], 1)))
		}
		for _, g := range grams {
			for i, row := range rows(g) {
				for j, entry := range row {
					rest.Sub(rest, times(entry, big.NewRat(at(g.Basis[i])*at(g.Basis[j]), 1)))
				}
			}
		}
		if rest.Sign() != 0 {
			t.Fatalf("the identity for %v is off by %v", pairs, rest)
		}
	}
	if slices.ContainsFunc(grams, isIndefinite) {
		t.Errorf("a Gram matrix for %v is not semidefinite", pairs)
	}
}

func times(a, b *big.Rat) *big.Rat { return new(big.Rat).Mul(a, b) }

func rows(g exact.Gram) [][]*big.Rat {
	a, upper := make([][]*big.Rat, len(g.Basis)), g.Upper
	for i := range a {
		for j := range i {
			a[i] = append(a[i], a[j][i])
		}
		a[i], upper = append(a[i], upper[:len(a)-i]...), upper[len(a)-i:]
	}
	return a
}

func isIndefinite(g exact.Gram) bool {
	a := rows(g)
	for k, row := range a {
		if row[k].Sign() < 0 {
			return true
		}
		for i := k + 1; i < len(a); i++ {
			if row[i].Sign() == 0 {
				continue
			} else if row[k].Sign() == 0 {
				return true
			}
			for j := k + 1; j < len(a); j++ {
				a[i][j] = new(big.Rat).Sub(a[i][j], times(new(big.Rat).Quo(row[i], row[k]), row[j]))
			}
		}
	}
	return false
}

// randomSquares returns squares of quadratic forms in three variables, which may all vanish at (1, 1, 1).
func randomSquares(seed uint64, count int, withZero bool) (pairs [][2]form) {
	random := rand.New(rand.NewPCG(seed, 0))
	for range count {
		f := form{}
		for _, key := range []string{"00", "01", "02", "11", "12", "22"} {
			c := random.Int64N(7) - 3
			if f[key] += c; withZero {
				f["00"] -= c
			}
		}
		pairs = append(pairs, [2]form{f, f})
	}
	return pairs
}

func TestSumsOfSquaresAreFoundWithOrWithoutAZero(t *testing.T) {
	for seed := range uint64(8) {
		definite, withZero := randomSquares(seed, 8, false), randomSquares(seed, 8, true)
		wantSquares(t, problem(t, 2, definite...), definite...)
		p := problem(t, 2, withZero...)
		wantSquares(t, p, withZero...) // The SDP must show the face.
		p.AtZero = func([]int32) *big.Rat { return big.NewRat(1, 1) }
		wantSquares(t, p, withZero...)
	}
}

func TestZerosThatAreNotRationalDoNoHarm(t *testing.T) {
	conic := form{"00": 1, "11": 1, "22": -3}
	wantSquares(t, problem(t, 2, [2]form{conic, conic}), [2]form{conic, conic})
}

func TestMotzkinsFormNeedsAMultiplier(t *testing.T) {
	motzkin := form{"000011": 1, "001111": 1, "222222": 1, "001122": -3}
	if grams := identity.Find(t.Context(), problem(t, 3, [2]form{motzkin, {"": 1}})); grams != nil {
		t.Errorf("got %v for a form that is no sum of squares", grams)
	}
	multiplied := [2]form{motzkin, {"00": 1, "11": 1, "22": 1}}
	wantSquares(t, problem(t, 4, multiplied), multiplied)
}

func TestAFormThatIsBarelyNegativeHasNoIdentity(t *testing.T) {
	f := form{"00": 100_000, "12": -100_000}
	if grams := identity.Find(t.Context(), problem(t, 2, [2]form{f, f}, [2]form{{"11": 1}, {"11": -1}})); grams != nil {
		t.Errorf("got %v", grams)
	}
}

func TestTheSearchEndsWithoutASolutionOrABudget(t *testing.T) {
	conic := form{"00": 1, "01": 2, "11": 3, "22": -3}
	unsolved := problem(t, 2, [2]form{conic, conic})
	spent := unsolved
	unsolved.Solve, spent.Spend = func(*sdp.Problem) *sdp.Solution { return nil }, func(float64) bool { return false }
	if a, b := identity.Find(t.Context(), unsolved), identity.Find(t.Context(), spent); a != nil || b != nil {
		t.Errorf("got %v and %v", a, b)
	}
}

func TestPrintCompletesTheSquare(t *testing.T) {
	one, minusHalf := big.NewRat(1, 1), big.NewRat(-1, 2)
	f := &exact.Form{
		Tensor:  &model.Tensor{Order: 2, Diagonal: []float64{1, 1}, Indices: []int32{0, 1}, Coefficients: []float64{-1}},
		Numbers: []*big.Rat{one, one, big.NewRat(-1, 1)},
	}
	all := []exact.Identity{{Variables: []int32{0, 1}, Grams: []exact.Gram{{Basis: [][]int32{{0}, {1}}, Upper: []*big.Rat{one, minusHalf, one}}}}}
	for want, notation := range map[string]identity.Notation{
		"x1^2 - x1*x2 + x2^2 = 1/4*(2*x1 - x2)^2 + 3/4*x2^2":                                              identity.Text,
		`x_{1}^{2} - x_{1} x_{2} + x_{2}^{2} = \frac{1}{4} (2 x_{1} - x_{2})^{2} + \frac{3}{4} x_{2}^{2}`: identity.LaTeX,
	} {
		if got := identity.Print(t.Context(), f, all, notation); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
