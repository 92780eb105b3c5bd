package formats

import (
	"bytes"
	"regexp"

	"github.com/wtensor/wtensor/internal/formats/hyper"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/machine/lazy"
)

const (
	comments    = `^(?:\s|[#%].*\n)*`
	inFull      = "write it with writematrix, or Octave's csvwrite"
	viaNetworkX = "read it with networkx, and save it as an edge list with write_edgelist, which leaves out any vertex in no edge"
)

// foreign lists text formats that are recognised only to be refused. Otherwise
// they would be read as edge lists, with their keywords as vertices.
var foreign = []struct {
	// start is matched only if the file contains word, which is quicker to check.
	word, what, remedy string
	start              func() *regexp.Regexp
}{
	{"VER", "in the Conic Benchmark Format (CBF)", "convert it to SDPA's sparse format, as JuMP does with read_from_file and write_to_file; a maximum becomes the minimum of its negative",
		lazy.Regexp(comments + `VER\s+\d+\s+[A-Z]{3}`)},
	{"SDPA", "a result file of SDPA's", "give the problem, which it names after \"data is\"", lazy.Regexp(`^\s*SDPA(-\w+)? start at`)},
	{"*", "a Pajek network", viaNetworkX, lazy.Regexp(comments + `(?i:\*network\b.*\s+)?(?i:\*vertices)\s+\d`)},
	{"graph", "in GML", viaNetworkX, lazy.Regexp(comments + `(?:(?:Creator|Version)\b.*\s+)*graph\s*\[\s`)},
	{"graph", "in Graphviz's DOT", viaNetworkX, lazy.Regexp(`^(?:\s|(?:#|//).*\n)*(?:strict\s+)?(?:di)?graph\b[^\n{]*\s*\{\s`)},
	{"<", "XML, such as GraphML", viaNetworkX, lazy.Regexp(`^\s*<(?:\?xml|graphml|gexf)\b`)},
	{"# GMT", "one of networkx's adjacency lists", viaNetworkX, lazy.Regexp(`^#.*\s+# GMT \w+ \w+ +\d+ [\d:]+ \d+`)},
	{"{", "networkx's JSON (node-link, adjacency or Cytoscape)",
		"load it with networkx.json_graph, and save it as an edge list with write_edgelist, which leaves out any vertex in no edge",
		lazy.Regexp(`^\s*\{\s*(?:"data"\s*:\s*\[\s*\]\s*,\s*)?"directed"\s*:\s*(?:true|false)\s*,\s*"(?:multigraph|graph|edges|links|adjacency)"`)},
	{"{", "hypergraphx's JSON", "save its hypergraph H as an edge list, with print(*e) for each e in H.get_edges(), which leaves out any vertex in no edge. " +
		"For weights, print(*e, H.get_weight(e)) and name the format weighted-edges. In version 1.8, its write_hif does not write valid HIF",
		lazy.Regexp(`^\s*\{\s*"type"\s*:\s*"undirected",\s*"metadata"[^\[]*"edges"\s*:\s*\{|^\s*\[\s*(?:\{\s*"(?:hypergraph_type|hypergraph_metadata)"|"?\{\s*\\?"type\\?"\s*:\s*\\?"(?:node|edge))`)},
	{"# name:", "in Octave's text format, and holds something other than one full matrix", "save it again with save -v7",
		lazy.Regexp(`(?s)` + comments + `# name:.*\n# (?:name|ndims|nnz|type: (?:diagonal|permutation))\b`)},
	{"c(", "R code", "write the matrix with write.csv", lazy.Regexp(comments + `(?:[\w.]+ *(?:<-|=)\s*)?(?:matrix|structure|array|[rc]bind)\(\s*c\(`)},
	{"*", "a matrix as MATLAB or Octave displays it, rounded and with a common factor", inFull,
		lazy.Regexp(`^\s*(?:\w+ =\s+)?\d\.\d+e[-+]\d+ +\*\s*\n`)},
	{"Column", "a matrix as MATLAB or Octave displays it, rounded and in parts", inFull,
		lazy.Regexp(`^\s*(?:\w+ =\s+)?Columns 1 (?:through|and) \d`)},
}

// foreignFormat says what a file is and how to convert it, or returns "".
func foreignFormat(f *source.File) (what, remedy string) {
	for _, format := range foreign {
		if bytes.Contains(f.Head(), []byte(format.word)) && format.start().Match(f.Head()) {
			return format.what, format.remedy
		}
	}
	if f.Extension != ".hgr" && hyper.IsMETIS(f) {
		return "a METIS graph, with the neighbours of each vertex on a line",
			"write an edge list, with the two vertices of each edge on a line and any weight after them"
	}
	return "", ""
}

func refuseForeign(f *source.File) error {
	if what, remedy := foreignFormat(f); what != "" {
		return f.Errorf(0, "this file is %s, which is not read; %s", what, remedy)
	}
	return nil
}

// checkForeign is refuseForeign, but gives way to a format that was named and reads the file.
func checkForeign(f *source.File) error {
	if f.Marked {
		return nil
	}
	what, _ := foreignFormat(f)
	if what == "" {
		return nil
	}
	if f.Format == "" || !f.MayRead(Options{}) {
		return refuseForeign(f)
	}
	f.Notef("read the file in the format %s, as told, though it seems to be %s", f.Format, what)
	return nil
}
