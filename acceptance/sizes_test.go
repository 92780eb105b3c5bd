package acceptance_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/testenv"
	"github.com/wtensor/wtensor/model"
)

func readAllSizes(text, operator string) *model.Tensor {
	tensor, _, err := wtensor.Read(strings.NewReader(text), "", wtensor.ReadOptions{Sizes: "all", Operator: operator})
	return must(tensor, err)
}

// centrality checks the certificate too.
func centrality(t *testing.T, tensor *model.Tensor, o wtensor.Options) *wtensor.Result {
	t.Helper()
	r := must(wtensor.Eigenvalue(t.Context(), tensor, o))
	checkCertificate(t, tensor, r)
	return r
}

func hasNote(r *wtensor.Result, part string) bool {
	return slices.ContainsFunc(r.Notes, func(note string) bool { return strings.Contains(note, part) })
}

func TestWholeHypergraphsHaveTheirKnownValuesAndLeaders(t *testing.T) {
	for _, row := range testenv.Table(t, "hypergraphs/mixed-sizes.tsv") {
		t.Run(row["file"]+" "+row["repeats"], func(t *testing.T) {
			var want, slack float64
			if _, err := fmt.Sscanf(row["adjacency_max"], "between %g and %g", &want, &slack); err == nil {
				testenv.Slow(t)
				want, slack = (want+slack)/2, (slack-want)/2
			} else {
				want = number(row["adjacency_max"])
				slack = 1e-11 * want
			}
			var tensor *model.Tensor
			if edges, inline := strings.CutPrefix(row["file"], "{"); inline {
				spaced := strings.Join(strings.Split(strings.TrimSuffix(edges, "}"), ""), " ")
				tensor = readAllSizes(strings.ReplaceAll(spaced, " , ", "\n"), "adjacency")
			} else {
				tensor = readData(t, "hypergraphs/"+row["file"], wtensor.ReadOptions{Sizes: "all", Operator: "adjacency", Repeats: row["repeats"]})
			}
			r := centrality(t, tensor, wtensor.Options{Tolerance: 1e-12})
			holds(t, r, want, slack)
			if r.Status != wtensor.Optimal || r.VectorOpen || r.Leading[0].Label != row["top_vertex"] || tensor.Order != integer(row["order"]) {
				t.Errorf("order %d: %s, led by %v; notes: %q", tensor.Order, r.Status, r.Leading, r.Notes)
			}
		})
	}
}

func TestEdgesGiveTheAnswerOfTheirTerms(t *testing.T) {
	for seed := range 40 {
		random := seeded(seed)
		h := &model.Hypergraph{Order: 3 + random.IntN(4), Vertices: 6 + random.IntN(4)}
		for k := range 3 + random.IntN(8) {
			size := 1 + random.IntN(h.Order-1+min(k, 1))
			for _, v := range random.Perm(h.Vertices)[:size] {
				h.Edges = append(h.Edges, int32(v))
			}
			h.Sizes, h.Weights = append(h.Sizes, int32(size)), append(h.Weights, 0.1+random.Float64())
		}
		tensor := must(h.Tensor([]model.Operator{model.Adjacency, model.Signless}[seed%2]))
		got, want := centrality(t, tensor, wtensor.Options{}), eigenvalue(t, must(tensor.Expand()), wtensor.Options{Method: "perron"})
		closesOn(t, got, want.Value, 1e-11*want.Value)
		if !slices.EqualFunc(got.Vector, want.Vector, func(a, b float64) bool { return math.Abs(a-b) < 1e-8 }) || got.Residual > 1e-11 {
			t.Errorf("%+v: the vector is %v with the residual %g, want %v", h, got.Vector, got.Residual, want.Vector)
		}
	}
}

// Where all degrees are equal, the vector of ones is the Perron vector and the degree its eigenvalue.
func TestARegularHypergraphOfOrder128HasItsDegree(t *testing.T) {
	h := &model.Hypergraph{Order: 128, Vertices: 128}
	for size := int32(1); size <= 128; size *= 2 {
		h.Sizes = append(h.Sizes, slices.Repeat([]int32{size}, int(128/size))...)
		for v := range int32(128) {
			h.Edges = append(h.Edges, v)
		}
	}
	closesOn(t, centrality(t, must(h.Tensor(model.Adjacency)), wtensor.Options{}), 8, 1e-11)
	closesOn(t, centrality(t, must(h.Tensor(model.Signless)), wtensor.Options{}), 16, 1e-11)
}

