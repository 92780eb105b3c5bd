package ordering

import (
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/machine/prefetch"
)

const (
	// A component of up to leafSize variables is not cut further.
	leafSize = 8
	// placed is the mark of a variable that has its place in the order.
	placed = math.MaxInt32
)

// dissection orders a graph by nested dissection, with the middle level of a
// breadth-first search as each separator (George and Liu, 1978). On a mesh that
// is quicker than minimum degree, and in three dimensions much better.
type dissection struct {
	tree *Tree // whose Order is built from the last
	// The neighbours of v are neighbours[start[v]:start[v+1]].
	start      []int
	neighbours []int32
	// These hold the last search that reached a variable, and that bordered on it.
	reached, bordered []int32
	search            int32
}

func dissect(n int, pairs []int32) *Tree {
	d := &dissection{
		tree:  &Tree{Order: make([]int32, 0, n), Parent: Nones(n), Below: make([]int32, n)},
		start: prefetch.Make[int](n+2, false), neighbours: prefetch.Make[int32](len(pairs), false), reached: Nones(n), bordered: Nones(n),
	}
	for _, v := range pairs {
		d.start[v+2]++
	}
	for v := range n {
		d.start[v+2] += d.start[v+1]
	}
	for at, v := range pairs {
		d.neighbours[d.start[v+1]] = pairs[at^1]
		d.start[v+1]++
	}
	// Each component is at most half of the one before.
	d.cut(Whole(n).Order, None, make([]int32, 2*n))
	slices.Reverse(d.tree.Order)
	return d.tree
}

// cut places what is left of the variables below parent, a component at a time.
func (d *dissection) cut(variables []int32, parent int32, space []int32) {
	for _, v := range variables {
		if d.reached[v] == placed {
			continue
		}
		component, _, border := d.levels(v, space)
		separator := component
		if len(component) > leafSize {
			_, separator, _ = d.levels(component[len(component)-1], space)
		}
		above := parent
		for _, u := range separator {
			d.tree.Order, d.tree.Parent[u], d.tree.Below[u], d.reached[u] = append(d.tree.Order, u), above, border, placed
			above, border = u, border+1
		}
		d.cut(component, above, space[len(component):])
	}
}

// levels lists the component of root by distance. It also returns the level
// that holds the median, and the number of placed variables next to the component.
func (d *dissection) levels(root int32, space []int32) (component, middle []int32, border int32) {
	d.search++
	search, reached, length := d.search, d.reached, 1
	space[0], reached[root] = root, search
	ends := make([]int, 1, 64)
	for from := 0; from < length; from = ends[len(ends)-1] {
		ends = append(ends, length)
		for _, v := range space[from:length] {
			for _, u := range d.neighbours[d.start[v]:d.start[v+1]] {
				if mark := reached[u]; mark < search {
					space[length], reached[u] = u, search
					length++
				} else if mark == placed && d.bordered[u] != search {
					d.bordered[u] = search
					border++
				}
			}
		}
	}
	level, _ := slices.BinarySearch(ends, length/2+1)
	return space[:length], space[ends[level-1]:ends[level]], border
}
