package bounds

import (
	"context"
	"iter"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wtensor/wtensor/internal/algebra/fraction"
	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/internal/proof/exact"
)

const (
	// maxDenominator keeps the whole numbers of a rounded vector exact in a float64.
	maxDenominator = 1 << 40
	// Small whole points are tried one by one for up to latticeWork multiplications.
	latticeWork = 2e6
)

// roundingTolerances reach from what Newton's method leaves of a simple zero to
// what a search leaves of a very flat one.
var roundingTolerances = []float64{1e-2, 1e-4, 1e-7, 1e-10, 1e-13}

// exactPoint looks near the best vector for a zero of the form or, for a margin, for a witness.
type exactPoint struct{ *state }

func newExactPoint(s *state) step { return exactPoint{s} }

// awaitsPoint reports whether the best vector is near zero and has not been rounded yet.
func (s *state) awaitsPoint() bool {
	return s.isNearZero() && s.roundedAt < s.revision && (s.zero == nil || s.best.Value > rounding(s.problem.Order)*s.best.size)
}

func (x exactPoint) cost(float64) float64 { return when(x.awaitsPoint(), x.roundingSeconds()) }

func (x exactPoint) run(ctx context.Context, _, limit float64) (seconds float64, _ error) {
	if e := x.newExactSearch(max(limit/10, min(limit, leastNarrowing))); e != nil {
		e.offerPoint(ctx)
		seconds = e.spent
	}
	x.roundedAt = x.revision
	return seconds + x.roundingSeconds(), nil
}

// pairOf takes a point in the user's variables to the standard form.
func (s *state) pairOf(point []*big.Int) search.Pair {
	top := new(big.Float).SetInt(slices.MaxFunc(point, (*big.Int).CmpAbs))
	x := make([]float64, len(point))
	for i, entry := range point {
		x[i], _ = new(big.Float).Quo(new(big.Float).SetInt(entry), top).Float64()
	}
	if s.problem.Domain == proof.Orthant {
		x = roots(x)
	}
	return search.At(s.norm, s.problem.Tensor, x)
}

func (e *exactSearch) offerPoint(ctx context.Context) {
	// Points are tried exactly where floats, with the rounding of long sums, cannot tell the form from zero.
	const tries, longSums = 8, 1e-12
	accepts := func(point []*big.Int) bool {
		if !slices.ContainsFunc(point, func(entry *big.Int) bool { return entry.Sign() != 0 }) {
			return false
		}
		fraction.Reduce(point)
		err := e.replace(proof.Point{X: point}, e.pairOf(point), nil)
		if err == nil && e.lower.value == 0 {
			e.zero = point
		}
		return err == nil
	}
	tried, x := 0, slices.Clone(e.pair.Vector)
	if e.problem.Domain == proof.Orthant {
		floats.Mul(x, x)
	}
	for candidate := range wholePoints(e.form, x) {
		if tried == tries || ctx.Err() != nil {
			break
		}
		e.spent += 1e-8 * float64(len(e.form.Indices)+e.form.Order*len(x))
		if math.Abs(search.At(proof.Z, e.form.Tensor, candidate).Value) > longSums*search.Magnitude(proof.Z, e.form.Tensor, candidate) {
			continue
		}
		point := make([]*big.Int, len(x))
		for i, entry := range candidate {
			point[i] = big.NewInt(int64(entry))
		}
		if tried++; accepts(point) {
			return
		}
	}
	for _, negligible := range []float64{1e-9, 1e-5, 1e-2} { // a small entry may be a zero, or turn negative in the exact vector
		if e.form.Order != 2 || accepts(nullVector(e.form, x, negligible, e.spendUntil(ctx))) {
			return
		}
	}
}

// wholePoints yields points that may be zeros of f: roundings of x, which is near
// one, and then, since x may lie on a whole surface of zeros, the smallest there are.
func wholePoints(f *exact.Form, x []float64) iter.Seq[[]float64] {
	x = floats.ScaleTo(make([]float64, len(x)), 1/x[search.Peak(x)], x)
	return func(yield func([]float64) bool) {
		denominators := []float64{1, 2, 3, 4, 6, 12, 60}
		for _, tolerance := range roundingTolerances {
			if denominator, ok := fraction.Denominator(x, tolerance, maxDenominator); ok && !slices.Contains(denominators, denominator) {
				denominators = append(denominators, denominator)
			}
		}
		for _, denominator := range denominators {
			if !yield(roundedTimes(x, denominator)) {
				return
			}
		}
		values := []float64{0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6}
		if f.Orthant {
			values = slices.DeleteFunc(values, math.Signbit)
		}
		count := latticeWork / float64(len(f.Indices)+f.Order*len(x))
		base := min(len(values), max(2, int(math.Pow(count, 1/float64(len(x))))))
		for number := 1; float64(number) < min(count, math.Pow(float64(base), float64(len(x)))); number++ {
			point := make([]float64, len(x))
			for i, rest := 0, number; rest > 0; i, rest = i+1, rest/base {
				point[i] = values[rest%base]
			}
			if !yield(point) {
				return
			}
		}
	}
}

// nullVector returns a vector near x, and with its zeros, that the rows of a matrix
// on its support annul. Its numbers may be far too long for any float.
func nullVector(f *exact.Form, x []float64, negligible float64, spend func(float64) bool) []*big.Int {
	top := floats.Norm(x, math.Inf(1))
	equations, guess := make([]fraction.Equation, len(x)), make([]*big.Rat, len(x))
	inside := func(i int32) bool { return math.Abs(x[i]) > negligible*top }
	for i := range x {
		equations[i], guess[i] = fraction.Equation{Coefficients: map[int]*big.Rat{}, Right: new(big.Rat)}, new(big.Rat)
		if inside(int32(i)) {
			guess[i] = fraction.Simplest(x[i]/top, 1e-3*math.Abs(x[i]/top))
		}
	}
	for k, c := range f.Numbers {
		if a := f.Monomial(k); inside(a[0]) && inside(a[1]) {
			equations[a[0]].Add(int(a[1]), c)
			equations[a[1]].Add(int(a[0]), c)
		}
	}
	triangle, err := fraction.Eliminate(equations, len(x), spend)
	if err != nil {
		return nil
	}
	triangle.Solve(guess)
	whole, _ := exact.Whole(guess)
	return whole
}

// wholeWeights rounds positive weights, component by component: to simple
// fractions where they are within the tolerance of some, and else finely.
func wholeWeights(w wide.Vector, components []subtensor.Subtensor, power, tolerance float64) []*big.Int {
	whole := make([]*big.Int, w.Len())
	for _, sub := range components {
		x := search.Magnitudes(w.Select(sub.Variables).Floats())
		top := slices.Max(x)
		for j := range x {
			x[j] = math.Pow(x[j]/top, power)
		}
		denominator, ok := fraction.Denominator(x, tolerance*slices.Min(x), maxDenominator)
		if !ok {
			denominator = maxDenominator
		}
		for j, entry := range roundedTimes(x, denominator) {
			whole[sub.Variables[j]] = big.NewInt(max(1, int64(entry)))
		}
	}
	return whole
}

func roundedTimes(x []float64, factor float64) []float64 {
	rounded := make([]float64, len(x))
	for i, entry := range x {
		rounded[i] = math.Round(entry*factor) + 0 // never a negative zero
	}
	return rounded
}
