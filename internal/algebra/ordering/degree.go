package ordering

import "github.com/wtensor/wtensor/internal/machine/prefetch"

// A hub is a variable in at least hubSize cliques. Its degree is updated only
// now and then, because doing so in each round takes quadratic time on a star.
const hubSize = 32

// variable is a supervariable: it stands for itself and for its twins, the
// variables that lie in exactly the same cliques and were merged into it.
type variable struct {
	start      int   // of its cliques in graph.lists
	length     int32 // a list never grows: a new clique replaces an absorbed one
	weight     int32 // the variables it stands for; 0 once merged or eliminated
	twin, last int32 // the next twin in its linked list, and the last one
	seen       int32 // the last round in which it was next to the pivot
	skipped    int32 // rounds since its list was up to date
	outside    int32 // a bound on its neighbours outside the new clique
	hash       uint32
	sameHash   int32
}

// clique is what the literature on minimum degree calls an element.
type clique struct {
	members []int32 // may hold variables of weight 0
	weight  int32
	into    int32 // the clique that absorbed it, or itself
	outside int32 // its weight outside the new clique, as of round seen
	seen    int32
	mark    int
}

// graph is the quotient graph: eliminating a variable merges its cliques.
type graph struct {
	tree      *Tree
	variables []variable
	cliques   []clique
	lists     []int32
	queue     queue
	remaining int32
	round     int32
	mark      int
	front     []int32 // the neighbours of the pivot
	buckets   []int32 // by hash
}

func newGraph(t *Tree, p *Cliques, left []tally) *graph {
	g := &graph{
		tree: t, variables: prefetch.Make[variable](p.N, false), cliques: prefetch.Make[clique](p.Len(), false),
		queue: newQueue(p.N), remaining: int32(p.N - len(t.Order)), buckets: Nones(p.N),
	}
	total := 0
	for v, in := range left {
		if in.size > 1 {
			g.variables[v] = variable{start: total, weight: 1, twin: None, last: int32(v)}
			total += int(in.size)
		}
	}
	g.lists = make([]int32, total)
	members, degrees := make([]int32, 0, total+1), make([]int, p.N)
	for c := range g.cliques {
		members = members[len(members):]
		for _, v := range p.At(c) {
			if g.variables[v].weight > 0 {
				members = append(members, v)
			}
		}
		n := len(members)
		if n < 2 {
			members = members[:0]
			continue
		}
		g.cliques[c] = clique{members: members[:n:n], weight: int32(n), into: int32(c)}
		for _, v := range members {
			g.join(&g.variables[v], int32(c))
			degrees[v] += n - 1
		}
	}
	for v := range g.variables {
		if g.variables[v].weight > 0 {
			g.queue.push(int32(v), int32(min(degrees[v], int(g.remaining)-1)))
		}
	}
	return g
}

func (g *graph) list(v *variable) []int32 { return g.lists[v.start:][:v.length] }

func (g *graph) join(v *variable, c int32) {
	g.lists[v.start+int(v.length)] = c
	v.length++
}

// find returns the live clique that has absorbed c.
func (g *graph) find(c int32) int32 {
	for g.cliques[c].into != c {
		next := g.cliques[c].into
		g.cliques[c].into = g.cliques[next].into
		c = next
	}
	return c
}

func (g *graph) eliminate(pivot int32) {
	g.round++
	merged := g.mergeCliques(pivot)
	g.emit(pivot, merged)
	everything := g.cliques[merged].weight == g.remaining
	for _, v := range g.front {
		g.queue.remove(v)
		// In the last round even hubs are updated, or their cliques would get no parent.
		x := &g.variables[v]
		if x.skipped++; everything || x.length < hubSize || x.skipped >= x.length/8 {
			g.subtract(x, merged)
		}
	}
	for _, v := range g.front {
		if x := &g.variables[v]; x.skipped == 0 {
			g.measure(x, merged, pivot)
		}
	}
	for _, v := range g.front {
		switch x := &g.variables[v]; {
		case x.skipped == 0 && x.length == 1:
			g.emit(v, merged)
		case x.skipped == 0:
			bucket := &g.buckets[x.hash%uint32(len(g.front))]
			x.sameHash, *bucket = *bucket, v
		}
	}
	g.mergeTwins()
	g.requeue(merged)
}

