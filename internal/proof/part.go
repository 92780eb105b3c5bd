package proof

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/proof/interval"
	"github.com/wtensor/wtensor/model"
)

// Part bounds the sum g of some terms by multiples of the x_i^m. It shows that
//
//	(sum x_i^2)^Multiplier (Level (sum x_i^2)^(m/2) + sum Shares_i x_i^m - g)
//
// is a sum of squares, with all sums over Variables, in one of three ways:
// Squares (squares.go), Gram (gram.go) or Matrix (matrix.go).
//
// With Scales, all this is said of the variables y_i = x_i / Scales_i, and a
// share s of y_i^m is a share s / Scales_i^m of x_i^m. Level stays a multiple
// of the length of x.
type Part struct {
	// Terms may be nil beside Gram or Matrix, and then stands for all terms.
	Terms      []int32   `json:"terms"`
	Variables  []int32   `json:"variables"`        // ascending
	Scales     []float64 `json:"scales,omitempty"` // all one if absent
	Multiplier int       `json:"multiplier"`
	Level      float64   `json:"level,omitempty"`  // only for a Z-eigenvalue
	Shares     []float64 `json:"shares,omitempty"` // all zero if absent
	Squares    []Squares `json:"squares"`
	Gram       *Gram     `json:"gram,omitempty"`
	Matrix     bool      `json:"matrix,omitempty"`

	factored *factored
}

// Limits that keep a damaged certificate from exhausting time or memory.
const (
	maxMultiplier = 64
	maxExpansion  = 1e8
)

// chargeParts returns the diagonal with the shares of all Parts added, rounded
// up, and marks the terms that they cover.
func chargeParts(ctx context.Context, t *model.Tensor, parts []Part) (diagonal []float64, covered []bool, err error) {
	if t.Order%2 != 0 || t.Edges != nil {
		return nil, nil, errors.New("squares prove nothing for odd order, or about unexpanded edges")
	}
	diagonal, covered = make([]float64, t.Dimension()), make([]bool, t.Terms())
	for i, d := range t.Diagonal {
		diagonal[i] = coefficient(d).Hi
	}
	for number, part := range parts {
		if err := part.validate(t, covered); err != nil {
			return nil, nil, fmt.Errorf("part %d: %w", number, err)
		}
		shares, err := part.provedShares(ctx, t)
		if err != nil {
			return nil, nil, err
		}
		for j, share := range shares {
			i := part.Variables[j]
			if diagonal[i] = interval.Point(diagonal[i]).Add(share).Hi; !(diagonal[i] < math.MaxFloat64) {
				return nil, nil, fmt.Errorf("part %d: its numbers overflow", number)
			}
		}
	}
	return diagonal, covered, nil
}

// provedShares returns s with g <= Level (sum x_i^2)^(m/2) + sum s_i x_i^m everywhere.
func (p Part) provedShares(ctx context.Context, t *model.Tensor) (shares []interval.Interval, err error) {
	shares = make([]interval.Interval, len(p.Variables))
	for j, share := range p.Shares {
		shares[j] = interval.Point(share)
	}
	if p.NeedsFactor() {
		err = p.checkFactor(ctx, t)
	} else {
		err = p.addDeficits(ctx, t, shares)
	}
	for j, scale := range p.Scales {
		for range t.Order {
			shares[j] = shares[j].Mul(interval.Between(interval.Down(1/scale), interval.Up(1/scale)))
		}
	}
	return shares, err
}

// TermsOf yields the numbers of the Part's terms in t.
func (p Part) TermsOf(t *model.Tensor) iter.Seq[int] {
	return func(yield func(int) bool) {
		if p.Terms == nil && p.NeedsFactor() {
			for k := range t.Terms() {
				if !yield(k) {
					return
				}
			}
		}
		for _, k := range p.Terms {
			if !yield(int(k)) {
				return
			}
		}
	}
}

// place finds variable i among the Part's, at once if those are all the variables.
func (p Part) place(i int32) (int, bool) {
	if 0 <= i && int(i) < len(p.Variables) && p.Variables[i] == i {
		return int(i), true
	}
	return slices.BinarySearch(p.Variables, i)
}

