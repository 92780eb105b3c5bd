package proof

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/proof/apply"
	"github.com/wtensor/wtensor/internal/proof/interval"
	"github.com/wtensor/wtensor/model"
)

// Vector bounds the largest eigenvalue from below, by its Rayleigh quotient.
//
// That holds for every X for a Z-eigenvalue, and for even order (Lemma 2.1).
// Otherwise X and the terms on its support must be nonnegative. Those terms then
// have a Perron pair, whose eigenvalue is at least the quotient, and which zeros
// extend to an eigenpair of the whole tensor.
//
// Where no term at all is negative, as with Edges, any X >= 0 will do: the largest
// quotient of such vectors is an eigenvalue.
type Vector struct{ X wide.Vector }

// Kinds implements Evidence.
func (Vector) Kinds() Kinds { return EvenH | OddH | EvenZ | OddZ | Copositivity | MixedEdges }

func (v Vector) bounds(_ context.Context, t Problem) (lower, upper float64, err error) {
	if err := checkNonzero(v.X, t.Dimension()); err != nil {
		return 0, 0, err
	}
	if t.Edges != nil && slices.Min(v.X.Mantissa) < 0 {
		return 0, 0, errors.New("only a nonnegative vector proves anything about unexpanded edges")
	}
	if t.Is(OddH) {
		inside, err := termsOnSupport(t.Tensor, v.X)
		if err != nil {
			return 0, 0, err
		}
		if slices.Min(v.X.Mantissa) < 0 || slices.ContainsFunc(inside, func(k int32) bool { return t.Coefficients[k] < 0 }) {
			return 0, 0, errors.New("for odd order, a vector alone proves a bound only where it and its terms are nonnegative")
		}
	}
	return -interval.Printable(-rayleighQuotient(t, v.X)), math.Inf(1), nil
}

func checkNonzero(x wide.Vector, dimension int) error {
	if err := checkVector("vector's numbers", x, dimension); err != nil {
		return err
	}
	if !slices.ContainsFunc(x.Mantissa, func(mantissa float64) bool { return mantissa != 0 }) {
		return errors.New("the vector is zero")
	}
	return nil
}

// termsOnSupport returns the terms that do not vanish at x. Every other term
// must vanish to second order, so that the equations off the support read 0 = 0.
func termsOnSupport(t *model.Tensor, x wide.Vector) ([]int32, error) {
	var inside []int32
	for k := range t.Terms() {
		zeros := 0
		for _, i := range t.Term(k) {
			if x.Mantissa[i] == 0 {
				zeros++
			}
		}
		switch zeros {
		case 0:
			inside = append(inside, int32(k))
		case 1:
			return nil, errors.New("the vector's zeros do not satisfy their eigenvalue equations")
		}
	}
	return inside, nil
}

// rayleighQuotient bounds f(x) / sum x_i^m from below, where the denominator's
// terms must be nonnegative. For a Z-eigenvalue it bounds f(x) / |x|^m.
func rayleighQuotient(t Problem, x wide.Vector) float64 {
	m, top := t.Order, int64(x.Top())
	exponent := m // of the x_i in the norm
	if t.Norm == Z {
		exponent = 2
	}
	var negatedForm, norm, negatedNorm interval.UpperSum
	for i, mantissa := range x.Mantissa {
		if mantissa == 0 {
			continue
		}
		summand, shift := interval.Around(power(mantissa, exponent), exponent), int64(x.Exponent[i])-top
		norm.Add(interval.ScaleUp(summand.Hi, int64(exponent)*shift))
		negatedNorm.Add(interval.ScaleUp(-summand.Lo, int64(exponent)*shift))
		negatedForm.Add(interval.ScaleUp(-interval.Around(float64(t.Diagonal[i]*power(mantissa, m)), coefficientRoundings+m).Lo, int64(m)*shift))
	}
	groups, _ := subtensor.Groups(t.Tensor)
	tensor := apply.New(t.Tensor)
	roundings := coefficientRoundings + tensor.Roundings()
	for k := range groups.Len() {
		warmCache(t.Tensor, k, x, nil)
		value, shift, _ := tensor.At(k, x)
		negatedForm.Add(interval.ScaleUp(-interval.Around(value, roundings).Lo, shift-int64(m)*top))
	}
	switch form := -negatedForm.Bound(); {
	case t.Norm == Z:
		return overLength(form, interval.Between(-negatedNorm.Bound(), norm.Bound()), m).Lo
	case form > 0:
		return interval.Down(form / norm.Bound())
	case form < 0:
		return interval.Down(form / -negatedNorm.Bound())
	}
	return 0
}
