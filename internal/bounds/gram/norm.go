package gram

import (
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
)

// addNormGram finds positive definite Gram matrices of the norm.
//
// The Z-norm has every square u^2, so its matrices are diagonal. The H-norm gets
// those that it lacks from binomial squares: with u^2 = p q, twice u^2 plus
// (p - q)^2 is p^2 + q^2. So each u^2 passes its weight on to two other squares,
// until all has reached the pure powers. They have just enough for the matrices
// to be no less than the Z-norm's, times the least ratio of the two norms.
func (s *system) addNormGram() {
	type place struct {
		block
		i int
	}
	var rows monomial.Index
	var places []place
	gram, floor := make([]float64, len(s.monomialOf)), make([]float64, len(s.rows))
	wanted := make([]float64, len(s.rows))
	for _, b := range s.blocks {
		for i := range b.n {
			u := s.rows[b.row+i]
			rows.Number(u, nil)
			places, floor[b.row+i] = append(places, place{b, i}), s.norm[rowOf(b, s.monomialOf, i)[i]]
			if floor[b.row+i] == 0 {
				wanted[b.row+i] = monomial.Permutations(u)
			}
		}
	}
	if slices.Max(wanted) > 0 {
		halves := make([][2]int32, len(s.rows))
		for row, u := range s.rows {
			square := monomial.Product(u, u)
			halves[row] = [2]int32{rows.Number(square[:len(u)], nil), rows.Number(square[len(u):], nil)}
		}
		passed, top := flows(wanted, halves), 0.0
		for row, weight := range wanted {
			if weight == 0 {
				top = max(top, passed[row]/floor[row])
			}
		}
		least := math.Pow(float64(len(s.claim.Variables)), float64(1-s.tensor.Order/2))
		share := (1 - least) / top
		for row, weight := range wanted {
			if weight == 0 {
				floor[row] *= max(1-share*passed[row]/floor[row], least)
				continue
			}
			p, q, half := places[halves[row][0]], places[halves[row][1]], share*passed[row]/2
			floor[row] = share * weight
			rowOf(p.block, gram, p.i)[p.i] += half
			rowOf(p.block, gram, q.i)[q.i] += half
			rowOf(p.block, gram, p.i)[q.i] -= half
			rowOf(p.block, gram, q.i)[p.i] -= half
		}
	}
	for row, at := range places {
		rowOf(at.block, gram, at.i)[at.i] += floor[row]
		s.normDiagonal = append(s.normDiagonal, rowOf(at.block, gram, at.i)[at.i])
	}
	s.normGram, s.floor = gram, floor
}

// flows returns the weight that reaches each row in all, if those with a weight
// of their own pass whatever they have on to their two halves.
func flows(wanted []float64, halves [][2]int32) []float64 {
	const sweeps = 200 // each leaves a fixed part of the weight under way
	total, moving := slices.Clone(wanted), slices.Clone(wanted)
	for range sweeps {
		for row, weight := range moving {
			if wanted[row] > 0 {
				moving[row] = 0
				for _, half := range halves[row] {
					moving[half] += weight / 2
					total[half] += weight / 2
				}
			}
		}
	}
	return total
}
