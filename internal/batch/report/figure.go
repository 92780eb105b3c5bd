package report

import (
	"fmt"
	"html/template"
	"image/color"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// figure is one plot. Text from the user goes in the legend and caption, where the
// template escapes it, and not in the SVG. Only the names of parameters go there,
// and they can hold no markup.
type figure struct {
	SVG     template.HTML
	Legend  []legendEntry
	Caption string
	// Shares lists the points of a plot of percentages, since the summary has no
	// rows for them.
	Shares []share
}

type share struct {
	Label             string
	Diagonal, Percent float64
	Draws             int
}

type legendEntry struct{ Colour, Mark, Label string }

// axis describes the vertical axis of a chart.
type axis struct{ label, caption, ifAveraged string }

var (
	valueAxis   = axis{"value", "The value of each answered job.", " A point is the mean over the seeds."}
	secondsAxis = axis{"seconds", "Time without reading the input, with other jobs running alongside.", " A point is the mean over the seeds."}
	shareAxis   = axis{"copositive (%)", "The share of the finished draws that are proved copositive.", ""}
)

// The colours are Okabe and Ito's, which colour-blind readers can tell apart.
// The marks are hollow, since solvers that agree lie on top of each other.
var (
	colours = []color.RGBA{{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255}}
	marks   = []struct {
		shape draw.GlyphDrawer
		text  string
	}{{draw.RingGlyph{}, "○"}, {draw.CrossGlyph{}, "×"}, {draw.SquareGlyph{}, "□"}, {draw.TriangleGlyph{}, "△"}}
)

// maxSeries is the number of pairs of a colour and a mark.
const maxSeries = 20

func (c *chart) draw(y axis) (figure, error) {
	f, p := figure{Caption: y.caption}, plot.New()
	averaged := false
	var short plotter.XYLabels // the points that lack seeds
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 236}, color.Gray{Y: 236}
	p.Add(grid)
	for i, label := range c.labels {
		var points plotter.XYs
		for _, at := range c.places(label) {
			mean, used, planned := c.mean(label, at)
			points, averaged = append(points, plotter.XY{X: at.x, Y: mean}), averaged || planned > 1
			if used < planned {
				short.XYs, short.Labels = append(short.XYs, plotter.XY{X: at.x, Y: mean}), append(short.Labels, fmt.Sprint(used, "/", planned))
			}
			if y == shareAxis {
				f.Shares = append(f.Shares, share{label, at.x, mean, used})
			}
		}
		line, dots, err := plotter.NewLinePoints(points)
		if err != nil {
			return f, err
		}
		colour, mark := colours[i%len(colours)], marks[i%len(marks)]
		line.Color, dots.Color, dots.Shape, dots.Radius = colour, colour, mark.shape, 3.5
		if p.Add(dots); !c.scatter {
			p.Add(line)
		}
		f.Legend = append(f.Legend, legendEntry{hex(colour), mark.text, label})
	}
	if averaged {
		f.Caption += y.ifAveraged
	}
	if c.truncated {
		f.Caption += fmt.Sprintf(" Only the first %d series are drawn.", maxSeries)
	}
	if short.Labels != nil {
		f.Caption += " A mark such as " + short.Labels[0] + " says how many of its seeds a point has; the others are missing. " +
			"Series are averaged over the seeds that they share, if they share any."
		if err := addMarks(p, short); err != nil {
			return f, err
		}
	}
	if y == shareAxis {
		p.Y.Min, p.Y.Max = 0, 100
	}
	arrange(&p.X, c.xLabel)
	arrange(&p.Y, y.label)
	var err error
	f.SVG, err = render(p, y.label+" against "+c.xLabel, 230)
	return f, err
}

func hex(c color.RGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

func render(p *plot.Plot, description string, height vg.Length) (template.HTML, error) {
	canvas := vgsvg.New(408, height)
	p.Draw(draw.Crop(draw.New(canvas), 2, -8, 2, -6))
	var svg strings.Builder
	if _, err := canvas.WriteTo(&svg); err != nil {
		return "", err
	}
	_, element, _ := strings.Cut(svg.String(), "<svg")
	return template.HTML(`<svg role="img" aria-label="` + template.HTMLEscapeString(description) + `"` + element), nil
}

func addMarks(p *plot.Plot, marks plotter.XYLabels) error {
	labels, err := plotter.NewLabels(marks)
	if err != nil {
		return err
	}
	labels.Offset = vg.Point{X: 5, Y: 4}
	for i := range labels.TextStyle {
		labels.TextStyle[i].Font.Variant, labels.TextStyle[i].Font.Size = "Sans", vg.Points(8)
	}
	p.Add(labels)
	return nil
}

func label(a *plot.Axis, text string) {
	a.Label.Text = text
	a.Label.TextStyle.Font.Variant, a.Tick.Label.Font.Variant = "Sans", "Sans"
	a.Label.TextStyle.Font.Size, a.Tick.Label.Font.Size = vg.Points(10), vg.Points(9)
	a.Tick.Marker = plainTicks{plot.DefaultTicks{}}
}

// An axis is logarithmic only if its ends differ by more than wideRatio.
const wideRatio = 30

// spansDecades says whether numbers with these ends and this median lie more evenly on a logarithmic axis.
func spansDecades(first, middle, last float64) bool {
	return first > 0 && last > wideRatio*first && middle < (first+last)/4
}

// narrowestAxis is the least span of an axis of values, against their size.
const narrowestAxis = 1e-4

// arrange makes an axis logarithmic if it spans decades, and wide enough that
// a solver's last digits do not look like a trend.
func arrange(a *plot.Axis, text string) {
	label(a, text)
	if size := max(math.Abs(a.Min), math.Abs(a.Max), 1e-200); a.Max-a.Min < narrowestAxis*size {
		a.Min, a.Max = a.Min-narrowestAxis*size, a.Max+narrowestAxis*size
	} else if a.Min > 1e-200 && a.Max > wideRatio*a.Min {
		a.Scale, a.Tick.Marker = plot.LogScale{}, plainTicks{plot.LogTicks{Prec: -1}}
		a.Min, a.Max = math.Pow(10, math.Floor(math.Log10(a.Min))), a.Max*1.1
	}
}

// plainTicks labels 1000 as such, and not as 1e+03 or 1000.00.
type plainTicks struct{ plot.Ticker }

func (t plainTicks) Ticks(low, high float64) []plot.Tick {
	ticks := t.Ticker.Ticks(low, high)
	for i, tick := range ticks {
		if math.Abs(tick.Value) < 1e-12*(high-low) && low <= 0 {
			tick.Value = 0
		}
		if tick.Label != "" {
			ticks[i].Label = strconv.FormatFloat(tick.Value, 'g', 8, 64)
		}
	}
	return ticks
}
