package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

func (c *corpus) addHypergraphs() {
	c.group = "trees"
	c.add("path-3x50.edges", loosePath(3, 50).text, hMax, adjacency)
	c.add("path-4x1000.edges", loosePath(4, 1000).text, hMax, signlessMin)
	c.add("path-4x100000.edges", loosePath(4, 100_000).text, hMax)
	c.add("path-8x20.edges", loosePath(8, 20).text, hMax, adjacencyMin)
	c.add("star-4x2000.edges", star(4, 2000).text, hMax, hMin)
	c.add("star-5x10.edges", star(5, 10).text, hMax, adjacencyMin)
	c.add("star-4x3.edges", star(4, 3).text, zMax)
	c.add("tree-6x500.edges", tree(6, 500).text, hMax)
	c.add("skewed-4x3000.edges", tree(4, 3000).skewed, hMax, adjacency)

	c.group = "cycles"
	c.add("loose-3x5.edges", cycle(3, 5, 2).text, hMax, signless)
	for _, size := range [][2]int{{4, 3}, {4, 6}, {4, 101}, {6, 5}} {
		m, k := size[0], size[1]
		c.add(fmt.Sprintf("loose-%dx%d.edges", m, k), cycle(m, k, m-1).text, hMax, adjacencyMin)
	}
	for _, size := range [][2]int{{3, 7}, {4, 7}, {4, 8}, {4, 10}} {
		m, k := size[0], size[1]
		c.add(fmt.Sprintf("tight-%dx%d.edges", m, k), cycle(m, k, 1).text, hMax, signlessMin)
	}
	// Edges that overlap by half double a graph's cycle, whose signs fit only if it is even.
	for _, size := range [][2]int{{4, 5}, {4, 6}, {4, 31}, {6, 3}, {6, 4}, {8, 3}} {
		m, k := size[0], size[1]
		c.add(fmt.Sprintf("half-%dx%d.edges", m, k), cycle(m, k, m/2).text, hMax, adjacencyMin)
	}
	c.add("tight-3x20000.edges", cycle(3, 20_000, 1).skewed, adjacency)

	c.group = "hypergraphs"
	c.add("fano.edges", fano.text, hMax, hMin, adjacencyMin, adjacency+" --kind z")
	c.add("complete-3x6.edges", complete(3, 6).text, hMax, adjacency)
	c.add("complete-4x7.edges", complete(4, 7).text, hMax, adjacencyMin, "copositive --operator laplacian")
	c.add("complete-5x14.edges", complete(5, 14).text, signless)
	c.add("one-edge.edges", star(6, 1).text, hMax, signlessMin)
	c.add("grid-4.edges", grid(4).text, hMax, adjacencyMin)
	c.add("grid-100.edges", grid(100).text, hMax, adjacency)
	c.add("random-4x20.edges", random(4, 9, 20).text, hMax, signlessMin)
	c.add("random-4x40.edges", random(4, 14, 40).text, hMax)
	c.add("random-3x100000.edges", random(3, 20_000, 100_000).text, adjacency)
	c.add("random-7x2000.edges", random(7, 3000, 2000).text, signless, hMin)
	c.add("skewed-4x10000.edges", random(4, 5000, 10_000).skewed, adjacency, signless)
	c.add("twins.edges", union(star(4, 6), star(4, 6), cycle(4, 5, 2), complete(4, 5)).text, hMax, adjacency, signlessMin)
	c.add("dust.edges", random(3, 9000, 2000).text, adjacency+" --components")
	c.add("mixed-sizes.edges", func(r *rand.Rand) string {
		return "# wtensor format 1: edges\n" + random(2, 300, 200).text(r) + random(3, 300, 300).text(r) + random(5, 300, 100).text(r)
	}, adjacency+" --sizes all", signless+" --sizes faces --order 3", adjacency+" --order 3")
}

// A hypergraph draws its edges, whose vertices count from 0.
type hypergraph func(r *rand.Rand) [][]int

func (h hypergraph) text(r *rand.Rand) string { return h.lines(r, func() string { return "" }) }

// skewed gives the edges weights that span six powers of ten.
func (h hypergraph) skewed(r *rand.Rand) string {
	weight := func() string { return fmt.Sprintf(" %.3g", math.Pow(10, 3*mixed(r))) }
	return "# wtensor format 1: weighted-edges\n" + h.lines(r, weight)
}

func (h hypergraph) lines(r *rand.Rand, suffix func() string) string {
	var b strings.Builder
	for _, edge := range h(r) {
		for i := range edge {
			edge[i]++
		}
		fmt.Fprintln(&b, strings.Trim(fmt.Sprint(edge), "[]")+suffix())
	}
	return b.String()
}

// edges has k edges of size m, in which vertex gives the jth vertex of the ith.
func edges(m, k int, vertex func(r *rand.Rand, i, j int) int) hypergraph {
	return func(r *rand.Rand) [][]int {
		all := make([][]int, k)
		for i := range all {
			for j := range m {
				all[i] = append(all[i], vertex(r, i, j))
			}
		}
		return all
	}
}

// grown joins each edge to the earlier ones at one vertex, which root picks from the n so far.
func grown(m, k int, root func(r *rand.Rand, n int) int) hypergraph {
	return edges(m, k, func(r *rand.Rand, i, j int) int {
		if j == 0 {
			return root(r, i*(m-1)+1)
		}
		return i*(m-1) + j
	})
}

func loosePath(m, k int) hypergraph {
	return grown(m, k, func(_ *rand.Rand, n int) int { return n - 1 })
}
func star(m, k int) hypergraph { return grown(m, k, func(*rand.Rand, int) int { return 0 }) }
func tree(m, k int) hypergraph { return grown(m, k, (*rand.Rand).IntN) }

// cycle starts an edge at every step vertices of a ring.
func cycle(m, k, step int) hypergraph {
	return edges(m, k, func(_ *rand.Rand, i, j int) int { return (i*step + j) % (k * step) })
}

var fano = edges(3, 7, func(_ *rand.Rand, i, j int) int { return (i + []int{0, 1, 3}[j]) % 7 })

// grid has the squares of a k by k board for edges.
func grid(k int) hypergraph {
	return edges(4, k*k, func(_ *rand.Rand, i, j int) int { return (i/k+j/2)*(k+1) + i%k + j%2 })
}

func complete(m, n int) hypergraph {
	return func(*rand.Rand) [][]int {
		return slices.DeleteFunc(multisets(m, 0, n-1), func(edge []int) bool { return len(slices.Compact(slices.Clone(edge))) < m })
	}
}

// random draws k different edges on n vertices.
func random(m, n, k int) hypergraph {
	return func(r *rand.Rand) (all [][]int) {
		for seen := map[string]bool{}; len(all) < k; {
			edge := make([]int, m)
			for j := range edge {
				edge[j] = r.IntN(n)
			}
			slices.Sort(edge)
			if key := fmt.Sprint(edge); !seen[key] && len(slices.Compact(edge)) == m {
				seen[key], all = true, append(all, edge)
			}
		}
		return all
	}
}

// union sets hypergraphs side by side.
func union(parts ...hypergraph) hypergraph {
	return func(r *rand.Rand) (all [][]int) {
		n := 0
		for _, part := range parts {
			first := n
			for _, edge := range part(r) {
				for j := range edge {
					edge[j] += first
					n = max(n, edge[j]+1)
				}
				all = append(all, edge)
			}
		}
		return all
	}
}
