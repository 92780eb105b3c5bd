package hyper

import (
	"bytes"
	"slices"

	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/table"
)

// An edge list that was saved from a data frame or an array can have cells that are
// no vertices: the number of each row, and padding in the rows of the smaller edges.

// findRowNumbers leaves out a first column that counts the rows and can hardly hold vertices:
// the others hold words, or it repeats one of their labels. In doubt it is kept, with a note.
func (r *edgeList) findRowNumbers() {
	const enough = 3
	some := func(holds func(cells [][]byte) bool) bool {
		return slices.ContainsFunc(r.Sample, func(row table.Row) bool { return holds(row.Cells) })
	}
	if r.Marked || len(r.roles) > 0 && r.roles[0] == table.Extra || r.NamesVertices() || !table.AreRowNumbers(r.Sample, 0) ||
		!some(func(cells [][]byte) bool { return len(cells) > 2 }) {
		return
	}
	beforeWords := !some(func(cells [][]byte) bool { return len(cells) < 2 || table.IsNumber(cells[1]) })
	repeats := func(cells [][]byte) bool { // the last cell may be a weight
		return slices.ContainsFunc(cells[1:max(1, len(cells)-1)], func(cell []byte) bool { return bytes.Equal(cell, cells[0]) })
	}
	counts := table.AreCounted(r.Sample)
	clashes := len(r.Sample) > enough && some(func(cells [][]byte) bool { return len(cells) > 3 }) && some(repeats)
	switch {
	case counts && (beforeWords || clashes) && len(r.roles) == 0 && !r.Stated && r.Extension != ".edges":
		r.roles = []table.Role{table.Extra}
		r.Notef("left out the first column, which counts the rows; %s reads it as vertices", option.Format.With(source.Edges))
	case beforeWords, counts && len(r.Sample) >= enough && (clashes || !r.isPath()):
		r.maybeRowNumbers = true
		r.Notef("read the first column as vertices, though it could be the numbers of the rows; if so, %s", rowNumbersRemedy)
	}
}

const rowNumbersRemedy = "remove that column, or put id above it in a header"

// isPath reports whether each row's second cell starts the next row, as in a tight path or cycle.
func (r *edgeList) isPath() bool {
	for i, row := range r.Sample[:len(r.Sample)-1] {
		if len(row.Cells) < 2 || !slices.Equal(row.Cells[1], r.Sample[i+1].Cells[0]) {
			return false
		}
	}
	return true
}

// dropPadding leaves out the labels that pad rows, and returns the words and codes that remain.
// Such a label marks a gap or lies below the index base, and no vertex ever follows it.
func (r *edgeList) dropPadding(words []string, codes []int64) ([]string, []int64) {
	var suspects []int32
	for v, code := range codes {
		if code == 0 || code < 0 && (words[-1-code] == "-1" || table.IsMissing([]byte(words[-1-code]))) {
			suspects = append(suspects, int32(v))
		}
	}
	isArray := r.Container != ""
	// Padded rows have one length. A graph has no edge to pad, unless its edges may have one vertex.
	mayPad := isArray || len(suspects) > 0 && r.g.isUniform(r.g.Sizes[0]) && (r.g.Sizes[0] > 2 || r.Sizes != "" || r.Order != 0)
	var padding []int32
	for _, v := range suspects {
		label := r.g.name(v)
		isGap := table.IsMissing([]byte(label))
		switch endsRows := mayPad && (isArray && label != "0" || r.g.onlyEndsRows(v)); {
		case endsRows && slices.Contains(r.quoted, label):
			r.Notef("read %s as a vertex, since it stands in quotes; if it pads the smaller edges, remove them", label)
		case endsRows && (isGap || r.IndexBase == "1" || r.IndexBase == "0" && label != "0"):
			padding = append(padding, v)
		case endsRows:
			r.maybePadding = label
			r.Notef("read %s as a vertex, though it only ends rows; if it pads the smaller edges, pass %s", label, asPadded(label).Flags())
		case isGap:
			r.Notef("read %s as a vertex; if it marks a gap, leave its cells empty", label)
		}
	}
	if padding == nil {
		return words, codes
	}
	switch label := r.g.name(padding[0]); {
	case label == "0":
		r.g.padding = "0 was taken for padding, and " + option.IndexBase.With("0") + " makes it a vertex"
	case isArray || label == "-1":
		r.g.padding = label + " was taken for padding"
	default:
		r.g.padding = label + " was taken for padding, and is a vertex only in double quotes"
	}
	r.Notef("%s", r.g.padding)
	return r.without(padding)
}

