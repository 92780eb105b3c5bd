package perron

import (
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/bounds/perron/mmatrix"
)

// preconditioner solves the system roughly, in two graphs with a node for some of
// the variables and terms.
//
// The coarse graph moves each aggregate as a whole. It holds the terms that are cut,
// so it is the system itself where the variables are alone.
//
// The fine graph is a forest within the aggregates. Each variable hangs on its heaviest
// term, and that on the member that has a heavier one still. Other terms only add to the
// diagonal. Where the vector is localised, they add very little.
type preconditioner struct {
	fine, coarse mmatrix.Graph
	// The values at the nodes of each graph. The variables, or the aggregates, come first.
	onFine, onCoarse []float64
	// heaviest holds a term for each variable, or -1 if it hangs on none.
	heaviest []int32
	// weights holds what a row counts in its aggregate, and losses what flows out of that
	// from the row. dropped is the part of the row's diagonal that the forest leaves out.
	weights, losses, dropped []float64
	borders                  []border
	inForest                 []bool
	// leastSurplus is relative to the off-diagonal part.
	leastSurplus float64
}

// border joins a variable of an aggregate to the node of a cut term.
type border struct {
	variable, node int32
	rate           float64
}

// factor reports whether it finished before the context ended.
func (j *jacobian) factor() bool {
	if n := len(j.offDiagonals); !j.isWhole() {
		if j.heaviest == nil {
			j.heaviest, j.inForest = make([]int32, n), make([]bool, j.groups.Len())
			j.weights, j.losses, j.dropped = make([]float64, n), make([]float64, n), make([]float64, n)
		}
		j.inParallel(n, len(j.incident), j.weighRows)
		if j.buildFine(); !j.fine.Factor(j.ctx) {
			return false
		}
	}
	if len(j.sizes) == 1 {
		return true
	}
	j.buildCoarse()
	return j.coarse.Factor(j.ctx)
}

// weighRows finds each row's heaviest term and its diagonal. A surplus that is too
// small would have the Krylov method add vectors of very different sizes.
func (j *jacobian) weighRows(from, to int) {
	inverse := 1 / float64(j.t.Order)
	for i := from; i < to; i++ {
		j.heaviest[i], j.losses[i] = -1, max(j.surpluses[i], j.leastSurplus*j.coupling*j.offDiagonals[i])
		if j.isAlone(int32(i)) {
			continue
		}
		best, top, own := -1, 0.0, 0.0
		for s := j.offsets[i]; s < j.offsets[i+1]; s++ {
			if own += j.rates[s] * j.degree(s); j.rates[s] > top {
				best, top = s, j.rates[s]
			}
		}
		if j.dropped[i] = j.offDiagonals[i] - own*inverse; best >= 0 && (j.cut == nil || !j.cut[j.incident[best]]) {
			j.heaviest[i] = j.incident[best]
		}
	}
}

// arc returns the rates between a term and the member at this position of groups.Flat.
func (j *jacobian) arc(k, position int) (toTerm, toMember float64) {
	degree := 1.0
	if j.degrees != nil {
		degree = j.degrees[position]
	}
	purePower := entry(j.x, j.groups.Flat[position]).power(j.t.Order)
	return j.products[k].over(purePower).float() * degree, degree / float64(j.t.Order)
}

func (j *jacobian) heavier(a, b int32) bool {
	p, q := j.products[a], j.products[b]
	return p.exponent > q.exponent || p.exponent == q.exponent && (p.mantissa > q.mantissa || p.mantissa == q.mantissa && a < b)
}

