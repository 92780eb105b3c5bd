package hyper

import (
	"bytes"
	"unicode"

	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/form"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/table"
	"github.com/wtensor/wtensor/internal/machine/lazy"
)

// networkx ends each edge with a Python dictionary, which a spreadsheet may put in quotes.
var (
	attributedEdge = lazy.Regexp(`^(.*?\S)([ \t]*[,;|\t][ \t]*| +)"?(\{(?:['"].*:.*)?\})"?[\s,;]*(?:#.*)?$`)
	pythonToken    = lazy.Regexp(`'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|[{}\[\](),:]|[^\s'"{}\[\](),:]+`)
	numpyScalar    = lazy.Regexp(`^(?:np|numpy)\.\w+\((.*)\)$`)
)

// isData is false for blank lines and comments. networkx has no comments that start
// with %, so a label can.
func isData(line []byte) bool {
	return len(line) > 0 && (bytes.IndexAny(line, "#%`") != 0 || line[0] == '%' && isEdge(line))
}

// isEdge reports whether a line holds two vertices and a dictionary.
func isEdge(line []byte) bool {
	found := attributedEdge().FindSubmatch(line)
	return found != nil && len(splitOutsideBrackets(found[1], bytes.Trim(found[2], " "))) == 2
}

// HasAttributes reports whether an edge list starts as those of networkx do.
func HasAttributes(head []byte) bool {
	for line := range bytes.Lines(head) {
		if line = bytes.TrimSpace(line); isData(line) {
			return bytes.IndexByte(line, '{') > 0 && attributedEdge().Match(line) && !bytes.HasSuffix(line, []byte(`"{}"`))
		}
	}
	return false
}

func readNetworkX(f *source.File) (*Graph, error) {
	var g Graph
	var members labels
	weighted, others, notedComment, percent := 0, false, false, false
	for number, line := range f.Lines() {
		if line = bytes.TrimSpace(line); !isData(line) || len(bytes.Trim(line, ",;")) == 0 {
			if !notedComment && table.StartsLikeLabel(line) && isEdge(line) {
				notedComment = true
				f.Notef("skipped line %d as a comment, as networkx does; if it is an edge, put its first label in double quotes", number)
			}
			continue
		}
		found := attributedEdge().FindSubmatch(f.Text(line))
		if found == nil {
			return nil, f.Errorf(number, "the line does not end in a dictionary, as the first one does; complete it")
		}
		ends := splitOutsideBrackets(found[1], bytes.Trim(found[2], " "))
		if len(ends) != 2 {
			return nil, f.Errorf(number, "%.40q is not two vertices; write the list again with a delimiter that no label holds", found[1])
		}
		if line[0] == '%' && !percent {
			percent = true
			f.Notef("read line %d as an edge, though it starts with %%; start it with # if it is a comment", number)
		}
		for _, label := range ends {
			if _, err := members.add(label); err != nil {
				return nil, f.Errorf(number, "the label %w", err)
			}
		}
		if members.count() > source.MaxIndices {
			return nil, tooManyMembers(f, number)
		}
		text, more := weightAttribute(found[3])
		weight := decimal.FromInt(1)
		if others = others || more; text != nil {
			var err error
			if weight, err = decimal.Parse(text); err != nil {
				return nil, f.Errorf(number, "in the weight, %w", err)
			}
			weighted++
		}
		g.Weights = append(form.Grow(g.Weights, 1), weight)
		g.addEdge(number, len(ends))
	}
	if weighted == 0 {
		g.Weights = nil
	} else if missing := len(g.Sizes) - weighted; missing > 0 {
		f.Notef("gave the weight 1 to %s with none", source.Count(missing, "edge", "edges"))
	}
	if others {
		f.Notef("left out the attributes of edges other than weight")
	}
	words := members.known.Words
	members.assign(&g)
	g.noteLookalikes(f, words)
	g.mergeRepeatedVertices(f)
	return &g, nil
}

// splitOutsideBrackets keeps a vertex such as (0, 1) whole. With no separator it splits at spaces.
func splitOutsideBrackets(text, separator []byte) (cells [][]byte) {
	depth, start := 0, 0
	for i, c := range append(text[:len(text):len(text)], 0) {
		switch {
		case c == '(':
			depth++
		case c == ')':
			depth--
		case i == len(text), depth == 0 && (bytes.IndexByte(separator, c) >= 0 || len(separator) == 0 && c == ' '):
			if cell := bytes.TrimFunc(text[start:i], func(r rune) bool { return unicode.IsSpace(r) || r == '"' }); len(cell) > 0 {
				cells = append(cells, cell)
			}
			start = i + 1
		}
	}
	return cells
}

// weightAttribute returns the value of a dictionary's own key weight, or nil,
// and whether it has other keys.
func weightAttribute(dictionary []byte) (weight []byte, others bool) {
	depth, key := 0, ""
	var item []byte
	for _, token := range pythonToken().FindAll(dictionary, -1) {
		switch c := token[0]; {
		case c == '{' || c == '[' || c == '(':
			if depth++; depth == 1 {
				continue
			}
		case depth == 1 && c == ':':
			key, item = string(bytes.Trim(item, `'"`)), []byte{}
			continue
		case depth == 1 && (c == ',' || c == '}'):
			if key == "weight" {
				weight = bytes.Trim(numpyScalar().ReplaceAll(item, []byte("$1")), `'"`)
				weight = append([]byte{}, weight...)
			}
			others, key, item = others || key != "" && key != "weight", "", nil
			continue
		case c == '}' || c == ']' || c == ')':
			depth--
		}
		item = append(item, token...)
	}
	return weight, others
}
