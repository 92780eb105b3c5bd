package hyper

import (
	"cmp"
	"slices"
	"strings"

	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/jsonwalk"
	"github.com/wtensor/wtensor/internal/formats/source"
)

// ReadJSON reads HIF or XGI's older JSON; the keys tell which, unless the format
// was named.
func ReadJSON(f *source.File) (*Graph, error) {
	top, err := jsonwalk.Parse(f)
	if err != nil {
		return nil, err
	}
	if top.Kind() != jsonwalk.Object {
		return nil, top.Errorf("the JSON is %s, so neither HIF nor XGI's; save a hypergraph as HIF or with an edge on each line, and a tensor as .npy", top.Kind())
	}
	for key := range top.Fields() {
		if f.Stated || key.Is("incidences") {
			break
		}
		if key.Is("edge-dict") || key.Is("hypergraph-data") {
			f.Format = source.XGI
			break
		}
	}
	if f.Format == source.XGI {
		return readXGI(f, top)
	}
	return readHIF(f, top)
}

// hif reads the Hypergraph Interchange Format, and enforces its schema.
type hif struct {
	incidences
	directed, incidenceWeights bool
}

var (
	hifKeys       = []string{"network-type", "metadata", "nodes", "edges", "incidences"}
	incidenceKeys = []string{"edge", "weight", "attrs", "node", "direction"}
	edgeKeys      = incidenceKeys[:3]
	nodeKeys      = []string{"node", "weight", "attrs"}
)

// pickOnly is Pick for an object that may have no other key.
func pickOnly(object jsonwalk.Value, what string, keys []string, values []jsonwalk.Value) error {
	if err := object.Expect(jsonwalk.Object, what); err != nil {
		return err
	}
	other, err := object.Pick(keys, values)
	if err == nil && other.Text != nil {
		return other.Errorf("HIF allows no key %.40s in %s, only %s; correct its spelling, or move it into attrs or metadata, where only a weight counts", other.Text, what, strings.Join(keys, ", "))
	}
	return err
}

func hasKey(object jsonwalk.Value, name string) bool {
	for key := range object.Fields() {
		if key.Is(name) {
			return true
		}
	}
	return false
}

func readHIF(f *source.File, top jsonwalk.Value) (*Graph, error) {
	var values [5]jsonwalk.Value
	err := pickOnly(top, "the outermost object", hifKeys, values[:])
	if values[4].Text == nil && (err == nil || !hasKey(top, "incidences")) {
		return nil, top.Errorf(`the JSON lacks the key "incidences", which HIF requires; save the hypergraph as HIF, or as an edge list with an edge on each line`)
	} else if err != nil {
		return nil, err
	}
	network, metadata := values[0], values[1]
	switch {
	case network.Text != nil && !slices.ContainsFunc([]string{"undirected", "directed", "asc"}, network.Is):
		return nil, network.Errorf("the network-type %.40s is unknown; use undirected, directed or asc", network.Text)
	case metadata.Text != nil && metadata.Kind() != jsonwalk.Object:
		return nil, metadata.Expect(jsonwalk.Object, "metadata")
	}
	r := &hif{incidences: incidences{File: f}, directed: network.Is("directed")}
	err = cmp.Or(
		eachRecord(values[2], "nodes", nodeKeys, func(v []jsonwalk.Value) error { return r.readNode(v[0], v[1], v[2]) }),
		eachRecord(values[3], "edges", edgeKeys, func(v []jsonwalk.Value) error { return r.readEdge(v[0], v[1], v[2]) }),
		eachRecord(values[4], "incidences", incidenceKeys, r.readIncidence))
	if err != nil {
		return nil, err
	}
	if r.directed {
		f.Notef("left out the directions: an edge is its head and its tail together")
	}
	if r.incidenceWeights {
		f.Notef("left out the weights of incidences; only those of edges count")
	}
	g := r.graph()
	if network.Is("asc") {
		err = g.addComplexFaces(f)
	}
	return g, err
}

