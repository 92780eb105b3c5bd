// Package form adds up monomials with exact coefficients. Where coefficients of
// one monomial cancel, they are added exactly and rounded once. So a stored
// coefficient is within a few roundings of the exact one, and is zero only if that
// is.
package form

import (
	"fmt"
	"math/big"

	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/algebra/tuples"
	"github.com/wtensor/wtensor/internal/algebra/unrounded"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/model"
)

// Sum is a list of monomials of one degree, with repeats.
type Sum struct {
	Order   int
	Indices []int32
	Values  []decimal.Number
}

// Add appends a monomial with Order variables.
func (s *Sum) Add(value decimal.Number, variables []int32) {
	s.Indices = append(Grow(s.Indices, len(variables)), variables...)
	s.Values = append(Grow(s.Values, 1), value)
}

// Grow makes room for n more elements. It grows a slice 2.2 times, where append
// would add a quarter and so copy each element about five times. The factor keeps
// memory close to linear: ten times the input takes at most three more steps, or
// 10.6 times the room, where doubling could take 16 times.
func Grow[E any](list []E, n int) []E {
	if cap(list)-len(list) >= n {
		return list
	}
	return append(make([]E, 0, max(len(list)+n, 8, cap(list)*11/5)), list...)
}

// Term returns the variables of monomial k, as a view into Indices.
func (s *Sum) Term(k int) []int32 { return s.Indices[k*s.Order : (k+1)*s.Order] }

// Cancel adds up the repeats of each monomial whose values have both signs. The
// first gets the sum, and the rest zero. Afterwards the form is zero only if every
// value is.
func (s *Sum) Cancel(dimension int) error {
	tuples.Sort(s.Indices, s.Order)
	var values []decimal.Number
	for _, group := range tuples.Repeats(s.Indices, s.Order, dimension) {
		values = values[:0]
		for _, k := range group {
			values = append(values, s.Values[k])
		}
		if !decimal.Cancels(values) {
			continue
		}
		total, err := decimal.Sum(values)
		if err != nil {
			return err
		}
		for _, k := range group {
			s.Values[k], total = total, decimal.Number{}
		}
	}
	return nil
}

// Tensor returns the sum. Terms keep the order of their first appearance.
// Its numbers count as not kept, until the caller sets Exact.
func (s *Sum) Tensor(dimension int) (*model.Tensor, error) {
	if err := s.Cancel(dimension); err != nil {
		return nil, err
	}
	builder := model.NewBuilder(s.Order, dimension)
	variables := make([]int, s.Order)
	for k, value := range s.Values {
		for j, v := range s.Term(k) {
			variables[j] = int(v)
		}
		builder.Add(value.Float, variables...)
	}
	t, err := builder.Tensor()
	if err == nil {
		t.Exact = NotKept(t)
	}
	return t, err
}

// NotKept returns the Exact of a tensor whose numbers are not known.
func NotKept(t *model.Tensor) unrounded.Func {
	_, numbers := subtensor.Groups(t)
	return unrounded.NotKept(t.Dimension() + len(numbers))
}

// Exact returns the Exact of a tensor that is the rounded sum. The monomials must
// not change afterwards.
func (s *Sum) Exact(t *model.Tensor) unrounded.Func {
	values := s.Values
	switch {
	case decimal.AreWhole(values) && unrounded.StayWhole(t.Diagonal, t.Coefficients):
		return nil
	case len(values) > unrounded.Limit:
		return NotKept(t)
	}
	list := unrounded.List{Order: s.Order, Indices: s.Indices, Number: func(_, listed []int32) *big.Rat { return decimal.Total(values, listed, 1) }}
	return list.Keep(t.Diagonal, t.Indices, t.Coefficients)
}

// Merge returns the one value for an edge or entry that is listed several
// times: the sum, or with --repeats once the value that all of them must share.
func Merge(f *source.File, values []decimal.Number) (decimal.Number, error) {
	if f.Repeats != "once" {
		return decimal.Sum(values)
	}
	for _, v := range values {
		if v.Float != values[0].Float {
			return v, fmt.Errorf("it cannot count once with both %g and %g; pass %s to add them, or remove one",
				values[0].Float, v.Float, option.Repeats.With("sum"))
		}
		f.Inexact = f.Inexact || !v.Equal(values[0])
	}
	return values[0], nil
}
