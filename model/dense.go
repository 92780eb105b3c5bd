package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wtensor/wtensor/internal/algebra/tuples"
	"github.com/wtensor/wtensor/internal/algebra/unrounded"
	"github.com/wtensor/wtensor/internal/fault"
)

// FromSymmetric returns the tensor of order 2 whose form is x'Ax.
func FromSymmetric(a mat.Symmetric) (*Tensor, error) {
	if a == nil {
		return nil, fault.Inputf("the matrix is nil; make one with mat.NewSymDense")
	}
	n := a.SymmetricDim()
	width := n
	if banded, ok := a.(mat.Banded); ok {
		_, width = banded.Bandwidth()
	}
	upper := func(visit func(coefficient float64, i, j int)) {
		for i := range n {
			visit(a.At(i, i), i, i)
			for j := i + 1; j < min(n, i+width+1); j++ {
				if entry := a.At(i, j); entry != 0 {
					visit(2*entry, i, j)
				}
			}
		}
	}
	form, count := NewBuilder(2, n), 0
	upper(func(float64, int, int) { count++ }) // counting is quicker than growing
	form.reserve(count)
	upper(func(coefficient float64, i, j int) { form.Add(coefficient, i, j) })
	return form.Tensor()
}

// FromDense returns the symmetric tensor that has all dimension^order of the
// given entries, the last index running fastest. Entries whose indices are
// permutations of each other may differ by rounding, and their mean is taken.
// A larger difference is an error.
func FromDense(order, dimension int, entries []float64) (*Tensor, error) {
	if err := checkShape(order, dimension); err != nil {
		return nil, err
	}
	if want := math.Pow(float64(dimension), float64(order)); float64(len(entries)) != math.Round(want) {
		return nil, fault.Inputf("there are %d entries; a tensor of order %d and dimension %d has %.17g", len(entries), order, dimension, math.Round(want))
	}
	if k := slices.IndexFunc(entries, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }); k >= 0 {
		return nil, rangeError(entries[k])
	}
	return sumOrbits(order, dimension, entries)
}

// sumOrbits makes one monomial of the entries whose indices are permutations of
// each other. It stands where the first of them that is not zero does.
func sumOrbits(order, dimension int, entries []float64) (*Tensor, error) {
	// Rounding is relative to the entry or, after cancellation, to the largest one.
	const ownRounding, largestRounding = 1e-12, 1e-14
	largest := max(slices.Max(entries), -slices.Min(entries))
	form, sorted, seen := NewBuilder(order, dimension), make([]int32, order), make([]bool, len(entries))
	orbits := &sums{large: len(entries) > unrounded.Limit}
	var orbit []int
	var values []float64
	wrong := len(entries) // the first entry that differs from the one with its indices sorted
	for k, entry := range entries {
		if entry == 0 || seen[k] {
			continue
		}
		tuples.At(sorted, k, dimension)
		orbit, values = tuples.Orbit(orbit[:0], sorted, dimension), values[:0]
		for _, place := range orbit {
			value := entries[place]
			if difference := math.Abs(value - entries[orbit[0]]); difference > ownRounding*math.Abs(value) && difference > largestRounding*largest {
				wrong = min(wrong, place)
			}
			if seen[place] = true; value != 0 {
				values = append(values, value)
			}
		}
		form.makeRoom()
		form.indices, form.coefficients = append(form.indices, sorted...), append(form.coefficients, orbits.add(sorted, values))
	}
	if wrong < len(entries) {
		tuples.At(sorted, wrong, dimension)
		indices := slices.Clone(sorted)
		first := tuples.Orbit(nil, sorted, dimension)[0]
		return nil, fault.Inputf("the tensor is not symmetric: the entry %v is %v, but %v is %v; correct it. "+
			"A Builder would take its symmetric part, which has the same form but other eigenvalues",
			indices, entries[wrong], sorted, entries[first])
	}
	return form.tensor(orbits)
}
