package form

import (
	"math/big"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/tuples"
	"github.com/wtensor/wtensor/internal/algebra/unrounded"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/formula"
	"github.com/wtensor/wtensor/model"
)

// Template is a Sum whose values are formulas.
type Template struct {
	// Columns lists those of the table whose values Tensor takes.
	Columns []int

	order   int
	labels  []string
	label   func(int) string
	program formula.Program
	terms   []term
}

// term is a monomial, with the results that are its repeats and their total.
type term struct {
	variables []int32
	repeats   []int
	total     int
}

// Template returns the sum with a formula in place of each value.
func (s *Sum) Template(labels []string, formulas []*formula.Node, columns []int) *Template {
	tuples.Sort(s.Indices, s.Order)
	groups := make([][]int32, len(formulas))
	for k := range groups {
		groups[k] = []int32{int32(k)}
	}
	for _, group := range tuples.Repeats(s.Indices, s.Order, len(labels)) {
		for _, k := range group {
			groups[k] = nil
		}
		groups[group[0]] = group
	}
	t := &Template{Columns: columns, order: s.Order, labels: labels, label: func(i int) string { return labels[i] }}
	for k, group := range groups {
		if group == nil {
			continue
		}
		total, repeats := formulas[k], []int{t.program.Add(formulas[k])}
		for _, other := range group[1:] {
			total, repeats = formula.Sum(total, formulas[other]), append(repeats, t.program.Add(formulas[other]))
		}
		t.terms = append(t.terms, term{s.Term(k), repeats, t.program.Add(total)})
	}
	return t
}

// Tensor returns what Sum.Tensor would for these values of the parameters, with its Exact.
func (t *Template) Tensor(values []decimal.Number) (*model.Tensor, error) {
	results, err := t.program.Run(values)
	if err != nil {
		return nil, err
	}
	n := len(t.labels)
	floats, sources := make([]float64, n, n+len(t.terms)), make([]*term, n, n+len(t.terms))
	indices := make([]int32, 0, len(t.terms)*t.order)
	for k := range t.terms {
		m := &t.terms[k]
		switch c, err := m.coefficient(results); {
		case err != nil:
			return nil, err
		case c == 0:
		case m.variables[0] == m.variables[t.order-1]:
			floats[m.variables[0]], sources[m.variables[0]] = c, m
		default:
			floats, sources, indices = append(floats, c), append(sources, m), append(indices, m.variables...)
		}
	}
	tensor := &model.Tensor{Order: t.order, Diagonal: floats[:n:n], Indices: indices, Coefficients: floats[n:], Label: t.label}
	tensor.Exact = unrounded.Of(slices.Clone(floats), func(k int) *big.Rat {
		if sources[k] == nil {
			return new(big.Rat)
		}
		return results.Rat(sources[k].total)
	})
	return tensor, tensor.Validate()
}

func (m *term) coefficient(results *formula.Results) (float64, error) {
	floats := make([]float64, 0, 8)
	for _, k := range m.repeats {
		x, err := results.Float(k)
		if err != nil || len(m.repeats) == 1 {
			return x, err
		}
		floats = append(floats, x)
	}
	if slices.Min(floats) < 0 && slices.Max(floats) > 0 {
		return results.Float(m.total)
	}
	return tuples.Sum(floats), nil
}

// Variables returns their labels.
func (t *Template) Variables() []string { return t.labels }

// Order returns the degree of the monomials.
func (t *Template) Order() int { return t.order }
