package entries

import (
	"bytes"
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/poly"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/machine/lazy"
	"github.com/wtensor/wtensor/model"
)

// A literal is an array as a program's source has it: [1 2; 2 1], or nested
// lists of any depth.

const literalComment = "(?:[#%]|```).*"

var (
	// What may stand before the first bracket: "A =", "np.array(" or "Float64".
	literalStart = lazy.Regexp(`^(?:\s|\$|\\\[|(?:import|from|using) .*|` + literalComment + `)*(?:\pL[\pL\pN_.]*\s*(?::?=|<-)(?:\s|` + literalComment + `)*)?` +
		`(?:((?:[\w.]+\(|(?:MatrixForm|N)\[)\s*)|Float\d\d|Int\d*|\\left[\[(]\s*)?`)
	// Nested lists, or rows that end within their bracket.
	literalBody  = lazy.Regexp(`^(?:\[(?:\s|` + literalComment + `)*[\[({]|\{\s*\{|\(\s*\([^()]*,[^()]*\)\s*,|\[[^\[\]]*[;\n]|\\begin\{(?:[pbvB]?matrix|array)\})`)
	literalEnd   = lazy.Regexp(`^(?:[\s;'.,)\]$]|\\\]|\\right|(?:dtype\s*=\s*[\w.'"]+|float|int|//\s*MatrixForm)\b['"]?|` + literalComment + `)*\z`)
	latexMatrix  = lazy.Regexp(`(?s)^\\begin(?:\{array\}\{[lcr]+\}|\{\w+\})(.*)\\end\{\w+\}`)
	latexNumber  = lazy.Regexp(`(-?) *\\[dt]?frac\{(\d+)\}\{(\d+)\}`)
	continuation = lazy.Regexp(`^\.\.\.[ \t]*(%.*)?\n`)
	// A letter that does not mark an exponent.
	nameInLine = lazy.Regexp(`(?m)^[^#%\n]*?(?:^|[^\d.#%\n])\pL|^[^#%\n]*?[\d.][^\PLeEdD]`)
)

// IsLiteral reports whether a text starts as a literal does.
func IsLiteral(head []byte) bool {
	if !bytes.ContainsAny(head, "[({") {
		return false
	}
	body, _ := cutLiteral(head)
	return literalBody().Match(body) && !bytes.Contains(body[:min(len(body), 40)], []byte{'"'})
}

// LiteralHasNames reports whether there are more than numbers in the brackets
// of a literal, as there are in a form that starts with brackets.
func LiteralHasNames(head []byte) bool {
	body, _ := cutLiteral(head)
	kind := strings.IndexByte("[({", body[0])
	if kind < 0 {
		return bytes.IndexByte(body, '^') >= 0 // the letters of LaTeX's commands are not names
	}
	body, _, _ = bytes.Cut(body, []byte{'='}) // which starts a second matrix
	if end := bytes.LastIndexByte(body, "])}"[kind]); end >= 0 {
		body = body[:end]
	}
	return nameInLine().Match(body)
}

// cutLiteral returns the text from the first bracket on, and whether a call such
// as array( stands before it.
func cutLiteral(text []byte) (body []byte, called bool) {
	found := literalStart().FindSubmatch(text)
	return text[len(found[0]):], len(found[1]) > 0
}

type literal struct {
	*list
	rest []byte
	line int
	// sizes holds the length of the lists at each depth, once one of them has ended.
	sizes []int64
	// The entries that are not zero, with their places counted through all levels.
	places []int64
	count  int64
	// kinds are the opening brackets that were met.
	kinds string
	// formulas says that the entries may hold parameters. They are then only collected.
	formulas bool
	entries  []poly.Entry
	// joined is the text from the first bracket on, with spaces for each ... that continues a line.
	joined string
}

// ReadLiteral reads a literal of any depth.
func ReadLiteral(f *source.File) (Array, error) {
	text, err := f.ReadText()
	if err != nil {
		return Array{}, err
	}
	r := &literal{list: newList(f)}
	first, called, err := r.read(text)
	if err != nil {
		return Array{}, err
	}
	// Python prints edges as a list of sets or tuples.
	if len(r.kinds) > 1 && !called && !f.Stated && slices.Min(r.sizes) == slices.Max(r.sizes) {
		return Array{}, f.Ambiguous(first, "the list could hold the rows of a matrix, or edges", "put each edge on a line of its own",
			source.AsMatrix()[0], source.As(source.Edges, "if they are edges"))
	}
	return Array{r.list}, r.placeEntries(first)
}

// read returns the line of the first bracket, and whether a call stands before it.
func (r *literal) read(text []byte) (first int, called bool, err error) {
	body, called := cutLiteral(text)
	first = 1 + bytes.Count(text[:len(text)-len(body)], []byte{'\n'})
	r.rest, r.line = body, first
	if found := latexMatrix().FindSubmatch(body); found != nil {
		rows := string(found[1])
		if !r.formulas {
			rows = latexNumber().ReplaceAllString(rows, "$1$2/$3")
		}
		r.rest = slices.Concat([]byte("["+strings.NewReplacer("&", ",", `\\`, ";", "\n", "...\n").Replace(rows)+"]"), body[len(found[0]):])
	}
	if r.formulas {
		r.joined = continuations().ReplaceAllStringFunc(string(r.rest), func(s string) string { return strings.Repeat(" ", len(s)) })
	}
	if err := r.readList(0); err != nil {
		return 0, false, err
	}
	if r.skipBlanks(); !literalEnd().Match(r.rest) {
		return 0, false, r.Errorf(r.line, "%.40q follows the matrix; keep one matrix in the file, with its entries as numbers", r.rest)
	}
	return first, called, nil
}

