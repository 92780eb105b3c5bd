package main

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"strings"
)

func (c *corpus) addMatrices() {
	c.group = "matrices"
	c.add("dense-5.mtx", scattered(5, 1), hMax, zMin)
	c.add("dense-60.mtx", scattered(60, 1), hMax, hMin)
	c.add("dense-400.mtx", scattered(400, 1), hMin)
	c.add("sparse-300.mtx", scattered(300, 0.02), hMax)
	c.add("sparse-2000.mtx", scattered(2000, 0.002), hMin)
	c.add("mesh-50.mtx", mesh(50, func(*rand.Rand) float64 { return -1 }), hMax, hMin)
	c.add("frustrated-12.mtx", mesh(12, sign), hMax)
	c.add("frustrated-60.mtx", mesh(60, sign), hMin)
	c.add("odd-ring-1001.mtx", circulant(1001, 2, 1), hMin)
	c.add("singular-30.mtx", gram(30, 10, 0, 0), hMax, hMin)
	c.add("nearly-semidefinite-40.mtx", gram(40, 20, -1e-9, 0), hMin)
	c.add("scaled-20.mtx", matrix(20, func(r *rand.Rand, i, j int) float64 {
		return (mixed(r) + 5*one(i == j)) * math.Pow(2, float64(i+j))
	}), hMax, hMin)
	c.add("hilbert-12.mtx", matrix(12, func(_ *rand.Rand, i, j int) float64 { return 1 / float64(i+j+1) }), hMin)
	c.add("wilkinson-21.mtx", matrix(21, func(_ *rand.Rand, i, j int) float64 {
		return one(i == j)*math.Abs(float64(i-10)) + one(i == j+1)
	}), hMax)
	c.add("hadamard-64.mtx", matrix(64, func(_ *rand.Rand, i, j int) float64 { return 1 - 2*float64(bits.OnesCount(uint(i&j))%2) }), hMax)
	c.add("ones-50.mtx", matrix(50, func(*rand.Rand, int, int) float64 { return 1 }), hMin)
	c.add("identity-100.mtx", circulant(100, 1), hMin)
	c.add("petersen.edges", literal("1 2\n2 3\n3 4\n4 5\n5 1\n1 6\n2 7\n3 8\n4 9\n5 10\n6 8\n8 10\n10 7\n7 9\n9 6"), hMax, adjacencyMin)
	c.add("graph-1000.edges", random(2, 1000, 3000).text, hMax, signlessMin)
}

func one(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

func sign(r *rand.Rand) float64 { return 1 - 2*float64(r.IntN(2)) }

// matrix is symmetric, and asks entry for its lower triangle.
func matrix(n int, entry func(r *rand.Rand, i, j int) float64) input {
	return func(r *rand.Rand) string {
		var b strings.Builder
		count := 0
		for i := range n {
			for j := range i + 1 {
				if a := entry(r, i, j); a != 0 {
					fmt.Fprintf(&b, "%d %d %.15g\n", i+1, j+1, a)
					count++
				}
			}
		}
		return fmt.Sprintf("%%%%MatrixMarket matrix coordinate real symmetric\n%d %d %d\n%s", n, n, count, &b)
	}
}

// scattered has random entries in that share of its places.
func scattered(n int, share float64) input {
	return matrix(n, func(r *rand.Rand, i, j int) float64 { return one(i == j || r.Float64() < share) * mixed(r) })
}

// circulant has the given entries at each distance around a ring, and zeros beyond.
func circulant(n int, entries ...float64) input {
	return matrix(n, func(_ *rand.Rand, i, j int) float64 {
		if d := min(i-j, n-i+j); d < len(entries) {
			return entries[d]
		}
		return 0
	})
}

// mesh couples the neighbours on a k by k grid.
func mesh(k int, coupling func(*rand.Rand) float64) input {
	return matrix(k*k, func(r *rand.Rand, i, j int) float64 {
		if i-j == k || i-j == 1 && i%k > 0 {
			return coupling(r)
		}
		return 4 * one(i == j)
	})
}

// gram is a semidefinite matrix of integers with the given rank, plus shift on
// the diagonal, plus random nonnegative entries up to noise off it.
func gram(n, rank int, shift, noise float64) input {
	return func(r *rand.Rand) string {
		factor := make([]int, n*rank)
		for i := range factor {
			factor[i] = r.IntN(7) - 3
		}
		return matrix(n, func(r *rand.Rand, i, j int) float64 {
			sum := 0
			for k := range rank {
				sum += factor[i*rank+k] * factor[j*rank+k]
			}
			return float64(sum) + shift*one(i == j) + noise*one(i != j)*positive(r)
		})(r)
	}
}
