package formats

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
)

type advice map[string]monomials

// ambiguousFiles could be taken for edge lists, and more likely mean something else.
var ambiguousFiles = []refusal{
	{name: "a.csv", text: "0.5,0.25\n0.125,0.75\n", want: "hardly a vertex",
		advice: advice{"--format matrix --entries symmetrize": {"1 1": 0.5, "1 2": 0.375, "2 2": 0.75}}},
	{name: "a.txt", text: "[1 2; 3 4]\n", want: "not symmetric", advice: advice{"--entries symmetrize": {"1 1": 1, "1 2": 5, "2 2": 4}}},
	{name: "a.csv", text: "60,13\n13,40\n", want: "could also be edges",
		advice: advice{"--format matrix": {"1 1": 60, "1 2": 26, "2 2": 40}, "--format edges": laplacian("60,13", "13,40")}},
	{name: "a.csv", text: "4,40,7,12\n5,7,90,3\n6,12,3,55\n", want: "could also be edges",
		advice: advice{
			"--format matrix": {"4 4": 40, "4 5": 14, "4 6": 24, "5 5": 90, "5 6": 6, "6 6": 55},
			"--format edges":  laplacian("4,40,7,12", "5,7,90,3", "6,12,3,55")}},
	{name: "a.txt", text: "[(1, 2), (2, 3)]\n", want: "or edges", advice: advice{"--format matrix": {"1 1": 1, "1 2": 4, "2 2": 3}, "--format edges": laplacian("1,2", "2,3")}},
	{name: "a.txt", text: "3\n4 1 2\n1 5 3\n", want: "size of a matrix", advice: advice{"--header yes": laplacian("4,1,2", "1,5,3")}},
	{name: "a.txt", text: "2\n1\n-2 1\n", want: "size of a matrix"},
	{name: "a.txt", text: "4\n1 5\n2 3 6\n", want: "triangle"},
	{name: "a.txt", text: "1 -2; -2 1\n", want: "put [ ] round"},
	{name: "a.txt", text: "(1,2) (2,3) (3,4)\n", want: "hardly a vertex"},
	{name: "a.txt", text: "{1,2,3},{3,4,5}\n", want: "hardly a vertex"},
	{name: "a.txt", text: "0 1 weight=3\n1 2 weight=4\n", want: "column headed weight"},
	{name: "a.txt", text: "-1 2 3\n3 -4 5\n", want: `"-1" is hardly a vertex`, advice: advice{"--format edges": laplacian("-1,2,3", "3,-4,5")}},
	{name: "a.txt", text: "1 0\n1 0\n1 1\n0 1\n0 1\n", want: "zeros and ones", advice: advice{"--format incidence-matrix": path}},
	{name: "a.txt", text: "1 1\n2 1\n3 1\n3 2\n4 2\n5 2\n", want: "twice", advice: advice{"--format incidences": path}},
	{name: "a.edges", text: "1 2 3 0.5\n3 4 5 1.5\n", want: "unlike the other labels", advice: advice{
		"--format weighted-edges":          laplacian("1,2,3=0.5", "3,4,5=1.5"),
		"--format frostt --entries unique": {"1 2 3": 3, "3 4 5": 9}}},
	{name: "a.edges", text: "a b c 2\nc d e 1\n", want: "unlike the other labels",
		advice: advice{"--format weighted-edges": laplacian("a,b,c=2", "c,d,e"), "--format edges": laplacian("a,b,c,2", "c,d,e,1")}},
	{name: "a.txt", text: "2 3 1\n3 4 1\n4 2 1\n", want: "every row has",
		advice: advice{"--format weighted-edges": laplacian("2,3", "3,4", "4,2"), "--format edges": laplacian("2,3,1", "3,4,1", "4,2,1")}},
	{name: "a.txt", text: "e 1 2\ne 2 3\ne 3 1\n", want: "remove that column"},
	{name: "a.txt", text: "4 3\n1 2 1\n2 3 -2\n3 4 1\n", want: "counts the vertices and the edges",
		advice: advice{"--format weighted-edges --header yes": laplacian("1,2", "2,3=-2", "3,4")}},
	{name: "a.txt", text: "2 4\n1 2\n3 4\n", want: "hMETIS", advice: advice{"--format hgr": laplacian("1,2", "3,4"), "--format edges": laplacian("2,4", "1,2", "3,4")}},
	{name: "a.txt", text: "3 3\n1 2\n2 3\n3 1\n", want: "hMETIS", advice: advice{"--format hgr": laplacian("1,2", "2,3", "3,1")}},
	{name: "a.edges", text: "1 2 3\n03 4 5\n", want: "look like one vertex", advice: advice{"--format edges": laplacian("1,2,3", "03,4,5")}},
	{name: "a.edges", text: "e1 1 2 3\ne2 3 4 5\n", want: "the name of an edge", advice: advice{"--format edges": laplacian("e1,1,2,3", "e2,3,4,5")}},
	{name: "a.csv", text: "1,2,7\n2,1,7\n2,3,9\n3,2,9\n", want: "permutations",
		advice: advice{"--format frostt": {"1 2": 14, "2 3": 18}, "--format edges": laplacian("1,2,7", "2,3,9")}},
	{name: "a.edges", text: "1 1 2\n1 2 3\n", want: "twice", advice: advice{"--format frostt --entries unique": {"1 1": 2, "1 2": 6}}},
	{name: "a.csv", text: "first,second\nAnn,Bob\nBob,Cy\n", want: "a title or header",
		advice: advice{"--header yes": laplacian("Ann,Bob", "Bob,Cy"), "--header no": laplacian("first,second", "Ann,Bob", "Bob,Cy")}},
	{name: "a.mat", text: matFile(matMatrix, matOnes), want: "A (2 x 2), B (2 x 2)", advice: advice{"--array A": matrix, "--array B": ones}},
	{name: "a.npz", text: npzFile("A.npy", npyMatrix, "b.npy", npy("|u1", "2,", binary.LittleEndian, []byte{1, 1})), want: "b (2)", advice: advice{"--array A": zeroMatrix}},
}

