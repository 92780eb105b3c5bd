package batch

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/wtensor/wtensor/internal/batch/report"
	"github.com/wtensor/wtensor/internal/batch/store"
	"github.com/wtensor/wtensor/internal/formats/textio"
)

// progress is a bar on a terminal, with a line for each job that is not
// answered. In a log every job gets a line.
type progress struct {
	out         *os.File // nil for silence
	onNote      func(string)
	bar         *progressbar.ProgressBar
	done, total int
}

func newProgress(out *os.File, note func(string), total int) *progress {
	p := &progress{out: out, onNote: note, total: total}
	if out != nil && total > 0 && term.IsTerminal(int(out.Fd())) {
		p.bar = progressbar.NewOptions(total, progressbar.OptionSetWriter(out), progressbar.OptionShowCount(),
			progressbar.OptionSetWidth(30), progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionSetRenderBlankState(true), progressbar.OptionClearOnFinish())
	}
	return p
}

// ended takes a job that was run, or with nil one that another run finished.
func (p *progress) ended(entry *store.Entry, result *store.Result) {
	p.done++
	if p.out != nil && result != nil {
		row := report.NewRow(entry, result)
		if p.bar == nil || row.Grade != report.Answered {
			words := slices.DeleteFunc([]string{row.Status, row.Verdict, cmp.Or(row.ShownValue(), row.ShownInterval()), row.ShownSeconds() + " s", row.Note},
				func(word string) bool { return word == "" })
			p.close()
			fmt.Fprintf(p.out, "[%d/%d] %s: %s\n", p.done, p.total, textio.Printable(row.Name), textio.Printable(strings.Join(words, ", ")))
		}
	}
	if p.bar != nil {
		_ = p.bar.Set(p.done) // progress that cannot be shown stops nothing
	}
}

func (p *progress) note(text string) {
	p.close()
	p.onNote(textio.Printable(text))
}

// close takes the bar off the screen, until it next moves.
func (p *progress) close() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
