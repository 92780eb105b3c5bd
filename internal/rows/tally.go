package rows

import (
	"slices"

	"github.com/wtensor/wtensor/internal/task"
)

// The statuses of a row that has no bounds.
const (
	Failed   = "failed"
	TimedOut = "timeout"
)

// Tally counts the rows that are written, by this run and by those that it continues.
type Tally struct {
	Rows     int            `json:"rows"`
	Statuses map[string]int `json:"statuses"`
	Verdicts map[string]int `json:"verdicts"`
	// Exit is the code of the worst row.
	Exit int `json:"exit"`
	// OutOfTime and ShortOfMemory count the rows that more of either might answer.
	OutOfTime     int `json:"out_of_time,omitempty"`
	ShortOfMemory int `json:"short_of_memory,omitempty"`
	// Total is the number of rows to expect, or -1 while that is not known.
	Total int   `json:"-"`
	Input Input `json:"-"`
}

func newTally() Tally { return Tally{Statuses: map[string]int{}, Verdicts: map[string]int{}} }

func (t *Tally) add(r *result) {
	t.Rows++
	if t.Statuses[r.Status]++; r.Verdict != "" {
		t.Verdicts[r.Verdict]++
	}
	if r.OutOfTime {
		t.OutOfTime++
	}
	if r.ShortOfMemory {
		t.ShortOfMemory++
	}
	t.Exit = WorseExit(t.Exit, r.Exit)
}

// WorseExit returns the code that tells of more trouble.
func WorseExit(a, b int) int {
	bestFirst := []int{task.ExitAnswered, task.ExitBounds, task.ExitBadInput, task.ExitFailed}
	if slices.Index(bestFirst, b) > slices.Index(bestFirst, a) {
		return b
	}
	return a
}
