package gram

import (
	"cmp"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/dense"
	"github.com/wtensor/wtensor/internal/algebra/subtensor"
)

// Guesses reads maximisers off the moments, at ever longer intervals while the
// level is being lowered. The moments of one point x would give x_j / x_i as
// those of x_i^(k-1) x_j over x_i^k.
func (f *Fit) Guesses(state State) (guesses [][]float64) {
	count := 4
	if state == Solved { // the last chance for the lower bound
		count = 48
	}
	rounds := len(f.history)
	if f.factors.pull == 0 || state != Solved && (rounds&(rounds-1) != 0 || 0 < rounds && rounds < 8) {
		return nil
	}
	n, degree := f.tensor.Dimension(), 2*len(f.rows[0])
	moment := func(i int32, others ...int32) (float64, bool) {
		a, known := f.monomials.Find(slices.Repeat([]int32{i}, degree-len(others)), others)
		return f.factors.moments[a], known
	}
	pure, order := make([]float64, n), subtensor.Range(n)
	for _, i := range order {
		pure[i], _ = moment(i)
	}
	slices.SortStableFunc(order, func(i, j int32) int { return cmp.Compare(pure[j], pure[i]) })
	for _, i := range order[:min(n, count)] {
		x := make([]float64, n)
		for j := range int32(n) {
			ratio, known := moment(i, j)
			if !known { // a sign symmetry hides it
				ratio, _ = moment(i, j, j)
				ratio = math.Sqrt(math.Abs(ratio * pure[i]))
			}
			x[j] = ratio
		}
		if dense.Dot(x, x) > 0 {
			guesses = append(guesses, x)
		}
	}
	return guesses
}
