package mmatrix

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"sort"
)

const (
	// A node is eliminated exactly if it has at most exactDegree neighbours, or
	// at most exactRest nodes are left.
	exactDegree, exactRest = 8, 48
	// When a node is eliminated, its neighbours with at most shortList arcs are
	// tried next. Longer lists cost too much to compact each time.
	shortList = 48
)

// arc is one end of a link, with the rates away from and towards its owner.
type arc struct {
	to      int32
	out, in float64
}

// cycles is the workspace for the nodes that the leaves leave. It numbers them anew.
type cycles struct {
	nodes []int32
	// arcs may repeat a neighbour or name an eliminated one, until compacted.
	arcs    [][]arc
	storage []arc
	// place marks the eliminated nodes. For the others it is scratch space of
	// compact, and zero between its calls.
	place []int32
	left  int
	exact bool

	random     rand.PCG
	pending    []int32
	cumulative []float64
}

const eliminated = -1

// listArcs gives each node that is left its new number, in place of its links, and its arcs.
func (g *Graph) listArcs() {
	g.nodes = g.nodes[:0]
	total := 0
	for node, e := range g.ends {
		if e.count > 0 {
			g.ends[node].links, g.nodes, total = int32(len(g.nodes)), append(g.nodes, int32(node)), total+int(e.count)
		}
	}
	g.left, g.exact = len(g.nodes), true
	g.arcs, g.place, g.storage = room(g.arcs, g.left), zeroed(g.place, g.left), room(g.storage, total)
	free := g.storage[:total]
	for _, node := range g.nodes {
		count := g.ends[node].count
		g.arcs, free = append(g.arcs, free[:0:count]), free[count:]
	}
	for i := 0; i < len(g.links) && total > 0; i++ {
		if l := g.links[i]; g.ends[l.from].count > 0 && g.ends[l.to].count > 0 {
			g.connect(g.ends[l.from].links, g.ends[l.to].links, l.out, l.in)
		}
	}
}

func (c *cycles) connect(i, j int32, forward, backward float64) {
	c.add(i, arc{j, forward, backward})
	c.add(j, arc{i, backward, forward})
}

func (c *cycles) add(node int32, a arc) {
	if len(c.arcs[node]) == cap(c.arcs[node]) {
		// Growing by a quarter keeps the amortised cost of compacting constant.
		c.arcs[node] = slices.Grow(c.compact(node), 1+len(c.arcs[node])/4)
	}
	c.arcs[node] = append(c.arcs[node], a)
}

// compact leaves a node one arc for each neighbour that is not eliminated.
func (c *cycles) compact(node int32) []arc {
	kept := c.arcs[node][:0]
	for _, a := range c.arcs[node] {
		if place := c.place[a.to]; place > 0 {
			kept[place-1].out += a.out
			kept[place-1].in += a.in
		} else if place != eliminated {
			kept = append(kept, a)
			c.place[a.to] = int32(len(kept))
		}
	}
	for _, a := range kept {
		c.place[a.to] = 0
	}
	c.arcs[node] = kept
	return kept
}

// eliminateCycles takes the nodes roughly by minimum degree.
func (g *Graph) eliminateCycles(ctx context.Context) bool {
	g.listArcs()
	g.random.Seed(1, 1)
	for limit := 2; g.left > 0; limit += 1 + limit/exactDegree*2 {
		for node := range int32(len(g.arcs)) {
			// Following the neighbours eliminates a band from one end, with no fill.
			for g.pending = append(g.pending[:0], node); len(g.pending) > 0; {
				next := g.pending[len(g.pending)-1]
				g.pending = g.pending[:len(g.pending)-1]
				if g.place[next] == eliminated || len(g.compact(next)) > limit {
					continue
				}
				if g.left%1024 == 0 && ctx.Err() != nil {
					return false
				}
				g.eliminate(next)
			}
		}
	}
	return true
}

func (g *Graph) eliminate(node int32) {
	arcs, from := g.arcs[node], g.nodes[node]
	pivot := g.surpluses[from]
	for _, a := range arcs {
		pivot += a.out
	}
	// From here on, out is the probability of a step to that neighbour.
	for i := range arcs {
		a := &arcs[i]
		g.addFactor(link{from, g.nodes[a.to], a.out, a.in}, pivot)
		if a.out, a.in = flushed(a.out/pivot), flushed(a.in); len(g.arcs[a.to]) <= shortList {
			g.pending = append(g.pending, a.to)
		}
	}
	g.place[node], g.surpluses[from], g.arcs[node] = eliminated, 1/pivot, nil
	if g.left--; len(arcs) > exactDegree && g.left > exactRest {
		g.sampleClique(arcs)
		return
	}
	for i, a := range arcs {
		for _, b := range arcs[:i] {
			g.connect(a.to, b.to, a.in*b.out, b.in*a.out)
		}
	}
}

// sampleClique joins each neighbour to one heavier neighbour, drawn by weight,
// with the rates that it would have had to all of them.
func (c *cycles) sampleClique(arcs []arc) {
	c.exact = false
	slices.SortFunc(arcs, func(a, b arc) int { return cmp.Compare(b.out, a.out) })
	c.cumulative = append(c.cumulative[:0], arcs[0].out)
	for i, a := range arcs[1:] {
		heavier := c.cumulative[i]
		draw := heavier * float64(c.random.Uint64()>>11) / (1 << 53)
		if b := arcs[min(sort.SearchFloat64s(c.cumulative, draw), i)]; b.out > 0 {
			c.connect(a.to, b.to, a.in*heavier, b.in*heavier*(a.out/b.out))
		}
		c.cumulative = append(c.cumulative, heavier+a.out)
	}
}
