package hyper

import (
	"math"
	"slices"
	"strings"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/table"
)

// checkColumns refuses rows whose first or last column seems not to hold vertices:
// a name for each edge, or a kind of number found in no other column.
func (r *edgeList) checkColumns(words []string, codes []int64) error {
	const natural, otherNumber, word = 1, 2, 4
	kinds := make([]byte, len(words))
	for i, w := range words {
		if kinds[i] = word; table.IsNumber([]byte(w)) {
			if kinds[i] = otherNumber; strings.Trim(w, "0123456789") == "" {
				kinds[i] = natural
			}
		}
	}
	var first, after, last, before byte
	colons, endInWords := true, 0
	for _, edge := range r.g.edges() {
		colons = colons && strings.HasSuffix(r.g.name(edge[0]), ":")
		for i, v := range edge {
			kind := byte(natural)
			if codes[v] < 0 {
				kind = kinds[-1-codes[v]]
			}
			if i == 0 {
				first |= kind
			} else {
				after |= kind
			}
			if i == len(edge)-1 {
				if last |= kind; kind == word {
					endInWords++
				}
			} else {
				before |= kind
			}
		}
	}
	// One bad weight must not turn all the others into vertices.
	if last&word != 0 && 2*endInWords <= len(r.g.Sizes) && len(r.g.Sizes) > 2 && r.weight == noWeight {
		if last&^before&otherNumber != 0 || r.g.padding != "" && before == word {
			last &^= word
		} else if before == word {
			r.Notef("read the numbers that end most rows as vertices; if they are weights, correct the other rows and pass %s", asWeighted.Flags())
		}
	}
	const nameEdges = "remove the names, or put id above them in a header"
	switch {
	case colons:
		return r.Errorf(r.firstLine(), "%.40q could be the name of an edge; %s", r.g.name(0), nameEdges)
	case first == word && after == natural && len(r.g.Sizes) > 1 && len(words) == len(r.g.Sizes) && slices.Max(r.g.Sizes) > 2:
		return r.ambiguous(r.firstLine(), fault.Sprintf("%.40q could be the name of an edge", r.g.name(0)), nameEdges, asEdges("if it is a vertex"))
	case first&otherNumber != 0 && first&word == 0 && after == word:
		return r.Errorf(r.firstLine(), "each row starts with a number that is hardly a vertex; name the columns in a header, such as weight u v")
	case r.weight != noWeight || last&word != 0 || last&^before == 0 || before == 0 || (last == natural && before != word):
		return nil
	}
	choices := r.otherReadings()
	if choices == nil {
		choices = append(choices, asWeighted)
	}
	if last == natural {
		choices = append(choices, asEdges("if it is a vertex"))
	}
	remedy := "name the columns in a header, with weight above any weights"
	if r.Header == "no" {
		remedy += ", and drop " + option.Header.String()
	}
	return r.ambiguous(r.firstLine(), "the last number of each row is unlike the other labels", remedy, choices...)
}

// checkConstantColumn refuses a column that never changes, unless it is plainly a
// vertex that lies in every edge.
func (r *edgeList) checkConstantColumn() error {
	column, ambiguous := r.g.constantColumn()
	if column < 0 || r.NamesVertices() {
		return nil
	}
	label := r.g.name(r.g.Members[column])
	if !ambiguous {
		if column > 0 {
			r.Notef("every row has %.40q in one place, and it was read as a vertex; if it is a weight or a tag, remove it", label)
		}
		return nil
	}
	var choices []source.Choice
	if _, isNumber := plainInteger([]byte(label)); isNumber && column > 1 && column == int(r.g.Sizes[0])-1 && r.g.Weights == nil {
		choices = append(choices, asWeighted)
	}
	if !isTag(label) {
		choices = append(choices, asEdges("if it is a vertex that lies in every edge"))
	}
	return r.Ambiguous(r.firstLine(), fault.Sprintf("every row has %.40q in one place, which could be a tag or a weight", label), "remove that column", choices...)
}

func isTag(label string) bool {
	return slices.Contains([]string{"e", "edge", "hyperedge"}, strings.ToLower(label))
}

// constantColumn returns the last position at which all edges have the same
// vertex, or -1. It is ambiguous unless the edges make a star, or its label is
// like the others.
func (g *Graph) constantColumn() (column int, ambiguous bool) {
	if len(g.Sizes) < 2 {
		return -1, false
	}
	columns := make([]int, g.Sizes[0])
	for i := range columns {
		columns[i] = i
	}
	for _, edge := range g.edges() {
		if columns = slices.DeleteFunc(columns, func(i int) bool { return i >= len(edge) || edge[i] != g.Members[i] }); len(columns) == 0 {
			return -1, false
		}
	}
	isStar := g.Vertices >= len(g.Members)-len(columns)*(len(g.Sizes)-1)
	for _, i := range slices.Backward(columns) {
		label := g.name(g.Members[i])
		if (isTag(label) || !isStar && len(g.Sizes) > 2) && g.isUnlikeVertex(i) {
			return i, true
		}
	}
	if column = columns[len(columns)-1]; column == len(columns)-1 {
		column = 0 // shared vertices that are listed first need no note
	}
	return column, false
}

// isUnlikeVertex reports whether the label in a constant column is unlike a vertex.
func (g *Graph) isUnlikeVertex(column int) bool {
	own := g.Members[column]
	label := g.name(own)
	value, isInteger := plainInteger([]byte(label))
	stem := table.Stem([]byte(label))
	integers, nearest, least := 0, int64(math.MaxInt64), int64(math.MaxInt64)
	for v := range int32(g.Vertices) {
		if v == own {
			continue
		}
		name := []byte(g.name(v))
		if !isInteger && stem != label && table.Stem(name) == stem {
			return false // as v0 among v1, v2 and v3
		}
		if other, ok := plainInteger(name); ok {
			integers, nearest, least = integers+1, min(nearest, max(other-value, value-other)), min(least, other)
		}
	}
	switch {
	case !isInteger:
		return integers == g.Vertices-1 || len(label) > 1 && (column > 0 || isTag(label))
	case column == 0:
		return false
	}
	return value <= 1 && column == int(g.Sizes[0])-1 || nearest > 1 && value > least+int64(2*g.Vertices)
}
