// Package definite proves a symmetric matrix positive definite at the speed of
// one Cholesky factorisation, with an error bound that is fixed in advance
// (Rump, 2006). docs/methods/matrices.md has the argument.
//
// In short: a factorisation that completes in floating point is the exact one of
// a nearby matrix. So each diagonal entry is lowered by as much as that
// difference can amount to. The bound holds for any order of summation, with or
// without fused products, so blocked and vectorised kernels may do the work.
//
// The factorisation is multifrontal, and a dense matrix is a single front.
// symbolic.go finds the rows of each front, and numeric.go eliminates them.
package definite

import (
	"errors"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/dense"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/machine/prefetch"
)

// ErrRepeated says that an uncertain entry is a sum, whose error has no relative bound.
var ErrRepeated = errors.New("an entry of a matrix is listed twice")

// Matrix is a symmetric matrix of float64s. Once it has been analysed or
// factored, only its Diagonal may change.
type Matrix struct {
	Diagonal []float64
	// Uncertainty extends a proof to all matrices whose entries off the diagonal
	// differ by up to that many times a relative 2^-53.
	Uncertainty int
	// SpareThread lets another thread map the factor's memory ahead of its use.
	SpareThread bool

	// The entries above the diagonal are in packed, row by row. If that is nil,
	// values[k] is at (pairs[2k], pairs[2k+1]).
	packed   []float64
	pairs    []int32
	values   []float64
	repeated bool

	*analysis
	factor, stack, work, scratch []float64
}

// New returns the zero matrix with n rows, stored as suits about that many entries.
func New(n int, entries float64) (*Matrix, error) {
	m := &Matrix{Diagonal: make([]float64, n)}
	square := float64(n) * float64(n)
	if n > 96 && entries < square/16 {
		if err := fits(float64(100*entries) + float64(200*float64(n))); err != nil { // with the ordering's share
			return nil, err
		}
		m.pairs, m.values = prefetch.Make[int32](2*int(entries), false)[:0], prefetch.Make[float64](int(entries), false)[:0]
		return m, nil
	}
	if err := fits(4 * square); err != nil {
		return nil, err
	}
	m.packed = prefetch.Make[float64](n*(n-1)/2, false)
	return m, nil
}

func fits(bytes float64) error {
	if bytes < 1<<20 { // asking costs more than a small matrix
		return nil
	}
	return machine.Fits(bytes)
}

// Add adds x, in floating point, to the entries (i, j) and (j, i), for i <= j.
func (m *Matrix) Add(i, j int32, x float64) {
	switch {
	case i == j:
		m.Diagonal[i] += x
	case m.packed != nil:
		m.accumulate(&m.packedRow(int(i))[j-i-1], x)
	default:
		m.pairs, m.values = append(m.pairs, i, j), append(m.values, x)
	}
}

func (m *Matrix) accumulate(entry *float64, x float64) {
	if *entry != 0 {
		m.repeated = true
	}
	*entry += x
}

func (m *Matrix) packedRow(i int) []float64 {
	n := len(m.Diagonal)
	return m.packed[i*n-i*(i+1)/2:][:n-1-i]
}

// Loss returns the error bound of row i, relative to its diagonal entry. The
// matrix must have been analysed.
func (m *Matrix) Loss(i int) float64 {
	at := m.place[i]
	return float64(float64(int(m.height[at])+4+m.Uncertainty) * float64(m.width[at]) * (1.01 * 0x1p-53))
}

// Prove reports whether the matrix is certainly positive definite. It fails if
// the engine's context ends, or if memory is short.
//
// The error bound is multiplied by room, which must be at least 1. What passes
// with a room of 3 passes with 1 on any other machine, however that rounds.
func (m *Matrix) Prove(engine *dense.Engine, room float64) (bool, error) {
	return m.test(engine, room, false)
}

// ProveAndKeep is Prove, but takes the memory to keep the factor for Solve.
func (m *Matrix) ProveAndKeep(engine *dense.Engine, room float64) (bool, error) {
	return m.test(engine, room, true)
}

func (m *Matrix) test(engine *dense.Engine, room float64, keep bool) (bool, error) {
	if len(m.Diagonal) == 0 {
		return true, nil
	}
	if _, err := m.Analyse(engine); err != nil {
		return false, err
	}
	if err := m.allocate(keep); err != nil {
		return false, err
	}
	n := float64(len(m.Diagonal))
	underflow := float64(float64(n*(n+max(slices.Max(m.Diagonal), 1))) * 0x1p-1020)
	lowered := make([]float64, len(m.Diagonal))
	for i, d := range m.Diagonal {
		lowered[m.place[i]] = d - float64(room*(float64(m.Loss(i)*math.Abs(d))+underflow))
	}
	completed := m.eliminate(engine, lowered, keep)
	if m.repeated && m.Uncertainty > 0 {
		return false, ErrRepeated
	}
	err := engine.Err()
	return completed && err == nil, err
}
