package hyper

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"

	"github.com/wtensor/wtensor/internal/formats/dictionary"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/table"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/machine/lazy"
)

var (
	edgeColumn   = lazy.Regexp(`(?i)^(hyper[-_ ]?)?edges?([-_ .]?(ids?|name|label|index))?$`)
	vertexColumn = lazy.Regexp(`(?i)^(nodes?|vertex|vertices|members?)([-_ .]?(ids?|name|label|index))?$`)
)

// columnOf returns the one column of a row whose name matches, or -1.
func columnOf(row table.Row, name *regexp.Regexp) int {
	i := slices.IndexFunc(row.Cells, name.Match)
	if i < 0 || slices.ContainsFunc(row.Cells[i+1:], name.Match) {
		return -1
	}
	return i
}

// incidenceHeader returns the row of the sample that names a column of
// vertices and one of edges, or -1.
func incidenceHeader(t *table.Table) int {
	const titles = 3
	return slices.IndexFunc(t.Sample[:min(titles+1, len(t.Sample))], func(row table.Row) bool {
		return t.Header != "no" && columnOf(row, vertexColumn()) >= 0 && columnOf(row, edgeColumn()) >= 0
	})
}

// HasIncidenceHeader reports whether a table says that it lists incidences. Rows
// that are longer than the header list a whole edge after its name.
func HasIncidenceHeader(t *table.Table) bool {
	i := incidenceHeader(t)
	return i >= 0 && !slices.ContainsFunc(t.Sample[i:], func(row table.Row) bool { return len(row.Cells) > len(t.Sample[i].Cells) })
}

// ReadIncidences reads a vertex and then its edge from each row, unless a
// header names their columns.
func ReadIncidences(f *source.File) (*Graph, error) {
	t, r := table.New(f), &incidences{File: f}
	vertex, edge, err := incidenceColumns(t)
	if err != nil {
		return nil, err
	}
	// Only a header, or KONECT's mark, can say that further cells are no vertices.
	width, leftOut := max(2, len(t.Names.Cells)), false
	if IsBipartite(f.Head()) {
		width = 4
		f.Notef("read the first column as vertices and the second as their edges; a header such as \"edge node\" swaps them")
	}
	for line, cells := range t.Rows() {
		if len(cells) <= max(vertex, edge) || len(cells) > width || len(cells[vertex]) == 0 || len(cells[edge]) == 0 {
			return nil, f.Errorf(line, "the row must hold one vertex and one edge; correct it, or name the columns node and edge in a header")
		}
		if err := cmp.Or(textio.CheckUTF8(cells[vertex]), textio.CheckUTF8(cells[edge])); err != nil {
			return nil, f.Errorf(line, "the label %w", err)
		}
		v, _ := r.nodes.known.Number(cells[vertex], dictionary.Text)
		k, _ := r.edges.known.Number(cells[edge], dictionary.Text)
		if err := r.join(k, v); err != nil {
			return nil, err
		}
		leftOut = leftOut || len(cells) > 2
	}
	if err := t.Finish(); err != nil {
		return nil, err
	}
	// A header that was taken for data makes an edge of its own.
	if t.FirstRowIsUnusual() && !slices.Contains(r.edgeOf[1:], 0) && !slices.Contains(r.nodeOf[1:], 0) {
		return nil, t.AmbiguousHeader(t.Sample[0])
	}
	if leftOut {
		f.Notef("left out all columns but those of the vertex and the edge, so also any weights of incidences")
	}
	return r.graph(), nil
}

func incidenceColumns(t *table.Table) (vertex, edge int, err error) {
	if i := incidenceHeader(t); i >= 0 {
		t.TakeHeader(i)
	} else if err := t.SkipHeader(false); err != nil {
		return 0, 0, err
	}
	vertex, edge = columnOf(t.Names, vertexColumn()), columnOf(t.Names, edgeColumn())
	// The columns that the header does not name follow in the usual order.
	var rest []int
	for i := range len(t.Names.Cells) + 2 {
		if i != vertex && i != edge && (i >= len(t.Names.Cells) || len(t.Names.Cells[i]) > 0) {
			rest = append(rest, i)
		}
	}
	if vertex < 0 && edge < 0 && len(t.Names.Cells) == 2 && t.Roles()[0] == table.Extra {
		return 1, 0, nil // an id, and then a vertex
	}
	if vertex < 0 {
		vertex, rest = rest[0], rest[1:]
	}
	if edge < 0 {
		edge = rest[0]
	}
	return vertex, edge, nil
}

// ReadIncidenceMatrix reads a row for each vertex, with 1 in the column of each of its edges.
func ReadIncidenceMatrix(f *source.File) (*Graph, error) {
	grid, r := table.New(f).Grid(false), &incidences{File: f}
	first, weights := 1, false
	f.AllowAnyRatio()
	if f.IndexBase == "0" {
		first = 0
	}
	for line, cells := range grid.Rows() {
		name := strconv.Itoa(len(r.nodes.known.Words) + first)
		if grid.Labelled {
			var err error
			if name, err = grid.Name(line, cells); err != nil {
				return nil, err
			}
		}
		v, isNew := r.nodes.known.Number([]byte(name), dictionary.Text)
		if cells = grid.Numbers(cells); v == 0 {
			r.edges.known.Words = make([]string, len(cells))
		}
		if !isNew || len(cells) != len(r.edges.known.Words) {
			return nil, f.Errorf(line, "the row repeats a name, or differs in length from the first; give each vertex one row, with 0 or 1 for each edge")
		}
		for k, cell := range cells {
			value, err := grid.Value(line, cell)
			if err == nil && value.Float != 0 {
				weights, err = weights || value.Float != 1, r.join(int32(k), v)
			}
			if err != nil {
				return nil, err
			}
		}
	}
	return r.matrixGraph(weights), grid.Finish()
}

func (r *incidences) matrixGraph(weighted bool) *Graph {
	if weighted {
		r.Notef("took every entry but 0 for a membership, and left out its weight")
	}
	return r.graph()
}
