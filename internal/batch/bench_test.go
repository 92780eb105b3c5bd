//go:build linux

package batch_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/wtensor/wtensor/internal/testenv"
)

// timed runs a batch into a new folder. The memory is that of its largest process.
func timed(b *testing.B, jobs string, flags ...string) (seconds, solving, megabytes float64) {
	p := newProject(b, jobs)
	start := time.Now()
	c := p.batch(append(flags, "--quiet")...).ends(0)
	seconds = time.Since(start).Seconds()
	for _, r := range p.summary() {
		solving += number(r["seconds"])
	}
	return seconds, solving, float64(c.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1000
}

// On one core, all that is not solving is overhead: from reading the file to writing the page.
func BenchmarkOverhead(b *testing.B) {
	small := func(count int) string { return fmt.Sprint("[[job]]\nfamily = 'hypertree'\nedges = 3\nseeds = ", count) }
	for b.Loop() {
		_, _, few := timed(b, small(1000), "--threads", "1")
		seconds, solving, many := timed(b, small(10_000), "--threads", "1")
		b.ReportMetric(1000*(seconds-solving)/10_000, "ms-overhead/job")
		b.ReportMetric(few, "MB-1000-jobs")
		b.ReportMetric(many, "MB-10000-jobs")
	}
}

func BenchmarkTwoCores(b *testing.B) {
	const jobs = "[[job]]\nfamily = 'hypertree'\nedges = 10000\nsolver = 'go'\nseeds = 16"
	var ratios []float64
	for b.Loop() {
		one, _, _ := timed(b, jobs, "--threads", "1")
		two, _, _ := timed(b, jobs, "--threads", "2")
		ratios = append(ratios, one/two)
	}
	slices.Sort(ratios)
	b.ReportMetric(ratios[len(ratios)/2], "times-one-core")
}

func BenchmarkCouplings(b *testing.B) {
	jobs := strings.Replace(example(b, "couplings.toml"), `"couplings.poly"`, toml(filepath.Join(testenv.Root(b), "examples", "couplings.poly")), 1)
	for b.Loop() {
		seconds, solving, _ := timed(b, jobs, "--threads", "1")
		b.ReportMetric(1000*seconds/10_000, "ms/point")
		b.ReportMetric(seconds/solving, "times-solving")
	}
}
