package formats

import (
	"bytes"
	"fmt"
	"math/big"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/wtensor/wtensor/model"
)

// edgesOf lists the singletons and edges of an adjacency tensor as "label,label:weight", sorted.
func edgesOf(t *model.Tensor) string {
	var all []string
	add := func(members []int32, weight float64) {
		var labels []string
		for _, v := range members {
			labels = append(labels, t.Name(int(v)))
		}
		slices.Sort(labels)
		all = append(all, fmt.Sprintf("%s:%g", strings.Join(labels, ","), weight))
	}
	for v, d := range t.Diagonal {
		if d != 0 {
			add([]int32{int32(v)}, d)
		}
	}
	for k, c := range t.Coefficients {
		add(t.Term(k), c/float64(t.Order))
	}
	for k := 0; t.Edges != nil && k < len(t.Edges.Weights); k++ {
		add(t.Edges.Members[t.Edges.Starts[k]:t.Edges.Starts[k+1]], t.Edges.Weights[k])
	}
	slices.Sort(all)
	return fmt.Sprint(t.Order, all)
}

const hifSimplex = `{"network-type": "asc", "incidences": [{"edge": 0, "node": 1}, {"edge": 0, "node": 2}, {"edge": 0, "node": 3}, {"edge": 1, "node": 3}]}`

func TestSizesChooseTheEdges(t *testing.T) {
	const nested = "3 [1,2,3:1 1,2:1 1:1]"
	for _, c := range []struct {
		name, text string
		o          Options
		want       string
	}{
		{"a.txt", "1\n1 2\n1 2 3\n", Options{}, nested},
		{"a.csv", "1,,\n1,2,\n1,2,3\n", Options{}, nested},
		{"a.hgr", "3 3\n1\n1 2\n1 2 3\n", Options{}, nested},
		{"a", "1 2 3\n1\n1 2\n1 2 3\n", Options{Format: "nverts"}, nested},
		{"a.csv", "node,edge\n1,a\n1,b\n2,b\n1,c\n2,c\n3,c\n", Options{}, nested},
		{"a.txt", "1 1 1\n0 1 1\n0 0 1\n", Options{Format: "incidence-matrix"}, nested},
		{"a.json", `{"edge-dict": {"a": [1], "b": [1, 2], "c": [1, 2, 3]}}`, Options{}, nested},
		{"a.col", "p edge 2 2\ne 1 1\ne 1 2\n", Options{}, "2 [1,2:1 1:1]"},
		{"a.txt", "1 1 {'weight': 3}\n1 2 {}\n", Options{}, "2 [1,2:1 1:3]"},
		{"a.txt", "2\n1 2\n2 3\n", Options{}, "2 [1,2:1 2,3:1 2:1]"},
		{"a.csv", "New York\nNew York,Salem\n", Options{}, "2 [New York,Salem:1 New York:1]"},
		{"a.txt", "1\n2\n1\n", Options{Repeats: "sum"}, "2 [1:2 2:1]"},
		{"a.txt", "1 2\n2 1 2\n3 2 1\n", Options{}, "3 [1,2,3:1 1,2:1]"},
		{"a.txt", "1 2 0.5\n2 1 2\n3 4 5 0\n3 -1\n", Options{Format: "weighted-edges"}, "3 [1,2:2.5 3:-1]"},
		{"a.txt", "1\n1 2\n1 2 3\n", Options{Order: 2}, "2 [1,2:1 1:1]"},
		{"a.txt", "1 2\n2 3\n", Options{Order: 5}, "5 [1,2:1 2,3:1]"},
		{"a.json", hifSimplex, Options{}, "3 [1,2,3:1 1,2:1 1,3:1 2,3:1 3:1]"},
		{"a.json", hifSimplex, Options{Order: 2}, "2 [1,2:1 1,3:1 2,3:1 3:1]"},
		{"a.json", hifSimplex, Options{Sizes: "faces", Order: 2, Repeats: "sum"}, "2 [1,2:1 1,3:1 2,3:1]"},
		{"a.txt", "1 2 3\n2 1\n4\n", Options{Sizes: "faces", Order: 2}, "2 [1,2:1 1,3:1 2,3:1]"},
		{"a.txt", "1 2 3\n2 1\n4\n", Options{Sizes: "faces", Order: 2, Repeats: "sum"}, "2 [1,2:2 1,3:1 2,3:1]"},
		{"a.txt", "1 2 3 0.5\n2 1 2\n", Options{Sizes: "faces", Order: 2, Format: "weighted-edges"}, "2 [1,2:2.5 1,3:0.5 2,3:0.5]"},
		{"a.txt", "1 2 3\n2 1\n4\n", Options{Sizes: "exact", Order: 2}, "2 [1,2:1]"},
	} {
		in, err := readText(c.name, c.text, c.o.WithDefaults(Options{Sizes: "all", Operator: "adjacency"}))
		if err != nil {
			t.Errorf("%q: %v", c.text, err)
		} else if got := edgesOf(in.Tensor); got != c.want || in.Edges != strings.Count(got, ":") {
			t.Errorf("%q with %s has %d edges, %s; want %s", c.text, c.o.Flags(), in.Edges, got, c.want)
		}
	}
}

