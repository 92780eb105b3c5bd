package hyper

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"

	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/dictionary"
	"github.com/wtensor/wtensor/internal/formats/form"
	"github.com/wtensor/wtensor/internal/formats/jsonwalk"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/table"
)

// ids numbers the ids of a file by first appearance.
type ids struct {
	// merged says that 1 and "1" are the same id.
	merged   bool
	known    dictionary.Dictionary
	integers int
}

func (s *ids) number(id jsonwalk.Value, what string) (int32, error) {
	label, k := id.Text, dictionary.Text
	switch id.Kind() {
	case jsonwalk.String:
		var err error
		if label, err = id.Unquote(); err != nil {
			return 0, err
		}
	case jsonwalk.Number:
		if label = integerLabel(label); label == nil {
			return 0, id.Errorf("the %s id %.40s is neither text nor an integer; correct it", what, id.Text)
		}
		if !s.merged {
			k = dictionary.Integer
		}
	default:
		return 0, id.Errorf("the %s id must be text or an integer, but is %s; correct it", what, id.Kind())
	}
	n, isNew := s.known.Number(label, k)
	if isNew && k == dictionary.Integer {
		s.integers++
	}
	return n, nil
}

// integerLabel spells a JSON number as an integer, which 2.0 also is; or nil.
func integerLabel(number []byte) []byte {
	if !bytes.ContainsAny(number, ".eE-") {
		return number
	}
	value, err := decimal.Parse(number)
	if err != nil || !value.Rat().IsInt() {
		return nil
	}
	return value.Rat().Num().Append(nil, 10)
}

// labels returns the ids as labels. If the file has both 1 and "1", the text keeps
// its quotes; example is the first such id.
func (s *ids) labels() (labels []string, example string) {
	if s.integers == 0 || s.integers == len(s.known.Words) {
		return s.known.Words, ""
	}
	labels = slices.Clone(s.known.Words)
	for n, label := range labels {
		if twin := s.known.Find([]byte(label), dictionary.Integer); twin < 0 || twin == int32(n) {
			continue
		}
		example = cmp.Or(example, label)
		for s.known.Find([]byte(labels[n]), dictionary.Text) >= 0 {
			labels[n] = strconv.Quote(labels[n])
		}
	}
	return labels, example
}

// incidences collects a hypergraph from its memberships, in any order.
type incidences struct {
	*source.File
	nodes, edges   ids
	edgeOf, nodeOf []int32
	weights        map[int32]decimal.Number
	// What is left out, for the notes.
	nodeWeights, oddWeights bool
}

func (r *incidences) add(edge int32, node jsonwalk.Value) error {
	v, err := r.nodes.number(node, "node")
	if err != nil {
		return err
	}
	return r.join(edge, v)
}

func (r *incidences) join(edge, vertex int32) error {
	if len(r.nodeOf) == source.MaxIndices {
		return tooManyMembers(r.File, 0)
	}
	r.edgeOf, r.nodeOf = append(form.Grow(r.edgeOf, 1), edge), append(form.Grow(r.nodeOf, 1), vertex)
	return nil
}

// weightIn returns the weight among free attributes, if there is one.
func weightIn(attributes jsonwalk.Value) (jsonwalk.Value, error) {
	var weight [1]jsonwalk.Value
	if attributes.Kind() != jsonwalk.Object {
		return weight[0], nil
	}
	_, err := attributes.Pick([]string{"weight"}, weight[:])
	return weight[0], err
}

// matters reports whether leaving out a weight deserves a note.
func matters(weight jsonwalk.Value) bool {
	if weight.Kind() == jsonwalk.Null {
		return false
	}
	value, err := decimal.Parse(weight.Text)
	return err != nil || value.Float != 1
}

func (r *incidences) weigh(edge int32, weight jsonwalk.Value) error {
	text := bytes.Trim(weight.Text, `"`) // attributes that came from a table are often text
	switch kind := weight.Kind(); {
	case kind == jsonwalk.Null:
		return nil
	case kind == jsonwalk.NotFinite:
		return weight.Expect(jsonwalk.Number, "an edge's weight")
	case kind != jsonwalk.Number && !table.IsNumber(text):
		r.oddWeights = true
		return nil
	}
	value, err := decimal.Parse(text)
	if err != nil {
		return weight.Errorf("%w", err)
	}
	if earlier, ok := r.weights[edge]; ok && earlier.Float != value.Float {
		return weight.Errorf("the edge %.40q has both the weight %v and the weight %v; keep one", r.edges.known.Words[edge], earlier.Float, value.Float)
	} else if ok && !earlier.Equal(value) {
		r.Inexact = true
	}
	if r.weights == nil {
		r.weights = map[int32]decimal.Number{}
	}
	r.weights[edge] = value
	return nil
}

// graph groups the incidences by edge. Weights that are all 1 are the default
// that some programs write, and count as none.
func (r *incidences) graph() *Graph {
	labels, id := r.nodes.labels()
	if id != "" {
		r.Notef("kept node ids such as %s and %q apart, with quotes round the label of the second", id, id)
	}
	if _, id := r.edges.labels(); id != "" {
		r.Notef("kept edge ids such as %s and %q apart", id, id)
	}
	g := &Graph{Vertices: len(labels), Label: func(v int) string { return labels[v] }}
	g.Members, g.Sizes = make([]int32, len(r.nodeOf)), make([]int32, len(r.edges.known.Words))
	for _, edge := range r.edgeOf {
		g.Sizes[edge]++
	}
	next := make([]int32, len(g.Sizes))
	for k := 1; k < len(next); k++ {
		next[k] = next[k-1] + g.Sizes[k-1]
	}
	for i, edge := range r.edgeOf {
		g.Members[next[edge]] = r.nodeOf[i]
		next[edge]++
	}
	if r.weights != nil {
		g.Weights = ones(len(g.Sizes))
		for edge, weight := range r.weights {
			g.Weights[edge] = weight
		}
	}
	if allOnes(g.Weights) {
		r.Inexact = r.Inexact || slices.ContainsFunc(g.Weights, func(w decimal.Number) bool { return !w.Equal(decimal.FromInt(1)) })
		g.Weights = nil
	} else if missing := len(g.Sizes) - len(r.weights); missing > 0 {
		r.Notef("gave the weight 1 to %s with none", source.Count(missing, "edge", "edges"))
	}
	g.noteLookalikes(r.File, labels)
	if r.nodeWeights {
		r.Notef("left out the vertex weights")
	}
	if r.oddWeights {
		r.Notef("left out edge attributes named weight that are not numbers")
	}
	g.dropEmpty(r.File)
	g.mergeRepeatedVertices(r.File)
	return g
}
