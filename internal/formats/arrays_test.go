package formats

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

const (
	matCell, matObject = 1, 3
	marketPattern      = "%%MatrixMarket matrix coordinate pattern "
	marketReal         = "%%MatrixMarket matrix coordinate real "
)

var (
	asEdges, asIncidenceTable = Options{Format: "edges"}, Options{Format: "incidence-matrix"}

	triples     = laplacian("1,2,3", "3,4,5")
	matNameless = matArray("", matDouble, []int32{2, 2}, []float64{2, -1.5, -1.5, 3})
	matVector   = matArray("", matDouble, []int32{2, 1}, []float64{1, 2})
	matEmpty    = matField(14, []byte{})
)

// matContainer lays out a struct whose fields have one-letter names, or a cell array if there are none.
func matContainer(name string, sizes []int32, fields string, parts ...string) string {
	text := matArray(name, matCell, sizes)[8:]
	if fields != "" {
		text = matArray(name, matStruct, sizes, []int32{2})[8:] + matField(1, []byte(strings.Join(strings.Split(fields, ""), "\x00")+"\x00"))
	}
	return matField(14, []byte(text+strings.Join(parts, "")))
}

// matLogicalOf stores the values of a full 2 x 2 sparse logical array under any tag.
func matLogicalOf(tag uint32, values any) string {
	return matFile(matField(14, []byte(matArray("L", matSparse|matLogical, []int32{2, 2}, []int32{0, 1, 0, 1}, []int32{0, 2, 4})[8:]+matField(tag, values))))
}

func npyOf(shape string, values ...float64) string {
	return npy("<f8", shape, binary.LittleEndian, values)
}

