package bounds

import (
	"strings"
	"testing"

	"github.com/wtensor/wtensor/model"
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

func TestBoundsThatOnlyRoundingKeepsApartSaySo(t *testing.T) {
	form := model.NewBuilder(4, 2)
	form.Add(-1, 0, 0, 0, 0)
	form.Add(1e-6, 1, 1, 1, 1)
	form.Add(1e-6, 0, 0, 1, 1)
	settings := settingsFor(priced(0), Auto)
	settings.Tolerance = 1e-15
	if r, _, _ := solved(t, must(form.Tensor()), settings); r.Status != Bounded || len(r.Notes) != 1 || !strings.Contains(r.Notes[0], "rounding keeps") {
		t.Errorf("%s, with the notes %q", r.Status, r.Notes)
	}
}
