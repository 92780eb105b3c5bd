package formats

import (
	"strings"
	"testing"
)

var (
	pairsOnly = Options{Order: 2}
	wordPath  = laplacian("ann,bob", "bob,cy")
	wordEdges = laplacian("ann,bob,cy", "bob,cy,dee")
)

var frameSamples = []sample{
	// Padding.
	{name: "a.csv", text: "ann,bob,NA\nbob,cy,NA\ncy,dee,eve\n", options: pairsOnly, want: wordPath, note: "NA was taken for padding"},
	{name: "a.csv", text: "ann,bob,<NA>\nbob,cy,<NA>\n", options: asEdges, want: wordPath, note: "padding"},
	{name: "a.txt", text: "1 2 nan nan\n2 3 nan nan\n4 5 6 7\n", options: pairsOnly, want: laplacian("1,2", "2,3"), note: "padding"},
	{name: "a.csv", text: "V1,V2,V3,weight\n1,2,NA,0.5\n2,3,NA,2\n", want: laplacian("1,2=0.5", "2,3=2"), note: "padding"},
	{name: "a.csv", text: "0,1,2\n1,2,\n3,4,5.0\n2,5,\n", options: pairsOnly, want: laplacian("1,2", "2,5"), note: "header"},
	{name: "a.csv", text: "1,2,3.0\n3,4,\n3,4,5.0\n", options: Options{Format: "edges", Order: 3}, want: triples, note: "as integers"},
	{name: "a.csv", text: "0,1,2\nann,bob,cy\nbob,cy,dee\n", want: wordEdges, note: "header"},
	// The same spellings as labels.
	{name: "a.csv", text: "ann,bob,\"NA\"\nbob,cy,\"NA\"\n", options: asEdges, want: laplacian("ann,bob,NA", "bob,cy,NA"), note: "stands in quotes"},
	{name: "a.csv", text: "US,EU,NA\nNA,US,SA\n", want: laplacian("US,EU,NA", "NA,US,SA"), note: "read NA as a vertex"},
	{name: "a.csv", text: "US,NA\nUS,EU\nEU,SA\n", want: laplacian("US,NA", "US,EU", "EU,SA"), note: "read NA as a vertex"},
	{name: "a.edges", text: "# wtensor format 1: edges\na b NA\nb c NA\n", want: laplacian("a,b,NA", "b,c,NA")},
	{name: "a.csv", text: "4,2,0\n2,3,4\n", want: laplacian("4,2,0", "2,3,4"), note: "--index-base 1"},

	// The numbers of rows.
	{name: "a.csv", text: "index,a,b,c\n0,1,2,3\n1,3,4,5\n", want: triples, note: `left out column 1, "index"`},
	{name: "a.csv", text: "a,b,c,index\n1.0,2.0,3.0,0.0\n3.0,4.0,5.0,1.0\n", want: laplacian("1.0,2.0,3.0", "3.0,4.0,5.0"), note: "left out column 4"},
	{name: "a.csv", text: ",index,a,b,c\n0,7,ann,bob,cy\n1,4,bob,cy,dee\n", want: wordEdges, note: `left out column 2, "index"`},
	{name: "a.csv", text: "\"X\",\"V1\",\"V2\",\"V3\"\n1,1,2,3\n2,3,4,5\n", want: triples, note: "left out column 1"},
	{name: "a.txt", text: "\"V1\" \"V2\" \"V3\"\n\"1\" \"ann\" \"bob\" \"cy\"\n\"2\" \"bob\" \"cy\" \"dee\"\n", want: wordEdges, note: "left out column 1"},
	{name: "a.csv", text: "0,ann,bob,cy\n1,bob,cy,dee\n", want: wordEdges, note: "counts the rows"},
	{name: "a.csv", text: "0,1,2,3\n1,1,4,5\n2,5,6,7\n3,2,6,8\n", options: Options{Header: "no"}, want: laplacian("1,2,3", "1,4,5", "5,6,7", "2,6,8"), note: "counts the rows"},
	{name: "a.csv", text: "index,i,j,value\n0,1,1,2\n1,2,2,3\n", want: monomials{"1 1": 2, "2 2": 3}, note: "left out column 1"},
	{name: "a.csv", text: "0,ann,bob\n1,bob,cy\n", options: asEdges, want: laplacian("0,ann,bob", "1,bob,cy"), note: "numbers of the rows"},
	{name: "a.csv", text: "1,7,8\n2,8,9\n3,7,9\n", want: laplacian("1,7,8", "2,8,9", "3,7,9"), note: "numbers of the rows"},
	{name: "a.csv", text: "index,j,value\n1,1,2\n2,2,3\n", want: monomials{"1 1": 2, "2 2": 3}},
	{name: "a.csv", text: "index,neighbour,weight\n1,2,0.5\n2,3,4\n", want: laplacian("1,2=0.5", "2,3=4")},
	{name: "a.csv", text: "row,col,page,value\n1,1,1,2\n2,2,2,3\n", want: monomials{"1 1 1": 2, "2 2 2": 3}},
	{name: "a.csv", text: "0,1,2\n4,1,2\n1,5,3\n2,3,6\n", options: Options{Header: "yes"},
		want: monomials{"1 1": 4, "2 2": 5, "3 3": 6, "1 2": 2, "1 3": 4, "2 3": 6}},

	// Labels that start as comments do.
	{name: "a.txt", text: "%fat age {}\nage bmi {}\n", want: laplacian("%fat,age", "age,bmi"), note: "read line 1 as an edge"},
	{name: "a.txt", text: "%fat age\nage bmi\n", want: laplacian("%fat,age", "age,bmi"), note: "read line 1 as data"},
	{name: "a.csv", text: "ann,#go\n#go,bob\n", want: laplacian("ann,#go", "#go,bob"), note: "read line 2 as data"},
	{name: "a.txt", text: "ann bob\n%ann cy\nbob cy\n", want: wordPath, note: "skipped line 2 as a comment"},
	{name: "a.txt", text: "#go ann {}\nann bob {}\nbob cy {}\n", want: wordPath, note: "skipped line 1 as a comment"},
	{name: "a.txt", text: "%a small path\nann bob\nbob cy\n", want: wordPath},

	{name: "a.csv", text: "order_id,product_id\n1,11\n2,11\n", want: laplacian("1,11", "2,11"), note: "--format incidences makes each order_id a vertex"},
	{name: "a.txt", text: "ann e1\nbob e1\nbob e2\ncy e2\n", want: laplacian("ann,e1", "bob,e1", "bob,e2", "cy,e2"), note: "--format incidences"},
	{name: "a.poly", text: "R.<u,v> = PolynomialRing(QQ, 2)\nf = u^2 - v^2\n", want: monomials{"u u": 1, "v v": -1}},
}