// onlyEndsRows reports whether v starts no edge, and nothing else follows it.
func (g *Graph) onlyEndsRows(v int32) bool {
	for _, edge := range g.edges() {
		if i := slices.Index(edge, v); i >= 0 && (i == 0 && !table.IsMissing([]byte(g.name(v))) ||
			slices.ContainsFunc(edge[i:], func(other int32) bool { return other != v })) {
			return false
		}
	}
	return true
}

// without numbers the vertices again without some of them, and returns their words and codes.
func (r *edgeList) without(dropped []int32) ([]string, []int64) {
	old, kept := r.g, labels{}
	r.g.Sizes, r.g.firstLine, r.g.Weights = nil, nil, nil
	for k, edge := range old.edges() {
		before, line := kept.count(), 0
		for _, v := range edge {
			if !slices.Contains(dropped, v) {
				_, _ = kept.add([]byte(old.name(v))) // it was added before
			}
		}
		if k < len(r.Sample) {
			line = r.Sample[k].Line
		}
		if size := kept.count() - before; size > 0 {
			if r.g.addEdge(line, size); old.Weights != nil {
				r.g.Weights = append(r.g.Weights, old.Weights[k])
			}
		}
	}
	words := kept.known.Words
	return words, kept.assign(&r.g)
}

// hasFloatsBesideGaps recognises integers as pandas writes them: as floats in just the columns that have gaps.
func (r *edgeList) hasFloatsBesideGaps(words []string, codes []int64) bool {
	if r.Marked || len(words) == 0 || slices.ContainsFunc(words, func(word string) bool {
		_, isWhole := table.Key([]byte(word))
		return !isWhole
	}) {
		return false
	}
	shortest := int(slices.Min(r.g.Sizes))
	for _, edge := range r.g.edges() {
		for i, v := range edge {
			if isFloat := codes[v] < 0; isFloat != (i >= shortest) {
				return false
			}
		}
	}
	return r.Delimited() || r.g.padding != ""
}

// noteTwoKinds tells of pairs that could be incidences: their header names two kinds of
// thing, or no label stands in both columns.
func (r *edgeList) noteTwoKinds() {
	const enough = 4
	if r.Extension == ".edges" || r.NamesVertices() || !r.g.isUniform(2) || IsKONECT(r.Head()) {
		return
	}
	var names []string
	for i, role := range r.roles {
		if role == table.Unknown && i < len(r.Names.Cells) {
			names = append(names, string(r.Names.Cells[i]))
		}
	}
	if len(names) != 2 {
		columnOf, counts := make([]int8, r.g.Vertices), [2]int{}
		for i, v := range r.g.Members {
			if columnOf[v] == 0 {
				columnOf[v], counts[i%2] = int8(1+i%2), counts[i%2]+1
			} else if columnOf[v] != int8(1+i%2) {
				return
			}
		}
		if fewer := min(counts[0], counts[1]); len(r.g.Sizes) < enough || fewer == 1 || fewer == len(r.g.Sizes) {
			return
		}
		names = []string{"label of the first column", "one of the second"}
	}
	r.Notef("read each row as an edge between two vertices; if the rows are incidences, %s makes each %.40s a vertex and each %.40s an edge, "+
		"and the header edge,node does the reverse", option.Format.With(source.Incidences), names[0], names[1])
}