const smallMixed = "1\n1 2\n2 3 4\n1 2 3 4\n"

// Each question must answer as it does for the listed terms, or say that they are too many.
func TestNoQuestionOverlooksTheEdges(t *testing.T) {
	eig := func(o wtensor.Options) func(*model.Tensor) (any, error) {
		return func(tensor *model.Tensor) (any, error) {
			r, err := wtensor.Eigenvalue(t.Context(), tensor, o)
			if err != nil {
				return nil, err
			}
			checkCertificate(t, tensor, r)
			return fmt.Sprintf("%.8f %s %s", r.Value, r.Status, r.Solver), nil
		}
	}
	questions := map[string]func(*model.Tensor) (any, error){
		"min":    eig(wtensor.Options{Min: true, Solver: "go"}),
		"z":      eig(wtensor.Options{Kind: "z", Solver: "go"}),
		"solver": eig(wtensor.Options{Solver: "go"}),
		"copositive": func(tensor *model.Tensor) (any, error) {
			c, err := wtensor.Copositive(t.Context(), tensor, wtensor.Options{Solver: "go"})
			if err != nil {
				return nil, err
			}
			checkCertificate(t, tensor, &c.Result)
			return fmt.Sprintf("%s %.8f", c.Verdict, c.Value), nil
		},
		"export": func(tensor *model.Tensor) (any, error) {
			var file bytes.Buffer
			err := wtensor.Export(&file, tensor, wtensor.Options{})
			return file.String(), err
		},
		"crosscheck": func(tensor *model.Tensor) (any, error) {
			c, err := wtensor.CrossCheck(t.Context(), tensor, "", wtensor.Options{})
			if err != nil {
				return nil, err
			}
			return fmt.Sprintf("%.5f %d", c.Runs[0].Objective, len(c.Runs)), nil
		},
		"inspect": func(tensor *model.Tensor) (any, error) {
			in, err := wtensor.Inspect(tensor, wtensor.Options{})
			if err == nil && in.Terms < 0 && in.Components == 2 {
				err = fault.Inputf("%s", in.NoSDP)
			}
			return in, err
		},
	}
	small := readAllSizes(smallMixed, "signless")
	large := must((&model.Hypergraph{Order: 128, Vertices: 9, Edges: []int32{0, 1, 2, 3, 4, 5, 6, 7}, Sizes: []int32{8}}).Tensor(model.Signless))
	for name, ask := range questions {
		if got, want := must(ask(small)), must(ask(must(small.Expand()))); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
		if _, err := ask(large); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), "give a lower ReadOptions.Order") {
			t.Errorf("%s, with too many terms: %v", name, err)
		}
	}
}

func TestTheLaplacianOfMixedSizesIsProvedSingular(t *testing.T) {
	const text = "# wtensor format 1: weighted-edges\n1 0.3\n1 2 0.1\n2 3 4 1/3\n1 2 3 4 0.7\n"
	if r := centrality(t, readAllSizes(text, "laplacian"), wtensor.Options{Min: true}); r.Lower != 0 || r.Upper != 0 {
		t.Errorf("got [%v, %v]", r.Lower, r.Upper)
	}
}

func TestACertificateIsForOneHypergraph(t *testing.T) {
	for _, o := range []wtensor.Options{{}, {Min: true}} {
		certificate := centrality(t, readAllSizes(smallMixed, "adjacency"), o).Certificate()
		if _, err := certificate.Verify(readAllSizes("1\n1 2\n1 3 4\n1 2 3 4\n", "adjacency")); err == nil || !strings.Contains(err.Error(), "another tensor") {
			t.Errorf("got %v", err)
		}
	}
}

