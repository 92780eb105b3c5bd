package wtensor

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/wtensor/wtensor/model"
)

func TestLeadingEntriesAreTheStartOfAFullSort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		x, top, values := make([]float64, 1+random.IntN(400)), 1+random.IntN(30), 1+random.IntN(200)
		var want []Entry
		for i := range x {
			x[i] = float64(random.IntN(2*values) - values)
			want = append(want, Entry{strconv.Itoa(i + 1), x[i]})
		}
		slices.SortStableFunc(want, func(a, b Entry) int { return cmp.Compare(math.Abs(b.Value), math.Abs(a.Value)) })
		if got := leading((&model.Tensor{}).Name, x, top); !slices.Equal(got, want[:min(top, len(x))]) {
			t.Fatalf("the %d leading entries of %v are %v", top, x, got)
		}
	}
}
