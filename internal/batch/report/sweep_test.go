package report

import "testing"

func TestAMeanIsOverTheSeedsThatSeriesShare(t *testing.T) {
	// Both solvers find 10 times the seed, where they finish.
	for name, c := range map[string]struct {
		first, second []int64
		want          [2]float64
		used          [2]int
	}{
		"all":         {[]int64{1, 2, 3}, []int64{1, 2, 3}, [2]float64{20, 20}, [2]int{3, 3}},
		"one missing": {[]int64{1, 2, 3}, []int64{1, 2}, [2]float64{15, 15}, [2]int{2, 2}},
		"one each":    {[]int64{2, 3}, []int64{1, 2}, [2]float64{20, 20}, [2]int{1, 1}},
		"none shared": {[]int64{3}, []int64{1, 2}, [2]float64{30, 15}, [2]int{1, 2}},
	} {
		var plot chart
		at, labels := place{x: 5}, []string{"go", "scs"}
		for i, seeds := range [][]int64{c.first, c.second} {
			for _, seed := range seeds {
				plot.plan(at, seed)
				plot.add("edges", labels[i], at, seed, 10*float64(seed))
			}
		}
		for i, label := range labels {
			if mean, used, planned := plot.mean(label, at); mean != c.want[i] || used != c.used[i] || planned != 3 {
				t.Errorf("%s: %s has %v from %d of %d seeds", name, label, mean, used, planned)
			}
		}
	}
}