func TestEachComponentHasItsOwnEigenvalueAndVector(t *testing.T) {
	// The first is {12, 123}, and the last {12, 234}.
	tensor := readAllSizes("a b\na b c\nd\ne f\nf g h\n", "adjacency")
	whole := centrality(t, tensor, wtensor.Options{})
	if !hasNote(whole, "3 components, and the vector lives on one, with 3 of the 8") || whole.Components != nil || slices.Max(whole.Vector[3:]) != 0 {
		t.Errorf("got %+v", whole)
	}
	r := centrality(t, tensor, wtensor.Options{Components: true})
	for i, want := range []struct {
		value     float64
		leader    string
		variables []int32
	}{{1.75487766625, "a", []int32{0, 1, 2}}, {1.32773944162, "f", []int32{4, 5, 6, 7}}, {1, "d", []int32{3}}} {
		c, norm := r.Components[i], 0.0
		for _, x := range c.Vector {
			norm += x * x * x
		}
		if c.Status != wtensor.Optimal || math.Abs(c.Lower-want.value)+math.Abs(c.Upper-want.value) > 2e-11 || math.Abs(norm-1) > 1e-14 ||
			c.Leading[0].Label != want.leader || !slices.Equal(c.Variables, want.variables) {
			t.Errorf("component %d is %+v", i, c)
		}
	}
	// A triangle and a path of two edges, which are uniform and get other steps.
	r = centrality(t, readAllSizes("a b\nb c\nc a\nd e\ne f\n", "adjacency"), wtensor.Options{Components: true, Solver: "go"})
	if c := r.Components; len(c) != 2 || math.Abs(c[0].Value-2)+math.Abs(c[1].Value-math.Sqrt2) > 1e-13 || r.SDP == nil {
		t.Errorf("the components of a graph are %+v", c)
	}
	if _, err := wtensor.Eigenvalue(t.Context(), readAllSizes(smallMixed, "laplacian"), wtensor.Options{Components: true}); !errors.Is(err, fault.ErrInput) {
		t.Errorf("the components of a Laplacian give %v", err)
	}
}

func TestEveryEntryChangesOnlyAVectorThatNeedsIt(t *testing.T) {
	small := readAllSizes("1 2 3\n3 4 5\n1 4 5\n", "signless")
	plain, careful := centrality(t, small, wtensor.Options{}), centrality(t, small, wtensor.Options{EveryEntry: true})
	if plain.Lower != careful.Lower || plain.Upper != careful.Upper || !slices.Equal(plain.Vector, careful.Vector) || careful.VectorOpen {
		t.Errorf("%+v became %+v", plain, careful)
	}
	// A hub with a ladder below it: the eigenvalue is settled long before the far rungs.
	var text strings.Builder
	for i := range 60 {
		fmt.Fprintf(&text, "hub leaf%d\nhub leaf%d\na%d a%d\nb%[3]d b%[4]d\na%[3]d b%[3]d\n", i, 60+i, i, i+1)
	}
	tensor := readAllSizes(text.String()+"hub a0\n", "signless")
	r := centrality(t, tensor, wtensor.Options{EveryEntry: true})
	if r.VectorOpen {
		t.Errorf("the notes are %q", r.Notes)
	}
	product := make([]float64, tensor.Dimension())
	for k := range tensor.Terms() {
		u, v := tensor.Term(k)[0], tensor.Term(k)[1]
		product[u], product[v] = product[u]+r.Vector[v], product[v]+r.Vector[u]
	}
	for i, x := range r.Vector {
		if ratio := tensor.Diagonal[i] + product[i]/x; !(math.Abs(ratio/r.Value-1) < 1e-10) {
			t.Fatalf("%s has the entry %g and the ratio %v, want %v", tensor.Name(i), x, ratio, r.Value)
		}
	}
}

func TestWhatIsWrongWithAVectorIsSaid(t *testing.T) {
	var tail strings.Builder
	for i := range 300 {
		fmt.Fprintln(&tail, i, i+1, 1)
	}
	const weighted = "# wtensor format 1: weighted-edges\n"
	if r := centrality(t, readAllSizes(weighted+tail.String()+"0 1000\n", "adjacency"), wtensor.Options{}); r.VectorOpen || !hasNote(r, "198 entries of the vector are below") {
		t.Errorf("a long tail gives the notes %q", r.Notes)
	}
	twins := readAllSizes(weighted+"a b c 1\na b 1\nd e f 1\nd e 1\nc f 1e-20\n", "adjacency")
	if r := centrality(t, twins, wtensor.Options{}); r.Status != wtensor.Optimal || !r.VectorOpen || !hasNote(r, "second eigenvalue") {
		t.Errorf("twins give %+v", r)
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	tensor := readAllSizes("1 2\n2 3 4\n", "adjacency")
	r := must(wtensor.Eigenvalue(ended, tensor, wtensor.Options{}))
	if holds(t, r, 1.32773944162, 0); r.Status != wtensor.Bounded || !r.VectorOpen || r.Lower < 1 || r.Certificate().Write(io.Discard) != nil {
		t.Errorf("with no time: %+v", r)
	}
}
