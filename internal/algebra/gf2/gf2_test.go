package gf2

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
)

// Every system here has a solution, because its right side is made from one.
func TestSolveFindsAPlantedSolution(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 0))
		width, unknowns := 2+random.IntN(5), 2+random.IntN(150)
		planted := make([]uint64, unknowns)
		for v := range planted {
			planted[v] = random.Uint64()
		}
		var indices []int32
		for range random.IntN(2 * unknowns) {
			row := make([]int32, width)
			for j := range row {
				row[j] = int32(random.IntN(unknowns))
			}
			slices.Sort(row)
			indices = append(indices, row...)
		}
		sums := func(x []uint64) (result []uint64) {
			for row := range slices.Chunk(indices, width) {
				var sum uint64
				for _, v := range row {
					sum ^= x[v]
				}
				result = append(result, sum)
			}
			return result
		}
		found := make([]uint64, unknowns)
		Solve(t.Context(), indices, width, sums(planted), found)
		if !slices.Equal(sums(found), sums(planted)) {
			t.Fatalf("seed %d: the equations do not hold", seed)
		}
	}
}

// With a right side that has no solution, Solve must still satisfy as many
// independent rows as elimination does, and change no more variables than that.
func TestManyCyclesAgainstElimination(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 1))
		width, unknowns := 2+random.IntN(3), 2+random.IntN(1+int(seed)*5/4)
		rows, blocks := unknowns*(manyRowsEach+1), 1+random.IntN(unknowns)/4
		if width == 2 {
			rows = unknowns + random.IntN(unknowns)
		}
		var indices []int32
		planted, start, rhs := make([]uint64, unknowns), make([]uint64, unknowns), make([]uint64, rows)
		for v := range planted {
			planted[v], start[v] = random.Uint64(), random.Uint64()
		}
		for k := range rows {
			row, block := make([]int32, width), random.IntN(blocks)
			for j := range row {
				row[j] = int32(block + blocks*random.IntN(unknowns/blocks))
			}
			slices.Sort(row)
			indices, rhs[k] = append(indices, row...), mismatch(row, random.Uint64N(2), planted) // the lowest bit has no solution
		}
		x, general := slices.Clone(start), slices.Clone(start)
		Solve(t.Context(), indices, width, rhs, x)
		solveSparse(t.Context(), indices, width, rhs, general)
		var satisfied []int32
		for k := range rows {
			if row := indices[k*width : (k+1)*width]; mismatch(row, rhs[k], x) > 1 {
				t.Fatalf("seed %d: row %d does not hold", seed, k)
			} else if mismatch(row, rhs[k], x) == 0 {
				satisfied = append(satisfied, row...)
			}
		}
		spanned := slices.Clone(start)
		solveSparse(t.Context(), satisfied, width, make([]uint64, len(satisfied)/width), spanned)
		if rank := differences(start, general); differences(start, x) != rank || differences(start, spanned) != rank {
			t.Fatalf("seed %d: %d variables changed and the rows that hold have rank %d, want %d", seed, differences(start, x), differences(start, spanned), rank)
		}
	}
}

func differences(a, b []uint64) (count int) {
	for v := range a {
		if a[v] != b[v] {
			count++
		}
	}
	return count
}

func TestACycleIsFrustratedByAnOddNumberOfNegativeEdges(t *testing.T) {
	pairs := []int32{3, 4, 1, 2, 5, 6, 0, 1, 2, 3, 0, 4} // a pentagon, and the third edge apart
	for signs := range 1 << 6 {
		weights := make([]float64, 6)
		for k := range weights {
			weights[k] = 0.5 - float64(signs>>k&1)
		}
		if got := IsFrustrated(7, pairs, weights); got != (bits.OnesCount(uint(signs&^4))%2 == 1) {
			t.Errorf("%v: got %v", weights, got)
		}
	}
}