// foreignFiles are in formats that are known by name, and not read.
var foreignFiles = []refusal{
	{name: "a.cbf", text: "# a problem\nVER\n3\n\nOBJSENSE\nMIN\n", want: "CBF"},
	{name: "a.txt", text: "p cnf 3 1\n1 -2 3 0\n", want: "only graphs are read"},
	{name: "a.net", text: "*Vertices 2\n1 a\n2 b\n*Edges\n1 2\n", want: "Pajek"},
	{name: "a.gml", text: "graph [\n node [ id 0 ]\n]\n", want: "GML"},
	{name: "a.dot", text: "graph G {\n a -- b\n}\n", want: "DOT"},
	{name: "a.graphml", text: "<?xml version='1.0'?>\n<graphml/>\n", want: "GraphML"},
	{name: "a.txt", text: "A <- matrix(c(1, -2, -2, 1), 2)\n", want: "write.csv"},
	{name: "a.txt", text: "1.0e+03 *\n\n 1.2 0.3\n 0.3 1.1\n", want: "common factor"},
	{name: "a.txt", text: "A =\n\n Columns 1 through 2\n\n 1 2\n 2 1\n", want: "in parts"},
	{name: "a.txt", text: "# name: T\n# type: matrix\n# ndims: 3\n 1 1 1\n 1\n", want: "save -v7"},
	{name: "a.txt", text: "1\n1\n2\n1\n0 1 1 2 1\n1 1 1 1 1\n", want: "SDPA file; give it to solve"},
	{name: "a.mat", text: fmt.Sprintf("%-124s\x00\x02IM", "MATLAB 7.3 MAT-file"), want: "7.3 file, which is HDF5; save it again with save -v7"},
	{name: "a.mat", text: "\x00\x00\x00\x00\x01\x00\x00\x00", want: "save -v7"},
	{name: "a.mat", text: matFile(matMatrix, matArray("b", matDouble, []int32{2, 1}), matArray("c", matDouble, []int32{2, 1}), matArray("K", matStruct, []int32{1, 1})), want: "SeDuMi"},
	{name: "a.xlsx", text: npzFile("xl/workbook.xml", ""), want: "Excel"},
	{name: "a.xls", text: "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\x00\x00", want: "Excel"},
	{name: "a.npz", text: npzFile("format.npy", npyOnes, "shape.npy", npyOnes, "data.npy", npyOnes), want: "mmwrite"},
}

var (
	flagRun   = regexp.MustCompile(`( ?--(format [a-z-]+|entries (all|unique|symmetrize)|index-base [01]|repeats (once|sum)|header (yes|no)|decimal (point|comma)|array [A-Z][\w.{}]*|order \d+))+`)
	flagValue = regexp.MustCompile(`--(\S+) (\S+)`)
)

// advised returns the options for each set of flags that a message spells out.
func advised(t *testing.T, refusal error) map[string]Options {
	t.Helper()
	found := map[string]Options{}
	for _, flags := range flagRun.FindAllString(refusal.Error(), -1) {
		var o Options
		for _, flag := range flagValue.FindAllStringSubmatch(flags, -1) {
			if flag[1] != "order" {
				flag[2] = `"` + flag[2] + `"`
			}
			must(t, json.Unmarshal(fmt.Appendf(nil, `{%q: %s}`, flag[1], flag[2]), &o))
		}
		found[strings.TrimSpace(flags)] = o
	}
	return found
}

