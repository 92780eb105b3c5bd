package model_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/model"
)

func TestBuilderAddsRepeats(t *testing.T) {
	b := model.NewBuilder(3, 3)
	b.Add(0.125, 0, 1, 2)
	b.Add(2, 1, 1, 1)
	b.Add(5, 2, 0, 0)
	b.Add(0.25, 2, 1, 0)
	b.Add(-0.375, 1, 0, 2)
	tensor, err := b.Tensor()
	if err != nil || !slices.Equal(tensor.Diagonal, []float64{0, 2, 0}) || !slices.Equal(tensor.Indices, []int32{0, 0, 2}) || !slices.Equal(tensor.Coefficients, []float64{5}) {
		t.Errorf("%+v, %v", tensor, err)
	}
}

func TestFloatsThatCancelAddUpExactly(t *testing.T) {
	for want, values := range map[float64][]float64{256: {0x1p60, -(0x1p60 - 256)}, 0x1p-55: {0.1, 0.2, -0.3}, 1: {1e100, 1, -1e100}} {
		b, h := model.NewBuilder(2, 2), &model.Hypergraph{Order: 2, Vertices: 2, Weights: values}
		for _, v := range values {
			b.Add(v, 0, 0)
			b.Add(v, 1, 1)
			b.Add(2*v, 0, 1)
			h.Edges = append(h.Edges, 0, 1)
		}
		for _, build := range []func() (*model.Tensor, error){b.Tensor, func() (*model.Tensor, error) { return h.Tensor(model.Signless) }} {
			tensor, err := build()
			if err != nil || !slices.Equal(tensor.Diagonal, []float64{want, want}) || !slices.Equal(tensor.Coefficients, []float64{2 * want}) {
				t.Errorf("%v: %+v, %v", values, tensor, err)
			}
		}
	}
}

func TestBuilderRefusesBadMonomials(t *testing.T) {
	for _, c := range []struct {
		coefficient float64
		variables   []int
	}{{1, []int{0}}, {1, []int{0, 2}}, {1, []int{-1, 0}}, {math.NaN(), []int{0, 1}}, {1e200, []int{0, 1}}} {
		b := model.NewBuilder(2, 2)
		b.Add(c.coefficient, c.variables...)
		if _, err := b.Tensor(); !errors.Is(err, fault.ErrInput) {
			t.Errorf("%v: got %v", c, err)
		}
	}
}

func TestHypergraphOperators(t *testing.T) {
	edges := []int32{0, 1, 2, 2, 1, 0, 2, 3, 4}
	for _, c := range []struct {
		operator               model.Operator
		weights                []float64
		diagonal, coefficients []float64
	}{
		{model.Adjacency, nil, []float64{0, 0, 0, 0, 0}, []float64{3, 3}},
		{model.Laplacian, nil, []float64{1, 1, 2, 1, 1}, []float64{-3, -3}},
		{model.Signless, []float64{1, 2, 0.5}, []float64{3, 3, 3.5, 0.5, 0.5}, []float64{9, 1.5}},
	} {
		tensor, err := (&model.Hypergraph{Order: 3, Vertices: 5, Edges: edges, Weights: c.weights}).Tensor(c.operator)
		if err != nil || !slices.Equal(tensor.Diagonal, c.diagonal) || !slices.Equal(tensor.Coefficients, c.coefficients) {
			t.Errorf("%s: %+v, %v", c.operator, tensor, err)
		}
	}
}
