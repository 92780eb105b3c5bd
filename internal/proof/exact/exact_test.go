package exact

import (
	"context"
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/model"
)

func whole(entries ...int64) (x []*big.Int) {
	for _, entry := range entries {
		x = append(x, big.NewInt(entry))
	}
	return x
}

// form returns the sum of the diagonal's powers and of the terms, each a coefficient and its variables.
func form(t *testing.T, order int, orthant bool, diagonal []float64, terms ...[]int32) *Form {
	t.Helper()
	tensor := &model.Tensor{Order: order, Diagonal: diagonal}
	for _, term := range terms {
		tensor.Coefficients, tensor.Indices = append(tensor.Coefficients, float64(term[0])), append(tensor.Indices, term[1:]...)
	}
	f, err := New(tensor, false, orthant)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// lower takes from the coefficient of x_0^m an amount that no float shows.
func lower(f *Form) *Form {
	tiny, _ := new(big.Rat).SetString("1e-40")
	f.Numbers[0] = tiny.Sub(f.Numbers[0], tiny)
	return f
}

// (x - 2y)^2 (x + y) = x^3 - 3 x^2 y + 4 y^3.
func TestValueAndGradientOfAFactoredCubic(t *testing.T) {
	f := form(t, 3, false, []float64{1, 4}, []int32{-3, 0, 0, 1})
	for x := int64(-6); x <= 6; x++ {
		for y := int64(1); y <= 3; y++ {
			value, stationary, err := f.At(whole(x, y))
			if err != nil || value.Cmp(big.NewRat((x-2*y)*(x-2*y)*(x+y), 1)) != 0 || stationary != (x == 2*y) {
				t.Errorf("at (%d, %d): %v, %v, %v", x, y, value, stationary, err)
			}
		}
	}
	f.Orthant = true
	for _, x := range [][]*big.Int{whole(0, 0), whole(1), whole(-1, 1), {nil, big.NewInt(1)}} {
		if _, _, err := f.At(x); err == nil {
			t.Errorf("%v is taken for a point", x)
		}
	}
}

// x^3 + 8 y^3 + 27 z^3 >= 18 xyz on the orthant, with equality only along (6, 3, 2).
func TestOnlyTheWeightsOfEqualityProveTheInequalityOfTheMeans(t *testing.T) {
	means := func() *Form { return form(t, 3, true, []float64{1, 8, 27}, []int32{-18, 0, 1, 2}) }
	tight, below := means(), lower(means())
	for code := range int64(9 * 9 * 9) {
		w := whole(code%9-1, code/9%9-1, code/81-1)
		if err := tight.CheckWeights(w); (err == nil) != (w[0].Int64() == 6 && w[1].Int64() == 3 && w[2].Int64() == 2) {
			t.Errorf("%v: %v", w, err)
		}
		if below.CheckWeights(w) == nil {
			t.Errorf("%v prove a form nonnegative that is not", w)
		}
	}
	for orthant, valid := range map[bool]bool{true: true, false: false} {
		if err := form(t, 2, orthant, []float64{1, 1}, []int32{3, 0, 1}).CheckWeights(whole(1, 1)); (err == nil) != valid {
			t.Errorf("x^2 + 3xy + y^2, with orthant %v: %v", orthant, err)
		}
	}
}

// V'V is semidefinite and singular, and has a negative direction once any amount is taken off its diagonal.
func TestSquaresAddUpToTheMatrixOrItIsRefused(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		n := 2 + random.IntN(6)
		g, rank := Gram{Basis: make([][]int32, n)}, random.IntN(n)
		v := make([]int64, rank*n)
		for k := range v {
			v[k] = random.Int64N(5) - 2
		}
		below := g
		for i := range n {
			for j := i; j < n; j++ {
				var sum int64
				for row := range slices.Chunk(v, n) {
					sum += row[i] * row[j]
				}
				g.Upper, below.Upper = append(g.Upper, big.NewRat(sum, 6)), append(below.Upper, big.NewRat(sum, 6))
				if last := below.Upper[len(below.Upper)-1]; i == j {
					last.Sub(last, big.NewRat(1, 1e18))
				}
			}
		}
		if _, err := below.Squares(t.Context()); !errors.Is(err, errIndefinite) {
			t.Fatalf("%v: %v", below.Upper, err)
		}
		squares, err := g.Squares(t.Context())
		if err != nil || len(squares) > rank {
			t.Fatalf("%v has %d squares: %v", g.Upper, len(squares), err)
		}
		for i, at := 0, 0; i < n; i++ {
			for j := i; j < n; j, at = j+1, at+1 {
				sum := new(big.Rat)
				for _, s := range squares {
					if c := s.Coefficients; i >= n-len(c) {
						sum.Add(sum, new(big.Rat).SetFrac(new(big.Int).Mul(c[i-n+len(c)], c[j-n+len(c)]), s.Divisor))
					}
				}
				if sum.Cmp(g.Upper[at]) != 0 {
					t.Fatalf("%v: entry (%d, %d) of the squares is %v", g.Upper, i, j, sum)
				}
			}
		}
	}
	hollow := Gram{Basis: make([][]int32, 2), Upper: []*big.Rat{new(big.Rat), big.NewRat(1, 1), big.NewRat(5, 1)}}
	if _, err := hollow.Squares(t.Context()); err == nil {
		t.Error("a zero pivot passes with an entry beside it")
	}
}