// skipBlanks skips spaces and comments, and reports whether a line ended.
func (r *literal) skipBlanks() (lineEnd bool) {
	for continued := false; len(r.rest) > 0; {
		c, size := utf8.DecodeRune(r.rest)
		switch {
		case c == '\n':
			r.line++
			lineEnd, continued = lineEnd || !continued, false
		case c == '#' || c == '%':
			line, _, _ := bytes.Cut(r.rest, []byte{'\n'})
			size = len(line)
		case c == '.' && continuation().Match(r.rest):
			continued, size = true, len("...")
		case !unicode.IsSpace(c):
			return lineEnd
		}
		r.rest = r.rest[size:]
	}
	return lineEnd
}

// readList reads from an opening bracket to its partner. The outermost list
// may hold rows of numbers, which are then the level below it.
func (r *literal) readList(level int) error {
	kind := strings.IndexByte("[({", r.rest[0])
	if kind < 0 || level == model.MaxOrder {
		return r.Errorf(r.line, "%.20q does not start a list, or lists nest deeper than the limit of %d; correct it", r.rest, model.MaxOrder)
	}
	if !strings.Contains(r.kinds, string(r.rest[:1])) {
		r.kinds += string(r.rest[:1])
	}
	r.rest = r.rest[1:]
	var lists, numbers int64
	for afterComma, nested := true, false; ; {
		lineEnd := r.skipBlanks()
		if len(r.rest) == 0 {
			return r.Errorf(r.line, "the file ends before its brackets close; if it is cut short, copy it again")
		}
		c := r.rest[0]
		if closes := c == "])}"[kind]; level == 0 && numbers > 0 && (closes || lineEnd || c == ';') {
			if err := r.endList(1, numbers, true); err != nil {
				return err
			}
			lists, numbers = lists+1, 0
		}
		var err error
		switch {
		case c == "])}"[kind]:
			r.rest = r.rest[1:]
			return r.endList(level, lists+numbers, lists == 0)
		case c == ',' && !afterComma, c == ';' && numbers == 0:
			r.rest = r.rest[1:]
		case numbers == 0 && (nested || lists == 0) && r.startsList():
			lists, nested, err = lists+1, true, r.readList(level+1)
		case nested:
			err = r.Errorf(r.line, "%.20q stands among lists; write out every row as a list of numbers", r.rest)
		case r.formulas && numbers == 0:
			numbers, err = r.readFormulas(level == 0)
		default:
			numbers, err = numbers+1, r.readNumber()
		}
		if afterComma = c == ','; err != nil {
			return err
		}
	}
}

// endList checks that a list has the length and depth of those before it.
func (r *literal) endList(level int, length int64, innermost bool) error {
	if r.sizes == nil {
		r.sizes = make([]int64, level+1)
	}
	if level >= len(r.sizes) || innermost != (level == len(r.sizes)-1) || length == 0 || cmp.Or(r.sizes[level], length) != length {
		return r.Errorf(r.line, "a row is empty, or differs in length from those before it; complete it, or if these are edges put each on a line of its own")
	}
	r.sizes[level] = length
	return nil
}

func (r *literal) readNumber() error {
	end := bytes.IndexFunc(r.rest, func(c rune) bool { return unicode.IsSpace(c) || strings.ContainsRune(",;[](){}#%", c) })
	if end < 0 {
		end = len(r.rest)
	}
	cell := r.rest[:max(end, 1)]
	value, err := decimal.Parse(bytes.Replace(cell, []byte("//"), []byte("/"), 1)) // Julia's fractions
	if err != nil {
		return r.Errorf(r.line, "%w", err)
	}
	if r.rest, r.count = r.rest[len(cell):], r.count+1; value.Float == 0 {
		return nil
	}
	if 2*len(r.Values) >= maxIndices {
		return r.Errorf(r.line, "the array has more than the limit of %d entries that are not zero; list one of each set of permutations, as FROSTT", maxIndices/2)
	}
	r.places, r.Values, r.lines = append(r.places, r.count-1), append(r.Values, value), append(r.lines, int32(r.line))
	return nil
}

// placeEntries gives the entries their indices, now that the shape is known.
func (r *literal) placeEntries(line int) error {
	values, lines := r.Values, r.lines
	r.Values, r.lines = nil, nil
	if err := r.setShape(line, r.sizes); err != nil {
		return err
	}
	if err := r.startDense(line, false); err != nil {
		return err
	}
	for k, place := range r.places {
		for r.grid.done < place {
			r.grid.advance()
		}
		if err := r.addNext(int(lines[k]), values[k]); err != nil {
			return err
		}
	}
	return nil
}
