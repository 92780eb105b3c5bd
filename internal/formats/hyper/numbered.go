package hyper

import (
	"strconv"

	"github.com/wtensor/wtensor/internal/formats/form"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/table"
)

// numbered collects the edges of a file whose header declares the number of vertices.
type numbered struct {
	g              Graph
	vertices, base int64
	members        []int64
}

func newNumbered(f *source.File) numbered {
	if f.IndexBase == "0" {
		return numbered{g: Graph{Label: strconv.Itoa}}
	}
	return numbered{base: 1}
}

func (n *numbered) addMembers(t *table.Table, line int, cells [][]byte) (err error) {
	if n.members, err = t.Wholes(n.members[:0], line, cells); err != nil {
		return err
	}
	if len(n.g.Members)+len(cells) > source.MaxIndices {
		return tooManyMembers(t.File, line)
	}
	n.g.Members = form.Grow(n.g.Members, len(cells))
	for _, v := range n.members {
		if v < n.base || v >= n.base+n.vertices {
			return t.Errorf(line, "the vertex %d is not among the header's %d, counted from %d; correct it, or check --index-base", v, n.vertices, n.base)
		}
		n.g.Members = append(n.g.Members, int32(v-n.base))
	}
	n.g.addEdge(line, len(cells))
	return nil
}

func (n *numbered) graph(f *source.File, headerLine int) (*Graph, error) {
	if err := f.CheckDimension(headerLine, n.vertices, len(n.g.Members)); err != nil {
		return nil, err
	}
	n.g.Vertices = int(n.vertices)
	n.g.mergeDoubled(f)
	return &n.g, nil
}