// mergeCliques merges the cliques of the pivot into the one that it returns,
// and lists the other members in g.front.
func (g *graph) mergeCliques(pivot int32) int32 {
	p := &g.variables[pivot]
	p.seen, g.front = g.round, g.front[:0]
	merged, weight := g.find(g.list(p)[0]), p.weight
	for _, c := range g.list(p) {
		c = g.find(c)
		for _, v := range g.cliques[c].members {
			if x := &g.variables[v]; x.weight > 0 && x.seen != g.round {
				x.seen = g.round
				weight += x.weight
				g.front = append(g.front, v)
			}
		}
		g.absorb(c, merged, pivot)
	}
	g.cliques[merged].weight = weight
	return merged
}

func (g *graph) absorb(c, into, pivot int32) {
	g.tree.adopt(pivot, c)
	absorbed, target := &g.cliques[c], &g.cliques[into]
	storage := target.members
	if cap(absorbed.members) > cap(storage) {
		storage = absorbed.members
	}
	absorbed.members, absorbed.into = nil, into
	target.members = storage[:0]
}

// emit eliminates v and its twins, whose only clique is c.
func (g *graph) emit(v, c int32) {
	g.remaining -= g.variables[v].weight
	g.variables[v].weight = 0
	for t := g.tree; v != None; v = g.variables[v].twin {
		g.cliques[c].weight--
		t.adopt(v, c)
		t.Order, t.Below[v], t.latest[c] = append(t.Order, v), g.cliques[c].weight, v
	}
}

// subtract cuts the list of v down to its live cliques other than merged, and
// takes v from their outside weights.
func (g *graph) subtract(v *variable, merged int32) {
	g.mark++
	g.cliques[merged].mark = g.mark
	list := g.list(v)
	v.length, v.skipped = 0, 0
	for _, c := range list {
		c = g.find(c)
		x := &g.cliques[c]
		if x.mark == g.mark {
			continue
		}
		if x.mark = g.mark; x.seen != g.round {
			x.seen, x.outside = g.round, x.weight
		}
		x.outside -= v.weight
		g.join(v, c)
	}
}

// measure sums the outside weights of the cliques of v, absorbs those that have
// none, and puts merged on its list.
func (g *graph) measure(v *variable, merged, pivot int32) {
	list, outside := g.list(v), 0
	v.length, v.hash = 0, 0
	for _, c := range list {
		if g.cliques[c].outside == 0 {
			g.absorb(c, merged, pivot)
			continue
		}
		outside += int(g.cliques[c].outside)
		v.hash += uint32(c)
		g.join(v, c)
	}
	v.outside = int32(min(outside, int(g.remaining)))
	g.join(v, merged)
}

// mergeTwins merges the variables in each bucket that lie in the same cliques.
func (g *graph) mergeTwins() {
	for i, first := range g.buckets[:len(g.front)] {
		g.buckets[i] = None
		for v := first; v != None; v = g.variables[v].sameHash {
			x := &g.variables[v]
			for link := &x.sameHash; *link != None; {
				y := &g.variables[*link]
				if x.hash != y.hash || !g.sameCliques(x, y) {
					link = &y.sameHash
					continue
				}
				g.variables[x.last].twin, x.last = *link, y.last
				x.weight, y.weight = x.weight+y.weight, 0
				*link = y.sameHash
			}
		}
	}
}

func (g *graph) sameCliques(x, y *variable) bool {
	g.mark++
	for _, c := range g.list(x) {
		g.cliques[c].mark = g.mark
	}
	for _, c := range g.list(y) {
		if g.cliques[c].mark != g.mark {
			return false
		}
	}
	return x.length == y.length
}

// requeue lists the members of the new clique, and queues them by their new degrees.
func (g *graph) requeue(merged int32) {
	c := &g.cliques[merged]
	for _, v := range g.front {
		x := &g.variables[v]
		if x.weight == 0 {
			continue
		}
		c.members = append(c.members, v)
		degree := min(x.outside, g.queue.degree[v]) + c.weight - x.weight
		if x.skipped > 0 {
			degree = max(g.queue.degree[v], c.weight-x.weight)
		}
		g.queue.push(v, min(degree, g.remaining-x.weight))
	}
}
