// Package gram works on SOS relaxations whose Gram matrices are too large for an
// SDP solver, by matrix products alone. docs/methods/gram-fitting.md describes the method.
//
// All of it rests on one fact: each entry of a Gram matrix belongs to one
// monomial, so that projecting onto the constraints is a division. Any matrices
// at all therefore give a bound. Project them, and add the least multiple of the
// norm's own Gram matrices that makes them definite.
package gram

import (
	"context"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/dense"
	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/bounds/sos"
	"github.com/wtensor/wtensor/internal/machine/team"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// system holds the equations of an SOS relaxation: the entries of the Gram
// matrices that belong to a monomial add up to its coefficient in
// level*norm - form. All the matrices lie in one slice, each whole and by rows.
type system struct {
	tensor *model.Tensor
	// claim is the Part at the level zero, with the bases of its Gram matrices.
	claim proof.Part
	kind  proof.Norm

	blocks []block
	// rows has the basis monomial of each row, block after block.
	rows [][]int32
	// monomialOf numbers the monomial of each entry.
	monomialOf []int32
	monomials  monomial.Index
	// norm and form have a coefficient for each monomial, with the multiplier.
	norm, form []float64
	// normGram holds Gram matrices of the norm, which are no less than the diagonal floor.
	normGram, floor []float64
	normDiagonal    []float64

	crew   *team.Team
	engine *dense.Engine
	work   []float64 // as long as all the matrices
}

// block is a Gram matrix with n rows, and where its first row and entry lie.
type block struct{ n, row, entry int }

// in returns the block's matrix in a slice that holds all the matrices.
func (b block) in(all []float64) dense.Matrix { return dense.Shape(all[b.entry:], b.n, b.n) }

func rowOf[T any](b block, all []T, i int) []T { return all[b.entry+i*b.n:][:b.n] }

// newSystem takes bases that have every monomial of their degree once, and a
// claim with shares. It returns nil if ctx ends. The caller closes the crew.
func newSystem(ctx context.Context, t *model.Tensor, claim proof.Part, kind proof.Norm, threads int) *system {
	s := &system{tensor: t, claim: claim, kind: kind}
	for _, basis := range claim.Gram.Bases {
		b := block{len(basis), len(s.rows), len(s.monomialOf)}
		s.blocks, s.rows = append(s.blocks, b), append(s.rows, basis...)
		s.monomialOf = append(s.monomialOf, make([]int32, b.n*b.n)...)
		for i, u := range basis {
			for j := i; j < b.n; j++ {
				a := s.monomials.Number(u, basis[j])
				rowOf(b, s.monomialOf, i)[j], rowOf(b, s.monomialOf, j)[i] = a, a
			}
			if ctx.Err() != nil {
				return nil
			}
		}
	}
	s.addCoefficients()
	s.addNormGram()
	s.crew, s.work = team.New(ctx, max(threads, 1)), make([]float64, len(s.monomialOf))
	s.engine = dense.NewEngine(s.crew)
	return s
}

func (s *system) addCoefficients() {
	t, claim := s.tensor, s.claim
	s.norm, s.form = make([]float64, s.monomials.Len()), make([]float64, s.monomials.Len())
	place := func(i int32) int {
		j, _ := slices.BinarySearch(claim.Variables, i)
		return j
	}
	scaled := func(c float64, a []int32) float64 {
		for j := 0; j < len(a) && claim.Scales != nil; j++ {
			c *= claim.Scales[place(a[j])]
		}
		return c
	}
	length := sos.LengthPower(claim.Variables, t.Order/2)
	for _, term := range sos.LengthPower(claim.Variables, claim.Multiplier) {
		factor, weight := term.Monomial, term.Coefficient
		for k := range claim.TermsOf(t) {
			s.form[s.monomials.Number(t.Term(k), factor)] += weight * scaled(t.Coefficients[k], t.Term(k))
		}
		for _, square := range length {
			u := square.Monomial
			a, inLength := s.monomials.Number(u, factor), weight*square.Coefficient
			s.form[a] -= scaled(claim.Level*inLength, u)
			if monomial.IsPure(u) {
				s.form[a] -= weight * claim.Shares[place(u[0])]
			}
			if monomial.IsPure(u) || s.kind == proof.Z {
				s.norm[a] += inLength
			}
		}
	}
}

// metric is a scaling of the rows, in which entry (u, v) counts as G_uv / (scale_u scale_v).
type metric struct {
	scales []float64
	// inverse has, for each monomial, one over the sum of (scale_u scale_v)^2 on its entries.
	inverse []float64
}

// newMetric suits matrices whose diagonal is about the given one.
func (s *system) newMetric(diagonal []float64) metric {
	m := metric{make([]float64, len(diagonal)), make([]float64, len(s.form))}
	for _, b := range s.blocks {
		weights := diagonal[b.row:][:b.n]
		for i, weight := range weights {
			m.scales[b.row+i] = math.Sqrt(weight)
			for j, a := range rowOf(b, s.monomialOf, i) {
				m.inverse[a] += weight * weights[j]
			}
		}
	}
	for a, sum := range m.inverse {
		m.inverse[a] = 1 / sum
	}
	return m
}

// project moves the matrices to the nearest that meet the equations at the level.
func (s *system) project(gram []float64, m metric, level float64) {
	lack := make([]float64, len(s.form))
	for a := range lack {
		lack[a] = level*s.norm[a] - s.form[a]
	}
	for e, a := range s.monomialOf {
		lack[a] -= gram[e]
	}
	for _, b := range s.blocks {
		scales := m.scales[b.row:][:b.n]
		for i := range scales {
			row := rowOf(b, gram, i)
			for j, a := range rowOf(b, s.monomialOf, i) {
				both := scales[i] * scales[j]
				row[j] += lack[a] * m.inverse[a] * both * both
			}
		}
	}
}

// unfoldingMetric is that in which the projection of zero is the tensor's unfolding.
func (s *system) unfoldingMetric() metric {
	diagonal := make([]float64, len(s.rows))
	for row, u := range s.rows {
		diagonal[row] = monomial.Permutations(u)
	}
	return s.newMetric(diagonal)
}
