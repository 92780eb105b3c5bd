package hyper

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/source"
)

// WriteWeightedEdges is WriteEdges with a weight on every row, even if it is 1.
func WriteWeightedEdges(w *decimal.Writer, g *Graph) ([]string, error) {
	var merging source.File
	if g.Weights == nil {
		g = g.clone()
		g.DropRepeats(&merging)
		g.Weights = ones(len(g.Sizes))
	}
	notes, err := WriteEdges(w, g)
	return append(merging.Notes, notes...), err
}

// WriteEdges writes an edge list, and returns notes on what it cannot hold. It
// starts with a marker if the rows alone could be misread.
func WriteEdges(w *decimal.Writer, g *Graph) (notes []string, err error) {
	cells, plain, err := g.cells()
	if err != nil {
		return nil, err
	}
	isolated, _ := g.isolated()
	if isolated > 0 {
		notes = append(notes, fmt.Sprintf("an edge list cannot hold %s in no edge; .hgr and .json can", source.Count(isolated, "vertex", "vertices")))
	}
	if g.Weights != nil {
		fmt.Fprintln(w, "#", source.Marker(source.WeightedEdges))
	} else if !plain || g.needsMarker(g.Vertices-isolated) {
		fmt.Fprintln(w, "#", source.Marker(source.Edges))
	}
	var line []byte
	for k, edge := range g.edges() {
		line = line[:0]
		for _, v := range edge {
			if cells == nil {
				line = strconv.AppendInt(line, int64(v)+1, 10)
			} else {
				line = append(line, cells[v]...)
			}
			line = append(line, ' ')
		}
		if g.Weights != nil {
			line = append(w.AppendNumber(line, g.Weights[k]), ' ')
		}
		line[len(line)-1] = '\n'
		w.Write(line)
	}
	return notes, nil
}

// cells returns each label as it is written, or nil if there are none, and
// whether all are plain integers.
func (g *Graph) cells() (cells []string, plain bool, err error) {
	if g.Label == nil {
		return nil, true, nil
	}
	cells, plain = make([]string, g.Vertices), true
	for v := range cells {
		label := g.Label(v)
		if label == "" || strings.ContainsAny(label, "\r\n\x00") {
			return nil, false, fault.Inputf("an edge list cannot hold the label %.40q; write .json instead", label)
		}
		if _, isInteger := plainInteger([]byte(label)); !isInteger {
			plain = false
			if strings.IndexFunc(label, needsQuotes) >= 0 {
				label = `"` + strings.ReplaceAll(label, `"`, `""`) + `"`
			}
		}
		cells[v] = label
	}
	return cells, plain, nil
}

func needsQuotes(r rune) bool {
	return unicode.IsSpace(r) || r == '\ufeff' || strings.ContainsRune("\",;|#%`([{", r)
}
