package faces

import (
	"math"
	"math/big"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/fraction"
	"github.com/wtensor/wtensor/internal/proof/exact"
)

// problem is the scaled matrix, which all workers read and none writes.
type problem struct {
	*exact.Matrix
	floats []float64
	// bits is the length of the longest entry.
	bits int
}

// scaled returns the matrix as it stands or with a level diagonal, whichever has
// fewer convex pairs. The search is complete on either.
func scaled(f *exact.Form, level float64) (*exact.Matrix, []*big.Int, error) {
	ones := slices.Repeat([]*big.Int{big.NewInt(1)}, f.Dimension())
	plain, err := f.Matrix(level, ones)
	scales := levelling(f.Diagonal)
	if err != nil || !slices.ContainsFunc(scales, func(s *big.Int) bool { return s.BitLen() > 1 }) {
		return plain, ones, err
	}
	levelled, err := f.Matrix(level, scales)
	if err == nil && convexPairs(plain) < convexPairs(levelled) {
		return plain, ones, nil
	}
	return levelled, scales, err
}

// levelling returns scales near diagonal^(-1/2): simple fractions where those
// are exact, which keeps ties, and else powers of two.
func levelling(diagonal []float64) []*big.Int {
	top, scales := slices.Max(diagonal), make([]*big.Rat, len(diagonal))
	for i, d := range diagonal {
		if d <= 0 {
			scales[i] = big.NewRat(1, 1)
		} else if p, q, ok := fraction.Near(math.Sqrt(top/d), 1e-14*math.Sqrt(top/d), 1000); ok && p < 1e6 {
			scales[i] = big.NewRat(p, q)
		} else {
			scales[i] = new(big.Rat).SetFloat64(math.Exp2(math.Round(math.Log2(top/d) / 2)))
		}
	}
	whole, _ := exact.Whole(scales)
	return whole
}

func convexPairs(m *exact.Matrix) (count int) {
	for i := range int32(m.Rows) {
		for j := range i {
			if m.Convex(i, j) {
				count++
			}
		}
	}
	return count
}

// newProblem scales the floats so that the largest diagonal entry is near one.
func newProblem(m *exact.Matrix) *problem {
	length := 0
	for i := range m.Rows {
		length = max(length, m.Entries[i*(m.Rows+1)].BitLen())
	}
	p := &problem{Matrix: m, floats: make([]float64, len(m.Entries))}
	var head big.Int
	for at, entry := range m.Entries {
		dropped := max(entry.BitLen()-62, 0)
		p.floats[at] = math.Ldexp(float64(head.Rsh(entry, uint(dropped)).Int64()), dropped-length)
		p.bits = max(p.bits, entry.BitLen())
	}
	return p
}