// scaledTerm returns the coefficient of term k in the Part's own variables.
func (p Part) scaledTerm(t *model.Tensor, k int) interval.Interval {
	c := coefficient(t.Coefficients[k])
	if len(p.Scales) > 0 {
		for _, i := range t.Term(k) {
			j, _ := p.place(i)
			c = c.Mul(interval.Point(p.Scales[j]))
		}
	}
	return c
}

// expand returns the polynomial that is to be a sum of squares.
func (p Part) expand(t *model.Tensor) *polynomial {
	sum := &polynomial{}
	if p.Level != 0 {
		sum.add(nil, nil, interval.Point(p.Level))
		sum = sum.timesSquaredLength(p.Variables, p.Scales, t.Order/2)
	}
	for j, share := range p.Shares {
		sum.add(slices.Repeat(p.Variables[j:j+1], t.Order), nil, interval.Point(share))
	}
	for k := range p.TermsOf(t) {
		sum.add(t.Term(k), nil, p.scaledTerm(t, k).Neg())
	}
	return sum.timesSquaredLength(p.Variables, nil, p.Multiplier)
}

// validate checks the shape of the Part, and marks its terms as covered.
func (p Part) validate(t *model.Tensor, covered []bool) error {
	for j, i := range p.Variables {
		if i < 0 || int(i) >= t.Dimension() || (j > 0 && i <= p.Variables[j-1]) {
			return errors.New("its variables do not ascend within the dimension")
		}
	}
	if len(p.Shares) != 0 && len(p.Shares) != len(p.Variables) {
		return errors.New("it has not one share for each variable")
	}
	unusable := func(scale float64) bool { return !(0 < scale && scale <= math.MaxFloat64) }
	if len(p.Scales) != 0 && len(p.Scales) != len(p.Variables) || slices.ContainsFunc(p.Scales, unusable) {
		return errors.New("it has not one positive scale for each variable")
	}
	if p.Level != 0 && (len(p.Variables) != t.Dimension() || p.Matrix) {
		return errors.New("a level needs all the variables, and squares or a Gram matrix")
	}
	if p.Matrix && (p.Gram != nil || p.Multiplier != 0) || p.NeedsFactor() && len(p.Squares) > 0 {
		return errors.New("it has more than one of squares, a Gram matrix and a matrix, or a matrix with a multiplier")
	}
	if p.Multiplier < 0 || p.Multiplier > maxMultiplier || !p.Matrix && p.expansion(t) > maxExpansion {
		return errors.New("its multiplier is out of range")
	}
	foreign := func(i int32) bool {
		_, found := p.place(i)
		return !found
	}
	for k := range p.TermsOf(t) {
		if k < 0 || k >= t.Terms() || covered[k] || slices.ContainsFunc(t.Term(k), foreign) {
			return fmt.Errorf("term %d does not exist, is covered twice or has other variables", k)
		}
		covered[k] = true
	}
	var bases [][][]int32
	if p.Gram != nil {
		bases = slices.Clip(p.Gram.Bases)
	}
	for _, squares := range p.Squares {
		bases = append(bases, squares.Basis)
		if slices.ContainsFunc(squares.Polynomials, func(q []float64) bool { return len(q) != len(squares.Basis) }) {
			return errors.New("a polynomial does not match its basis")
		}
	}
	for _, basis := range bases {
		for _, u := range basis {
			if len(u) != t.Order/2+p.Multiplier || slices.ContainsFunc(u, foreign) {
				return errors.New("a basis monomial has the wrong degree or other variables")
			}
		}
	}
	return nil
}

// expansion bounds the number of monomials after multiplying out.
func (p Part) expansion(t *model.Tensor) float64 {
	n := len(p.Variables)
	monomials := float64(n)
	if p.Level != 0 {
		monomials = monomial.Count(n, t.Order/2)
	}
	for range p.TermsOf(t) {
		monomials++
	}
	return min(monomial.Count(n, t.Order+2*p.Multiplier), monomials*monomial.Count(n, p.Multiplier))
}
