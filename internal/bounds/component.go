package bounds

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/digits"
	"github.com/wtensor/wtensor/internal/algebra/gf2"
	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/perron"
	"github.com/wtensor/wtensor/internal/bounds/scaling"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// component is one connected component with unbalanced pieces, or all the
// balanced ones together, and the best that is known of it.
type component struct {
	subtensor.Subtensor
	best    Measured
	upper   float64
	parts   []proof.Part
	weights wide.Vector
	summary *Summary
	// guesses start with the comparison tensor's vector, with the best signs known.
	guesses           [][]float64
	climbed, factored bool
	// searchedAt is the effort of the last search from many starts.
	searchedAt   int
	largestEntry float64
	hierarchy    *hierarchy // nil if balanced
}

func (comp *component) isBalanced() bool { return comp.hierarchy == nil }

// splitGeneral cuts t into components, except for the paper's own models, which
// take the whole tensor.
func (c *Config) splitGeneral(t *model.Tensor, s *model.Structure) []subtensor.Subtensor {
	if c.Method == Full || c.Literal || s.Components == 1 {
		return []subtensor.Subtensor{whole(t)}
	}
	groupOf, groups := make([]int32, s.Components), 1 // group 0 is the balanced one
	for k, piece := range s.Piece {
		_, unbalanced := slices.BinarySearch(s.Unbalanced, piece)
		if group := &groupOf[s.Component[t.Term(k)[0]]]; unbalanced && *group == 0 {
			*group = int32(groups)
			groups++
		}
	}
	subs := subtensor.Split(t, subtensor.Lookup(groupOf, s.Component), groups)
	return slices.DeleteFunc(subs, func(sub subtensor.Subtensor) bool { return sub.Variables == nil })
}

func (c *Config) newComponent(sub subtensor.Subtensor, s *model.Structure, result perron.Result) *component {
	comp := &component{Subtensor: sub, upper: result.Upper, weights: result.Weights, largestEntry: largestEntry(sub.Tensor)}
	comp.guesses = [][]float64{withFlips(result.Vector, s.Flip).Floats()}
	comp.best = c.Measure(sub.Tensor, search.At(c.Norm, sub.Tensor, comp.guesses[0]))
	if s.Class == model.General {
		comp.hierarchy = newHierarchy(c, sub.Tensor, s, result.Weights)
	}
	return comp
}

func byUpper(a, b *component) int { return cmp.Compare(a.upper, b.upper) }
func byValue(a, b *component) int { return cmp.Compare(a.best.Value, b.best.Value) }

// keep takes a pair that is no worse than the best.
func (comp *component) keep(c *Config, found search.Pair) {
	if found.Value >= comp.best.Value {
		comp.best = c.Measure(comp.Tensor, found)
	}
}

// search climbs in the tensor's own variables and, if it is badly scaled, again
// in variables scaled for the best value, for as long as that rises.
func (comp *component) search(ctx context.Context, c *Config, options search.Options) {
	t := comp.Tensor
	comp.keep(c, search.Maximum(ctx, t, options))
	for round := 0; c.Norm == proof.H && round < maxRescalings && badlyScaled(comp.largestEntry, comp.best.size) && ctx.Err() == nil; round++ {
		before := comp.best
		s, scaled := scaling.New(t, before.Value, before.size), options
		scaled.Guesses = nil
		for _, guess := range append(slices.Clone(options.Guesses), before.Vector) {
			scaled.Guesses = append(scaled.Guesses, s.Scaled(guess))
		}
		y := search.Maximum(ctx, s.Shifted(t), scaled).Vector
		comp.keep(c, search.At(c.Norm, t, s.Unscaled(wide.FromFloats(y)).Floats()))
		gain := (comp.best.Value - before.Value) / comp.best.size
		if gain <= rounding(t.Order) {
			return
		}
		if gain < digits.FirstDigit {
			options.Effort, options.Guesses = 0, nil // the scales have settled, and only the best point needs a last climb
		}
	}
}

// offer keeps squares that lower the upper bound. Those that the checker
// refuses are a solver's failure, and prove nothing.
func (comp *component) offer(ctx context.Context, c *Config, parts []proof.Part, start []float64) {
	if c.Norm == proof.Z { // the one part leaves no term for weights
		if upper, err := zBound(ctx, comp.Tensor, proof.Weights{W: comp.weights, Parts: parts}); err == nil && upper < comp.upper {
			comp.upper, comp.parts = upper, parts
		}
	} else if result, err := c.compare(ctx, comp.Tensor, parts, start); err == nil && result.Upper < comp.upper {
		comp.upper, comp.parts, comp.weights = result.Upper, parts, result.Weights
	}
}

// signedByMoments guesses the maximiser from an SDP's moments. It chooses signs
// for the magnitudes so that each term has the sign of its moment, leaving out
// the terms whose moment is too small to tell.
func signedByMoments(ctx context.Context, t *model.Tensor, magnitudes, terms []float64) []float64 {
	var indices []int32
	var negative []uint8
	for k, moment := range terms {
		size := 1.0
		for _, i := range t.Term(k) {
			size *= magnitudes[i]
		}
		if math.Abs(moment) > size/2 {
			indices, negative = append(indices, t.Term(k)...), append(negative, uint8(math.Float64bits(moment)>>63))
		}
	}
	flip := make([]uint8, len(magnitudes))
	gf2.Solve(ctx, indices, t.Order, negative, flip)
	return withFlips(wide.FromFloats(magnitudes), flip).Floats()
}

// lift renumbers a Part from a subtensor to the tensor that it was cut from.
func lift(sub subtensor.Subtensor, part proof.Part) proof.Part {
	liftBasis := func(basis [][]int32) [][]int32 {
		lifted := make([][]int32, len(basis))
		for j, u := range basis {
			lifted[j] = subtensor.Lookup(sub.Variables, u)
		}
		return lifted
	}
	if part.Terms == nil && part.NeedsFactor() {
		part.Terms = append([]int32{}, sub.Terms...)
	} else {
		part.Terms = subtensor.Lookup(sub.Terms, part.Terms)
	}
	part.Variables, part.Squares = subtensor.Lookup(sub.Variables, part.Variables), slices.Clone(part.Squares)
	for s, squares := range part.Squares {
		part.Squares[s].Basis = liftBasis(squares.Basis)
	}
	if part.Gram != nil {
		gram := proof.Gram{Steps: part.Gram.Steps, Entries: part.Gram.Entries}
		for _, basis := range part.Gram.Bases {
			gram.Bases = append(gram.Bases, liftBasis(basis))
		}
		part.Gram = &gram
	}
	return part
}
