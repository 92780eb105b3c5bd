package report

import (
	"fmt"
	"image/color"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/batch/plan"
)

// maxMaps limits the maps of one [[job]] table.
const maxMaps = 24

// verdictMap holds the verdict at each pair of values of two parameters.
type verdictMap struct {
	// others are the values of the remaining swept keys.
	others, xLabel, yLabel string
	verdicts               map[[2]float64]wtensor.Verdict
}

type verdictMaps struct {
	maps      []*verdictMap
	truncated bool
}

var verdictColours = []struct {
	verdict wtensor.Verdict
	label   string
	colour  color.RGBA
}{
	{wtensor.IsCopositive, "copositive", colours[0]},
	{wtensor.NotCopositive, "not copositive", colours[4]},
	{wtensor.Boundary, "boundary", color.RGBA{A: 255}},
	{wtensor.Undecided, "undecided", colours[3]},
	{"", "no result", color.RGBA{220, 220, 220, 255}},
}

// sweptParameters returns the numeric parameters of a form that the job's table
// sweeps.
func sweptParameters(job *plan.Job) []plan.Parameter {
	return slices.DeleteFunc(slices.Clone(job.Parameters), func(p plan.Parameter) bool {
		_, _, isNumber := p.Number()
		return !isNumber || !p.Swept
	})
}

func (v *verdictMaps) add(job *plan.Job, x, y plan.Parameter, row Row) {
	var others []string
	for _, p := range job.Parameters {
		if p.Swept && p != x && p != y {
			others = append(others, p.Key+"="+p.Text)
		}
	}
	m := &verdictMap{others: strings.Join(others, " "), verdicts: map[[2]float64]wtensor.Verdict{}}
	var at [2]float64
	m.xLabel, at[0], _ = x.Number()
	m.yLabel, at[1], _ = y.Number()
	if i := slices.IndexFunc(v.maps, func(other *verdictMap) bool { return other.others == m.others }); i >= 0 {
		m = v.maps[i]
	} else if len(v.maps) < maxMaps {
		v.maps = append(v.maps, m)
	} else {
		v.truncated = true
	}
	// Values that round to the same float64 share a cell. If their verdicts differ,
	// the cell shows neither.
	verdict := wtensor.Verdict(row.Verdict)
	if earlier, found := m.verdicts[at]; found && earlier != verdict {
		verdict = wtensor.Undecided
	}
	m.verdicts[at] = verdict
}

// values returns the parameter values along one axis, in ascending order.
func (m *verdictMap) values(axis int) []float64 {
	seen := map[float64]bool{}
	for at := range m.verdicts {
		seen[at[axis]] = true
	}
	return slices.Sorted(maps.Keys(seen))
}

// borders returns the edges of the cells around the values, and makes the axis
// logarithmic if the values are spread more evenly so.
func borders(a *plot.Axis, values []float64) []float64 {
	first, middle, last := values[0], values[len(values)/2], values[len(values)-1]
	to, from := func(x float64) float64 { return x }, func(x float64) float64 { return x }
	if spansDecades(first, middle, last) {
		a.Scale, a.Tick.Marker, to, from = plot.LogScale{}, plainTicks{plot.LogTicks{Prec: -1}}, math.Log, math.Exp
	}
	between := []float64{first - 0.5*max(1, math.Abs(first)), first + 0.5*max(1, math.Abs(first))}
	if n := len(values); n > 1 {
		between = []float64{from(1.5*to(first) - 0.5*to(values[1]))}
		for i := 1; i < n; i++ {
			between = append(between, from((to(values[i-1])+to(values[i]))/2))
		}
		between = append(between, from(1.5*to(last)-0.5*to(values[n-2])))
	}
	a.Min, a.Max = between[0], between[len(between)-1]
	return between
}

// mapPlotter draws a map. Cells of one colour that lie above each other are one box.
type mapPlotter struct {
	*verdictMap
	xs, ys, xBorders, yBorders []float64
}

// Plot makes a mapPlotter a plot.Plotter.
func (c mapPlotter) Plot(canvas draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&canvas)
	for _, kind := range verdictColours {
		var boxes vg.Path
		for i, x := range c.xs {
			has := func(j int) bool { return j < len(c.ys) && c.verdicts[[2]float64{x, c.ys[j]}] == kind.verdict }
			for start, end := 0, 0; start < len(c.ys); start = end + 1 {
				for end = start; has(end); {
					end++
				}
				if end > start {
					box := vg.Rectangle{Min: vg.Point{X: toX(c.xBorders[i]), Y: toY(c.yBorders[start])}, Max: vg.Point{X: toX(c.xBorders[i+1]), Y: toY(c.yBorders[end])}}
					boxes = append(boxes, box.Path()...)
				}
			}
		}
		if boxes != nil {
			canvas.SetColor(kind.colour)
			canvas.Fill(boxes)
		}
	}
}

func (m *verdictMap) draw() (f figure, err error) {
	p := plot.New()
	label(&p.X, m.xLabel)
	label(&p.Y, m.yLabel)
	c := mapPlotter{verdictMap: m, xs: m.values(0), ys: m.values(1)}
	c.xBorders, c.yBorders = borders(&p.X, c.xs), borders(&p.Y, c.ys)
	p.Add(c)
	counts := map[wtensor.Verdict]int{}
	for _, verdict := range m.verdicts {
		counts[verdict]++
	}
	for _, kind := range verdictColours {
		if count := counts[kind.verdict]; count > 0 {
			f.Legend = append(f.Legend, legendEntry{hex(kind.colour), "■", fmt.Sprintf("%s (%d)", kind.label, count)})
		}
	}
	f.Caption = "Each cell has the verdict at its centre, and proves nothing of the points around it."
	if m.others != "" {
		f.Caption = "With " + m.others + ". " + f.Caption
	}
	f.SVG, err = render(p, "verdict over "+m.xLabel+" and "+m.yLabel, 340)
	return f, err
}
