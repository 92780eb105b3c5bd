package wtensor

import (
	"cmp"
	"math"
	"slices"

	"github.com/wtensor/wtensor/model"
)

const defaultTop = 5

// Entry is one entry of a vector, under its variable's or vertex's label.
type Entry struct {
	Label string  `json:"label"`
	Value float64 `json:"value"`
}

// leading returns the entries of x that Options.Top asks for. Of equal ones the
// earlier comes first.
func leading(t *model.Tensor, x []float64, top int) []Entry {
	if top = min(cmp.Or(top, defaultTop), len(x)); top <= 0 {
		return nil
	}
	var kept []int
	least := -1.0
	trim := func() {
		slices.SortStableFunc(kept, func(i, j int) int { return cmp.Compare(math.Abs(x[j]), math.Abs(x[i])) })
		kept = kept[:top]
		least = math.Abs(x[kept[top-1]])
	}
	for i, entry := range x {
		if math.Abs(entry) > least {
			if kept = append(kept, i); len(kept) == 2*top {
				trim()
			}
		}
	}
	trim()
	entries := make([]Entry, top)
	for j, i := range kept {
		entries[j] = Entry{t.Name(i), x[i] + 0} // adding zero clears the sign of -0
	}
	return entries
}
