package tuples

import "slices"

// The place of a tuple is its position in a dense array whose last index runs fastest.

// At sets tuple to the indices of a place.
func At(tuple []int32, place, dimension int) {
	for j := len(tuple) - 1; j > 0; j-- {
		tuple[j], place = int32(place%dimension), place/dimension
	}
	tuple[0] = int32(place)
}

// Orbit sorts tuple, and appends the places of its distinct permutations in ascending order.
func Orbit(places []int, tuple []int32, dimension int) []int {
	Sort(tuple, len(tuple))
	for more := true; more; more = NextPermutation(tuple) {
		place := 0
		for _, index := range tuple {
			place = place*dimension + int(index)
		}
		places = append(places, place)
	}
	slices.Reverse(tuple) // the last permutation descends
	return places
}

// NextPermutation advances indices to the next permutation, or returns false at the last.
func NextPermutation(indices []int32) bool {
	i := len(indices) - 2
	for i >= 0 && indices[i] >= indices[i+1] {
		i--
	}
	if i < 0 {
		return false
	}
	j := len(indices) - 1
	for indices[j] <= indices[i] {
		j--
	}
	indices[i], indices[j] = indices[j], indices[i]
	slices.Reverse(indices[i+1:])
	return true
}
