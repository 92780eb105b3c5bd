package report

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"strconv"
)

const (
	// maxCells is the most cells along one axis.
	maxCells   = 128
	sampleSize = 2000
	// largestDrawn keeps an axis's arithmetic from overflowing.
	largestDrawn = 1e200
)

// survey learns how some numbers are spread, in constant memory.
type survey struct {
	count       int
	least, most float64
	// distinct stops growing at one more than maxCells.
	distinct map[float64]bool
	sample   []float64
	random   *rand.Rand
}

func (s *survey) add(x float64) {
	if s.count++; s.count == 1 {
		s.least, s.most, s.distinct, s.random = x, x, map[float64]bool{}, rand.New(rand.NewPCG(1, 1))
	}
	s.least, s.most = min(s.least, x), max(s.most, x)
	if len(s.distinct) <= maxCells {
		s.distinct[x] = true
	}
	if s.count <= sampleSize {
		s.sample = append(s.sample, x)
	} else if i := s.random.IntN(s.count); i < sampleSize {
		s.sample[i] = x
	}
}

// scale cuts an axis into cells. Cell i reaches from edges[i] up to edges[i+1], and the last has both ends.
type scale struct {
	edges       []float64
	logarithmic bool
}

// cell is -1 below the first edge, and the number of cells above the last.
func (s scale) cell(x float64) int {
	if last := len(s.edges) - 1; x == s.edges[last] {
		return last - 1
	}
	return sort.Search(len(s.edges), func(i int) bool { return s.edges[i] > x }) - 1
}

// scale returns about so many even cells with round edges, which leave out the outliers. They span
// at least narrowest times the numbers' size.
func (s *survey) scale(cells int, narrowest float64) scale {
	sorted := slices.Sorted(slices.Values(s.sample))
	tail := min((len(sorted)+49)/50, (len(sorted)-1)/4)
	low, middle, high := sorted[tail], sorted[len(sorted)/2], sorted[len(sorted)-1-tail]
	result := scale{logarithmic: s.least > 1/largestDrawn && high < largestDrawn && spansDecades(low, middle, high)}
	to := func(x float64) float64 { return min(max(x, -largestDrawn), largestDrawn) }
	if result.logarithmic {
		to = func(x float64) float64 { return math.Log10(min(x, largestDrawn)) }
	}
	low, high = to(low), to(high)
	reach := high - low
	if to(s.least) < low-reach {
		low -= reach / 4
	} else {
		low = to(s.least)
	}
	if to(s.most) > high+reach {
		high += reach / 4
	} else {
		high = to(s.most)
	}
	if size := max(math.Abs(low), math.Abs(high)); size < 1/largestDrawn {
		low, high = -1, 1
	} else if high-low < narrowest*size {
		low, high = low-narrowest*size, high+narrowest*size
	}
	step := roundStep((high - low) / float64(cells))
	for k := math.Floor(low / step); k <= math.Ceil(high/step); k++ {
		if result.logarithmic {
			result.edges = append(result.edges, rounded(math.Pow(10, k*step), 4))
		} else {
			result.edges = append(result.edges, rounded(k*step, 14))
		}
	}
	return result
}

// values returns the distinct numbers in order, or nil if there are more than limit.
func (s *survey) values(limit int) []float64 {
	if len(s.distinct) > limit {
		return nil
	}
	return slices.Sorted(maps.Keys(s.distinct))
}

// roundStep returns a round number that is a little more than x, or x.
func roundStep(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	steps := []float64{1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10}
	return power * steps[min(sort.SearchFloat64s(steps, x/power), len(steps)-1)]
}

func rounded(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return x + 0 // not -0
}
