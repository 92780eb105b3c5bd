package hyper

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/table"
)

// Any text can be a label, so almost any file can be read as an edge list. The
// checks here, in columns.go and in words.go refuse files that more likely mean
// something else. Naming the format turns them off or into notes, except the check for
// a header, which has an option of its own.

var (
	asWeighted   = source.As(source.WeightedEdges, "if each row is an edge and then its weight")
	asHMETIS     = source.As(source.HMETIS, "if the first line counts the edges and the vertices")
	asIncidences = source.As(source.Incidences, "if each row is a vertex and then its edge")
)

// asPadded is the choice that puts a label below the index base.
func asPadded(label string) source.Choice {
	base := "0"
	if label == "0" {
		base = "1"
	}
	return source.Choice{Options: source.Options{IndexBase: base}, If: "if " + label + " pads the smaller edges"}
}

// ambiguous is Ambiguous for rows that are hardly edges. It adds the readings that their cells suggest.
func (r *edgeList) ambiguous(line int, cause, remedy string, choices ...source.Choice) error {
	if r.maybePadding != "" {
		choices = append(choices, asPadded(r.maybePadding))
	}
	if r.maybePadding == "" && r.HasManyZeros() {
		choices = append(choices, source.AsIncidenceMatrix())
	}
	if r.maybeRowNumbers {
		remedy += "; if the first column holds the numbers of the rows, " + rowNumbersRemedy
	}
	return r.Ambiguous(line, cause, remedy, choices...)
}

func asEdges(condition string) source.Choice { return source.As(source.Edges, condition) }

func (r *edgeList) checkAmbiguity(words []string, codes []int64) error {
	if err := r.checkFirstRow(); err != nil || len(r.g.Sizes) == 0 {
		return err
	}
	if r.hasFloatsBesideGaps(words, codes) {
		r.readAsIntegers(words, codes)
		words = nil
	}
	if r.Stated {
		if counts, _ := r.g.startsWithCounts(); r.Header == "" && r.Names.Line == 0 && r.Container == "" && (counts || r.g.resemblesHMETIS(r.g.Vertices)) {
			r.noteCounts()
		}
		r.g.noteLookalikes(r.File, words)
		r.g.mergeRepeatedVertices(r.File)
		return nil
	}
	var err error
	if len(words) > 0 {
		err = cmp.Or(r.checkCounts(), r.checkColumns(words, codes))
	}
	switch {
	case err != nil:
	case len(words) == 0 || r.readAsIntegers(words, codes):
		err = r.checkShape()
	default:
		err = r.checkWords(words, codes)
	}
	if err != nil {
		return err
	}
	if err := r.checkRepeatedVertex(); err != nil {
		return err
	}
	r.noteTwoKinds()
	return r.checkConstantColumn()
}

func (r *edgeList) firstLine() int { return r.g.firstLine[r.g.Sizes[0]] }

// checkShape refuses rows of integers that are laid out like another format.
func (r *edgeList) checkShape() error {
	switch {
	case r.g.resemblesHMETIS(r.g.Vertices) && r.Extension != ".edges" && r.Extension != ".csv" && r.MayRead(asHMETIS.Options):
		choices := []source.Choice{asHMETIS}
		if !hasRepeatedVertex(r.g.Members[:r.g.Sizes[0]]) {
			choices = append(choices, asEdges("if it is an edge"))
		}
		return r.Ambiguous(r.firstLine(), "this could be an edge, or an hMETIS header", "start it with # if it is neither", choices...)
	case r.Extension != ".edges" && !r.NamesHypergraph() && r.g.resemblesEntries():
		return r.Ambiguous(0, "the rows come in permutations, as the entries of a symmetric tensor do", "list each edge once",
			append(source.AsEntries(), asEdges("if they are edges"))...)
	}
	return r.checkCounts()
}

// checkCounts looks for a first row that counts the vertices and the edges. It
// adds a note if the row could be an edge, and otherwise refuses it.
func (r *edgeList) checkCounts() error {
	switch counts, isEdge := r.g.startsWithCounts(); {
	case r.Header != "" || r.Names.Line != 0 || !counts:
	case isEdge:
		r.noteCounts()
	case r.Order != int(r.g.Sizes[0]) || r.g.isUniform(r.g.Sizes[0]) || r.Sizes == source.Faces:
		return r.Ambiguous(r.firstLine(), "this line counts the vertices and the edges", "remove it",
			source.Choice{Options: source.Options{Header: "yes"}, If: "if every cell below it is a vertex"},
			source.Choice{Options: source.Options{Header: "yes", Format: source.WeightedEdges}, If: asWeighted.If})
	}
	return nil
}

func (r *edgeList) noteCounts() {
	r.Notef("read line %d as an edge; if it counts the vertices and the edges, pass %s", r.firstLine(), option.Header.With("yes"))
}

// startsWithCounts reports whether the first row is "n m", above m edges of one
// size on the vertices up to n, and whether it could be one of them.
func (g *Graph) startsWithCounts() (counts, isEdge bool) {
	if len(g.Sizes) < 3 || g.Sizes[0] != 2 || g.name(g.Members[1]) != strconv.Itoa(len(g.Sizes)-1) || slices.Min(g.Sizes[1:]) != slices.Max(g.Sizes[1:]) {
		return false, false
	}
	vertices, _ := plainInteger([]byte(g.name(g.Members[0])))
	for k, edge := range g.edges() {
		for _, v := range edge[:min(2, len(edge))] {
			if n, _ := plainInteger([]byte(g.name(v))); k > 0 && n > vertices {
				return false, false
			}
		}
	}
	return true, g.Sizes[1] == 2 && g.Members[0] != g.Members[1] && slices.Contains(g.Members[2:], g.Members[1])
}

