package small

import (
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/dense"
	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/bounds/scaling"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// Relaxation is that of one form, on its way to the optimum. It must be closed.
type Relaxation struct {
	*solver
	tensor  *model.Tensor
	scaling *scaling.Scaling
	// scale is what the form was divided by.
	scale float64
}

// Begin takes a form of the Shape. With a scaling it works in the scaled variables, and the rows
// that were scaled down hold back the reserve, to pay for rounding.
func (s *Shape) Begin(t *model.Tensor, scaled *scaling.Scaling, reserve float64) Relaxation {
	r := Relaxation{s.solvers.Get().(*solver), t, scaled, model.MinCoefficient}
	clear(r.form)
	r.leastPower = 1
	for i, d := range t.Diagonal {
		power := scaled.Power(int32(i))
		r.form[s.power(i, i)], r.leastPower = d*power+reserve*(1-power), min(r.leastPower, power)
	}
	for k, c := range t.Coefficients {
		r.form[s.numbers[code(t.Term(k))]] = scaled.Times(c, t.Term(k))
	}
	for _, term := range s.normTerms {
		r.norm[s.numbers[code(term.Monomial)]] = scaled.Times(term.Coefficient, term.Monomial)
	}
	r.scale = max(r.scale, slices.Max(r.form), -slices.Min(r.form))
	dense.Scale(r.form, 1/r.scale)
	r.reserve = reserve / r.scale
	r.start()
	return r
}

// Close hands the workspace on to the next form.
func (r Relaxation) Close() { r.solvers.Put(r.solver) }

// Iterations counts the steps so far.
func (r Relaxation) Iterations() int { return r.iterations }

// Bounds returns an interval that holds the relaxation's optimum, but for rounding. The
// checker proves about its upper end from Part.
func (r Relaxation) Bounds() (lower, upper float64) {
	return r.scale * dense.Dot(r.form, r.y), r.scale * r.bound
}

// Part returns the squares of the best Gram matrices, or false if rounding has left them indefinite.
func (r Relaxation) Part() (proof.Part, bool) {
	t := r.tensor
	part := proof.Part{Terms: subtensor.Range(t.Terms()), Variables: subtensor.Range(t.Dimension()), Squares: make([]proof.Squares, len(r.blocks))}
	if r.kind == proof.Z {
		part.Level, part.Shares = r.scale*r.bestLevel, make([]float64, t.Dimension())
		for i, d := range t.Diagonal {
			power := r.scaling.Power(int32(i))
			part.Shares[i] = 0 - d*power - r.scale*r.reserve*(1-power)
		}
	}
	if r.scaling != nil {
		part.Scales = r.scaling.Scales
	}
	copy(r.work, r.bestGram)
	numbers, polynomials := make([]float64, len(r.work)), make([][]float64, r.rows)
	for k, b := range r.blocks {
		factors := b.in(r.work)
		if !factor(factors) {
			return part, false
		}
		for j := range b.n {
			q := b.in(numbers).Row(j)
			q[j] = math.Sqrt(r.scale / factors.Row(j)[j])
			for i := j + 1; i < b.n; i++ {
				q[i] = q[j] * factors.Row(i)[j]
			}
			polynomials[j] = q
		}
		part.Squares[k], polynomials = proof.Squares{Basis: r.bases[k], Polynomials: slices.Clip(polynomials[:b.n])}, polynomials[b.n:]
	}
	return part, true
}

// Moments reads the maximiser off the moments: the magnitude of each variable, and for each
// term a number with the sign of its monomial there. Squares below noise times the largest are zero.
func (r Relaxation) Moments(noise float64) (magnitudes, terms []float64) {
	t, top := r.tensor, 0
	for i := range t.Dimension() {
		if r.y[r.power(i, i)] > r.y[r.power(top, top)] {
			top = i
		}
	}
	unit := r.y[r.power(top, top)]
	magnitudes, terms = make([]float64, t.Dimension()), make([]float64, t.Terms())
	for i := range magnitudes {
		if square := r.y[r.power(top, i)] / unit; square > noise {
			magnitudes[i] = r.scaling.Times(math.Sqrt(square), []int32{int32(i)})
		}
	}
	for k := range terms {
		terms[k] = r.scaling.Times(r.y[r.numbers[code(t.Term(k))]]/unit, t.Term(k))
	}
	return magnitudes, terms
}