func (j *jacobian) buildFine() {
	node, nodes := int32(len(j.offDiagonals)), len(j.offDiagonals)
	clear(j.inForest)
	for _, k := range j.heaviest {
		if k >= 0 && !j.inForest[k] {
			j.inForest[k] = true
			nodes++
		}
	}
	j.fine.Reset(nodes, nodes)
	j.onFine = slices.Grow(j.onFine[:0], nodes)[:nodes]
	for k, inForest := range j.inForest {
		if !inForest {
			continue
		}
		parent, top, members := int32(-1), int32(k), j.groups.At(k)
		for _, v := range members {
			if other := j.heaviest[v]; other >= 0 && other != top && j.heavier(other, top) {
				parent, top = v, other
			}
		}
		for p, v := range members {
			if toTerm, toMember := j.arc(k, j.groups.Start(k)+p); v == parent || j.heaviest[v] == int32(k) {
				j.fine.Connect(v, node, j.coupling*toTerm, toMember)
				j.dropped[v] -= toTerm * (1 - toMember)
			} else {
				j.fine.AddSurplus(int(node), toMember)
			}
		}
		node++
	}
	for i, dropped := range j.dropped {
		if j.fine.AddSurplus(i, j.losses[i]+j.coupling*max(dropped, 0)); j.isAlone(int32(i)) {
			j.fine.AddSurplus(i, math.Inf(1))
		}
	}
}

func (j *jacobian) buildCoarse() {
	j.coarse.Reset(len(j.sizes)+j.cuts, j.cutLinks)
	j.onCoarse = slices.Grow(j.onCoarse[:0], len(j.sizes)+j.cuts)[:len(j.sizes)+j.cuts]
	surpluses := j.surpluses
	if !j.isWhole() {
		surpluses = j.losses
		j.findWeights()
	}
	for i, a := range j.of {
		j.coarse.AddSurplus(int(a), j.weight(int32(i))*surpluses[i])
	}
	j.borders = j.borders[:0]
	node := int32(len(j.sizes))
	for k, cut := range j.cut {
		if !cut {
			continue
		}
		for p, v := range j.groups.At(k) {
			toTerm, toMember := j.arc(k, j.groups.Start(k)+p)
			if j.coarse.Connect(j.of[v], node, j.weight(v)*j.coupling*toTerm, toMember); !j.isAlone(v) {
				j.borders = append(j.borders, border{v, node, j.coupling * toTerm})
				j.losses[v] += j.coupling * toTerm
			}
		}
		node++
	}
}

// findWeights gives each row its x_i^m within its aggregate. So weighted, the flows
// inside the aggregate cancel.
func (j *jacobian) findWeights() {
	tops := slices.Repeat([]int32{math.MinInt32}, len(j.sizes))
	for i, a := range j.of {
		tops[a] = max(tops[a], j.x.Exponent[i])
	}
	for i, a := range j.of {
		j.weights[i] = wideFloat{j.x.Mantissa[i], int(j.x.Exponent[i] - tops[a])}.power(j.t.Order).float()
	}
}

func (j *jacobian) weight(i int32) float64 {
	if j.isWhole() {
		return 1
	}
	return j.weights[i]
}

// precondition solves on the coarse graph, and on the fine one for what that leaves.
// Its two arguments may be the same.
func (j *jacobian) precondition(v, source []float64) {
	if j.isWhole() {
		clear(j.onCoarse[copy(j.onCoarse, source):])
		j.coarse.Solve(j.onCoarse)
		copy(v, j.onCoarse)
		return
	}
	if clear(j.onFine[copy(j.onFine, source):]); len(j.sizes) == 1 {
		j.fine.Solve(j.onFine)
		copy(v, j.onFine)
		return
	}
	clear(j.onCoarse)
	for i, a := range j.of {
		j.onCoarse[a] += j.weights[i] * source[i]
	}
	j.coarse.Solve(j.onCoarse)
	for i, a := range j.of {
		j.onFine[i] -= j.losses[i] * j.onCoarse[a]
	}
	for _, b := range j.borders {
		j.onFine[b.variable] += b.rate * j.onCoarse[b.node]
	}
	j.fine.Solve(j.onFine)
	for i, a := range j.of {
		v[i] = j.onFine[i] + j.onCoarse[a]
	}
}
