package definite

import (
	"math"

	"github.com/wtensor/wtensor/internal/algebra/dense"
	"github.com/wtensor/wtensor/internal/proof/interval"
)

// Enclosure is a set of symmetric matrices with N rows. Upper holds a ball for
// each entry of the upper triangle, row by row.
type Enclosure struct {
	N     int
	Upper []interval.Ball
}

// Prove reports whether every matrix in the set is certainly positive definite.
// With zeroRows, the rows that are exactly zero are left out, so that the proof
// is one of semidefiniteness. Room is as for Matrix.Prove.
func (e Enclosure) Prove(engine *dense.Engine, room float64, zeroRows bool) (bool, error) {
	if e.N == 1 {
		return e.Upper[0].Lower() > 0 || zeroRows && e.Upper[0].Lower() == 0, nil
	}
	diagonal, entries := make([]interval.Ball, e.N), 0
	for i, at := 0, 0; i < e.N; i, at = i+1, at+e.N-i {
		if diagonal[i] = e.Upper[at]; !(diagonal[i].Lower() >= 0) {
			return false, nil
		}
	}
	for _, entry := range e.Upper {
		if entry.Mid != 0 {
			entries++
		}
	}
	m, err := New(e.N, float64(entries))
	if err != nil {
		return false, err
	}
	roots, used := make([]float64, e.N), make([]bool, e.N)
	for i, d := range diagonal {
		roots[i], used[i] = math.Sqrt(d.Mid), !d.IsZero()
	}
	for i, at := 0, 0; i < e.N; i, at = i+1, at+e.N-i {
		for j := i + 1; j < e.N; j++ {
			entry := e.Upper[at+j-i]
			if entry.IsZero() {
				continue
			}
			if entry.Mid != 0 {
				m.Add(int32(i), int32(j), entry.Mid)
			}
			used[i], used[j] = true, true
			// The radius r is paid for on the diagonal: 2 r |v_i v_j| <= r q v_i^2 + (r/q) v_j^2
			// for any q > 0. This q charges the two rows in proportion to their size.
			if q := roots[i] / roots[j]; entry.Rad != 0 {
				diagonal[i] = diagonal[i].Sub(interval.Rounded(float64(entry.Rad * q)))
				diagonal[j] = diagonal[j].Sub(interval.Rounded(entry.Rad / q))
			}
		}
	}
	for i, d := range diagonal {
		if m.Diagonal[i] = d.Lower(); zeroRows && !used[i] {
			m.Diagonal[i] = 1
		}
	}
	return m.Prove(engine, room)
}
