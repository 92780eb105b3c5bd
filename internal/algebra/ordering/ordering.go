// Package ordering finds an elimination order with little fill for a symmetric
// matrix whose pattern is a union of cliques. The pattern is never formed, so a
// clique costs its size and not the square of it.
//
// Variables that lie in one clique alone go first, since they cause no fill.
// That takes linear time and orders all of a tree-like pattern. What
// remains is ordered by approximate minimum degree (Amestoy, Davis and Duff,
// 1996).
package ordering

// Stopper is a context, or anything else that tells when one has ended.
type Stopper interface{ Err() error }

// None stands for no variable.
const None = -1

// Cliques is a pattern on the variables 0 to N-1. Clique c consists of
// Members[Start[c]:Start[c+1]], with no variable twice.
type Cliques struct {
	N       int
	Start   []int
	Members []int32
}

// Len returns the number of cliques.
func (p *Cliques) Len() int { return len(p.Start) - 1 }

// At returns the members of clique c.
func (p *Cliques) At(c int) []int32 { return p.Members[p.Start[c]:p.Start[c+1]] }

// Tree is an elimination order and its assembly tree. Any order that keeps
// children before their parents has the same fill.
type Tree struct {
	Order []int32
	// Parent and Below are indexed by variable. Below counts the entries under
	// the diagonal in its column of the factor; their rows are all ancestors.
	Parent, Below []int32
	// latest holds, for each clique, the last variable eliminated from it.
	latest []int32
}

// Order returns the tree of p, or the error of ctx.
func Order(ctx Stopper, p *Cliques) (*Tree, error) {
	t := &Tree{
		Order:  make([]int32, 0, p.N),
		Parent: Nones(p.N),
		Below:  make([]int32, p.N),
		latest: Nones(p.Len()),
	}
	if left := t.peel(p); len(t.Order) < p.N {
		g := newGraph(t, p, left)
		for g.remaining > 0 && ctx.Err() == nil {
			g.eliminate(g.queue.popLeast())
		}
	}
	t.latest = nil
	return t, ctx.Err()
}

// Nones returns n times None.
func Nones(n int) []int32 {
	s := make([]int32, n)
	for i := range s {
		s[i] = None
	}
	return s
}

// adopt makes v the parent of the last variable eliminated from a clique.
func (t *Tree) adopt(v, clique int32) {
	if child := t.latest[clique]; child != None {
		t.Parent[child] = v
	}
	t.latest[clique] = None
}

// tally keeps the size of a set and the exclusive or of its members. When one
// member is left, that is the member, so no list is needed.
type tally struct{ size, xor int32 }

func (s *tally) add(x int32)    { s.size++; s.xor ^= x }
func (s *tally) remove(x int32) { s.size--; s.xor ^= x }

// peel eliminates the variables that lie in at most one clique, and drops the
// cliques with one variable left, for as long as it can. It returns the cliques
// that each variable is left in: at least two, unless it was eliminated.
func (t *Tree) peel(p *Cliques) []tally {
	cliques, members := make([]tally, p.N), make([]tally, p.Len())
	for c := range members {
		if clique := p.At(c); len(clique) > 1 {
			for _, v := range clique {
				cliques[v].add(int32(c))
				members[c].add(v)
			}
		}
	}
	for v := range cliques {
		if cliques[v].size <= 1 {
			t.Order = append(t.Order, int32(v))
		}
	}
	for i := 0; i < len(t.Order); i++ {
		v := t.Order[i]
		if cliques[v].size == 0 {
			continue
		}
		c := cliques[v].xor
		members[c].remove(v)
		t.adopt(v, c)
		t.latest[c], t.Below[v] = v, members[c].size
		if members[c].size == 1 {
			last := members[c].xor
			t.adopt(last, c)
			if cliques[last].remove(c); cliques[last].size == 1 {
				t.Order = append(t.Order, last)
			}
		}
	}
	return cliques
}
