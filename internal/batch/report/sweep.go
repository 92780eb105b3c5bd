package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/batch/plan"
	"github.com/wtensor/wtensor/internal/batch/store"
	"github.com/wtensor/wtensor/internal/task"
	"github.com/wtensor/wtensor/model/sdp"
)

// sizeKeys are the keys that can serve as the x axis, in order of preference.
var sizeKeys = []string{"edges", "blocks", "block-size", "order"}

// sweep collects the points of one [[job]] table.
type sweep struct {
	value, seconds, share chart
	verdicts              verdictMaps
}

// chart holds a number for each seed, at each x of each series.
type chart struct {
	xLabel string
	// scatter says that the points are unrelated files, which get no line.
	scatter bool
	labels  []string
	series  map[string]map[place]draws
	// planned has the seeds of all jobs at a place, with or without an answer.
	planned map[place]map[int64]bool
	// truncated says that there were more series than can be told apart.
	truncated bool
}

type place struct {
	x    float64
	file string
}

// known returns the place as it is known before the job runs: without the
// dimension of an input file, which comes from the result.
func (at place) known() place {
	if at.file != "" {
		at.x = 0
	}
	return at
}

type draws map[int64]float64

// add takes every job, also one with no result, to know which seeds are missing.
func (s *sweep) add(job *plan.Job, result *store.Result, row Row) {
	if swept := sweptParameters(job); len(swept) >= 2 && job.Task == task.Copositive {
		s.verdicts.add(job, swept[0], swept[1], row)
		return
	}
	if job.Parameter("diagonal").Swept && job.Task == task.Copositive {
		at, percent := place{x: job.Generated.Diagonal}, 0.0
		if row.Verdict == string(wtensor.IsCopositive) {
			percent = 100
		}
		if s.share.plan(at, job.Seed); row.Verdict != "" && (row.Grade == Answered || !result.TimedOut) {
			s.share.add("diagonal", cmp.Or(otherValues(job, "diagonal", ""), "all draws"), at, job.Seed, percent)
		}
	}
	key, at := sizeOf(job, row)
	s.value.plan(at, job.Seed)
	s.seconds.plan(at, job.Seed)
	point := func(solver string, value, seconds float64) {
		label := strings.TrimSpace(solver + " " + otherValues(job, key, "solver"))
		s.value.add(key, label, at, job.Seed, value)
		if seconds > 0 {
			s.seconds.add(key, label, at, job.Seed, seconds)
		}
	}
	switch {
	case key == "" || result == nil:
	case result.CrossCheck != nil:
		for _, run := range result.CrossCheck.Runs {
			switch {
			case run.Status != sdp.Optimal:
			case result.CrossCheck.Level != nil: // a margin is no value to plot
				point(run.Solver, math.NaN(), run.Seconds)
			default:
				point(run.Solver, float64(run.Objective), run.Seconds)
			}
		}
	case row.Grade != Answered:
	case job.Parameter("solver").Swept:
		point(cmp.Or(job.Solver, row.SolvedBy()), row.Value, row.Seconds)
	default:
		point(row.SolvedBy(), row.Value, row.Seconds)
	}
}

func sizeOf(job *plan.Job, row Row) (key string, at place) {
	if swept := sweptParameters(job); len(swept) > 0 {
		_, x, _ := swept[0].Number()
		return swept[0].Key, place{x: x}
	}
	if job.Parameter("input").Swept {
		if row.Dimension > 0 {
			key = "dimension"
		}
		return key, place{float64(row.Dimension), job.Input}
	}
	for _, key := range sizeKeys {
		if p := job.Parameter(key); p.Swept {
			x, _ := strconv.ParseFloat(p.Text, 64) // these keys take numbers
			return key, place{x: x}
		}
	}
	return "", at
}

// otherValues labels a series with the job's swept values, except for the seed and
// the two given keys.
func otherValues(job *plan.Job, along, apart string) string {
	var words []string
	for _, p := range job.Parameters {
		if p.Swept && !slices.Contains([]string{along, apart, "seed"}, p.Key) && (p.Key != "input" || along != "dimension" && along != "diagonal") {
			words = append(words, p.Key+"="+p.Text)
		}
	}
	return strings.Join(words, " ")
}

func (c *chart) plan(at place, seed int64) {
	if c.planned == nil {
		c.planned = map[place]map[int64]bool{}
	}
	if c.planned[at.known()] == nil {
		c.planned[at.known()] = map[int64]bool{}
	}
	c.planned[at.known()][seed] = true
}

func (c *chart) add(xLabel, label string, at place, seed int64, y float64) {
	if c.xLabel = cmp.Or(c.xLabel, xLabel); c.xLabel != xLabel || !(math.Abs(y) < largestDrawn && math.Abs(at.x) < largestDrawn) {
		return
	}
	if c.series == nil {
		c.series = map[string]map[place]draws{}
	}
	if c.series[label] == nil {
		if len(c.labels) == maxSeries {
			c.truncated = true
			return
		}
		c.labels, c.series[label] = append(c.labels, label), map[place]draws{}
	}
	if c.series[label][at] == nil {
		c.series[label][at] = draws{}
	}
	c.series[label][at][seed], c.scatter = y, at.file != ""
}

// mean averages over the seeds that every series has at this place, so that
// like is compared with like, or over the series' own if there are none.
func (c *chart) mean(label string, at place) (y float64, used, planned int) {
	own := slices.Sorted(maps.Keys(c.series[label][at]))
	seeds := slices.DeleteFunc(slices.Clone(own), func(seed int64) bool {
		return slices.ContainsFunc(c.labels, func(other string) bool {
			_, has := c.series[other][at][seed]
			return !has && c.series[other][at] != nil
		})
	})
	if len(seeds) == 0 {
		seeds = own
	}
	for _, seed := range seeds {
		y += c.series[label][at][seed]
	}
	return y / float64(len(seeds)), len(seeds), len(c.planned[at.known()])
}

func (c *chart) places(label string) []place {
	return slices.SortedFunc(maps.Keys(c.series[label]), func(a, b place) int {
		return cmp.Or(cmp.Compare(a.x, b.x), cmp.Compare(a.file, b.file))
	})
}

func (s *sweep) isEmpty() bool {
	return s.value.labels == nil && s.seconds.labels == nil && s.share.labels == nil && s.verdicts.maps == nil
}

func (s *sweep) figures() (figures []figure, err error) {
	for _, m := range s.verdicts.maps {
		drawn, err := m.draw()
		if err != nil {
			return nil, err
		}
		if s.verdicts.truncated {
			drawn.Caption += fmt.Sprintf(" Only the first %d maps are drawn.", maxMaps)
		}
		figures = append(figures, drawn)
	}
	for _, f := range []struct {
		*chart
		axis axis
	}{{&s.share, shareAxis}, {&s.value, valueAxis}, {&s.seconds, secondsAxis}} {
		if f.labels == nil {
			continue
		}
		drawn, err := f.draw(f.axis)
		if err != nil {
			return nil, err
		}
		figures = append(figures, drawn)
	}
	return figures, nil
}