var arraySamples = []sample{
	// A stored false, as SciPy, MATLAB and Octave write it.
	{name: "a.mat", text: matLogicalOf(2, []byte{0, 1, 1, 1}), want: monomials{"1 2": 2, "2 2": 1}},
	{name: "a.mat", text: matLogicalOf(9, []byte{0, 1, 1, 1}), want: monomials{"1 2": 2, "2 2": 1}},
	{name: "a.mat", text: matLogicalOf(9, []float64{0, 1, 1, 1}), want: monomials{"1 2": 2, "2 2": 1}},

	{name: "a.mat", text: matFile(matContainer("P", []int32{1, 1}, "beA", matVector, matEmpty, matNameless)), want: matrix, note: "the array P.A"},
	{name: "a.mat", text: matFile(matOnes, matCompressed(matContainer("P", []int32{1, 1}, "qb",
		matContainer("", []int32{1, 2}, "", matVector, matNameless), matVector))), options: Options{Array: "P.q{2}"}, want: matrix},
	{name: "a.mat", text: matFile(matContainer("P", []int32{1, 2}, "A", matVector, matNameless)), options: Options{Array: "P(2).A"}, want: matrix},
	{name: "a.mat", text: matFile(matContainer("P", []int32{1, 1}, "b", matVector), matMatrix), want: matrix, note: "the array A"},
	{name: "a.mat", text: matFile(matArray("A", matDouble, []int32{2, 2}, []byte{1, 1, 1, 1}), matMatrix), want: matrix, note: "stored again later"},
	{name: "a.npz", text: npzFile("A.npy", npyOnes, "A.npy", npyMatrix), want: zeroMatrix, note: "stored again later"},

	{name: "a.npy", text: npyOf("2, 3", 1, 2, 3, 3, 4, 5), options: asEdges, want: triples, note: "transpose"},
	{name: "a.npy", text: npyOf("2, 3", 1, 2, 0, 2, 3, 4), options: asEdges, want: laplacian("0,1,2", "2,3,4"), note: "--index-base 1"},
	{name: "a.npy", text: npyOf("3, 3", 0, 1, -1, 1, math.NaN(), 2, 4, 5, 6), options: Options{Format: "edges", Order: 2}, want: laplacian("0,1", "1,2"), note: "padding"},
	{name: "a.npy", text: npyOf("2, 3", 1, 2, 0.5, 2, 3, 4), options: Options{Format: "weighted-edges"}, want: laplacian("1,2=0.5", "2,3=4")},
	{name: "a.npy", text: npyOf("4, 2", 1, 0, 2, 0, 2, 1, 3, 1), options: Options{Format: "incidences"}, want: laplacian("1,2", "2,3")},
	{name: "a.npz", text: npzFile("B.npy", npyOf("3, 2", 1, 0, 1, 2, 0, 1)), options: asIncidenceTable, want: laplacian("0,1", "1,2"), note: "left out its weight"},
	{name: "a.mat", text: matFile(matArray("E", matDouble, []int32{2, 3}, []byte{1, 3, 2, 4, 3, 5})), options: asEdges, want: triples},
	{name: "a.mat", text: matFile(matArray("E", matDouble, []int32{2, 3}, []byte{1, 2, 2, 3, 0, 0})), options: asEdges, want: laplacian("1,2", "2,3"), note: "--index-base 0"},
	{name: "a.mat", text: matFile(matArray("B", matSparse, []int32{3, 2}, []int32{0, 1, 2, 1, 2}, []int32{0, 3, 5}, []float64{1, 1, 0, 1, 1})),
		options: asIncidenceTable, want: laplacian("1,2", "2,3")},
	{name: "a.txt", text: "[1 2 3; 3 4 5]\n", options: asEdges, want: triples},

	// What a file declares in its first lines is never data.
	{name: "a.mtx", text: marketPattern + "symmetric\n4 4 2\n2 1\n3 2\n", options: asEdges, want: laplacian("1,2", "2,3").withZero("4 4")},
	{name: "a.mtx", text: marketPattern + "symmetric\n4 4 2\n2 1\n3 2\n", options: Options{Format: "edges", Header: "yes"}, want: laplacian("1,2", "2,3")},
	{name: "a.edges", text: marketPattern + "symmetric\n% 4 4 2\n2 1\n3 2\n", options: asEdges, want: laplacian("1,2", "2,3")},
	{name: "a.edges", text: marketReal + "symmetric\n2 1 7\n3 2 5\n", options: Options{Format: "weighted-edges"}, want: laplacian("1,2=7", "2,3=5")},
	{name: "a.mtx", text: marketReal + "general\n3 3 4\n2 1 0.5\n1 2 0.5\n3 2 2\n2 3 2\n", options: Options{Format: "weighted-edges"}, want: laplacian("1,2=0.5", "2,3=2")},
	{name: "a.mtx", text: marketPattern + "general\n3 2 4\n1 1\n2 1\n2 2\n3 2\n", options: Options{Format: "incidences"}, want: laplacian("1,2", "2,3")},
	{name: "a.mtx", text: marketPattern + "symmetric\n3 3 3\n2 1\n3 1\n3 2\n", options: asIncidenceTable, want: laplacian("1,2", "2,3", "1,3")},
	{name: "a.mtx", text: "%%MatrixMarket matrix array integer general\n2 3\n1\n3\n2\n4\n3\n5\n", options: asEdges, want: triples},
	{name: "a.mtx", text: marketReal + "symmetric\n2 2 3\n1 1 2\n2 1 -1.5\n2 2 3\n", options: Options{Format: "frostt"}, want: matrix, note: "the format mtx"},
	{name: "a.tns", text: "sptensor\n2\n2 2\n2\n1 1 2\n2 2 3\n", options: Options{Format: "csv"}, want: monomials{"1 1": 2, "2 2": 3}, note: "it declares"},
	{name: "a.col", text: "p edge 3 2\nd 2 L2\nv 0 0\nx MAXLENGTH 1\ne 1 2\ne 2 3\n", options: asEdges, want: laplacian("1,2", "2,3"), note: "the format dimacs"},
	{name: "a.txt", text: "% sym weighted\n1 2 5\n2 3 7\n", options: asEdges, want: laplacian("1,2=5", "2,3=7"), note: "KONECT"},
	{name: "a.txt", text: "3 2\n1 2\n1 3\n", options: asEdges, want: laplacian("3,2", "1,2", "1,3"), note: "--header yes"},
	{name: "a.tns", text: "2 2 2\n1 2 1\n2 1 1\n", want: monomials{"1 2": 2, "2 2": 2}, note: "--header yes"},
}

