package formats

import (
	"errors"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/formats/decimal"
)

// optionsFrom turns a fuzzed byte into flags.
func optionsFrom(format string, bits byte) Options {
	o := Options{Format: format, Repeats: []string{"", "sum", "once", ""}[bits&3], IndexBase: []string{"", "0"}[bits>>2&1], Header: []string{"", "yes"}[bits>>3&1]}
	if choice := bits >> 4 & 3; byName(format).readTensor != nil || byName(format).readArray != nil {
		o.Entries = []string{"", "unique", "symmetrize", "all"}[choice]
	} else {
		o.Order = []int{0, 2, 3, 4}[choice]
	}
	return o
}

// fuzzFormat starts from every test file with one of the extensions. Any input
// must give an input error, or a valid tensor that is the same when read again
// and when written out and read back.
func fuzzFormat(f *testing.F, format string, extensions ...string) {
	seed := func(name, text string) {
		if slices.ContainsFunc(extensions, func(extension string) bool { return strings.HasSuffix(name, extension) }) && len(text) < 1000 {
			f.Add(text, byte(0))
			f.Add(text, byte(0x11))
		}
	}
	for _, s := range samples() {
		seed(s.name, s.text)
	}
	for _, r := range slices.Concat(refusals, hugeClaims) {
		seed(r.name, r.text)
	}
	f.Fuzz(func(t *testing.T, text string, bits byte) {
		o := optionsFrom(format, bits)
		in, err := readText("in", text, o)
		if err != nil {
			if !errors.Is(err, fault.ErrInput) || !strings.HasPrefix(err.Error(), "in:") {
				t.Fatalf("%v is not an input error that names the file", err)
			}
			return
		}
		if must(t, in.Tensor.Validate()); in.Tensor.Dimension() > 1000 {
			return
		}
		again, err := readText("in", text, o)
		must(t, err)
		if !reflect.DeepEqual([]any{in.Tensor.Indices, in.Tensor.Coefficients, in.Tensor.Diagonal, in.Notes},
			[]any{again.Tensor.Indices, again.Tensor.Coefficients, again.Tensor.Diagonal, again.Notes}) {
			t.Fatal("a second reading differs")
		}
		checkCopy(t, text, o, in)
	})
}

// checkCopy writes a hypergraph as an edge list and as HIF, and a tensor as a form.
func checkCopy(t *testing.T, text string, o Options, in *Input) {
	t.Helper()
	c, err := loadFrom(strings.NewReader(text), "in", "", o, ForTensor)
	must(t, err)
	// A form may rename the variables, and an edge list drops isolated ones.
	coefficients := func(in *Input) []float64 {
		return slices.DeleteFunc(slices.Sorted(slices.Values(slices.Concat(in.Tensor.Diagonal, in.Tensor.Coefficients))), func(c float64) bool { return c == 0 })
	}
	if c.graph == nil {
		var written strings.Builder
		must(t, WriteTensor(&written, "poly", in.Tensor))
		back, err := readText("a.poly", written.String(), Options{})
		must(t, err)
		if back.Tensor.Dimension() != in.Tensor.Dimension() || !slices.Equal(coefficients(back), coefficients(in)) {
			t.Fatalf("the form %q reads back changed", written.String())
		}
		return
	}
	must(t, c.applyGraphOptions())
	for _, format := range []string{"edges", "hif"} {
		var written strings.Builder
		if _, err := flushed(output(&written, decimal.Text), byName(format).writeGraph, c.graph); err != nil {
			wantRefusal(t, err, "cannot hold the label")
			continue
		}
		back, err := readText("a.txt", written.String(), Options{})
		must(t, err)
		got, want := slices.Sorted(maps.Keys(monomialsOf(back.Tensor))), slices.Sorted(maps.Keys(monomialsOf(in.Tensor)))
		if back.Tensor.Terms() != in.Tensor.Terms() || (back.Tensor.Dimension() == in.Tensor.Dimension() && c.graph.Weights == nil && !slices.Equal(got, want)) {
			t.Fatalf("%q reads back as %q, not %q", written.String(), got, want)
		}
	}
}

func FuzzDetection(f *testing.F)    { fuzzFormat(f, "", "") }
func FuzzPoly(f *testing.F)         { fuzzFormat(f, "poly", ".poly", ".tex") }
func FuzzCoordinates(f *testing.F)  { fuzzFormat(f, "frostt", ".tns", ".csv") }
func FuzzMatrix(f *testing.F)       { fuzzFormat(f, "matrix", ".csv", ".txt", ".tex", ".m", ".py") }
func FuzzToolbox(f *testing.F)      { fuzzFormat(f, "tensor", ".tns") }
func FuzzMatrixMarket(f *testing.F) { fuzzFormat(f, "mtx", ".mtx") }
func FuzzNumPy(f *testing.F)        { fuzzFormat(f, "npy", ".npy") }
func FuzzEdges(f *testing.F) {
	fuzzFormat(f, "edges", ".edges", ".txt", ".csv", ".npy", ".mat", ".mtx")
}
func FuzzWeightedEdges(f *testing.F) { fuzzFormat(f, "weighted-edges", ".edges", ".txt", ".csv") }
func FuzzHMETIS(f *testing.F)        { fuzzFormat(f, "hgr", ".hgr") }
func FuzzJSON(f *testing.F)          { fuzzFormat(f, "json", ".json") }
func FuzzSimplices(f *testing.F)     { fuzzFormat(f, "nverts", ".txt") }
func FuzzDIMACS(f *testing.F)        { fuzzFormat(f, "dimacs", ".col", ".clq") }
func FuzzIncidences(f *testing.F)    { fuzzFormat(f, "incidences", ".csv", ".txt") }
func FuzzIncidenceMatrix(f *testing.F) {
	fuzzFormat(f, "incidence-matrix", ".csv", ".txt", ".mat", ".mtx")
}
func FuzzMAT(f *testing.F) { fuzzFormat(f, "mat", ".mat") }
func FuzzNPZ(f *testing.F) { fuzzFormat(f, "npz", ".npz") }
