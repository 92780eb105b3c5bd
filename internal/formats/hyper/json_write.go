package hyper

import (
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/source"
)

// jsonIDs returns each label as JSON. If numbers are wanted, a plain integer that
// every JSON reader holds exactly becomes a number.
func (g *Graph) jsonIDs(numbers bool) []string {
	ids := make([]string, g.Vertices)
	for v := range ids {
		ids[v] = g.name(int32(v))
		if value, ok := plainInteger([]byte(ids[v])); !ok || !numbers || value > 1<<53 {
			quoted, _ := json.Marshal(ids[v]) // encoding a string cannot fail
			ids[v] = string(quoted)
		}
	}
	return ids
}

// forJSON adds up the repeats of a graph whose weights are all 1. A reader treats
// such a graph as unweighted, and would count each repeat once.
func (g *Graph) forJSON() (*Graph, error) {
	if g.Weights == nil || !allOnes(g.Weights) {
		return g, nil
	}
	merged := g.clone()
	return merged, merged.MergeRepeats(&source.File{})
}

// jsonList writes the records of a list or an object, one on each line.
type jsonList struct {
	*decimal.Writer
	started bool
}

func (l *jsonList) record(parts ...string) {
	if l.started {
		l.WriteByte(',')
	}
	l.started = true
	l.WriteString("\n    ")
	for _, part := range parts {
		l.WriteString(part)
	}
}

// next ends one list and starts another.
func (l *jsonList) next(text string) {
	l.started = false
	fmt.Fprint(l, "\n  ", text)
}

// WriteHIF writes HIF. A weight stands both in the edge and in its attrs, since
// programs differ in where they look.
func WriteHIF(w *decimal.Writer, g *Graph) (notes []string, err error) {
	if g, err = g.forJSON(); err != nil {
		return nil, err
	}
	ids, out := g.jsonIDs(true), &jsonList{Writer: w}
	w.WriteString("{\n" + `  "network-type": "undirected",`)
	out.next(`"nodes": [`)
	for _, id := range ids {
		out.record(`{"node": `, id, "}")
	}
	out.next("],\n" + `  "edges": [`)
	for k := range g.Sizes {
		if g.Weights == nil {
			out.record(`{"edge": `, strconv.Itoa(k+1), "}")
		} else {
			weight := string(w.AppendNumber(nil, g.Weights[k]))
			out.record(`{"edge": `, strconv.Itoa(k+1), `, "weight": `, weight, `, "attrs": {"weight": `, weight, "}}")
		}
	}
	out.next("],\n" + `  "incidences": [`)
	for k, edge := range g.edges() {
		for _, v := range edge {
			out.record(`{"edge": `, strconv.Itoa(k+1), `, "node": `, ids[v], "}")
		}
	}
	out.next("]\n}\n")
	return nil, nil
}

// WriteXGI writes XGI's older JSON.
func WriteXGI(w *decimal.Writer, g *Graph) (notes []string, err error) {
	if g, err = g.forJSON(); err != nil {
		return nil, err
	}
	ids, out := g.jsonIDs(false), &jsonList{Writer: w}
	w.WriteString("{\n" + `  "hypergraph-data": {},`)
	out.next(`"node-data": {`)
	for _, id := range ids {
		out.record(id, ": {}")
	}
	out.next("},\n" + `  "edge-data": {`)
	for k := range g.Sizes {
		if g.Weights == nil {
			out.record(`"`, strconv.Itoa(k+1), `": {}`)
		} else {
			out.record(`"`, strconv.Itoa(k+1), `": {"weight": `, string(w.AppendNumber(nil, g.Weights[k])), "}")
		}
	}
	out.next("},\n" + `  "edge-dict": {`)
	for k, edge := range g.edges() {
		out.record(`"`, strconv.Itoa(k+1), `": [`, ids[edge[0]])
		for _, v := range edge[1:] {
			w.WriteString(", " + ids[v])
		}
		w.WriteByte(']')
	}
	out.next("}\n}\n")
	return nil, nil
}
