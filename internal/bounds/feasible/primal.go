package feasible

import (
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/dense"
	"github.com/wtensor/wtensor/internal/proof/interval"
)

// primal is the search for an x whose slack is definite.
type primal struct {
	side
	search *search
}

func newPrimal(s *search) primal {
	return primal{search: s, side: side{
		goal: s.goal, bound: math.Inf(1),
		value: func(x []float64) (sum float64) {
			for i, c := range s.program.C {
				sum += c.Mid * x[i]
			}
			return sum
		},
		prove: func(x []float64) float64 {
			bound, err := s.checker.Upper(s.program, x)
			return s.orInfinity(bound, err)
		},
	}}
}

func (p *primal) offer(x []float64) {
	if p.add(x); !p.wants(x) {
		return
	}
	// In many SDPs some sum of the F_i is near the identity, and leads inwards.
	s := p.search
	if m := s.dual.unitMetric(); m != nil {
		inner := m.solve(traces(s.program, m.Scales))
		dense.Combine(inner, x, 1, inner, max(s.largestDiagonal(s.program.Slack(x)), largest(x)))
		p.mix(x, inner)
	}
	for _, bits := range roundingBits {
		if p.point == nil {
			p.add(rounded(x, bits))
		}
	}
}

func (s *search) largestDiagonal(matrix []interval.Ball) (top float64) {
	for _, place := range s.program.Diagonal[:s.program.Rows()] {
		top = max(top, math.Abs(matrix[place].Mid))
	}
	return top
}

// deficit returns about the least multiple of the identity that makes the matrix pass.
func (s *search) deficit(matrix []interval.Ball) float64 {
	size := s.largestDiagonal(matrix)
	return least(1e-15*size, size, func(t float64) bool {
		shifted := slices.Clone(matrix)
		for _, place := range s.program.Diagonal[:s.program.Rows()] {
			shifted[place] = shifted[place].Add(interval.Exact(t))
		}
		return s.checker.Semidefinite(s.program, shifted, true) == nil
	})
}
