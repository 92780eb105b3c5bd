package hyper

import (
	"bytes"
	"slices"
	"unicode"

	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/machine/lazy"
)

// The comments and the problem line that start a DIMACS file, of a graph or of another problem.
var dimacsStart = lazy.Regexp(`^(?:[\s,;"]|c(?:\b.*)?\n|[#%].*\n|` + "```.*\n" + `)*` +
	`p[ \t,;"]+(?:edges?|col|clq|graph|cnf|wcnf|sp|max|min|asn|mat|tw|td|ds|hs|cep)[ \t,;"]+\d+[ \t,;"]+\d+[\d \t,;"]*(?:\n|$)`)

// IsDIMACS reports whether a text starts as a DIMACS file.
func IsDIMACS(head []byte) bool { return bytes.IndexByte(head, 'p') >= 0 && dimacsStart().Match(head) }

// dimacs is a file that is being read: "p edge N M", and then "e u v" for each edge.
type dimacs struct {
	numbered
	vertexWeights bool
}

// ReadDIMACS reads a graph as the clique and colouring challenges publish them.
func ReadDIMACS(f *source.File) (*Graph, error) {
	r := &dimacs{numbered: newNumbered(f)}
	for number, line := range f.Lines() {
		cells := bytes.FieldsFunc(line, func(c rune) bool { return unicode.IsSpace(c) || c == ',' || c == ';' || c == '"' })
		var err error
		switch {
		case len(cells) == 0 || bytes.IndexAny(cells[0], "c#%`") == 0:
		case r.headerLine == 0:
			err = r.readHeader(number, cells)
		case string(cells[0]) == "e" && (len(cells) == 3 || len(cells) == 4):
			err = r.readEdge(number, cells[1:])
		case len(cells[0]) == 1 && bytes.ContainsAny(cells[0], "dvx"): // they describe how the graph was made
		case string(cells[0]) == "n":
			r.vertexWeights = true
		default:
			err = f.Errorf(number, "%.40q is no edge; write each as e and its two vertices, and start a comment with c", line)
		}
		if err != nil {
			return nil, err
		}
	}
	if err := r.Finish(); err != nil {
		return nil, err
	}
	if r.headerLine == 0 {
		return nil, f.Errorf(0, "the file has no line such as p edge 5 7, with the numbers of vertices and edges; add it")
	}
	g, err := r.graph()
	if err != nil {
		return nil, err
	}
	if r.vertexWeights {
		f.Notef("left out the vertex weights")
	}
	if f.Repeats == "" && g.Weights != nil {
		f.Repeats = "once" // an edge in both directions is still one
	}
	return g, r.checkCount()
}

func (r *dimacs) readHeader(line int, cells [][]byte) error {
	if string(cells[0]) != "p" || len(cells) != 4 || !slices.Contains([]string{"edge", "edges", "col", "clq", "graph"}, string(cells[1])) {
		return r.Errorf(line, "of the DIMACS formats only graphs are read, which start with p edge and the numbers of vertices and edges; "+
			"if this is a graph, write that line")
	}
	counts, err := r.Wholes(nil, line, cells[2:])
	if err != nil {
		return err
	}
	return r.declare(line, counts[0], counts[1])
}

func (r *dimacs) readEdge(line int, cells [][]byte) error {
	if weighted := len(cells) == 3; len(r.g.Sizes) > 0 && weighted != (r.g.Weights != nil) {
		return r.Errorf(line, "some edges have a weight and some have none; give each one, or none")
	} else if weighted {
		if err := r.addWeight(line, cells[2]); err != nil {
			return err
		}
	}
	return r.addMembers(line, cells[:2])
}

// checkCount allows for the files that list, or count, each edge in both directions.
func (r *dimacs) checkCount() error {
	listed := int64(len(r.g.Sizes))
	if listed == r.edges {
		return nil
	}
	distinct := listed
	for _, group := range r.g.repeats() {
		distinct -= int64(len(group) - 1)
	}
	switch r.edges {
	case distinct:
	case 2 * listed:
		r.Notef("the header declares twice the %d edges that are listed, as some files do; check that this one is whole", listed)
	default:
		return r.wrongCount()
	}
	return nil
}