// (x - y)^2 (x^2 + y^2) = (x^2 - xy)^2 + (xy - y^2)^2.
func TestNoDamagedIdentityProvesAFormThatDipsBelowZero(t *testing.T) {
	square := func() *Form { return form(t, 2, false, []float64{1, 1}, []int32{-2, 0, 1}) }
	identity := func() Identity {
		g := Gram{Basis: [][]int32{{0, 0}, {0, 1}, {1, 1}}}
		for _, entry := range []int64{1, -1, 0, 2, -1, 1} {
			g.Upper = append(g.Upper, big.NewRat(entry, 1))
		}
		return Identity{Variables: []int32{0, 1}, Multiplier: 1, Grams: []Gram{g}}
	}
	if err := square().CheckSquares(t.Context(), []Identity{identity()}); err != nil {
		t.Fatal(err)
	}
	below, random := lower(square()), rand.New(rand.NewPCG(3, 4))
	dip, indefinite := new(big.Rat).Sub(below.Numbers[0], big.NewRat(1, 1)), 0
	for range 3000 {
		id := identity()
		// These keep the identity, so that only the test of the matrix can refuse it.
		g, shift := id.Grams[0], big.NewRat(random.Int64N(5)-2, 1+random.Int64N(1000))
		g.Upper[0].Add(g.Upper[0], dip)
		g.Upper[2].Add(g.Upper[2], shift)
		g.Upper[3].Add(g.Upper[3], dip).Sub(g.Upper[3], shift).Sub(g.Upper[3], shift)
		switch small := random.Int32N(5) - 1; random.IntN(7) {
		case 0:
			g.Upper[random.IntN(6)].SetInt64(int64(small))
		case 1:
			g.Basis[random.IntN(3)][random.IntN(2)] = small
		case 2:
			id.Variables[random.IntN(2)] = small
		case 3:
			id.Multiplier = int(small)
		case 4:
			id.Variables, id.Grams = id.Variables[:random.IntN(3)], nil
		}
		err := below.CheckSquares(t.Context(), []Identity{id})
		if err == nil {
			t.Fatalf("%+v passes", id)
		}
		if errors.Is(err, errIndefinite) {
			indefinite++
		}
	}
	if indefinite < 500 {
		t.Errorf("only %d reached the test of the matrix", indefinite)
	}
}

// The trees of (x_0 - x_1)^2 plus squares of the other variables.
func squareTrees(n int) *Faces {
	faces := &Faces{Scales: slices.Repeat(whole(1), n), Trees: slices.Repeat([]string{"1;"}, n)}
	faces.Trees[0] = "1;1 1;"
	return faces
}

func TestNoDamagedTreeProvesAMatrixCopositiveThatIsNot(t *testing.T) {
	square := func() *Form { return form(t, 2, true, []float64{1, 1, 1}, []int32{-2, 0, 1}) }
	if err := square().CheckFaces(t.Context(), squareTrees(3)); err != nil {
		t.Fatal(err)
	}
	below, random := lower(square()), rand.New(rand.NewPCG(5, 6))
	words := strings.Split("1;|1 1;|1 1 1;|0|1|-1|2| | |;|;|f|1:|2:|3:|-9223372036854775808|9223372036854775807|100000000000000000000000", "|")
	for range 3000 {
		faces := squareTrees(3)
		for range random.IntN(4) {
			tree := &faces.Trees[max(0, random.IntN(5)-2)]
			at := random.IntN(len(*tree) + 1)
			*tree = (*tree)[:at] + words[random.IntN(len(words))] + (*tree)[min(at+random.IntN(2), len(*tree)):]
		}
		faces.Scales[random.IntN(3)] = big.NewInt([]int64{1, 1, 1, 2, 0, -1}[random.IntN(6)])
		if below.CheckFaces(t.Context(), faces) == nil {
			t.Fatalf("%+v passes", faces)
		}
	}
	for _, level := range []float64{5e-324, 1, math.NaN(), math.Inf(1)} {
		faces := squareTrees(3)
		if faces.Level = level; square().CheckFaces(t.Context(), faces) == nil {
			t.Errorf("the level %v passes", level)
		}
	}
}

