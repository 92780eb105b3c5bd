package hyper

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/dictionary"
	"github.com/wtensor/wtensor/internal/formats/form"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/table"
)

// FromArray reads an array in the format that was named. The rows of a full array
// are those of the format. In a sparse one, the place of each entry is such a row.
func FromArray(f *source.File, a *table.Array) (*Graph, error) {
	switch {
	case f.Format == source.IncidenceMatrix, f.Format == source.Incidences && a.Sparse:
		return fromIncidenceArray(f, a)
	case a.Sparse:
		return fromAdjacency(f, a)
	}
	cells, weights, err := cellsOf(f, a)
	if err != nil {
		return nil, err
	}
	if f.Format == source.Incidences {
		return fromPairs(f, a, cells)
	}
	r, width := &edgeList{Table: table.Plain(f)}, len(cells)/a.Rows
	var label []byte
	for row := range slices.Chunk(cells, width) {
		for _, x := range row {
			label = strconv.AppendFloat(label[:0], x, 'f', 0, 64)
			_, _ = r.add(label) // only text that is not UTF-8 fails
		}
		r.g.addEdge(0, width)
	}
	if width > a.Rows {
		f.Notef("read each of the %d rows as an edge; if the columns are the edges, transpose the array", a.Rows)
	}
	if f.IndexBase == "" {
		f.IndexBase = strconv.Itoa(a.Base)
	}
	r.g.Weights = weights
	return r.graph()
}

// entriesOf yields the entries on both sides of the diagonal.
func entriesOf(a *table.Array) iter.Seq[table.Entry] {
	return func(yield func(table.Entry) bool) {
		for e := range a.Entries {
			image := e
			if image.Row, image.Column = e.Column, e.Row; !yield(e) || a.Mirrored && e.Row != e.Column && !yield(image) {
				return
			}
		}
	}
}

func refuseEntry(f *source.File, a *table.Array, e table.Entry, what string, choices ...source.Choice) error {
	return f.Ambiguous(e.Line, fmt.Sprintf("the entry (%d,%d) is %v, which is no %s", int(e.Row)+a.Base, int(e.Column)+a.Base, e.Value.Float, what), "correct it", choices...)
}

// cellsOf returns the vertices of a full array, row by row, and any weights. NaN and -1 may pad a row.
func cellsOf(f *source.File, a *table.Array) (cells []float64, weights []decimal.Number, err error) {
	width, isPattern := a.Columns, a.Columns > 2 || a.Rows > 2
	if f.Format == source.WeightedEdges {
		if width--; width == 0 {
			return nil, nil, f.Errorf(0, "each row needs vertices and a weight, and the array has one column; complete it")
		}
		weights = make([]decimal.Number, a.Rows)
	}
	for e := range a.Entries {
		switch x := e.Value.Float; {
		case int(e.Column) == width && math.IsNaN(x):
			return nil, nil, refuseEntry(f, a, e, "weight")
		case int(e.Column) < width && !math.IsNaN(x) && (x < -1 || x >= 1<<53 || x != math.Trunc(x)):
			return nil, nil, refuseEntry(f, a, e, "number of a vertex", asWeighted, source.AsIncidenceMatrix())
		}
		isPattern = isPattern && e.Value.Float == 1
	}
	if isPattern && f.Format != source.Incidences {
		return nil, nil, f.Ambiguous(0, "an array of zeros and ones is no list of edges", "if it is a graph's adjacency matrix, save it as a sparse one", source.AsIncidenceMatrix())
	}
	if a.Rows*width > source.MaxIndices {
		return nil, nil, tooManyMembers(f, 0)
	}
	cells = make([]float64, a.Rows*width)
	for e := range entriesOf(a) {
		if int(e.Column) == width {
			weights[e.Row] = e.Value
		} else {
			cells[int(e.Row)*width+int(e.Column)] = e.Value.Float
		}
	}
	return cells, weights, nil
}

func fromPairs(f *source.File, a *table.Array, cells []float64) (*Graph, error) {
	if a.Columns != 2 || slices.ContainsFunc(cells, math.IsNaN) {
		return nil, f.Ambiguous(0, "each row must hold one vertex and one edge", "save two such columns", source.AsIncidenceMatrix())
	}
	r := &incidences{File: f}
	for pair := range slices.Chunk(cells, 2) {
		v, _ := r.nodes.known.Number(strconv.AppendFloat(nil, pair[0], 'f', 0, 64), dictionary.Text)
		k, _ := r.edges.known.Number(strconv.AppendFloat(nil, pair[1], 'f', 0, 64), dictionary.Text)
		if err := r.join(k, v); err != nil {
			return nil, err
		}
	}
	return r.graph(), nil
}

func fromIncidenceArray(f *source.File, a *table.Array) (*Graph, error) {
	r, weighted := &incidences{File: f}, false
	r.edges.known.Words = make([]string, a.Columns)
	for v := range a.Rows {
		r.nodes.known.Words = append(r.nodes.known.Words, strconv.Itoa(v+a.Base))
	}
	for e := range entriesOf(a) {
		if math.IsNaN(e.Value.Float) {
			return nil, refuseEntry(f, a, e, "number")
		}
		weighted = weighted || e.Value.Float != 1
		if err := r.join(e.Column, e.Row); err != nil {
			return nil, err
		}
	}
	return r.matrixGraph(weighted), nil
}

// fromAdjacency makes an edge of each entry, with its value as the weight.
func fromAdjacency(f *source.File, a *table.Array) (*Graph, error) {
	if a.Rows != a.Columns {
		return nil, f.Ambiguous(0, "a sparse matrix that is not square is no graph", "if each row is an edge, save it as a full array", source.AsIncidenceMatrix())
	}
	g := &Graph{Vertices: a.Rows, Label: func(v int) string { return strconv.Itoa(v + a.Base) }}
	for e := range a.Entries {
		g.Members, g.Weights = append(form.Grow(g.Members, 2), e.Row, e.Column), append(form.Grow(g.Weights, 1), e.Value)
		g.addEdge(e.Line, 2)
	}
	f.Notef("read the sparse matrix as a graph: each entry is an edge between its row and its column, with its value as the weight")
	if f.Repeats == "" {
		f.Repeats = "once" // an edge in both directions is still one
	}
	if !slices.ContainsFunc(g.Weights, func(w decimal.Number) bool { return !w.Equal(decimal.FromInt(1)) }) {
		g.Weights = nil
	}
	g.mergeRepeatedVertices(f)
	return g, nil
}
