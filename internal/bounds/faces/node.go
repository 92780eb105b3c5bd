package faces

import "slices"

// node is a face with the indices in, in floats. It holds the form on the affine
// hull of that face, and how each further index would change it.
type node struct {
	in []int32
	// point is the stationary point of the hull, and value the form there.
	point []float64
	value float64
	// others has the indices that are convex with each of in. The first so many
	// are open. The rest are not in the support, but a minimiser gains nothing from them.
	others []int32
	open   int
	// dropped marks the open ones that a flat step has ruled out.
	dropped []bool
	// For each of the others, j, weights has the point w of the hull that makes
	// e_j - w conjugate to the hull. Along those directions the form has the
	// slope, and the matrix schur, with a column for each open one.
	weights, slope, schur []float64
	// path has the directions by which a vertex grew to this face.
	path *path
	// branches has a child's new index for each child, and visited counts those begun.
	branches []int32
	visited  int
	// from is scratch space for the places of the others in the parent.
	from []int
}

// path lists conjugate directions, the latest first. It never changes, so it
// outlives the nodes that made it, and workers may share it.
type path struct {
	direction []float64
	curvature float64
	earlier   *path
}

func (n *node) row(a int) []float64       { return n.schur[a*n.open:][:n.open] }
func (n *node) weightsOf(a int) []float64 { return n.weights[a*len(n.in):][:len(n.in)] }

func resize[E any](list []E, length int) []E { return slices.Grow(list[:0], length)[:length] }

// allot makes room, once in, others and open are set.
func (n *node) allot() {
	n.weights, n.slope = resize(n.weights, len(n.others)*len(n.in)), resize(n.slope, len(n.others))
	n.schur, n.dropped = resize(n.schur, len(n.others)*n.open), resize(n.dropped, n.open)
	clear(n.dropped)
}

// start makes n the vertex i, with the later indices open.
func (n *node) start(s *problem, i int32) *node {
	entries := s.floats[int(i)*s.Rows:]
	n.path, n.in, n.point, n.value = nil, append(n.in[:0], i), append(n.point[:0], 1), entries[i]
	n.others, n.open = n.others[:0], 0
	for step := 1; step < s.Rows; step++ {
		if j := (i + int32(step)) % int32(s.Rows); s.Convex(i, j) {
			if n.others = append(n.others, j); j > i {
				n.open++
			}
		}
	}
	n.allot()
	for a, j := range n.others {
		n.weights[a], n.slope[a] = 1, entries[j]-n.value
		for b, k := range n.others[:n.open] {
			n.schur[a*n.open+b] = s.floats[int(j)*s.Rows+int(k)] - entries[k] - n.slope[a]
		}
	}
	return n
}

// grow makes n the parent with the last of the branches in, and the earlier ones closed.
func (n *node) grow(s *problem, parent *node, branches []int32) *node {
	j := branches[len(branches)-1]
	at := slices.Index(parent.others, j)
	n.in = append(append(n.in[:0], parent.in...), j)
	n.chooseOthers(s, parent, branches)
	n.allot()

	curvature, direction := parent.row(at)[at], make([]float64, 0, len(n.in))
	length := -parent.slope[at] / curvature
	n.value, n.point = parent.value+length*parent.slope[at], n.point[:0]
	for i, weight := range parent.weightsOf(at) {
		direction, n.point = append(direction, -weight), append(n.point, parent.point[i]-length*weight)
	}
	direction, n.point = append(direction, 1), append(n.point, length)
	n.path = &path{direction, curvature, parent.path}

	pivotRow, columns := parent.row(at), n.from[:n.open]
	for a, from := range n.from {
		old, row, weights := parent.row(from), n.row(a), n.weightsOf(a)
		share := old[at] / curvature
		for b, column := range columns {
			row[b] = old[column] - share*pivotRow[column]
		}
		for i, weight := range parent.weightsOf(from) {
			weights[i] = weight + share*direction[i]
		}
		weights[len(weights)-1], n.slope[a] = share, parent.slope[from]+length*old[at]
	}
	return n
}

// chooseOthers keeps the parent's others that are convex with the new index, the open ones first.
func (n *node) chooseOthers(s *problem, parent *node, branches []int32) {
	j := branches[len(branches)-1]
	n.others, n.from = n.others[:0], n.from[:0]
	for _, wantOpen := range []bool{true, false} {
		n.open = len(n.others)
		closed := branches // which come in the order of the others
		for a, k := range parent.others {
			isOpen := a < parent.open && !parent.dropped[a]
			if len(closed) > 0 && closed[0] == k {
				isOpen, closed = false, closed[1:]
			}
			if isOpen == wantOpen && s.Convex(j, k) {
				n.others, n.from = append(n.others, k), append(n.from, a)
			}
		}
	}
}
