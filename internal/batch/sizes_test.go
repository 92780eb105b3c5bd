//go:build linux

package batch_test

import (
	"strings"
	"testing"
)

func TestResultsAboutMixedSizesOpenWhole(t *testing.T) {
	p := openSample(t, "v5-sizes", 0)
	p.hasColumn("sizes", "exact|all|faces")
	if all := p.result(1); len(all.Bounds.Components) != 2 {
		t.Errorf("the components are %+v", all.Bounds.Components)
	}
	p.command("verify", "mixed.edges", "out/results/"+p.result(1).Files["certificate"]).ends(0)
}

func TestSizesAndComponentsAreDefaultsThatATensorDoesWithout(t *testing.T) {
	p := newProject(t, `[defaults]
sizes = "all"
components = true
vector = true

[[job]]
input = "mixed.edges"
operator = "adjacency"

[[job]]
input = "matrix.txt"
`)
	p.write("mixed.edges", "a b\nb c d\ne\n")
	p.write("matrix.txt", "1 -2\n-2 1\n")
	p.runs(0, 2)
	p.hasColumn("dimension", "5|2")
	if vector := p.read("out/results", p.result(0).Files["vector"]); !strings.Contains(vector, "\ne,1,2,") {
		t.Errorf("the vector is\n%s", vector)
	}
}

func TestAStoredVectorIsRightInEveryEntryOrSaidToBeOpen(t *testing.T) {
	p := newProject(t, "[[job]]\ninput = 'twins.edges'\noperator = 'adjacency'\nvector = true\n")
	p.write("twins.edges", "# wtensor format 1: weighted-edges\na b 1\nb c 1\nd e 1\ne f 1\nc e 1e-20\n")
	p.runs(0, 1)
	if r := p.result(0); !r.Bounds.VectorOpen || !strings.Contains(strings.Join(r.Notes, " "), "second eigenvalue") {
		t.Errorf("got %+v, with the notes %q", r.Bounds, r.Notes)
	}
}