func TestAllSizesChangeNothingOfAUniformHypergraph(t *testing.T) {
	for _, text := range []string{"a b c\nc d e\nc b a\n", "1 2\n2 3\n3 4\n"} {
		plain, err := readText("a.edges", text, Options{})
		must(t, err)
		all, err := readText("a.edges", text, Options{Sizes: "all"})
		must(t, err)
		if plain.Tensor.Label, all.Tensor.Label = nil, nil; !reflect.DeepEqual(plain, all) {
			t.Errorf("%+v became %+v", plain, all)
		}
	}
}

func TestWhatSizesCannotDoIsRefusedWithAWayOut(t *testing.T) {
	var wide strings.Builder
	for v := range 200 {
		fmt.Fprint(&wide, v, " ")
	}
	for _, c := range []struct {
		name, text string
		o          Options
		want       []string
	}{
		{"a.edges", "1 2\n2 3 4\n", Options{}, []string{"a.edges:2", "--sizes all", "one size with --order", "--sizes faces"}},
		{"a.edges", "1 2\n2 3 4\n", Options{Sizes: "exact"}, []string{"mixed sizes"}},
		{"a.edges", "1 2\n2 3 4\n", Options{Sizes: "some"}, []string{"exact, all, faces"}},
		{"a.edges", "1 2\n2 3 4\n", Options{Sizes: "faces"}, []string{"--order"}},
		{"a.edges", "1 2\n2 3 4\n", Options{Sizes: "faces", Order: 4}, []string{"no edge has at least 4"}},
		{"a.edges", "2 3 4\n", Options{Sizes: "all", Order: 2}, []string{"no edge has at most 2"}},
		{"a.edges", "1 2\n" + wide.String(), Options{Sizes: "all"}, []string{"a.edges:2", "200 vertices", "--order 2 leaves out all such edges"}},
		{"a.edges", "1 2\n" + wide.String(), Options{Sizes: "faces", Order: 100}, []string{"limit", "lower --order"}},
		{"a.csv", "My trips\nBoston,Salem\nSalem,Troy,Rome\n", Options{Sizes: "all"}, []string{"a.csv:1", "title", "--header no"}},
		{"a.poly", "x^2 + y^2\n", Options{Sizes: "all"}, []string{"--sizes is for hypergraphs"}},
	} {
		_, err := readText(c.name, c.text, c.o)
		wantRefusal(t, err, c.want...)
	}
}

func TestMixedWeightsKeepTheirDigitsAndCancelExactly(t *testing.T) {
	in, err := readText("a.txt", "a b 0.1\na c d 0.2\na d -0.3\nb 1/3\n", Options{Sizes: "all", Format: "weighted-edges", Operator: "signless"})
	must(t, err)
	tensor := in.Tensor
	floats := slices.Concat(tensor.Diagonal, tensor.Edges.Weights)
	for k, text := range []string{"0", "23/30", "1/5", "-1/10", "1/10", "1/5", "-3/10"} {
		want, _ := new(big.Rat).SetString(text)
		if nearest, _ := want.Float64(); tensor.Exact(k, floats[k]).Cmp(want) != 0 || !near(floats[k], nearest) {
			t.Errorf("number %d is %v, rounded from %v; want %s", k, floats[k], tensor.Exact(k, floats[k]), text)
		}
	}
}

func TestWritersKeepEveryEdge(t *testing.T) {
	h := &model.Hypergraph{Order: 3, Vertices: 3, Edges: []int32{0, 0, 1, 0, 1, 2}, Sizes: []int32{1, 2, 3}}
	tensor, err := h.Tensor(model.Adjacency)
	must(t, err)
	var list, form bytes.Buffer
	must(t, WriteHypergraph(&list, "edges", h))
	must(t, WriteTensor(&form, Poly, tensor))
	if !strings.HasSuffix(list.String(), "1\n1 2\n1 2 3\n") {
		t.Errorf("the edges are written as %q", &list)
	}
	got, err := readText("a.poly", form.String(), Options{})
	must(t, err)
	want, err := readText("b.poly", "x1^3 + x1*x2^2 + x1^2*x2 + 3*x1*x2*x3", Options{})
	must(t, err)
	if !reflect.DeepEqual(monomialsOf(got.Tensor), monomialsOf(want.Tensor)) {
		t.Errorf("the form is written as %q", &form)
	}
}
