package perron

import (
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/subtensor"
)

// trustedPower is the least x_i^m at which an entry can be trusted to be of about the
// right size.
const trustedPower = 1e-6

// startBelow keeps the heavy entries that the caller picks, and puts each of the others
// below its value in the Perron vector. They may have been thousands of digits above it.
// It returns the kept entries, and the bounds of the new x.
func (c *core) startBelow(b bounds, keeps func(i int) bool) ([]int32, bounds) {
	var kept []int32
	for i, purePower := range c.purePowers {
		if purePower >= trustedPower && keeps(i) || i == c.argmax {
			kept = append(kept, int32(i))
		} else {
			c.x.Exponent[i], c.purePowers[i] = lowestExponent, 0
		}
	}
	if len(kept) == len(c.purePowers) {
		return kept, b
	}
	return kept, c.raise(kept, b.upper)
}

// levelFronts raises the entries whose ratios are far too high, and those behind
// them. Around a long cycle, two slopes meet with a jump in between, which a Newton
// step alone would move by a few terms.
func (c *core) levelFronts(b bounds, level float64) bounds {
	const jump = 1e10
	var sources []int32
	for i, offDiagonal := range c.offDiagonals {
		if offDiagonal > jump*(level-c.diagonal[i]) && c.purePowers[i] < trustedPower {
			for _, k := range c.incident[c.offsets[i]:c.offsets[i+1]] {
				sources = append(sources, c.groups.At(int(k))...)
			}
		}
	}
	if sources == nil {
		return b
	}
	return c.raise(sources, level)
}

// raise lifts each light entry to the value at which one of its terms or edges alone
// brings its ratio to the level, by Dijkstra's algorithm on the logarithms. If one of k
// members is above all others by a factor r, each of those gets at least the weight
// times r^(m/k). It returns the bounds of the new x.
func (c *core) raise(sources []int32, level float64) bounds {
	_, weights := subtensor.Groups(c.t)
	bits, crossed := make([]float64, len(c.offDiagonals)), make([]bool, len(weights))
	for i, exponent := range c.x.Exponent {
		bits[i] = float64(exponent) + 2*(c.x.Mantissa[i]-1) // the logarithm, or up to 0.09 less
	}
	offers, queue := slices.Clone(bits), maxHeap{}
	for _, i := range sources {
		queue.push(keyed{i, bits[i]})
	}
	for pops := 1; len(queue) > 0 && (pops%4096 > 0 || !c.stopped()); pops++ {
		next := queue.pop()
		if next.key < offers[next.variable] {
			continue
		}
		for _, k := range c.incident[c.offsets[next.variable]:c.offsets[next.variable+1]] {
			if crossed[k] {
				continue
			}
			crossed[k] = true
			members, lowest, needed := c.groups.At(int(k)), next.key, 0.0
			for _, v := range members {
				if offers[v] < lowest {
					lowest = offers[v]
				}
				if need := level - c.diagonal[v]; need > needed {
					needed = need
				}
			}
			if lowest == next.key {
				continue
			}
			offer := next.key - max(0, math.Log2(needed/rowWeight(c.t, weights[k])))*float64(len(members))/float64(c.t.Order)
			for _, v := range members {
				if offer > offers[v] && c.purePowers[v] < trustedPower {
					offers[v] = offer
					queue.push(keyed{v, offer})
				}
			}
		}
	}
	for i, offer := range offers {
		if offer > bits[i] {
			normalized(1, 0).scaled(offer).store(c.x, int32(i))
		}
	}
	return c.measure()
}
