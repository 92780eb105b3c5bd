package hyper

import (
	"math/big"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/tuples"
	"github.com/wtensor/wtensor/internal/algebra/unrounded"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/form"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/model"
)

// Tensor returns the tensor that the options ask for, and the number of its distinct
// edges. g must not be used afterwards.
func (g *Graph) Tensor(f *source.File, operator model.Operator) (t *model.Tensor, edges int, err error) {
	order, err := g.order(f)
	if err != nil {
		return nil, 0, err
	}
	if err := g.MergeRepeats(f); err != nil {
		return nil, 0, err
	}
	if count, _ := g.isolated(); count > 0 {
		f.Notef("kept %s in no edge; each adds the eigenvalue 0", source.Count(count, "vertex", "vertices"))
	}
	h := &model.Hypergraph{Order: order, Vertices: g.Vertices, Edges: g.Members, Label: g.Label}
	for _, w := range g.Weights {
		h.Weights = append(form.Grow(h.Weights, 1), w.Float)
	}
	switch {
	case !g.isUniform(int32(order)):
		return g.mixedTensor(f, h, operator)
	case decimal.Cancels(g.Weights):
		t, err = g.signedTensor(order, operator)
	default:
		t, err = h.Tensor(operator)
	}
	if err != nil {
		return nil, 0, f.Errorf(0, "%w", err)
	}
	if g.Weights == nil {
		noteCountedOnce(f, len(g.Sizes)-t.Terms())
	}
	t.Exact = g.exact(t, operator)
	return t, t.Terms(), nil
}

// mixedTensor is Tensor where some edges of h are smaller than its order.
func (g *Graph) mixedTensor(f *source.File, h *model.Hypergraph, operator model.Operator) (t *model.Tensor, edges int, err error) {
	if g.Weights == nil {
		g.DropRepeats(f)
	}
	if f.Operator == "" {
		f.Notef("took the Laplacian, which is the default; a centrality needs %s", option.Operator.With(string(model.Adjacency)))
	}
	h.Edges, h.Sizes = g.Members, g.Sizes
	if t, err = h.Tensor(operator); err != nil {
		return nil, 0, f.Errorf(0, "%w", err)
	}
	weights, edges := g.Weights, len(g.Sizes)
	for _, w := range weights {
		if w.Float == 0 {
			edges--
		}
	}
	if decimal.AreWhole(weights) && !decimal.Cancels(weights) && unrounded.StayWhole(t.Diagonal, t.Edges.Weights) {
		return t, edges, nil
	}
	list := unrounded.Mixed{Vertices: g.Vertices, Edges: tuples.OfSizes(g.Members, g.Sizes), Sign: termFactor(1, operator), Degrees: operator != model.Adjacency}
	if decimal.Cancels(weights) { // a degree must then be added up exactly
		for v, listed := range list.Diagonal() {
			var parts []decimal.Number
			for _, k := range listed {
				parts = append(parts, weights[k])
			}
			sum, err := decimal.Sum(parts)
			if err != nil {
				return nil, 0, f.Errorf(0, "the degree of %.40s: %w", t.Name(v), err)
			}
			t.Diagonal[v] = sum.Float
		}
	}
	t.Exact = list.Keep(t.Diagonal, t.Edges.Weights, func(listed []int32) *big.Rat { return decimal.Total(weights, listed, 1) })
	return t, edges, nil
}

// exact returns the Exact of the operator's tensor, from the weights as they are written.
func (g *Graph) exact(t *model.Tensor, operator model.Operator) unrounded.Func {
	weights := g.Weights
	switch {
	case weights == nil || decimal.AreWhole(weights) && unrounded.StayWhole(t.Diagonal, t.Coefficients):
		return nil
	case len(weights) > unrounded.Limit:
		return form.NotKept(t)
	}
	total := func(listed []int32) *big.Rat { return decimal.Total(weights, listed, 1) }
	list := unrounded.Edges(t.Order, g.Members, termFactor(t.Order, operator), operator != model.Adjacency, total)
	return list.Keep(t.Diagonal, t.Indices, t.Coefficients)
}

// termFactor is the coefficient of an edge of weight 1.
func termFactor(order int, operator model.Operator) int {
	if operator == model.Laplacian {
		return -order
	}
	return order
}

// signedTensor is for weights of both signs. They may cancel in a vertex's degree,
// so they are added exactly.
func (g *Graph) signedTensor(order int, operator model.Operator) (*model.Tensor, error) {
	factor := big.NewRat(int64(termFactor(order, operator)), 1)
	sum := form.Sum{Order: order}
	for k, edge := range g.edges() {
		coefficient, err := decimal.FromRat(new(big.Rat).Mul(factor, g.Weights[k].Rat()))
		if err != nil {
			return nil, err
		}
		sum.Add(coefficient, edge)
		for i := 0; i < order && operator != model.Adjacency; i++ {
			sum.Add(g.Weights[k], slices.Repeat(edge[i:i+1], order))
		}
	}
	t, err := sum.Tensor(g.Vertices)
	if err != nil {
		return nil, err
	}
	t.Label = g.Label
	return t, nil
}

// MergeRepeats applies the Repeats option. Without it, a repeated edge counts once,
// unless the file has weights: those add up. Afterwards a graph with weights
// has no repeats.
func (g *Graph) MergeRepeats(f *source.File) error {
	if g.Weights == nil {
		if f.Repeats != "sum" {
			return nil
		}
		g.Weights = ones(len(g.Sizes))
	}
	merged := make([]bool, len(g.Sizes))
	var weights []decimal.Number
	for _, group := range g.repeats() {
		weights = weights[:0]
		for i, k := range group {
			weights, merged[k] = append(weights, g.Weights[k]), i > 0
		}
		var err error
		if g.Weights[group[0]], err = form.Merge(f, weights); err != nil {
			return f.Errorf(0, "edge %d is repeated as edge %d: %w", group[0]+1, group[1]+1, err)
		}
	}
	if before := len(g.Sizes); slices.Contains(merged, true) {
		if g.keepEdges(func(k int) bool { return !merged[k] }); f.Repeats == "once" {
			noteCountedOnce(f, before-len(g.Sizes))
		} else {
			f.Notef("added %s to the weights of the edges they repeat", source.Count(before-len(g.Sizes), "repeat", "repeats"))
		}
	}
	return nil
}

// DropRepeats keeps the first of equal edges in a graph without weights.
func (g *Graph) DropRepeats(f *source.File) {
	repeated, before := g.repeated(), len(g.Sizes)
	g.keepEdges(func(k int) bool { return !repeated[k] })
	noteCountedOnce(f, before-len(g.Sizes))
}

// repeated marks each edge that equals an earlier one.
func (g *Graph) repeated() []bool {
	repeated := make([]bool, len(g.Sizes))
	for _, group := range g.repeats() {
		for _, k := range group[1:] {
			repeated[k] = true
		}
	}
	return repeated
}

func noteCountedOnce(f *source.File, repeats int) {
	if repeats > 0 {
		f.Notef("counted each edge once, leaving out %s; %s counts them as weights", source.Count(repeats, "repeat", "repeats"), option.Repeats.With("sum"))
	}
}

// repeats returns the groups of equal edges, each in ascending order.
func (g *Graph) repeats() [][]int32 {
	list := tuples.OfSizes(g.Members, g.Sizes)
	return list.RepeatedSets(g.Vertices)
}
