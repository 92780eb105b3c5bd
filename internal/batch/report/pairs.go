package report

import (
	"encoding/json"
	"math"
	"sort"
	"strconv"

	"github.com/wtensor/wtensor/internal/formats/source"
)

const (
	// maxColumns limits those that a map offers, and minCells is the coarsest axis.
	maxColumns = 64
	minCells   = 10
)

// pairMap counts the rows of each kind, a verdict or a status, in a grid over every pair of
// columns. No row is sampled away, so a cell shows all the kinds that it holds. map.js draws it.
type pairMap struct {
	Kinds []kind        `json:"kinds"`
	Axes  []*columnAxis `json:"axes"`

	// counts has a grid for each pair i > j, in that order, with a count for each kind in each cell.
	counts [][]uint32
	places []int
}

type kind struct {
	Label  string `json:"label"`
	Colour string `json:"colour"`
	Rows   int    `json:"rows"`
}

// columnAxis has a cell for each of a few values, or else a scale.
type columnAxis struct {
	Name string `json:"name"`
	// Cells describes each. Ticks has a label or "" for each edge and each centre, in turn.
	Cells []string `json:"cells"`
	Ticks []string `json:"ticks"`
	Note  string   `json:"note"`

	column int
	values []float64
	scale
	// first is the cell that the scale starts at.
	first int
}

func newColumnAxis(name string, column int, s *survey, rows, cells int) *columnAxis {
	a := &columnAxis{Name: name, column: column, values: s.values(cells), Ticks: []string{""}}
	text := func(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }
	add := func(cell, centre, edge string) {
		a.Cells, a.Ticks = append(a.Cells, cell), append(a.Ticks, centre, edge)
	}
	if a.values != nil {
		a.Note = "a cell for each value"
		for _, x := range a.values {
			add(text(x), text(x), "")
		}
	} else {
		a.scale, a.Note = s.scale(cells, 1e-9), "even ranges"
		if a.logarithmic {
			a.Note = "logarithmic ranges"
		}
		low, high := a.edges[0], a.edges[len(a.edges)-1]
		if s.least < low {
			add("below "+text(low), "", "")
			a.first, a.Note = 1, a.Note+", and a cell for all below "+text(low)
		}
		a.Ticks[len(a.Ticks)-1] = text(low)
		for i, edge := range a.edges[1:] {
			add(text(a.edges[i])+" to "+text(edge), "", text(edge))
		}
		if s.most > high {
			add("above "+text(high), "", "")
			a.Note += ", and a cell for all above " + text(high)
		}
	}
	if s.count < rows {
		add("no number", "", "")
		a.Note += ", and a last cell for " + source.Count(rows-s.count, "row", "rows") + " with no number"
	}
	return a
}

func (a *columnAxis) place(x float64) int {
	switch {
	case math.IsNaN(x):
		return len(a.Cells) - 1
	case a.values != nil:
		return sort.SearchFloat64s(a.values, x)
	}
	return a.first + a.cell(x)
}

// cellsAlong returns the cells of an axis, so that all pairs of columns have about so many together.
func cellsAlong(columns, inAll int) int {
	return min(max(int(math.Sqrt(float64(inAll/(columns*(columns-1)/2)))), minCells), maxCells)
}

func newPairMap(kinds []kind, axes []*columnAxis) *pairMap {
	m := &pairMap{Kinds: kinds, Axes: axes, places: make([]int, len(axes))}
	for i, a := range axes {
		for _, b := range axes[:i] {
			m.counts = append(m.counts, make([]uint32, len(a.Cells)*len(b.Cells)*len(kinds)))
		}
	}
	return m
}

// add takes a row's numbers, with NaN where it has none.
func (m *pairMap) add(numbers []float64, kind int) {
	pair := 0
	for i, a := range m.Axes {
		m.places[i] = a.place(numbers[a.column])
		for j, at := range m.places[:i] {
			m.counts[pair][(m.places[i]*len(m.Axes[j].Cells)+at)*len(m.Kinds)+kind]++
			pair++
		}
	}
}

// encode returns JSON with a layer for each pair and kind. A layer has a letter for each cell: a if
// it has no such row, and b to k for up to one to ten tenths of its rows. A number repeats the next letter.
func (m *pairMap) encode() string {
	layers := make([][]string, len(m.counts))
	for pair, counts := range m.counts {
		for kind := range m.Kinds {
			var letters []byte
			for cell := counts; len(cell) > 0; cell = cell[len(m.Kinds):] {
				all := 0
				for _, count := range cell[:len(m.Kinds)] {
					all += int(count)
				}
				letters = append(letters, 'a'+byte((10*int(cell[kind])+max(all-1, 0))/max(all, 1)))
			}
			layers[pair] = append(layers[pair], shortened(letters))
		}
	}
	text, _ := json.Marshal(struct { // plain values always encode
		*pairMap
		Layers [][]string `json:"layers"`
	}{m, layers})
	return string(text)
}

func shortened(letters []byte) string {
	var text []byte
	for run := 0; len(letters) > 0; letters = letters[run:] {
		for run = 1; run < len(letters) && letters[run] == letters[0]; {
			run++
		}
		if run > 1 {
			text = strconv.AppendInt(text, int64(run), 10)
		}
		text = append(text, letters[0])
	}
	return string(text)
}
