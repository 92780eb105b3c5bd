package duality

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/proof/definite"
	"github.com/wtensor/wtensor/internal/proof/interval"
)

// A Y in floating point misses the equations <F_i, Y> = c_i by a residual r. Let
// D be the diagonal matrix of some scales, and A the map that takes E to the
// numbers weight_i <F_i, D E D>. If the singular values of A are at least sigma,
// some E of norm at most e = |weight r| / sigma makes Y + D E D meet the
// equations exactly. That matrix is semidefinite if Y - e D^2 is.

// Correction says how the residual of a Y can be removed.
type Correction struct {
	// Scales has one number for each row. A row with the scale 0 is left as it is.
	Scales []float64 `json:"scales"`
	// Sigma is a lower bound on the singular values. With 0 there may be no residual.
	Sigma float64 `json:"sigma"`
}

// Equations is a Correction that has been checked.
type Equations struct {
	Correction
	program *Program
	weights []float64
	// objectiveNorm is at least the norm of D F_0 D.
	objectiveNorm float64
}

// scaled returns the entry of D F D.
func scaled(e Entry, scales []float64) interval.Ball {
	return e.Value.Times(scales[e.Row]).Times(scales[e.Col])
}

// Gram returns the weights, which are powers of two that bring the rows of A to
// one size, and a matrix G for which G/2 is no more than AA'. A constraint that
// no correction reaches has the weight 0, and in G a row of the identity.
func (p *Program) Gram(scales []float64) (g *definite.Matrix, weights []float64, err error) {
	weights, terms := make([]float64, len(p.C)), make([]float64, len(p.C))
	var columns [][]Entry // of A, each with the entries of one place
	all, pairs := make([]Entry, 0, len(p.Entries)), 0.0
	for _, e := range p.Entries {
		if e.Value = scaled(e, scales); e.Matrix == 0 || e.Value.IsZero() {
			continue
		}
		if all = append(all, e); len(all) == 1 || p.Place(e) != p.Place(all[len(all)-2]) {
			columns = append(columns, all[len(all)-1:len(all)-1])
		}
		column := &columns[len(columns)-1]
		*column = (*column)[:len(*column)+1]
		pairs += float64(len(*column))
		weights[e.Matrix-1] += float64(e.Value.Mid * e.Value.Mid)
		terms[e.Matrix-1]++
	}
	if g, err = definite.New(len(p.C), pairs); err != nil {
		return nil, nil, err
	}
	for i, square := range weights {
		if _, exponent := math.Frexp(square); terms[i] > 0 {
			weights[i] = math.Ldexp(1, -exponent/2)
		}
	}
	// G is the product of the midpoints, less two errors on its diagonal: the
	// rounding of its sums, and the radii.
	allowance := make([]interval.Ball, len(p.C))
	for _, column := range columns {
		for a := range column {
			e := &column[a]
			i := e.Matrix - 1
			e.Value = e.Value.Times(weights[i])
			rounding := interval.Exact(e.Value.Mid).Times(e.Value.Mid).Times(float64((terms[i] + 2) * 0x1p-52))
			radius := interval.Exact(e.Value.Rad).Times(4 * e.Value.Rad)
			allowance[i] = allowance[i].Add(rounding.Add(radius).Times(e.Weight() * float64(len(column))))
		}
		for a, e := range column {
			for _, other := range column[a:] {
				g.Add(e.Matrix-1, other.Matrix-1, float64(float64(e.Weight()*e.Value.Mid)*other.Value.Mid))
			}
		}
	}
	for i, weight := range weights {
		if g.Diagonal[i] = interval.Exact(g.Diagonal[i]).Sub(allowance[i]).Sub(interval.Exact(0x1p-900)).Lower(); weight == 0 {
			g.Diagonal[i] = 1
		}
	}
	return g, weights, nil
}

// Equations checks that the singular values are at least c.Sigma.
func (k Checker) Equations(p *Program, c Correction) (*Equations, error) {
	if len(c.Scales) != p.Rows() || !(c.Sigma >= 0) || slices.ContainsFunc(c.Scales, func(s float64) bool { return !(s >= 0) }) {
		return nil, errors.New("there is not one scale for each row, or a scale or sigma is negative")
	}
	q := &Equations{Correction: c, program: p, weights: make([]float64, len(p.C))}
	if c.Sigma == 0 {
		return q, nil
	}
	g, weights, err := p.Gram(c.Scales)
	if err != nil {
		return nil, err
	}
	for i, d := range g.Diagonal {
		g.Diagonal[i] = interval.Exact(d).Sub(interval.Exact(c.Sigma).Times(2 * c.Sigma)).Lower()
	}
	if proved, err := g.Prove(k.engine, k.room); !proved {
		return nil, fmt.Errorf("the constraints are not proved independent: %w", orNotDefinite(err))
	}
	var square interval.BallSum
	for _, e := range p.Entries {
		if e.Matrix == 0 {
			square.Add(scaled(e, c.Scales).Mul(scaled(e, c.Scales)).Times(e.Weight()))
		}
	}
	q.weights, q.objectiveNorm = weights, square.Ball().RootAbove()
	return q, nil
}

// Residuals returns <F_0, Y>, and c_i - <F_i, Y> for each constraint.
func (p *Program) Residuals(y []float64) (objective interval.Ball, residuals []interval.Ball) {
	sums := make([]interval.BallSum, len(p.C)+1)
	for _, e := range p.Entries {
		sums[e.Matrix].Add(e.Value.Times(float64(e.Weight() * y[p.Place(e)])))
	}
	residuals = make([]interval.Ball, len(p.C))
	for i, c := range p.C {
		sums[i+1].Add(interval.Ball{}.Sub(c))
		residuals[i] = interval.Ball{}.Sub(sums[i+1].Ball())
	}
	return sums[0].Ball(), residuals
}

// Lower returns a lower bound on <F_0, Y> for a feasible Y near y.
func (k Checker) Lower(q *Equations, y []float64) (float64, error) {
	p := q.program
	if len(y) != p.Length() {
		return 0, errors.New("the matrix Y does not have the sizes of the blocks")
	}
	objective, residuals := p.Residuals(y)
	var square interval.BallSum
	for i, r := range residuals {
		if q.weights[i] == 0 && !r.IsZero() {
			return 0, fmt.Errorf("constraint %d is missed, and cannot be corrected", i+1)
		}
		r = r.Times(q.weights[i])
		square.Add(r.Mul(r))
	}
	var distance interval.Ball
	if !square.Ball().IsZero() {
		distance = interval.Exact(interval.Rounded(square.Ball().RootAbove() / q.Sigma).Upper())
	}
	inner := make([]interval.Ball, len(y))
	for place, entry := range y {
		inner[place] = interval.Exact(entry)
	}
	for row, scale := range q.Scales {
		inner[p.Diagonal[row]] = inner[p.Diagonal[row]].Sub(distance.Times(scale).Times(scale))
	}
	if err := k.Semidefinite(p, inner, false); err != nil {
		return 0, fmt.Errorf("the matrix Y, less its correction: %w", err)
	}
	return printable(objective.Sub(distance.Times(q.objectiveNorm)).Lower(), -1)
}
