package unionfind_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wtensor/wtensor/internal/algebra/tuples"
	"github.com/wtensor/wtensor/internal/algebra/unionfind"
)

func TestComponentsAgreeWithRelabelling(t *testing.T) {
	const n = 40
	for seed := range uint64(200) {
		random, groups, lowest := rand.New(rand.NewPCG(seed, 0)), tuples.List{Width: 3}, make([]int32, n)
		for v := range lowest {
			lowest[v] = int32(v)
		}
		for range seed % 30 {
			group := []int32{random.Int32N(n), random.Int32N(n), random.Int32N(n)}
			groups.Flat = append(groups.Flat, group...)
			joined := []int32{lowest[group[0]], lowest[group[1]], lowest[group[2]]}
			for v := range lowest {
				if slices.Contains(joined, lowest[v]) {
					lowest[v] = slices.Min(joined)
				}
			}
		}
		firsts := slices.Compact(slices.Sorted(slices.Values(lowest)))
		sets := unionfind.Components(n, groups)
		of, sizes := sets.Sets()
		for v, set := range of {
			sizes[set]--
			if firsts[set] != lowest[v] {
				t.Fatalf("seed %d: the sets are %v, want those of %v", seed, of, lowest)
			}
		}
		if sets.Count != len(firsts) || !slices.Equal(sizes, make([]int32, len(firsts))) {
			t.Errorf("seed %d: %d sets, want %d; their sizes are off by %v", seed, sets.Count, len(firsts), sizes)
		}
	}
}
