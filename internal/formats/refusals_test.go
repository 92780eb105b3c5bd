package formats

import (
	"encoding/binary"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// A refusal is a file that must not be read, and a part of the message. Advice
// has what the file means with each set of flags that the message names.
type refusal struct {
	name, text string
	options    Options
	want       string
	advice     advice
}

var refusals = slices.Concat(faultyFiles, ambiguousFiles, foreignFiles, arrayRefusals, frameRefusals)

var faultyFiles = []refusal{
	{name: "a.poly", text: " \n", want: "the file is empty"},
	{name: "a.poly", text: "# nothing\n", want: "no form"},
	{name: "a.poly", text: "x^4 + y^4\n + x*y\n", want: ":2: the form is not homogeneous"},
	{name: "a.poly", text: "NaN*x^2", want: "finite"},
	{name: "a.poly", text: "x^2 + 1e999*y^2", want: "rescale"},
	{name: "a.poly", text: "x^2\ny^2", want: ":2: no operator joins"},
	{name: "a.poly", text: "sqrt(2)*x^2", want: "function sqrt"},
	{name: "a.poly", text: "pi*x^2", want: "constant"},
	{name: "a.poly", text: "x^3/y", want: "divide by a variable"},
	{name: "a.poly", text: "x^2/0", want: "divides by zero"},
	{name: "a.poly", text: "x^2.5", want: "exponent"},
	{name: "a.poly", text: "x^2^2", want: `"^" stands where`},
	{name: "a.poly", text: "1,5*x^2", want: "decimals with a point"},
	{name: "a.poly", text: "(x + y\n", want: "the ) for the ( on line 1"},
	{name: "a.poly", text: "x^4 + x^2 + 1\n", want: "homogenise it"},
	{name: "a.poly", text: "a*x^4 + y^4 + b*x^2*y^2\n", want: "each parameter (a, b) its value with --set"},
	{name: "a.poly", text: "a*x^2 + y^2\n", options: Options{Set: "a=1, b=2"}, want: "--set gives b, but the form has no such name"},
	{name: "a.poly", text: "x^2/a\n", options: Options{Set: "a=0"}, want: "divides by zero"},
	{name: "a.poly", text: "x^2 >= y^2 >= 0\n", want: ":1: "},
	{name: "a.poly", text: `\sum_{i=1}^n x_i^4`, want: ":1: "},
	{name: "a.poly", text: `$x_1^2 + \cdots + x_{n-1}^2$`, want: ":1: "},
	{name: "a.poly", text: `\sqrt{2} x^2`, want: ":1: "},
	{name: "a.poly", text: "x^2", options: Options{Array: "A"}, want: "--array is for"},
	{name: "a.edges", text: "1 2\n", options: Options{Set: "a=1"}, want: "--set is for forms"},
	{name: "a.poly", text: "x^2", options: Options{Operator: "signless"}, want: "--operator is for hypergraphs"},
	{name: "a.poly", text: "x^2", options: Options{Order: 4}, want: "order 2"},

	{name: "a.tns", text: "1 2 3 1\n", want: "--entries unique",
		advice: advice{"--entries unique": {"1 2 3": 6}, "--entries symmetrize": {"1 2 3": 1}}},
	{name: "a.tns", text: "1 2 1\n2 1 1.001\n", want: "(1,2) is 1, but (2,1) is 1.001 on line 2",
		advice: advice{"--entries symmetrize": {"1 2": 2.001}}},
	{name: "a.tns", text: "1 2 1\n2 1 2\n", options: Options{Entries: "unique"}, want: "not symmetric",
		advice: advice{"--entries symmetrize": {"1 2": 3}}},
	{name: "a.tns", text: "0 1 1\n", options: Options{Entries: "unique"}, want: "--index-base 0",
		advice: advice{"--index-base 0": {"0 1": 2}}},
	{name: "a.tns", text: "0 0 1\n", options: Options{IndexBase: "1"}, want: "an index is 0",
		advice: advice{"--index-base 0": {"0 0": 1}}},
	{name: "a.tns", text: "1 1 1\n1 1 1\n", want: ":2: the entry (1,1) is also on line 1; pass --repeats",
		advice: advice{"--repeats sum": {"1 1": 2}, "--repeats once": {"1 1": 1}}},
	{name: "a.tns", text: "1 1 nan\n2 2 1\n3 3 1\n", want: ":1: a value is nan"},
	{name: "a.tns", text: "1 1 1\n2 2\n", want: ":2: the row has 2 cells"},
	{name: "a.tns", text: "1 1 1\n-2 2 1\n", want: ":2: \"-2\" stands where a whole number"},
	{name: "a.tns", text: "1 1 1\n1 1 2\n", want: "remove one", advice: advice{"--repeats sum": {"1 1": 3}}},
	{name: "a.tns", text: "1 2 1\n1 3 1\n3 1 2\n", want: "not symmetric", advice: advice{"--entries symmetrize": {"1 2": 1, "1 3": 3}}},
	{name: "a.csv", text: "n/a,-1.25,0\n-1.25,2,0.5\n0,0.5,3\n", want: ":1: the first entry is missing", advice: advice{"--header yes": {"-1.25 -1.25": 2, "-1.25 0": 1, "0 0": 3}}},
	{name: "a.csv", text: "#DIV/0!,1,4\n1,2,0.5\n4,0.5,3\n", want: ":1: the first entry is missing", advice: advice{"--header yes": {"1 1": 2, "1 4": 1, "4 4": 3}}},
	{name: "a.csv", text: ",0.3,-0.7\n0.3,2,0.5\n-0.7,0.5,3\n", want: ":1: the first entry is missing", advice: advice{"--header yes": {"0.3 0.3": 2, "-0.7 0.3": 1, "-0.7 -0.7": 3}}},
	{name: "a.csv", text: "ca. 1,0.3,-0.7\n0.3,2,0.5\n-0.7,0.5,3\n", want: ":1: the first entry is missing", advice: advice{"--header yes": {"0.3 0.3": 2, "-0.7 0.3": 1, "-0.7 -0.7": 3}}},
	{name: "a.csv", text: "a,b,c\n,1,4\n1,2,0.5\n4,0.5,3\n", want: ":2: the first entry is missing", advice: advice{"--header yes": {"1 1": 2, "1 4": 1, "4 4": 3}}},
	{name: "a.csv", text: "i,j,value\n1,1,n/a\n2,2,1\n3,3,1\n", want: `:2: "n/a" is not a number`},
	{name: "a.csv", text: "i,j,value\n1,1,\n2,2,1\n", want: ":2: a value is missing"},
	{name: "a.csv", text: "i1,i2,i3,value\n", want: "no entry"},
	{name: "a.csv", text: "i;j;value\n1;1;1.250\n", want: "--decimal point",
		advice: advice{"--decimal point": {"1 1": 1.25}}},
	{name: "a.csv", text: "i;j;value\n1;1;1,5\n2;2;1.5\n", want: "one decimal mark"},
	{name: "a.csv", text: "1,2\n2,1\n3,3\n", options: Options{Format: "matrix"}, want: ":3: the rows do not make a square"},
	{name: "a.tns", text: "tensor\n2\n2 2\n1\n2\n2\n", want: "after 3 of its 4"},
	{name: "a.tns", text: "tensor\n2\n1 1\n1\n2\n", want: ":5: there are more values"},
	{name: "a.tns", text: "sptensor\n2\n2 2\n2\n1 1 1\n", want: "after 1 of its 2"},
	{name: "a.tns", text: "sptensor\n2\n2 2\n1\n1 1 1\n2 2 1\n", want: ":6: there are more entries"},
	{name: "a.tns", text: "sptensor\n2\n2 2\n1\n3 3 1\n", want: "beyond the declared size"},
	{name: "a.tns", text: "sptensor\n2\n", want: "within its header"},
	{name: "a.tns", text: "ktensor\n2\n2 2\n1\n", want: "full(X)"},
	{name: "a.mtx", text: "2 2 1\n1 1 1\n", want: "banner"},
	{name: "a.mtx", text: market + "coordinate complex general\n1 1 1\n1 1 1 0\n", want: "complex"},
	{name: "a.mtx", text: market + "coordinate real skew-symmetric\n2 2 1\n2 1 1\n", want: "not symmetric"},
	{name: "a.mtx", text: market + "coordinate real general\n2 2 1\n2 1 1\n", want: "not symmetric",
		advice: advice{"--entries unique": {"1 2": 2}, "--entries symmetrize": {"1 2": 1}}},
	{name: "a.mtx", text: market + "coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1\n", want: "--repeats",
		advice: advice{"--repeats sum": {"1 2": 4}, "--repeats once": {"1 2": 2}}},
	{name: "a.txt", text: "[1 2; 2]\n", want: "differs in length"},
	{name: "a.txt", text: "[1 2;\n2 1\n", want: "before its brackets close"},
	{name: "a.txt", text: "[1 2; 2 a]\n", want: `"a" is not a number`},
	{name: "a.txt", text: "[1 - 2; -2 1]\n", want: `"-" is not a number`},
	{name: "a.txt", text: "[1 2; 2 1] / 2\n", want: "follows the matrix"},
	{name: "a.txt", text: "A = [1 2; 2 1]\nB = [1 0; 0 1]\n", want: ":2: "},
	{name: "a.txt", text: "[[1, 2, 3], [3, 4, 5]]\n", want: "its sizes are 2 x 3",
		advice: advice{"--format edges": laplacian("1,2,3", "3,4,5"), "--format incidence-matrix": laplacian("1,2")}},
	{name: "a.csv", text: ",a,b\nb,1,2.5\na,2.5,3\n", want: "different orders"},
	{name: "a.csv", text: "0,1\n1,0\n0,0\n1\n", options: Options{Format: "incidence-matrix"}, want: ":4: the row repeats a name, or differs in length"},
	{name: "a.csv", text: "node,edge\n1,1\n2\n", want: ":3: the row must hold one vertex and one edge"},
	{name: "a.txt", text: "1 2 {}\n2 3\n", want: ":2: the line does not end in a dictionary"},
	{name: "a.txt", text: "1 2 {'weight': 'heavy'}\n", want: ":1: in the weight"},
	{name: "a.col", text: "p edge 3 3\ne 1 2\ne 2 3\n", want: ":1: the header declares 3 edges, but the file has 2"},
	{name: "a.col", text: "p edge 3 1\ne 1 4\n", want: ":2: the vertex 4 is not among"},
	{name: "a.col", text: "p edge 3 2\ne 1 2\ne 2 3 5\n", want: ":3: some edges have a weight"},
	{name: "a.col", text: "p edge 3 1\n1 2\n", want: `:2: "1 2" is no edge`},
	{name: "a.mat", text: matFile(matMatrix)[:170], want: "cut short"},
	{name: "a.mat", text: matFile(matArray("A", matDouble, []int32{2, 2}, []float64{1, 2, 2})), want: "damaged"},
	{name: "a.mat", text: matFile(matArray("A", matDouble, []int32{1, 1}, []float64{1}, []float64{2})), want: "damaged"},
	{name: "a.mat", text: matFile(matArray("A", matDouble|matComplex, []int32{1, 1}, []float64{1}, []float64{2})), want: "complex"},
	{name: "a.mat", text: matFile(matArray("X", matStruct, []int32{1, 1})), want: "double(X)"},
	{name: "a.mat", text: matFile(matArray("S", matSparse, []int32{2, 2}, []int32{2}, []int32{0, 1, 1}, []float64{1})), want: "damaged"},
	{name: "a.mat", text: matFile(matMatrix), options: Options{Array: "B"}, want: `not one "B"`, advice: advice{"--array A": matrix}},
	{name: "a.npz", text: npzFile("A.npy", npyMatrix)[:100], want: "cut short"},
	{name: "a.npy", text: "1 2 3\n", want: "not a NumPy file"},
	{name: "a.npy", text: "\x93NUMPY\x01\x00\x02\x00{}", want: "damaged"},
	{name: "a.npy", text: npy("<f8", "2, 2", binary.LittleEndian, []float64{1, 2, 3, 4}), want: "(0,1) is 2, but (1,0) is 3",
		advice: advice{"--entries symmetrize": {"0 0": 1, "0 1": 5, "1 1": 4}}},
	{name: "a.npy", text: npy("<f8", "2, 2", binary.LittleEndian, []float64{1, 2, 2}), want: "after 3 of its 4"},
	{name: "a.npy", text: npy("<f8", "1, 1", binary.LittleEndian, []float64{1, 2}), want: "more bytes"},
	{name: "a.npy", text: npy("<f8", "1, 1", binary.LittleEndian, []float64{math.NaN()}), want: "at (0,0), a value is NaN"},
	{name: "a.npy", text: npy("<f8", "2,", binary.LittleEndian, []float64{1, 2}), want: "the order is 1"},
	{name: "a.npy", text: npy("<c16", "1, 1", binary.LittleEndian, []float64{1, 2}), want: "complex"},

	{name: "a.edges", text: "1 2 3\n3 4\n", want: ":2: the edges have mixed sizes (1 of size 2, 1 of size 3); keep them all with --sizes all, keep one size with --order"},
	{name: "a.edges", text: "1 2 3\n", options: Options{Order: 4}, want: "no edge has 4"},
	{name: "a.edges", text: "1 2 3\n", options: Options{Entries: "all"}, want: "--entries is for tensors"},
	{name: "a.edges", text: "1 2 3\n3 nan 5\n", want: `:2: "nan" stands among numbers`},
	{name: "a.edges", text: "1 2 3\n3 4 5\n5,6,7\n", want: ":3: "},
	{name: "a.csv", text: ",a,b,c\na,NaN,1,0\nb,1,2,1\nc,0,1,2\n", want: "a value is NaN"},
	{name: "a.csv", text: ",a,b,c\na,2,1,\nb,1,2,\nc,0,1,\n", want: "do not make a square matrix"},
	{name: "a.txt", text: "2.5 -1.5 1\n-1.5 NA 1\n1 1 3\n", want: `"NA" is not a number`},
	{name: "a.edges", text: "a -> b\nb -> c\n", want: `"->" is hardly a vertex`},
	{name: "a.txt", text: "set({a, b})\nset({a, c})\n", want: "is hardly a vertex"},
	{name: "a.edges", text: "e1: a b c\ne2: c d e\n", want: "the name of an edge"},
	{name: "a.edges", text: "1 2\n3\x004\n" + strings.Repeat("1 2\n", 20), want: ":2: it holds a NUL"},
	{name: "a.edges", text: "# wtensor format 2: edges\n1 2\n", want: "newer wtensor"},
	{name: "a.txt", text: "1 2 1\n1 2 2\n", options: Options{Format: "weighted-edges", Repeats: "once"}, want: "cannot count once",
		advice: advice{"--repeats sum": laplacian("1,2=3")}},
	{name: "a.hgr", text: "2 3\n1 2\n", want: "declares 2 edges, but the file has 1"},
	{name: "a.hgr", text: "1 3\n1 2\n2 3\n", want: ":3: this line does not fit"},
	{name: "a.hgr", text: "1 3\n0 2\n", want: "--index-base"},
	{name: "a.hgr", text: "1 2 10\n1 2\n1\n", want: "2 vertex weights"},
	{name: "a.hgr", text: "1 2 3\n1 2\n", want: "hMETIS header"},
	{name: "a.json", text: "{\"incidences\":\n [}", want: ":2: this is not valid JSON"},
	{name: "a.json", text: `{"incidences": [], "incidences": []}`, want: "given twice"},
	{name: "a.json", text: `{"incidences": [{"edge": 1, "node": "\ud800"}]}`, want: "surrogate"},
	{name: "a.json", text: `{"incidences": [], "edges": [{"edge": 1, "weight": 1, "attrs": {"weight": 2}}]}`, want: "both the weight 1 and the weight 2"},
	{name: "a.json", text: `{"incidences": [], "edges": [{"edge": 1, "attrs": {"weight": NaN}}]}`, want: "NaN"},
	{name: "a.json", text: "{" + pathIncidences + `, "network-type": "asc", "edges": [{"edge": 7, "weight": 2}]}`, options: Options{Order: 2}, want: "none for 6 faces"},
	{name: "a.json", text: `{"edge-dict": {"a": [1, 2], "a": [2, 3]}}`, want: "given twice"},
	{name: "a.json", text: `{"hypergraph-data": {}}`, want: "edge-dict"},
	{name: "a.txt", text: "2\n2\n2\n", options: Options{Format: "nverts"}, want: "not a list of sizes"},
}

func TestRefusals(t *testing.T) {
	for _, r := range refusals {
		t.Run(r.name+" "+r.want, func(t *testing.T) {
			_, err := readText(r.name, r.text, r.options)
			wantRefusal(t, err, r.name, r.want, "; ")
		})
	}
}

func allocatedBy(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

var hugeClaims = []refusal{
	{name: "a.tns", text: "1 1 1\n1000000000000 1 1\n", want: ":2: the dimension 1000000000000 is above the limit"},
	{name: "a.tns", text: "200000000 200000000 1\n", want: "limit"},
	{name: "a.tns", text: strings.Repeat("1 ", 200) + "\n", want: "limit of 128"},
	{name: "a.tns", text: "tensor\n1000000000\n2 2\n", want: "limit of 128"},
	{name: "a.tns", text: "tensor\n4\n100000 100000 100000 100000\n1\n", want: "limit"},
	{name: "a.tns", text: "tensor\n3\n1000 1000 1000\n1\n", want: "after 1 of its 1000000000"},
	{name: "a.tns", text: "sptensor\n2\n200000000 200000000\n1\n1 1 1\n", want: "limit"},
	{name: "a.tns", text: "sptensor\n2\n2 2\n1000000000000\n1 1 1\n", want: "after 1 of"},
	{name: "a.mtx", text: market + "coordinate real general\n1000000000000 1000000000000 1\n1 1 1\n", want: "limit"},
	{name: "a.npy", text: npy("<f8", "1000, 1000, 1000", binary.LittleEndian, []float64{1}), want: "after 1 of"},
	{name: "a.npy", text: "\x93NUMPY\x02\x00\xff\xff\xff\xff{", want: "limit"},
	{name: "a.npz", text: npzFile("A.npy", npy("<f8", "1000, 1000, 1000", binary.LittleEndian, []float64{1})), want: "after 1 of"},
	{name: "a.mat", text: matFile(matArray("A", matDouble, []int32{1000, 1000, 1000}, []float64{1})), want: "damaged"},
	{name: "a.mat", text: matFile(matArray("A", matSparse, []int32{2e8, 2e8}, []int32{0}, []int32{0, 1}, []float64{1})), want: "damaged"},
	{name: "a.mat", text: matFile("\x0e\x00\x00\x00\xf8\xff\xff\xff"), want: "damaged"},
	{name: "a.col", text: "p edge 200000000 1\ne 1 2\n", want: "limit"},
	{name: "a.col", text: "p edge 3 1000000000000\ne 1 2\n", want: "but the file has 1"},
	{name: "a.txt", text: strings.Repeat("[", 2000) + "1", want: "limit of 128"},
	{name: "a.hgr", text: "1000000000000 3\n1 2\n", want: "but the file has 1"},
	{name: "a.hgr", text: "1 200000000\n1 2\n", want: "limit"},
	{name: "a.txt", text: "1000000000000\n1\n", options: Options{Format: "nverts"}, want: "not a list of sizes"},
	{name: "a.json", text: `{"metadata": ` + strings.Repeat("[", 20000), want: "depth"},
	{name: "a.poly", text: strings.Repeat("(", 2000) + "x", want: "limit of 1000"},
	{name: "a.poly", text: "x^1000000000000", want: "limit"},
	{name: "a.poly", text: "x^129", want: "limit of 128"},
	{name: "a.poly", text: "1e1000000000000*x^2", want: "rescale"},
}

func TestHugeClaimsAllocateNothing(t *testing.T) {
	for _, r := range hugeClaims {
		var err error
		if bytes := allocatedBy(func() { _, err = readText(r.name, r.text, r.options) }); bytes > 4<<20 {
			t.Errorf("%.60q took %d bytes", r.text, bytes)
		}
		wantRefusal(t, err, r.want)
	}
}

func TestLimitsOnWork(t *testing.T) {
	var simplex []string
	for node := 'A'; node <= 'z'; node++ {
		simplex = append(simplex, `{"edge": 1, "node": "`+strings.ReplaceAll(string(node), `\`, "/")+`"}`)
	}
	for _, r := range []refusal{
		{name: "a.poly", text: "(a+b+c+d+e+f+g+h+i+j+k+l+m+n+o+p+q+r+s+t)^100", want: "multiplying out"},
		{name: "a.poly", text: "((9^1000)^1000)^1000*x^2", want: "bits"},
		{name: "a.edges", text: strings.Repeat(zipped(strings.Repeat("1", 1<<20)), 70), want: "the line is longer"},
		{name: "a.edges", text: strings.Repeat(zipped(strings.Repeat("#"+strings.Repeat(" ", 1022)+"\n", 1<<10)), 1000), want: "zcat"},
		{name: "a.json", text: `{"network-type": "asc", "incidences": [` + strings.Join(simplex, ",") + "]}", options: Options{Order: 20}, want: "faces"},
	} {
		_, err := Read(fileWith(t, r.name, r.text), r.options)
		wantRefusal(t, err, r.want, "limit")
	}
}

func TestDamagedGzipIsNeverReadInPart(t *testing.T) {
	for _, s := range samples() {
		packed := zipped(s.text)
		_, err := Read(fileWith(t, s.name, packed[:len(packed)-6]), s.options)
		wantRefusal(t, err, "cannot read it to the end")
	}
}

func TestUnknownOptions(t *testing.T) {
	for flag, o := range map[string]Options{
		"--format": {Format: "xls"}, "--operator": {Operator: "A"}, "--order": {Order: 1}, "--entries": {Entries: "some"},
		"--index-base": {IndexBase: "2"}, "--repeats": {Repeats: "twice"}, "--encoding": {Encoding: "morse"}, "--header": {Header: "1"}, "--decimal": {Decimal: ";"},
		"NAME=VALUE": {Set: "a"}, "--set a:": {Set: "a=one"}, "twice": {Set: "a=1, a=2"},
	} {
		_, err := Read(fileWith(t, "a.edges", "1 2\n"), o)
		wantRefusal(t, err, flag)
	}
}

func TestHalfOfAPairNamesTheOther(t *testing.T) {
	_, err := Read(fileWith(t, "a-nverts.txt", "2\n"), Options{})
	wantRefusal(t, err, "put a-simplices.txt beside it")
}
