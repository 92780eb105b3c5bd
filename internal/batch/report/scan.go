package report

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/formats/decimal"
)

// scan is what the page shows of a job with rows.
type scan struct {
	Row
	// Histogram is nil without values, and Map without two columns that vary.
	Histogram *figure
	Map       *mapFigure
}

// mapFigure is the frame that map.js draws in.
type mapFigure struct {
	Data    string
	Legend  []legendEntry
	Caption string
}

// gathered is the table of a job's results, which is read anew for each pass.
type gathered struct {
	path   string
	header []string
	// status is the first of the columns status, verdict, value, lower, upper and note.
	status int
}

// The places of the results' columns after status.
const (
	verdictColumn = 1
	valueColumn   = 2
	noteColumn    = 5
)

func unreadable(err error) error {
	return fault.Inputf("cannot read a result: %w; check its permissions, or delete it and run the batch again", err)
}

// each visits every row with its verdict, or its status if it has none, and its numbers. A cell without one gives NaN.
func (g *gathered) each(visit func(kind string, cells []string, numbers []float64)) error {
	file, err := os.Open(g.path)
	if err != nil {
		return unreadable(err)
	}
	defer func() { _ = file.Close() }() // it was only read
	r := csv.NewReader(file)
	g.header, err = r.Read()
	if g.status = slices.Index(g.header, "status"); err == nil && (g.status < 0 || g.status+noteColumn >= len(g.header)) {
		err = errors.New("the header lacks the results' columns")
	}
	r.ReuseRecord = true
	numbers := make([]float64, len(g.header))
	for err == nil {
		var cells []string
		if cells, err = r.Read(); err != nil {
			break
		}
		for i, cell := range cells {
			if numbers[i] = math.NaN(); i < g.status || i >= g.status+valueColumn && i != g.status+noteColumn {
				numbers[i] = numberIn(cell)
			}
		}
		visit(cmp.Or(cells[g.status+verdictColumn], cells[g.status]), cells, numbers)
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return unreadable(fmt.Errorf("%s: %w", g.path, err))
}

// numberIn also reads a fraction and a decimal comma, which may have been made safe for spreadsheets.
func numberIn(cell string) float64 {
	cell = strings.TrimSpace(strings.TrimPrefix(cell, "'"))
	if cell == "" || cell[0] > '9' && cell[0] < 0x80 {
		return math.NaN()
	}
	x, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		var number decimal.Number
		number, err = decimal.Parse([]byte(strings.Replace(cell, ",", ".", 1)))
		x = number.Float
	}
	if err != nil || math.IsInf(x, 0) {
		return math.NaN()
	}
	return x + 0 // not -0
}

// draw reads the table at path twice: for the axes, and then to count. The map has about so many cells for all its pairs of columns.
func (s *scan) draw(path string, cells int) error {
	g, kinds := &gathered{path: path}, map[string]int{}
	var surveys []survey
	var filled []int
	err := g.each(func(kind string, cells []string, numbers []float64) {
		if surveys == nil {
			surveys, filled = make([]survey, len(numbers)), make([]int, len(numbers))
		}
		kinds[kind]++
		for i, x := range numbers {
			if !math.IsNaN(x) {
				surveys[i].add(x)
			}
			if cells[i] != "" {
				filled[i]++
			}
		}
	})
	if err != nil || surveys == nil {
		return err
	}
	var columns []int
	for i := range surveys {
		if surveys[i].least < surveys[i].most && 2*surveys[i].count > filled[i] {
			columns = append(columns, i)
		}
	}
	var pairs *pairMap
	if shown := columns[:min(len(columns), maxColumns)]; len(shown) >= 2 {
		axes := make([]*columnAxis, len(shown))
		for k, i := range shown {
			axes[k] = newColumnAxis(cmp.Or(strings.TrimPrefix(g.header[i], "'"), fmt.Sprint("column ", i+1)), i, &surveys[i], s.Counts.Rows, cellsAlong(len(shown), cells))
		}
		pairs = newPairMap(kindsOf(kinds), axes)
	}
	var values *histogram
	if answers := &surveys[g.status+valueColumn]; answers.count > 0 {
		values = newHistogram(answers)
	}
	err = g.each(func(label string, _ []string, numbers []float64) {
		if x := numbers[g.status+valueColumn]; !math.IsNaN(x) {
			values.add(x)
		}
		if pairs != nil {
			pairs.add(numbers, slices.IndexFunc(pairs.Kinds, func(k kind) bool { return k.Label == label }))
		}
	})
	if pairs != nil {
		s.Map = s.frame(pairs, len(columns))
	}
	if values != nil && err == nil {
		s.Histogram = &figure{}
		*s.Histogram, err = values.draw(s.Counts.Rows)
	}
	return err
}

func (s *scan) frame(pairs *pairMap, columns int) *mapFigure {
	f := &mapFigure{Data: pairs.encode(), Caption: "The verdict of each row, or its status if it has none."}
	if len(s.Counts.Verdicts) == 0 {
		f.Caption = "No row has a verdict, so this is the status. An eigenvalue has a verdict with min or verdict-only."
	}
	f.Caption += " Every row is counted in its cell, whatever its other columns. A cell with several kinds of row is outlined," +
		" and has a stripe for each, wider for more rows. A rare kind is ringed. Nothing is proved of the points between the rows."
	if columns > maxColumns {
		f.Caption += fmt.Sprintf(" Only the first %d of %d numeric columns are offered.", maxColumns, columns)
	}
	for _, k := range pairs.Kinds {
		f.Legend = append(f.Legend, legendEntry{k.Colour, "■", fmt.Sprintf("%s (%d)", k.Label, k.Rows)})
	}
	return f
}

// kindsOf gives each verdict and status its colour.
func kindsOf(counts map[string]int) (kinds []kind) {
	for _, label := range slices.Sorted(maps.Keys(counts)) {
		kinds = append(kinds, kind{label, cmp.Or(kindColours[label], "#8c6d31"), counts[label]})
	}
	return kinds
}

// kindColours go with those of a sweep's map. Kinds that share one are never in one job.
var kindColours = map[string]string{
	"copositive": hex(colours[0]), "positive": hex(colours[0]), "not-copositive": hex(colours[4]), "negative": hex(colours[4]),
	"nonnegative": "#56b4e9", "nonpositive": "#f0e442", "boundary": "#000000", "undecided": hex(colours[3]),
	"optimal": hex(colours[2]), "bounded": "#999933", "timeout": "#5d3a9b", "failed": "#b3261e", "pending": "#dcdcdc",
}