// The quick path in int64 must not overflow.
func TestAStepHoldsAlikeInSmallAndLargeNumbers(t *testing.T) {
	random, valid := rand.New(rand.NewPCG(7, 8)), 0
	for range 2000 {
		size := int64(1) << random.IntN(62)
		m, err := form(t, 2, true, slices.Repeat([]float64{float64(1 + random.IntN(3))}, 3), []int32{-2, 0, 1}, []int32{-2, 0, 2}, []int32{-2, 1, 2}).Matrix(0, whole(1, 1, 1))
		if err != nil {
			t.Fatal(err)
		}
		u := []int64{random.Int64N(size) * 3, random.Int64N(size) * 3}
		small, smallHolds := m.Branches([]int32{0, 1}, 2, Vector{Small: u}, []int32{2})
		large, largeHolds := m.Branches([]int32{0, 1}, 2, Vector{Large: whole(u...)}, []int32{2})
		if smallHolds != largeHolds || !slices.Equal(small, large) {
			t.Fatalf("%v gives %v, %v and %v, %v", u, small, smallHolds, large, largeHolds)
		}
		if smallHolds {
			valid++
		}
	}
	if valid < 200 {
		t.Errorf("only %d steps held", valid)
	}
}

func TestOnlyMemoryLimitsAMatrixForFaces(t *testing.T) {
	const n = 600
	f := form(t, 2, true, slices.Repeat([]float64{1}, n), []int32{-2, 0, 1})
	machine.LimitMemory(2 * BytesPerEntry * n * n)
	defer machine.LimitMemory(0)
	if err := f.CheckFaces(t.Context(), squareTrees(n)); err != nil {
		t.Error(err)
	}
	long := squareTrees(n)
	long.Scales = slices.Repeat([]*big.Int{new(big.Int).Lsh(big.NewInt(1), 1<<17)}, n)
	if err := f.CheckFaces(t.Context(), long); !errors.Is(err, fault.ErrMemory) {
		t.Errorf("with long scales: %v", err)
	}
	machine.LimitMemory(BytesPerEntry * n * n / 2)
	if err := f.CheckFaces(t.Context(), squareTrees(n)); !errors.Is(err, fault.ErrMemory) {
		t.Errorf("with half the memory: %v", err)
	}
}

func TestACheckOfFacesThatWasStoppedProvesNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := form(t, 2, true, []float64{-1, -1}).CheckFaces(ctx, squareTrees(2)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestEachConditionOnAStepIsNeeded(t *testing.T) {
	for _, c := range []struct {
		mixed int32 // the coefficient of xy, beside x^2 + y^2
		known int
		step  string
		holds bool
	}{
		{2, 2, "f1 -1", true},
		{1, 2, "f1 -1", false}, // the form is strictly convex along it
		{2, 2, "f0 0", false},
		{-6, 2, "f1 1", false}, // it leaves the simplex
		{-1, 2, "1 1", true},
		{-6, 2, "-1 -1", false}, // its sum is negative
		{-1, 1, "1:2 -1", true},
		{-1, 1, "1:1 1", false}, // it is positive at an index that may be outside the support
	} {
		m, _ := form(t, 2, true, []float64{1, 1}, []int32{c.mixed, 0, 1}).Matrix(0, whole(1, 1))
		text := c.step
		step, parsed := cutStep(&text, []int32{0, 1}[:c.known], 2)
		_, holds := m.Branches(step.Support, c.known, step.Vector, nil)
		if step.Flat {
			holds = m.IsFlat(step.Support, step.Vector)
		}
		if !parsed || holds != c.holds {
			t.Errorf("%+v: got %v, %v", c, parsed, holds)
		}
	}
}