func TestAdviceWorks(t *testing.T) {
	for _, r := range slices.Concat(refusals, hugeClaims) {
		_, err := readText(r.name, r.text, r.options)
		if err == nil {
			t.Fatalf("%.80q is read", r.text)
		}
		named := advised(t, err)
		if want := slices.Sorted(maps.Keys(r.advice)); !slices.Equal(slices.Sorted(maps.Keys(named)), want) {
			t.Errorf("%.80q: %q should name just %q", r.text, err, want)
			continue
		}
		for flags, o := range named {
			in, err := readText(r.name, r.text, o.WithDefaults(r.options))
			sample{name: r.name + " " + flags, text: r.text, want: r.advice[flags]}.check(t, in, err)
		}
	}
}

// layouts are the ways in which pandas, R and test collections save a matrix.
var layouts = map[string]struct{ header, corner, rowNames bool }{
	"bare": {}, "header": {header: true}, "rows": {rowNames: true}, "R": {header: true, rowNames: true}, "pandas": {true, true, true},
}

// The largest size outgrows the start of a file, from which the layout is judged.
func TestSymmetricTablesAreNeverEdges(t *testing.T) {
	random := rand.New(rand.NewPCG(13, 1))
	for _, size := range []int{3, 4, 9, 150} {
		for _, scale := range []float64{1, -0.125} {
			entries, want := make([][]string, size), []float64{}
			for i := range entries {
				for j := range i + 1 {
					value := scale * float64(100+random.IntN(900))
					if entries[i] = append(entries[i], fmt.Sprint(value)); j < i {
						entries[j], want = append(entries[j], fmt.Sprint(value)), append(want, 2*value)
					}
				}
			}
			slices.Sort(want)
			for layout, has := range layouts {
				for _, name := range []string{"%d", "2%03d", "v%d"} {
					var names, lines []string
					for i, row := range entries {
						if names = append(names, fmt.Sprintf(name, i)); has.rowNames {
							row = slices.Concat(names[i:], row)
						}
						lines = append(lines, strings.Join(row, ","))
					}
					if has.corner {
						names = slices.Insert(names, 0, []string{"", "gene"}[random.IntN(2)])
					}
					if has.header {
						lines = slices.Insert(lines, 0, strings.Join(names, ","))
					}
					text := strings.ReplaceAll(strings.Join(lines, "\n"), ",", []string{",", ";", "\t"}[random.IntN(3)])
					in, err := readText("a.csv", text, Options{Decimal: "point"})
					if err != nil && strings.Contains(err.Error(), "pass --format matrix if") {
						in, err = readText("a.csv", text, Options{Format: "matrix", Decimal: "point"})
					}
					if err != nil || in.Format != "matrix" || !slices.Equal(slices.Sorted(slices.Values(in.Tensor.Coefficients)), want) {
						t.Errorf("%s, %.100q: %v", layout, text, err)
					}
				}
			}
		}
	}
}

func TestCopositivityNeverTakesASymmetricTableForEdges(t *testing.T) {
	file := fileWith(t, "a.txt", "1 2 3\n2 4 5\n3 5 6\n")
	in, err := ReadFor(ForCopositivity, file, Options{})
	sample{want: monomials{"1 1": 1, "1 2": 4, "1 3": 6, "2 2": 4, "2 3": 10, "3 3": 6}, note: "--format edges"}.check(t, in, err)
	in, err = ReadFor(ForCopositivity, file, Options{Operator: "laplacian"})
	sample{want: laplacian("1,2,3", "2,4,5", "3,5,6")}.check(t, in, err)
	_, err = ReadFor(ForCopositivity, fileWith(t, "a.csv", "0,1\n2,1\n1,3\n"), Options{})
	wantRefusal(t, err, "--format matrix")
}

func TestAdviceIsTriedOnTheStartOfALongFile(t *testing.T) {
	const edges = 10_000
	text := fmt.Sprintln(edges+1, edges)
	for v := 1; v <= edges; v++ {
		text += fmt.Sprintln(v, v+1, 1-2*(v%2))
	}
	_, err := readText("a.txt", text, Options{})
	wantRefusal(t, err, "counts the vertices")
	if named := slices.Collect(maps.Keys(advised(t, err))); !slices.Equal(named, []string{"--format weighted-edges --header yes"}) {
		t.Errorf("the advice is %q", named)
	}
}
