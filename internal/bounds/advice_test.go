package bounds

import (
	"strings"
	"testing"
)

func TestNoNoteAdvisesAnEffortBeyondTheLimit(t *testing.T) {
	for effort, want := range map[int]string{MaxEffort - 1: "Options.Effort = 10 buys", MaxEffort: "Options.Effort is at its limit"} {
		tensor := minusMotzkin()
		c := configFor(tensor, priced(1), Auto)
		g := newGeneralRoute(c, tensor)
		g.Effort = effort
		if g.explain(gap{}); len(g.outcome.Notes) != 1 || !strings.Contains(g.outcome.Notes[0], want) {
			t.Errorf("at effort %d the notes are %q", effort, g.outcome.Notes)
		}
	}
}
