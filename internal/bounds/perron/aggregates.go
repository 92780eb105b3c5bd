package perron

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wtensor/wtensor/internal/algebra/unionfind"
)

// aggregates divide the variables into well-connected sets, within which a few passes
// even out any error. The variables of thin parts are alone.
type aggregates struct {
	// of holds the aggregate of each variable, and sizes the size of each aggregate.
	of, sizes []int32
	// cut marks the terms with members in several aggregates, and cuts counts them.
	cut  []bool
	cuts int
	// cutLinks is about the number of aggregates in those terms.
	cutLinks int
	// thin marks the terms that join no aggregate. It is nil until it is needed.
	thin []bool
}

func (a *aggregates) isAlone(i int32) bool { return a.sizes[a.of[i]] == 1 }

// isWhole reports whether every variable is alone, so that the whole system is factored.
func (a *aggregates) isWhole() bool { return len(a.sizes) == len(a.of) }

func (j *jacobian) joinAll() {
	j.of, j.sizes, j.cut = make([]int32, len(j.offDiagonals)), []int32{int32(len(j.offDiagonals))}, nil
}

// separateAll is final, so it frees the fine graph.
func (j *jacobian) separateAll() {
	j.preconditioner = preconditioner{leastSurplus: j.leastSurplus}
	j.divide(unionfind.New(len(j.offDiagonals)))
}

func (j *jacobian) divide(sets *unionfind.Partition) {
	j.of, j.sizes = sets.Sets()
	j.cut, j.cuts, j.cutLinks = make([]bool, j.groups.Len()), 0, 0
	for k := range j.cut {
		members := j.groups.At(k)
		links := 1
		for p, v := range members[1:] {
			if j.of[v] != j.of[members[p]] {
				links++
			}
		}
		if j.cut[k] = links > 1; j.cut[k] {
			j.cuts, j.cutLinks = j.cuts+1, j.cutLinks+links
		}
	}
}

// findAggregates divides the variables for the present system, and factors it. It
// reports whether it finished before the context ended.
func (j *jacobian) findAggregates() bool {
	if !slices.Contains(j.thinTerms(), false) {
		j.separateAll()
		return j.factor()
	}
	if len(j.sizes) > 1 {
		if j.joinAll(); !j.factor() {
			return false
		}
	}
	j.divide(j.joinSimilar(j.slowDifferences()))
	return j.factor()
}

// thinTerms searches in breadth from the largest entry. If that takes many layers, the
// terms of the narrow ones are thin: paths, bands and grids, whose factors are sparse.
func (j *jacobian) thinTerms() []bool {
	const manyLayers, thinShare = 30, 64
	if j.thin != nil {
		return j.thin
	}
	terms := j.groups.Len()
	j.thin = make([]bool, terms)
	reached, crossed := make([]bool, len(j.offDiagonals)), make([]bool, terms)
	layer, layers := append(make([]int32, 0, terms), j.incident[j.offsets[j.argmax]]), 0
	for crossed[layer[0]] = true; len(layer) > 0; layers++ {
		next := layer[len(layer):]
		for _, k := range layer {
			j.thin[k] = len(layer) < terms/thinShare
			for _, v := range j.groups.At(int(k)) {
				if reached[v] {
					continue
				}
				reached[v] = true
				for _, other := range j.incident[j.offsets[v]:j.offsets[v+1]] {
					if !crossed[other] {
						crossed[other], next = true, append(next, other)
					}
				}
			}
		}
		layer = next
	}
	if layers < manyLayers {
		clear(j.thin)
	}
	return j.thin
}

// slowDifferences smooths a random vector, and returns its range on each term. What
// the sweeps leave is even within a community, and differs across a bottleneck (Ron,
// Safro and Brandt 2011).
func (j *jacobian) slowDifferences() []float64 {
	const sweeps = 12
	v, change, random := make([]float64, len(j.offDiagonals)), make([]float64, len(j.offDiagonals)), rand.New(rand.NewPCG(1, 1))
	for i := range v {
		v[i] = random.Float64() - 0.5
	}
	for sweep := 0; sweep < sweeps && !j.stopped(); sweep++ {
		j.apply(change, v)
		j.precondition(change, change)
		floats.AddScaled(v, -min(1, 0.4*float64(j.t.Order)), change) // damped, since a graph may be bipartite
	}
	differences := make([]float64, j.groups.Len())
	j.inParallel(len(differences), len(j.incident), func(from, to int) {
		for k := from; k < to; k++ {
			members := j.groups.At(k)
			low, high := v[members[0]], v[members[0]]
			for _, u := range members[1:] {
				low, high = min(low, v[u]), max(high, v[u])
			}
			differences[k] = high - low
		}
	})
	return differences
}

// joinSimilar joins the members of the terms with the smallest differences. The other
// terms, from smaller to larger differences, only attach the small sets that are left.
func (j *jacobian) joinSimilar(differences []float64) *unionfind.Partition {
	// A set up to this size is small, and a bottleneck is at least so many times as steep as the rest.
	const small, steep = 8, 64
	var sample []float64
	for k := 0; k < len(differences); k += 1 + len(differences)/4096 {
		if !j.thin[k] {
			sample = append(sample, differences[k])
		}
	}
	sets, sizes := unionfind.New(len(j.offDiagonals)), slices.Repeat([]int32{1}, len(j.offDiagonals))
	top := slices.Max(differences)
	sample = append(sample, top)
	slices.Sort(sample)
	for low, high := -1.0, min(sample[len(sample)/2], top/steep); low < top; low, high = high, max(2*high, top/1024) {
		for k, difference := range differences {
			if !(low < difference && difference <= high) || j.thin[k] {
				continue
			}
			members := j.groups.At(k)
			first := sets.Find(members[0])
			for _, v := range members[1:] {
				if other := sets.Find(v); other != first && (low < 0 || min(sizes[first], sizes[other]) <= small) {
					size := sizes[first] + sizes[other]
					first = sets.Join(first, other)
					sizes[first] = size
				}
			}
		}
	}
	return sets
}