// resemblesEntries reports whether the first, middle and last rows each come
// again with their first two cells swapped.
func (g *Graph) resemblesEntries() bool {
	if len(g.Sizes) < 2 || g.Sizes[0] < 3 || g.Weights != nil || !g.isUniform(g.Sizes[0]) {
		return false
	}
	size := int(g.Sizes[0])
rows:
	for _, k := range []int{0, len(g.Sizes) / 2, len(g.Sizes) - 1} {
		row := g.Members[k*size : (k+1)*size]
		for other := range slices.Chunk(g.Members, size) {
			if other[0] == row[1] && other[1] == row[0] && slices.Equal(other[2:], row[2:]) {
				continue rows
			}
		}
		return false
	}
	return true
}

// checkFirstRow looks for an undetected header: a first row whose labels appear nowhere else.
func (r *edgeList) checkFirstRow() error {
	if len(r.g.Sizes) < 2 || !r.FirstRowIsUnusual() {
		return nil
	}
	size := r.g.Sizes[0]
	if slices.Min(r.g.Members[size:]) <= slices.Max(r.g.Members[:size]) {
		return nil
	}
	if r.Delimited() {
		return r.AmbiguousHeader(r.Sample[0])
	}
	r.Notef("read line %d as an edge, though none of its labels comes again; %s skips it", r.Sample[0].Line, option.Header.With("yes"))
	return nil
}

// checkRepeatedVertex refuses rows of one length if one names a vertex twice.
// Among edges of mixed sizes that is a common typo, so the repeat is dropped.
func (r *edgeList) checkRepeatedVertex() error {
	k, v := r.g.findRepeatedVertex()
	if k < 0 {
		return nil
	}
	if len(r.g.firstLine) > 1 {
		r.g.mergeRepeatedVertices(r.File)
		return nil
	}
	line := 0
	if k < len(r.Sample) {
		line = r.Sample[k].Line
	}
	return r.ambiguous(line, fault.Sprintf("edge %d names the vertex %.40s twice", k+1, r.g.name(v)), "correct the row", r.otherReadings()...)
}

// otherReadings returns what rows of one length could be, if they are no plain edges.
func (r *edgeList) otherReadings() (choices []source.Choice) {
	size, rows := int(r.g.Sizes[0]), len(r.g.Sizes)
	if !r.g.isUniform(int32(size)) {
		return nil
	}
	repeating, beforeLast, runs, lasts := 0, 0, 0, make([]bool, r.g.Vertices)
	grouped := true // by the last column
	isNonIndex := make([]bool, r.g.Vertices)
	for v := range isNonIndex {
		_, err := decimal.Whole([]byte(r.g.name(int32(v))))
		isNonIndex[v] = err != nil && table.IsNumber([]byte(r.g.name(int32(v))))
	}
	for k, edge := range r.g.edges() {
		if slices.ContainsFunc(edge[:size-1], func(v int32) bool { return isNonIndex[v] }) {
			return source.AsMatrix() // nothing else has such numbers before its last column
		}
		if hasRepeatedVertex(edge[:size-1]) {
			beforeLast++
		}
		if hasRepeatedVertex(edge) {
			repeating++
		}
		if last := edge[size-1]; k == 0 || last != r.g.Members[k*size-1] {
			grouped, lasts[last], runs = grouped && !lasts[last], true, runs+1
		}
	}
	if size == 2 && r.g.Weights == nil && !slices.Contains(isNonIndex, true) {
		if choices = append(choices, asIncidences); grouped && 2*runs <= rows {
			return choices
		}
	}
	if size > 2 && r.g.Weights == nil && beforeLast == 0 {
		choices = append(choices, asWeighted)
	}
	if size == rows {
		choices = append(choices, source.AsMatrix()...)
	} else if size > 2 && r.g.Weights == nil {
		choices = append(choices, source.AsEntries()...)
	}
	if repeating > 0 && 2*repeating < rows && (size == 2 || beforeLast > 0) && !r.maybeRowNumbers && r.maybePadding == "" {
		choices = append(choices, source.Choice{Options: source.Options{Format: source.Edges, Order: size}, If: "if the rows are edges, to leave out those that repeat a vertex"})
	}
	return choices
}

func hasRepeatedVertex(edge []int32) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(edge)))) < len(edge)
}

// needsMarker reports whether these edges, written with integer labels, would be
// refused as ambiguous or detected as another format.
func (g *Graph) needsMarker(labels int) bool {
	counts, _ := g.startsWithCounts()
	_, ambiguous := g.constantColumn()
	return counts || ambiguous || g.resemblesHMETIS(labels) || g.resemblesEntries() ||
		g.resemblesMatrix(0) || g.resemblesMatrix(1) || len(g.Sizes) > 0 && g.Sizes[0] == 1
}

// resemblesMatrix reports whether the edges make a symmetric table, apart from the
// given number of leading columns and perhaps a first row.
func (g *Graph) resemblesMatrix(names int) bool {
	if len(g.Sizes) == 0 {
		return false
	}
	width := int(g.Sizes[len(g.Sizes)-1])
	size := width - names
	if above := len(g.Sizes) - size; size <= names || above != 0 && above != 1 || slices.Min(g.Sizes[above:]) != slices.Max(g.Sizes[above:]) {
		return false
	}
	cells := g.Members[len(g.Members)-size*width+names:]
	for i := range size {
		for j := range i {
			if cells[i*width+j] != cells[j*width+i] {
				return false
			}
		}
	}
	return true
}