var frameRefusals = []refusal{
	{name: "a.csv", text: "ann,bob,NA\nbob,cy,dee\n", want: "NA was taken for padding"},
	{name: "a.txt", text: "2 1 -1\n2 3 -1\n", want: "unlike the other labels",
		advice: advice{"--format weighted-edges": laplacian("1,2=-1", "2,3=-1"), "--index-base 0": laplacian("1,2", "2,3"), "--format frostt --entries unique": {"1 2": -2, "2 3": -2}}},
	// One bad weight never makes vertices of the others.
	{name: "a.csv", text: "a,b,weight\nann,bob,NaN\nbob,cy,2\n", want: `:2: the weight "NaN"`},
	{name: "a.csv", text: "a,b,weight\nann,bob,2\nbob,cy,\ncy,dee,3\n", want: ":3: the row needs vertices and a weight"},
	{name: "a.csv", text: "a,b,weight\n1,2,heavy\n2,3,2\n3,4,5\n", want: `:2: the weight "heavy"`},
	{name: "a.csv", text: "a,b,weight\n1,2,heavy\n2,3,2\n3,4,5\n", options: Options{Header: "yes"}, want: `:2: the weight "heavy"`},
	{name: "a.csv", text: "a,b,weight\nann,bob,NaN\nbob,cy,2.5\ncy,dee,2\ndee,ann,3\n", options: Options{Header: "no"}, want: "and drop --header"},
	{name: "a.csv", text: "source,target,score\nann,bob,NA\nbob,cy,2\ncy,dee,1\n", options: Options{Order: 3}, want: "head it weight if it holds weights",
		advice: advice{"--format edges": laplacian("bob,cy,2", "cy,dee,1")}},
	{name: "a.txt", text: "a b 1.5\nb c NaN\nc d 2\n", want: "unlike the other labels"},
	{name: "a.txt", text: "a b 1.5\nb c ?\nc d 2.5\n", want: "unlike the other labels"},
	{name: "a.csv", text: "name,p,q\nu,1,0\nv,0.5,1\nw,0,2\n", want: "square", advice: advice{"--format incidence-matrix": laplacian("u,v", "v,w")}},
	{name: "a.txt", text: strings.NewReplacer("N", "1"+strings.Repeat("0", 160)).Replace("N -N\n-N N\n"), want: "0000... is outside the magnitudes"},

	{name: "a.graph", text: "4 4\n2 4\n1 3\n2 4\n1 3\n", want: "METIS graph"},
	{name: "a.txt", text: "% weighted, with a vertex in no edge\n4 2 011\n1 2 7\n1 1 7 4 9\n1\n1 2 9\n", want: "METIS graph"},
	{name: "a.json", text: `{"directed": false, "multigraph": false, "graph": {}, "nodes": [], "edges": []}`, want: "networkx's JSON"},
	{name: "a.json", text: `{"directed": false, "multigraph": false, "graph": {}}`, options: Options{Format: "hif"}, want: "networkx's JSON"},
	{name: "a.json", text: `[{"hypergraph_type": "Hypergraph"}]`, want: "hypergraphx's JSON"},
	{name: "a.json", text: `{"hyperedges": [[1, 2]]}`, want: "save the hypergraph as HIF"},
	{name: "a.poly", text: "R.<u,v> = GF(2)[]\nu^2 + v^2\n", want: "delete any declaration"},
}

func TestPlainEdgeListsGetNoNote(t *testing.T) {
	for _, text := range []string{
		"1 2 3\n2 3 4\n3 4 5\n4 5 1\n", "0 1 2\n2 3 4\n4 5 0\n1 3 5\n", "1 0\n2 0\n3 0\n2 1\n",
		"1 2\n3 4\n5 6\n7 8\n", "#source target\nann bob\nbob cy\n", "% a comment\nann bob\nbob cy\n",
	} {
		if in, err := readText("a.txt", text, Options{}); err != nil || in.Notes != nil {
			t.Errorf("%q: %v, %+v", text, err, in)
		}
	}
}
