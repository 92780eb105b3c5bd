package bounds

import (
	"strings"
	"testing"
)

func TestNoNoteAdvisesAnEffortBeyondTheLimit(t *testing.T) {
	for effort, want := range map[int]string{MaxEffort - 1: "Options.Effort = 10 buys", MaxEffort: "Options.Effort is at its limit"} {
		settings := settingsFor(priced(1e9), Auto)
		settings.Effort = effort
		if r, _, _ := solved(t, minusMotzkin(), settings); len(r.Notes) != 1 || !strings.Contains(r.Notes[0], want) {
			t.Errorf("at effort %d the notes are %q", effort, r.Notes)
		}
	}
}
