package tuples

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestARepeatAmongSortedTuplesIsFound(t *testing.T) {
	const dimension, width = 3, 3
	for _, lastSlowest := range []bool{false, true} {
		for repeated := range dimension * dimension * dimension {
			var flat []int32
			for place := range dimension * dimension * dimension {
				tuple := make([]int32, width)
				if At(tuple, place, dimension); lastSlowest {
					slices.Reverse(tuple)
				}
				if flat = append(flat, tuple...); place == repeated {
					flat = append(flat, tuple...)
				}
			}
			if got := Repeats(flat, width, dimension); len(got) != 1 || !slices.Equal(got[0], []int32{int32(repeated), int32(repeated + 1)}) {
				t.Fatalf("tuple %d is repeated, but the groups are %v", repeated, got)
			}
		}
	}
}

func TestOrbitAgainstASearchOfAllPlaces(t *testing.T) {
	const dimension, width = 3, 4
	random, tuple, other := rand.New(rand.NewPCG(1, 1)), make([]int32, width), make([]int32, width)
	for range 100 {
		At(tuple, random.IntN(81), dimension)
		got := Orbit(nil, tuple, dimension)
		var want []int
		for place := range 81 {
			At(other, place, dimension)
			if slices.Sort(other); slices.Equal(other, tuple) {
				want = append(want, place)
			}
		}
		if !slices.Equal(got, want) {
			t.Fatalf("the orbit of %v is %v, want %v", tuple, got, want)
		}
	}
}
