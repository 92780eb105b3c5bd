package hyper

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/model"
)

// SizeChoices names the three things that can be done with edges of mixed sizes.
func SizeChoices() string {
	return fmt.Sprintf("keep them all with %s, keep one size with %v, or take every subset of one size with %s and %[2]v",
		option.Sizes.With(source.AllSizes), option.Order, option.Sizes.With(source.Faces))
}

// Select keeps the edges that Sizes and Order ask for. If that drops any edge, it
// also drops every vertex that is then in no edge. Otherwise isolated vertices
// stay.
func (g *Graph) Select(f *source.File) error {
	order := int32(f.Order)
	switch {
	case len(g.Sizes) == 0:
		return f.Errorf(0, "the file holds no edge to work on; list at least one, with two or more vertices")
	case order == 0 && f.Sizes == source.Faces:
		return f.Errorf(0, "%s needs the size of the faces; give it with %v (the edges are %s)", option.Sizes.With(f.Sizes), option.Order, g.describeSizes())
	case order == 0:
		return nil
	}
	keeps, kept, others := func(size int32) bool { return size == order }, "", "other sizes than"
	switch f.Sizes {
	case source.AllSizes:
		keeps, kept, others = func(size int32) bool { return size <= order }, "at most ", "larger sizes than"
	case source.Faces:
		keeps, kept, others = func(size int32) bool { return size >= order }, "at least ", "smaller sizes than"
	}
	if !slices.ContainsFunc(g.Sizes, keeps) {
		if slices.Min(g.Sizes) > model.MaxOrder {
			return g.noneSmallEnough(f)
		}
		return f.Errorf(0, "no edge has %s%d vertices (%s); choose one of these sizes with %v", kept, order, g.describeSizes(), option.Order)
	}
	if before := len(g.Sizes); slices.ContainsFunc(g.Sizes, func(size int32) bool { return !keeps(size) }) {
		g.keepEdges(func(k int) bool { return keeps(g.Sizes[k]) })
		f.Notef("left out %s of %s %d", source.Count(before-len(g.Sizes), "edge", "edges"), others, order)
		if count := g.dropIsolated(); count > 0 {
			f.Notef("left out %s in no edge of size %s%d", source.Count(count, "vertex", "vertices"), kept, order)
		}
	}
	if f.Sizes == source.Faces && !g.isUniform(order) {
		return g.replaceByFaces(f)
	}
	return nil
}

// order selects the edges, and returns the order of their tensor.
func (g *Graph) order(f *source.File) (int, error) {
	if err := g.Select(f); err != nil {
		return 0, err
	}
	first, largest, all := g.Sizes[0], slices.Max(g.Sizes), f.Sizes == source.AllSizes
	switch {
	case largest < 2 && all:
		f.Notef("every edge has one vertex, so the tensor is diagonal; if a line names several, check the separator, or %v", option.Format)
	case largest < 2:
		return 0, f.Errorf(g.firstLine[first], "the file holds no edge to work on: none has two or more vertices; check its separator, or %v", option.Format)
	case slices.Min(g.Sizes) > model.MaxOrder:
		return 0, g.noneSmallEnough(f)
	case !all && !g.isUniform(first):
		other := g.Sizes[slices.IndexFunc(g.Sizes, func(size int32) bool { return size != first })]
		sizes := g.describeSizes()
		if g.padding != "" {
			sizes += "; " + g.padding
		}
		return 0, f.Errorf(g.firstLine[other], "the edges have mixed sizes (%s); %s", sizes, SizeChoices())
	case largest > model.MaxOrder:
		fits := slices.Max(slices.DeleteFunc(slices.Clone(g.Sizes), func(size int32) bool { return size > model.MaxOrder }))
		return 0, f.Errorf(g.firstLine[largest], "an edge has %d vertices, above the limit of %d; %s leaves out all such edges, and so asks about a smaller hypergraph",
			largest, model.MaxOrder, option.Order.With(max(2, int(fits))))
	}
	return max(2, f.Order, int(largest)), nil
}

func (g *Graph) noneSmallEnough(f *source.File) error {
	smallest := slices.Min(g.Sizes)
	return f.Errorf(g.firstLine[smallest], "no edge is small enough: the smallest has %d vertices, and the limit is %d; check that vertices and edges are not swapped, "+
		"or ask about the subsets of the edges instead, with %s and a small %v", smallest, model.MaxOrder, option.Sizes.With(source.Faces), option.Order)
}

func (g *Graph) isUniform(order int32) bool {
	return !slices.ContainsFunc(g.Sizes, func(size int32) bool { return size != order })
}

func (g *Graph) describeSizes() string {
	const shown = 8
	counts := map[int32]int{}
	for _, size := range g.Sizes {
		counts[size]++
	}
	var parts []string
	for _, size := range slices.Sorted(maps.Keys(counts)) {
		if len(parts) == shown {
			return strings.Join(parts, ", ") + fmt.Sprintf(", and larger ones up to size %d", slices.Max(g.Sizes))
		}
		parts = append(parts, fmt.Sprintf("%d of size %d", counts[size], size))
	}
	return strings.Join(parts, ", ")
}
