// Package unionfind keeps disjoint sets of variables.
package unionfind

import (
	"github.com/wtensor/wtensor/internal/algebra/tuples"
	"github.com/wtensor/wtensor/internal/machine/prefetch"
)

// Partition is a set of sets, each represented by its lowest variable.
type Partition struct {
	// The parent of v is v - back[v], so that a zeroed slice has every variable alone.
	back []int32
	// Count is the number of sets.
	Count int
}

// New returns the Partition with each of n variables in a set of its own.
func New(n int) *Partition { return &Partition{make([]int32, n), n} }

// Components returns the sets of n variables that the groups connect.
func Components(n int, groups tuples.List) *Partition {
	p := New(n)
	for k, count := 0, groups.Len(); k < count && p.Count > 1; k++ {
		if groups.Starts == nil {
			prefetch.Tuples(p.back, groups.Flat, groups.Width, k, prefetch.Up)
		}
		members := groups.At(k)
		representative := p.Find(members[0])
		for _, v := range members[1:] {
			representative = p.Join(representative, p.Find(v))
		}
	}
	return p
}

// Find returns the representative of v.
func (p *Partition) Find(v int32) int32 {
	for p.back[v] != 0 {
		p.back[v] += p.back[v-p.back[v]]
		v -= p.back[v]
	}
	return v
}

// Join unites the sets of two representatives, and returns that of the union.
func (p *Partition) Join(a, b int32) int32 {
	if a != b {
		a, b = min(a, b), max(a, b)
		p.back[b] = b - a
		p.Count--
	}
	return a
}

// Sets numbers the sets in the order of their lowest variables. It returns the number
// of each variable's set, and the size of each set. The Partition is invalid afterwards.
func (p *Partition) Sets() (of, sizes []int32) {
	of, sizes = p.back, make([]int32, 0, p.Count)
	for v, back := range p.back {
		if back == 0 {
			of[v], sizes = int32(len(sizes)), append(sizes, 0)
		} else {
			of[v] = of[v-int(back)]
		}
		sizes[of[v]]++
	}
	return of, sizes
}