var arrayRefusals = []refusal{
	{name: "a.mat", text: matFile(matContainer("P", []int32{1, 1}, "A", matNameless), matOnes), want: "P.A (2 x 2), B (2 x 2)",
		advice: advice{"--array P.A": matrix, "--array B": ones}},
	{name: "a.mat", text: matFile(matArray("X", matObject, []int32{1, 1}), matOnes), want: "X (not an array of numbers)", advice: advice{"--array B": ones}},
	{name: "a.mat", text: matFile(matArray("S", matSparse, []int32{2, 2}, []int32{0, 0, 1}, []int32{0, 2, 3}, []float64{1, 1, 3})), want: "(1,1) is stored twice",
		advice: advice{"--repeats sum": {"1 1": 2, "2 2": 3}, "--repeats once": {"1 1": 1, "2 2": 3}}},
	{name: "a.npy", text: npy("<c16", "1, 1", binary.LittleEndian, []float64{1, 1}), want: "its real part has other eigenvalues"},
	{name: "a.npy", text: npyOf("3, 2", 1, 0, 1, 1, 0, 1), options: asEdges, want: "zeros and ones", advice: advice{"--format incidence-matrix": laplacian("0,1", "1,2")}},
	{name: "a.npy", text: npyOf("2, 3", 1, 2, 0.5, 2, 3, 4), options: asEdges, want: "(0,2) is 0.5",
		advice: advice{"--format weighted-edges": laplacian("1,2=0.5", "2,3=4"), "--format incidence-matrix": laplacian("0,1")}},
	{name: "a.npy", text: npyOf("1, 3", 1, 2, math.NaN()), options: Options{Format: "weighted-edges"}, want: "no weight"},
	{name: "a.npy", text: npyOf("2, 1, 1", 1, 2), options: asEdges, want: "rows and columns"},
	{name: "a.npy", text: npyMatrix, options: Options{Format: "hgr"}, want: "declares the format npy"},
	{name: "a.mtx", text: marketPattern + "general\n3 2 1\n4 1\n", options: asIncidenceTable, want: ":3: the entry (4,1) lies outside"},
	{name: "a.mtx", text: marketPattern + "symmetric\n3 2 1\n2 1\n", options: asIncidenceTable, want: "cannot have the sizes 3 x 2"},
	{name: "a.mtx", text: marketPattern + "symmetric\n4 4 4\n2 1\n3 2\n4 3\n4 1\n", options: Options{Operator: "laplacian"}, want: "as it stands",
		advice: advice{"--format edges": laplacian("1,2", "2,3", "3,4", "1,4"), "--format incidence-matrix": laplacian("1,3", "2,4")}},
	{name: "a.tns", text: "2 2 2\n1 1 2\n2 2 3\n", want: "number of entries", advice: advice{"--header yes": {"1 1": 2, "2 2": 3}}},
}

// One hypergraph, stored in each way that an array can hold it.
func TestArraysGiveTheHypergraphOfTheText(t *testing.T) {
	random := rand.New(rand.NewPCG(25, 1))
	for range 30 {
		vertices, size := 6+random.IntN(4), 2+random.IntN(3)
		var edges, places []string
		var rows []float64
		var members [][]int
		for k := range vertices { // a shuffled cycle, so that each vertex is in an edge
			edge := make([]int, size)
			for i := range edge {
				edge[i] = 1 + (k+i)%vertices
			}
			random.Shuffle(size, func(i, j int) { edge[i], edge[j] = edge[j], edge[i] })
			for _, v := range edge {
				rows, places = append(rows, float64(v)), append(places, fmt.Sprintln(v, k+1))
			}
			members, edges = append(members, edge), append(edges, strings.ReplaceAll(strings.Trim(fmt.Sprint(edge), "[]"), " ", ","))
		}
		var columns []float64
		for i := range size {
			for _, edge := range members {
				columns = append(columns, float64(edge[i]))
			}
		}
		incidence := make([]byte, vertices*vertices)
		for k, edge := range members {
			for _, v := range edge {
				incidence[k*vertices+v-1] = 1
			}
		}
		for _, s := range []sample{
			{name: "a.npy", text: npyOf(fmt.Sprint(vertices, ", ", size), rows...), options: asEdges},
			{name: "a.npy", text: strings.Replace(npyOf(fmt.Sprint(vertices, ", ", size), columns...), "False", "True ", 1), options: asEdges},
			{name: "a.mat", text: matFile(matArray("E", matDouble, []int32{int32(vertices), int32(size)}, columns)), options: asEdges},
			{name: "a.mat", text: matFile(matArray("B", matUint8|matLogical, slices.Repeat([]int32{int32(vertices)}, 2), incidence)), options: asIncidenceTable},
			{name: "a.mtx", text: marketPattern + "general\n" + fmt.Sprintln(vertices, vertices, len(places)) + strings.Join(places, ""), options: asIncidenceTable},
		} {
			s.want = laplacian(edges...)
			in, err := readText(s.name, s.text, s.options)
			s.check(t, in, err)
		}
	}
}

// Each unpacks to 200 MB, at a ratio of about 1,000.
func TestCompressedZerosAreRead(t *testing.T) {
	const size = 5000
	values := make([]float64, size*size)
	values[len(values)-1] = 7
	array := npyOf(fmt.Sprint(size, ", ", size), values...)
	for name, content := range map[string]string{"a.npy.gz": zipped(array), "a.npz": npzFile("A.npy", array)} {
		in, err := Read(fileWith(t, name, content), Options{})
		if err != nil || in.Tensor.Dimension() != size || in.Tensor.Diagonal[size-1] != 7 {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestDamagedStructsNeverGiveAnotherTensor(t *testing.T) {
	text := matFile(matCompressed(matContainer("P", []int32{1, 1}, "bAc", matVector, matNameless, matVector)))
	for i := range len(text) {
		flipped := []byte(text)
		flipped[i] ^= 4
		if in, err := readText("a.mat", string(flipped), Options{Format: "mat"}); err == nil {
			sample{want: matrix}.check(t, in, err)
		} else {
			wantRefusal(t, err)
		}
	}
}
