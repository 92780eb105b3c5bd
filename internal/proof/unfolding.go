package proof

import (
	"context"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/algebra/tuples"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/proof/interval"
	"github.com/wtensor/wtensor/model"
)

// Unfolded bounds the largest Z-eigenvalue from above, by Weights for the
// matrix that Unfold returns. It takes linear time, and so suits any size.
type Unfolded struct{ W wide.Vector }

// Kinds implements Evidence.
func (Unfolded) Kinds() Kinds { return EvenZ | OddZ }

func (e Unfolded) bounds(ctx context.Context, t Problem) (lower, upper float64, err error) {
	matrix, err := Unfold(t.Tensor)
	if err != nil {
		return 0, 0, err
	}
	lower, upper, err = Weights{W: e.W}.bounds(ctx, Problem{Tensor: matrix})
	// For odd order z has monomials of two degrees, so that z'z is up to 2.
	return lower, interval.Printable(float64(upper * float64(1+t.Order%2))), err
}

// Each monomial is split in up to maxSplits ways, and in fewer where the
// tensor's indices times those would pass splitBudget.
const maxSplits, splitBudget = 70, 1 << 24

// Unfold returns a nonnegative matrix B with f(x) <= z'Bz. The entries of z are
// the |x^u| sqrt(permutations of u), for monomials u of half the order. Their
// squares, over all u of one degree, add up to a power of x'x.
func Unfold(t *model.Tensor) (*model.Tensor, error) {
	m := t.Order
	splits := monomial.Subsets(m, m/2, min(maxSplits, 1+splitBudget/(len(t.Indices)+m*t.Dimension())))
	numbers := map[string]int32{}
	var rows []int32
	var entries []float64
	add := func(c float64, a []int32) {
		if c == 0 || monomial.NeverPositive(c, a) {
			return
		}
		for _, sides := range splits {
			var halves [2][]int32
			for j, side := range sides {
				halves[side] = append(halves[side], a[j])
			}
			entry := math.Abs(c) / float64(len(splits))
			for _, u := range halves {
				key := monomial.Key(u)
				if _, known := numbers[key]; !known {
					numbers[key] = int32(len(numbers))
				}
				rows, entry = append(rows, numbers[key]), entry/math.Sqrt(monomial.Permutations(u))
			}
			entries = append(entries, max(interval.Around(entry, coefficientRoundings+m+5).Hi, model.MinCoefficient))
		}
	}
	for i, d := range t.Diagonal {
		add(d, slices.Repeat([]int32{int32(i)}, m))
	}
	for k, c := range t.Coefficients {
		add(c, t.Term(k))
	}
	matrix := addUp(max(len(numbers), 1), rows, entries)
	return matrix, matrix.Validate()
}

// addUp returns the form with each positive entry at its pair of rows. It takes over both lists.
func addUp(n int, rows []int32, entries []float64) *model.Tensor {
	tuples.Sort(rows, 2)
	var repeats []float64
	for _, group := range tuples.Repeats(rows, 2, n) {
		repeats = repeats[:0]
		for _, k := range group {
			repeats, entries[k] = append(repeats, entries[k]), 0
		}
		entries[group[0]] = tuples.Sum(repeats)
	}
	t := &model.Tensor{Order: 2, Diagonal: make([]float64, n), Indices: rows[:0], Coefficients: entries[:0]}
	for k, entry := range entries {
		if i, j := rows[2*k], rows[2*k+1]; i == j {
			t.Diagonal[i] += entry
		} else if entry != 0 {
			t.Indices, t.Coefficients = append(t.Indices, i, j), append(t.Coefficients, entry)
		}
	}
	return t
}
