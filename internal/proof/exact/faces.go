package exact

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/machine/team"
)

// Faces proves that B = D (A - Level I) D is copositive, where D holds the Scales.
//
// If it were not, x'Bx would have a minimum v < 0 on the simplex. Take a
// minimiser x with the smallest support S. Then (Bx)_i is v on S and at least v
// elsewhere. Trees[i] rules out every S that starts with i. Each of its nodes
// knows some indices that are in S and some that are still open, and takes Steps.
type Faces struct {
	Level  float64    `json:"level"`
	Scales []*big.Int `json:"scales"`
	Trees  []string   `json:"trees"`
}

// Matrix is a positive multiple of B, in whole numbers.
type Matrix struct {
	Rows    int
	Entries []*big.Int
	// small repeats the entries, and is valid if their bits allow.
	small []int64
	bits  int
	// convex tells the pairs on whose edge of the simplex the form is strictly convex.
	convex []bool
}

// BytesPerEntry is what a Matrix takes for each entry, the zeros included.
const BytesPerEntry = 17

// Matrix returns B for a form of order 2, or an error if memory is short.
func (f *Form) Matrix(level float64, scales []*big.Int) (*Matrix, error) {
	n := f.Dimension()
	if f.Order != 2 || len(scales) != n || slices.ContainsFunc(scales, isNotPositive) || !(math.Abs(level) <= math.MaxFloat64) {
		return nil, errors.New("faces need a matrix, a finite level and a positive scale for each row")
	}
	numbers, _ := Whole(append(slices.Clip(f.Numbers), ratOf(level)))
	scaleBits := 0 // a long scale goes into every entry of its row
	for k := range f.Numbers {
		for _, i := range f.Monomial(k) {
			scaleBits += scales[i].BitLen()
		}
	}
	if err := machine.Fits(float64(BytesPerEntry*n*n + scaleBits/8)); err != nil {
		return nil, fmt.Errorf("the matrix of a proof by faces %w", err)
	}
	m := &Matrix{Rows: n, Entries: slices.Repeat([]*big.Int{new(big.Int)}, n*n), small: make([]int64, n*n), convex: make([]bool, n*n)}
	for k, c := range numbers[:len(f.Numbers)] {
		a := f.Monomial(k)
		if k < n {
			c.Lsh(c.Sub(c, numbers[len(f.Numbers)]), 1) // a term's coefficient is twice its entry
		}
		i, j := int(a[0]), int(a[1])
		c.Add(times(c, scales, a), m.Entries[i*n+j])
		m.Entries[i*n+j], m.Entries[j*n+i] = c, c
	}
	var curvature big.Int
	for at, entry := range m.Entries {
		curvature.Add(m.Entries[at/n*(n+1)], m.Entries[at%n*(n+1)])
		m.convex[at] = curvature.Sub(&curvature, entry).Cmp(entry) > 0
		m.small[at], m.bits = entry.Int64(), max(m.bits, entry.BitLen())
	}
	return m, nil
}

// Convex reports whether i and j may both be in S. It is IsFlat for e_i - e_j, negated.
func (m *Matrix) Convex(i, j int32) bool { return m.convex[int(i)*m.Rows+int(j)] }

// IsFlat reports whether u is not zero, adds up to zero and has u'Bu <= 0. Its
// support is then not within S, or x could move along u to a smaller support.
func (m *Matrix) IsFlat(support []int32, u Vector) bool {
	entries, curvature := u.large(), new(big.Int)
	for at, i := range support {
		product := m.product(i, support, entries)
		curvature.Add(curvature, product.Mul(product, entries[at]))
	}
	return slices.ContainsFunc(entries, isNonzero) && u.signOfSum() == 0 && curvature.Sign() <= 0
}

// Branches returns the open indices j with (Bu)_j < 0, and whether S must hold one.
// The first so many indices of the support are known to be in S.
//
// If u adds up to at least zero, and is not positive outside S, then x'Bu <=
// v sum u <= 0. So Bu is negative somewhere on S, unless it is zero on all S and
// u adds up to zero.
func (m *Matrix) Branches(support []int32, known int, u Vector, open []int32) (branches []int32, valid bool) {
	if !u.fits(m.bits) {
		u = Vector{Large: u.large()}
	}
	strict := u.signOfSum()
	if strict < 0 || len(support) > known && u.sign(known) > 0 {
		return nil, false
	}
	for _, i := range support[:known] {
		sign := m.sign(i, support, u)
		if strict += sign; sign < 0 {
			return nil, false
		}
	}
	for _, j := range open {
		if m.sign(j, support, u) < 0 {
			branches = append(branches, j)
		}
	}
	return branches, strict > 0
}

// sign returns that of (Bu)_i. Small entries must fit.
func (m *Matrix) sign(i int32, support []int32, u Vector) int {
	if u.Large != nil {
		return m.product(i, support, u.Large).Sign()
	}
	row, sum := m.small[int(i)*m.Rows:], int64(0)
	for at, j := range support {
		sum += row[j] * u.Small[at]
	}
	return int(max(-1, min(sum, 1)))
}

func (m *Matrix) product(i int32, support []int32, u []*big.Int) *big.Int {
	var sum, term big.Int
	for at, j := range support {
		sum.Add(&sum, term.Mul(m.Entries[int(i)*m.Rows+int(j)], u[at]))
	}
	return &sum
}

// CheckFaces proves that f(x) >= Level x'x for all x >= 0.
func (f *Form) CheckFaces(ctx context.Context, faces *Faces) error {
	if len(faces.Trees) != f.Dimension() {
		return errors.New("there is not one tree of faces for each row")
	}
	m, err := f.Matrix(faces.Level, faces.Scales)
	if err != nil {
		return err
	}
	indices, errs := subtensor.Range(m.Rows), make([]error, m.Rows)
	crew := team.New(ctx, min(machine.Cores(), m.Rows))
	defer crew.Close()
	trees := team.Loop[Matrix]{Team: crew, Owner: m}
	trees.Run(m.Rows, func(m *Matrix, i, _ int) {
		steps := faces.Trees[i]
		errs[i] = m.checkNode(ctx, []int32{int32(i)}, indices[i+1:], &steps)
	})
	return cmp.Or(crew.Err(), cmp.Or(errs...))
}

// checkNode rules out every S that holds the indices in, and else only open ones.
func (m *Matrix) checkNode(ctx context.Context, in, open []int32, steps *string) error {
	open = slices.DeleteFunc(slices.Clone(open), func(j int32) bool { return !m.Convex(in[len(in)-1], j) })
	for ctx.Err() == nil {
		step, ok := cutStep(steps, in, m.Rows)
		if ok && step.Flat && m.IsFlat(step.Support, step.Vector) {
			if len(step.Support) == len(in) {
				return nil
			}
			open = without(open, step.Support[len(in)])
			continue
		}
		var branches []int32
		if ok {
			branches, ok = m.Branches(step.Support, len(in), step.Vector, open)
		}
		if !ok {
			return errors.New("a step in a tree of faces is missing or does not hold")
		}
		for _, j := range branches { // S holds j, and none of the earlier branches
			open = without(open, j)
			if err := m.checkNode(ctx, append(in, j), open, steps); err != nil {
				return err
			}
		}
		return nil
	}
	return ctx.Err()
}

func without(indices []int32, j int32) []int32 {
	return slices.DeleteFunc(indices, func(i int32) bool { return i == j })
}
