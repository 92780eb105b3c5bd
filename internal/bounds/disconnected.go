package bounds

import (
	"fmt"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/algebra/unionfind"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// Components are the connected components of a tensor. They are empty if it has only one.
type Components struct {
	of, sizes []int32
	// isHypergraph says that no term repeats a variable.
	isHypergraph bool
}

// ComponentsOf finds those of t.
func ComponentsOf(t *model.Tensor) (c Components) {
	groups, _ := subtensor.Groups(t)
	if sets := unionfind.Components(t.Dimension(), groups); sets.Count > 1 {
		c.of, c.sizes = sets.Sets()
		c.isHypergraph = groups.Len() > 0
		for j := 1; j < len(t.Indices) && c.isHypergraph; j++ {
			c.isHypergraph = t.Indices[j] != t.Indices[j-1] || j%t.Order == 0
		}
	}
	return c
}

// Note says which components a vector leaves out, or returns "" if there is only one. The
// vector may be nil. If the question allows it, the note advises to ask for each component.
func (c Components) Note(x []float64, advise bool) string {
	if c.sizes == nil {
		return ""
	}
	whole, members := "tensor", "variables"
	if c.isHypergraph {
		whole, members = "hypergraph", "vertices"
	}
	used, count, size := make([]bool, len(c.sizes)), 0, int32(0)
	for i, entry := range x {
		if component := c.of[i]; entry != 0 && !used[component] {
			used[component], count, size = true, count+1, size+c.sizes[component]
		}
	}
	note, some := fmt.Sprintf("the %s has %d components", whole, len(c.sizes)), "one"
	if count > 1 {
		some = fmt.Sprintf("%d of them", count)
	}
	if count == len(c.sizes) {
		note += ", and the vector is spread over all of them"
	} else if count > 0 {
		note += fmt.Sprintf(", and the vector lives on %s, with %d of the %d %s; it is 0 on the rest", some, size, len(x), members)
	}
	if advise {
		note += fmt.Sprintf(". %v gives each component its own eigenvalue and vector", option.Components)
	}
	return note
}

// underflows counts the entries of x that are too far below the largest in their component for a float64.
func (c Components) underflows(x wide.Vector) (lost int) {
	tops := slices.Repeat([]int32{math.MinInt32}, max(len(c.sizes), 1))
	top := func(i int) *int32 {
		if c.of == nil {
			return &tops[0]
		}
		return &tops[c.of[i]]
	}
	for i, exponent := range x.Exponent {
		*top(i) = max(*top(i), exponent)
	}
	for i, exponent := range x.Exponent {
		if exponent-*top(i) <= lowestNormal {
			lost++
		}
	}
	return lost
}

// lowestNormal is the exponent below which a float64 loses digits.
const lowestNormal = -1022

// ComponentResult has the bounds of one connected component, as a tensor of its own.
type ComponentResult struct {
	Lower, Upper, Value float64
	Status              string
	Variables           []int32
	Vector              []float64
}

// boundEachComponent has the checker bound each component by its part of x.
func (s *state) boundEachComponent(x wide.Vector) error {
	checked, err := proof.CheckComponents(s.checking, s.problem.Tensor, x)
	if err != nil {
		return fmt.Errorf("the evidence for a component did not pass the checker, so nothing is claimed: %w", err)
	}
	each := make([]ComponentResult, len(checked))
	for i, from := range checked {
		c := ComponentResult{Lower: from.Lower, Upper: from.Upper, Value: from.Lower, Variables: from.Variables, Vector: from.X.Floats()}
		if search.Normalise(proof.H, c.Vector, s.problem.Order); len(c.Vector) == 1 {
			c.Vector[0] = 1 // and not the root of its rounded power
		}
		slack := s.slackAround(from.Tensor, search.Pair{Value: c.Value, Vector: c.Vector}, c.Upper-c.Lower)
		if c.Status, _ = Judge(proof.Largest, c.Lower, c.Upper, slack); c.Status == Optimal {
			c.Value = c.Lower/2 + c.Upper/2
		}
		each[i] = c
	}
	s.each = each
	return nil
}
