// Package hyper reads and writes hypergraphs: edge lists, incidences, DIMACS,
// hMETIS, HIF, XGI's older JSON and nverts/simplices pairs. A file becomes a Graph,
// with edges of any size, and the options say which of them make its tensor.
package hyper

import (
	"iter"
	"slices"
	"strconv"

	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/form"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/model"
)

// Graph is a hypergraph with edges of any size, and with repeats.
type Graph struct {
	Vertices int
	// Members holds the vertices of all edges, and Sizes how many each has.
	Members, Sizes []int32
	// Weights is nil, or holds one for each edge.
	Weights []decimal.Number
	// Label names a vertex. If it is nil, vertices are numbered from one.
	Label func(int) string
	// firstLine holds where each size first appears, if the file has lines.
	firstLine map[int32]int
	// padding says what was left out of the rows, if anything.
	padding string
}

// FromModel returns h as a Graph that shares its memory.
func FromModel(h *model.Hypergraph) (*Graph, error) {
	if err := h.Validate(); err != nil {
		return nil, err
	}
	g := &Graph{Vertices: h.Vertices, Members: h.Edges, Label: h.Label, Sizes: h.Sizes}
	if h.Sizes == nil {
		g.Sizes = slices.Repeat([]int32{int32(h.Order)}, len(h.Edges)/h.Order)
	}
	if h.Weights != nil {
		g.Weights = make([]decimal.Number, len(h.Weights))
		for k, w := range h.Weights {
			g.Weights[k].Float = w
		}
	}
	return g, nil
}

func (g *Graph) clone() *Graph {
	return &Graph{Vertices: g.Vertices, Members: slices.Clone(g.Members), Sizes: slices.Clone(g.Sizes), Weights: slices.Clone(g.Weights), Label: g.Label}
}

func ones(count int) []decimal.Number { return slices.Repeat([]decimal.Number{{Float: 1}}, count) }

func allOnes(weights []decimal.Number) bool {
	return !slices.ContainsFunc(weights, func(w decimal.Number) bool { return w.Float != 1 })
}

// edges yields each edge's number and members.
func (g *Graph) edges() iter.Seq2[int, []int32] {
	return func(yield func(int, []int32) bool) {
		rest := g.Members
		for k, size := range g.Sizes {
			if !yield(k, rest[:size]) {
				return
			}
			rest = rest[size:]
		}
	}
}

func (g *Graph) name(v int32) string {
	if g.Label == nil {
		return strconv.Itoa(int(v) + 1)
	}
	return g.Label(int(v))
}

// addEdge records the size of an edge; its members are the caller's to add.
func (g *Graph) addEdge(line, size int) {
	if n := len(g.Sizes); n == 0 || g.Sizes[n-1] != int32(size) {
		if g.firstLine == nil {
			g.firstLine = map[int32]int{}
		}
		if g.firstLine[int32(size)] == 0 {
			g.firstLine[int32(size)] = line
		}
	}
	g.Sizes = append(form.Grow(g.Sizes, 1), int32(size))
}

// keepEdges drops the edges for which keep is false.
func (g *Graph) keepEdges(keep func(k int) bool) {
	edges, members := 0, 0
	for k, edge := range g.edges() {
		if !keep(k) {
			continue
		}
		members += copy(g.Members[members:], edge)
		if g.Sizes[edges] = int32(len(edge)); g.Weights != nil {
			g.Weights[edges] = g.Weights[k]
		}
		edges++
	}
	g.Members, g.Sizes = g.Members[:members], g.Sizes[:edges]
	if g.Weights != nil {
		g.Weights = g.Weights[:edges]
	}
}

// isolated counts the vertices in no edge, and marks the others.
func (g *Graph) isolated() (count int, used []bool) {
	used = make([]bool, g.Vertices)
	for _, v := range g.Members {
		used[v] = true
	}
	for _, u := range used {
		if !u {
			count++
		}
	}
	return count, used
}

// dropIsolated leaves out the vertices in no edge. The rest keep their order.
func (g *Graph) dropIsolated() (count int) {
	count, used := g.isolated()
	if count == 0 {
		return 0
	}
	number, old := make([]int32, g.Vertices), make([]int32, 0, g.Vertices-count)
	for v, u := range used {
		if number[v] = int32(len(old)); u {
			old = append(old, int32(v))
		}
	}
	for i, v := range g.Members {
		g.Members[i] = number[v]
	}
	before := Graph{Label: g.Label}
	g.Vertices, g.Label = len(old), func(i int) string { return before.name(old[i]) }
	return count
}

// findRepeatedVertex returns the first edge that names a vertex twice, and that
// vertex; or -1.
func (g *Graph) findRepeatedVertex() (edgeNumber int, vertex int32) {
	var sorted []int32
	for k, edge := range g.edges() {
		const short = 12 // comparing all pairs beats sorting up to here
		if len(edge) <= short {
			for i, v := range edge {
				if slices.Contains(edge[:i], v) {
					return k, v
				}
			}
			continue
		}
		sorted = append(sorted[:0], edge...)
		slices.Sort(sorted)
		for i := 1; i < len(sorted); i++ {
			if sorted[i] == sorted[i-1] {
				return k, sorted[i]
			}
		}
	}
	return -1, 0
}

// mergeRepeatedVertices keeps each vertex once in each edge, since an edge is a set.
func (g *Graph) mergeRepeatedVertices(f *source.File) {
	if k, _ := g.findRepeatedVertex(); k < 0 {
		return
	}
	lastEdge := make([]int32, g.Vertices) // edge numbers plus one
	kept, changed := 0, 0
	for k, edge := range g.edges() {
		start := kept
		for _, v := range edge {
			if lastEdge[v] != int32(k+1) {
				lastEdge[v], g.Members[kept] = int32(k+1), v
				kept++
			}
		}
		if g.Sizes[k] = int32(kept - start); kept-start < len(edge) {
			changed++
		}
	}
	g.Members, g.firstLine = g.Members[:kept], nil
	f.Notef("kept each vertex once in %s that named one twice", source.Count(changed, "edge", "edges"))
}

func tooManyMembers(f *source.File, line int) error {
	return f.Errorf(line, "the edges have more than the limit of %d members in all; only a part of this hypergraph can be read", source.MaxIndices)
}