// eachRecord checks the records of a list, and passes their values to read, in
// the order of keys: an id, the weight, attrs, and perhaps more.
func eachRecord(list jsonwalk.Value, name string, keys []string, read func([]jsonwalk.Value) error) error {
	if list.Text == nil {
		return nil
	}
	if err := list.Expect(jsonwalk.Array, name); err != nil {
		return err
	}
	what, values := "a record of "+name, make([]jsonwalk.Value, len(keys))
	for record := range list.Items() {
		err := pickOnly(record, what, keys, values)
		for i := 0; i < len(keys) && err == nil; i++ {
			switch key, absent := keys[i], values[i].Text == nil; {
			case absent && (key == "edge" || key == "node"):
				err = record.Errorf("%s lacks the key %q, which HIF requires; add it", what, key)
			case !absent && key == "weight":
				err = values[i].Expect(jsonwalk.Number, key)
			case !absent && key == "attrs":
				err = values[i].Expect(jsonwalk.Object, key)
			}
		}
		if err == nil {
			err = read(values)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func hasWeight(weight, attributes jsonwalk.Value) bool {
	inner, _ := weightIn(attributes) // it is left out, so it may be given twice
	return matters(weight) || matters(inner)
}

func (r *incidences) readNode(id, weight, attributes jsonwalk.Value) error {
	r.nodeWeights = r.nodeWeights || hasWeight(weight, attributes)
	_, err := r.nodes.number(id, "node")
	return err
}

func (r *incidences) readEdge(id, weight, attributes jsonwalk.Value) error {
	edge, err := r.edges.number(id, "edge")
	if err != nil {
		return err
	}
	inner, err := weightIn(attributes)
	return cmp.Or(err, r.weigh(edge, weight), r.weigh(edge, inner))
}

func (r *hif) readIncidence(values []jsonwalk.Value) error {
	if direction := values[4]; direction.Text != nil {
		if r.directed = true; !direction.Is("head") && !direction.Is("tail") {
			return direction.Errorf("the direction %.40s is unknown; use head or tail", direction.Text)
		}
	}
	r.incidenceWeights = r.incidenceWeights || hasWeight(values[1], values[2])
	edge, err := r.edges.number(values[0], "edge")
	if err != nil {
		return err
	}
	return r.add(edge, values[3])
}

// readXGI reads objects keyed by id. Keys are text, so 1 and "1" are one id.
func readXGI(f *source.File, top jsonwalk.Value) (*Graph, error) {
	keys, values := []string{"node-data", "edge-dict", "edge-data"}, make([]jsonwalk.Value, 3)
	if _, err := top.Pick(keys, values); err != nil {
		return nil, err
	}
	if values[1].Text == nil {
		return nil, top.Errorf(`XGI's JSON needs the key "edge-dict"; add it, or check %v`, option.Format)
	}
	r := &incidences{File: f, nodes: ids{merged: true}}
	for i, read := range []func(id, weight, value jsonwalk.Value) error{r.readNode, r.readMembers, r.readEdge} {
		if values[i].Text == nil {
			continue
		}
		if err := values[i].Expect(jsonwalk.Object, keys[i]); err != nil {
			return nil, err
		}
		for id, value := range values[i].Fields() {
			if err := read(id, jsonwalk.Value{}, value); err != nil { // a weight is among the attributes
				return nil, err
			}
		}
	}
	return r.graph(), nil
}

func (r *incidences) readMembers(id, _, members jsonwalk.Value) error {
	before := len(r.edges.known.Words)
	edge, err := r.edges.number(id, "edge")
	if err := cmp.Or(err, members.Expect(jsonwalk.Array, "an edge")); err != nil {
		return err
	}
	if int(edge) < before {
		return id.Errorf("the edge %.40s is given twice; give each edge an id of its own", id.Text)
	}
	for node := range members.Items() {
		if err := r.add(edge, node); err != nil {
			return err
		}
	}
	return nil
}
