package rows

import (
	"fmt"
	"strings"
	"time"

	"github.com/wtensor/wtensor/internal/task"
)

const (
	progressInterval = time.Second
	barWidth         = 20
)

// progress words how far a run has come.
type progress struct {
	tell func(string)
	// first is the number of rows that were done at the start, and total is -1 if it is not known.
	first, total int
	start, told  time.Time
}

func newProgress(env task.Env, done, total int) *progress {
	p := &progress{tell: env.Progress, first: done, total: total, start: time.Now()}
	p.show(done)
	p.told = time.Time{} // the first tick has news
	return p
}

func (p *progress) show(done int) {
	if p.tell != nil && time.Since(p.told) >= progressInterval*9/10 { // a tick may come a little early
		p.told = time.Now()
		p.tell(p.text(done, p.told.Sub(p.start)))
	}
}

func (p *progress) text(done int, spent time.Duration) string {
	if p.total < max(done, 1) {
		return fmt.Sprint(done, " rows")
	}
	text := fmt.Sprintf("[%-*s] %d of %d rows", barWidth, strings.Repeat("#", barWidth*done/p.total), done, p.total)
	if done > p.first {
		left := time.Duration(float64(spent) * float64(p.total-done) / float64(done-p.first))
		text += fmt.Sprint(", ", left.Round(time.Second), " left")
	}
	return text
}
