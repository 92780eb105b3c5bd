package sos

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model/sdp"
)

// Moments reads the maximiser off a solution: the magnitude of each variable,
// from the moments of x_i^m, and for each term a number with the sign of its
// monomial there. What the solution does not tell is zero.
func (m *Model) Moments(solution *sdp.Solution) (magnitudes, terms []float64) {
	moment := func(row int32) float64 {
		if row == 0 || !finite(solution.X[row-1]) {
			return 0
		}
		return solution.X[row-1] / m.weight
	}
	magnitudes, terms = make([]float64, len(m.pureRow)), make([]float64, len(m.termRow))
	for v, row := range m.pureRow {
		magnitudes[v] = math.Pow(max(moment(row), 0)*m.scaling.Power(int32(v)), 1/float64(m.tensor.Order))
	}
	for k, row := range m.termRow {
		terms[k] = m.scaling.Times(moment(row), m.tensor.Term(k))
	}
	return magnitudes, terms
}

// largeBasis is the size from which explicit squares are slow to check and large to store.
const largeBasis = 100

// Parts turns the Gram matrices of a solution into evidence, in the tensor's own
// scale. However poor the solution, it factors into squares, and the checker
// charges to the bound whatever they fail to match. Large matrices go to compact
// first, with a claim that has their bases.
func (m *Model) Parts(solution *sdp.Solution, compact func(claim proof.Part, matrices []float64) (proof.Part, bool)) []proof.Part {
	offsets := m.Problem.Offsets()
	parts := make([]proof.Part, len(m.covers))
	for p, placed := range m.covers {
		var grams []*mat.SymDense
		for b, basis := range placed.Bases {
			start := offsets[placed.grams[b].block] + int(placed.grams[b].at)
			grams = append(grams, mat.NewSymDense(len(basis), solution.Y[start:start+len(basis)*len(basis)]))
		}
		part := m.claim(placed, solution.Y[offsets[scalarBlock]:])
		if placed.Complete && slices.ContainsFunc(placed.Bases, func(basis [][]int32) bool { return len(basis) >= largeBasis }) {
			var ok bool
			if parts[p], ok = compact(m.gramClaim(part, placed.Bases, grams)); ok {
				continue
			}
		}
		for b, basis := range placed.Bases {
			if polynomials := factor(grams[b], m.scale); polynomials != nil {
				part.Squares = append(part.Squares, proof.Squares{Basis: basis, Polynomials: polynomials})
			}
		}
		parts[p] = part
	}
	return parts
}

// claim returns a Cover's Part without its squares, given the scalar block.
func (m *Model) claim(placed placedCover, scalars []float64) proof.Part {
	part := proof.Part{Terms: placed.Terms, Variables: placed.Variables, Scales: scalesOf(placed.Variables, m.scaling), Multiplier: placed.Multiplier}
	if m.onSphere {
		part.Level = m.shift + m.scale*scalars[epigraph]
		for i, d := range m.tensor.Diagonal {
			part.Shares = append(part.Shares, scaledDiagonal(0-d, int32(i), m.scaling, m.reserve))
		}
		return part
	}
	for _, at := range placed.shares {
		part.Shares = append(part.Shares, m.scale*scalars[at])
	}
	return part
}

// gramClaim adds the bases to a claim, and the shares that are Gram entries. It
// also returns the matrices, one after another.
func (m *Model) gramClaim(part proof.Part, bases [][][]int32, grams []*mat.SymDense) (claim proof.Part, matrices []float64) {
	inEntries := part.Shares == nil
	if part.Gram = (&proof.Gram{Bases: bases}); inEntries {
		part.Shares = make([]float64, len(part.Variables))
	}
	if len(part.Terms) == m.tensor.Terms() {
		part.Terms = nil
	}
	for b, basis := range bases {
		for i, u := range basis {
			if j, _ := slices.BinarySearch(part.Variables, u[0]); inEntries && monomial.IsPure(u) {
				part.Shares[j] = m.scale * grams[b].At(i, i)
			}
			for j := range basis {
				matrices = append(matrices, m.scale*grams[b].At(i, j))
			}
		}
	}
	return part, matrices
}

// factor returns vectors q with sum q q' = scale times the positive part of gram.
func factor(gram *mat.SymDense, scale float64) [][]float64 {
	var eigen mat.EigenSym
	if !finite(mat.Sum(gram)) || !eigen.Factorize(gram, true) {
		return nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	var polynomials [][]float64
	for j, value := range eigen.Values(nil) {
		if value <= 0 {
			continue
		}
		q := mat.Col(nil, j, &vectors)
		for i := range q {
			q[i] *= math.Sqrt(scale * value)
		}
		polynomials = append(polynomials, q)
	}
	return polynomials
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
