package report

import (
	"fmt"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/wtensor/wtensor/internal/formats/source"
)

// histogram counts the values of a table's answered rows.
type histogram struct {
	values *survey
	scale
	// counts has the values below the scale first, and those above it last.
	counts []int
}

func newHistogram(values *survey) *histogram {
	const bars = 40
	s := values.scale(bars, narrowestAxis)
	return &histogram{values, s, make([]int, len(s.edges)+1)}
}

func (h *histogram) add(x float64) { h.counts[h.cell(x)+1]++ }

// draw is for a table with so many rows.
func (h *histogram) draw(rows int) (f figure, err error) {
	p, bars := plot.New(), &plotter.Histogram{FillColor: colours[0], LineStyle: plotter.DefaultLineStyle}
	tallest, last := 1, len(h.edges)
	for i, count := range h.counts[1:last] {
		if tallest = max(tallest, count); count > 0 { // the outline keeps the lowest bar visible
			bars.Bins = append(bars.Bins, plotter.HistogramBin{Min: h.edges[i], Max: h.edges[i+1], Weight: float64(count)})
		}
	}
	bars.Color = colours[0]
	p.Add(bars)
	label(&p.X, "value")
	label(&p.Y, "rows")
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = h.edges[0], h.edges[last-1], 0, float64(max(tallest, 4))
	p.Y.Padding, p.X.Padding = 5, 8
	if h.logarithmic {
		p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, plainTicks{plot.LogTicks{Prec: -1}}
	}
	f.Caption = fmt.Sprintf("The values of %s, from about %.6g to %.6g.", source.Count(h.values.count, "row", "rows"), h.values.least, h.values.most)
	if left := rows - h.values.count; left > 0 {
		f.Caption += fmt.Sprintf(" Left out: %s with no value that is the answer.", source.Count(left, "row", "rows"))
	}
	if below := h.counts[0]; below > 0 {
		f.Caption += fmt.Sprintf(" Not drawn: %s below %g.", source.Count(below, "outlier", "outliers"), p.X.Min)
	}
	if above := h.counts[last]; above > 0 {
		f.Caption += fmt.Sprintf(" Not drawn: %s above %g.", source.Count(above, "outlier", "outliers"), p.X.Max)
	}
	f.SVG, err = render(p, "histogram of the values", 260)
	return f, err
}
