package entries

import (
	"bytes"
	"slices"
	"strings"
	"unicode"

	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/poly"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/table"
	"github.com/wtensor/wtensor/internal/machine/lazy"
)

var (
	anyComment    = lazy.Regexp(`(?m)` + literalComment + `|^"?sep=.*`)
	continuations = lazy.Regexp(`\.\.\.[ \t]*\n`)
	// A space beside an operator lies within an entry, except before a sign: a -b is two entries.
	goesOn, carriesOn = lazy.Regexp(`[-−+*/^·×]$`), lazy.Regexp(`^(\.?[*/^·×]|[-−+]$)`)
)

// matrixText is a matrix whose entries have not been parsed.
type matrixText struct {
	entries []poly.Entry
	sizes   []int64
	labels  []string
}

// HasFormulas reports whether a file starts as a matrix with names in its entries does.
func HasFormulas(f *source.File) bool {
	m, err := splitMatrix(f, f.Text(f.Head()))
	if err != nil {
		return isBracketed(f.Head()) && LiteralHasNames(f.Head()) // its reader says what is wrong
	}
	return m.hasNames()
}

// LacksValues reports whether a file is a whole literal with names in its entries.
func LacksValues(f *source.File) bool {
	m, err := splitMatrix(f, f.Head())
	return err == nil && IsLiteral(f.Head()) && m.hasNames()
}

func (m matrixText) hasNames() bool {
	return len(m.entries) > 1 && slices.ContainsFunc(m.entries, func(e poly.Entry) bool {
		return strings.ContainsFunc(e.Text, unicode.IsLetter) && !table.IsNumber([]byte(e.Text)) && !decimal.IsNotFinite(e.Text)
	})
}

// isBracketed is IsLiteral for entries that may have brackets of their own, as c[1] has.
func isBracketed(text []byte) bool {
	body, _ := cutLiteral(text)
	end := outside(string(body[min(len(body), 1):]), ";")
	return IsLiteral(text) || bytes.HasPrefix(body, []byte{'['}) && bytes.HasPrefix(body[1+end:], []byte{';'})
}

func splitMatrix(f *source.File, text []byte) (m matrixText, err error) {
	if text = anyComment().ReplaceAll(text, nil); isBracketed(text) {
		r := &literal{list: newList(f), formulas: true}
		_, _, err = r.read(text)
		return matrixText{entries: r.entries, sizes: r.sizes}, err
	}
	var rows [][]string
	var lines []int
	for i, line := range strings.Split(string(text), "\n") {
		if cells := splitRow(line, ";\t,"); cells != nil {
			rows, lines = append(rows, cells), append(lines, i+1)
		}
	}
	// As pandas writes a matrix, the names of the columns follow an empty corner.
	if len(rows) > 1 && rows[0][0] == "" {
		m.labels, rows, lines = rows[0][1:], rows[1:], lines[1:]
	}
	for i, cells := range rows {
		if m.labels != nil {
			if i >= len(m.labels) || cells[0] != m.labels[i] {
				return m, f.Errorf(lines[i], "the rows and the columns differ in their names; give both the same, in one order")
			}
			cells = cells[1:]
		}
		if len(cells) != len(rows) || m.labels != nil && len(m.labels) != len(rows) {
			return m, f.Errorf(lines[i], "the row has %s, and the matrix %s; write out a square matrix, with commas between its entries",
				source.Count(len(cells), "entry", "entries"), source.Count(len(rows), "row", "rows"))
		}
		for _, cell := range cells {
			m.entries = append(m.entries, poly.Entry{Text: cell, Line: lines[i]})
		}
	}
	m.sizes = []int64{int64(len(rows)), int64(len(rows))}
	return m, nil
}

// outside returns the position of the first of some characters outside brackets, or of a
// bracket that closes an earlier one, or else the length of the text.
func outside(text, characters string) int {
	depth := 0
	for i, c := range text {
		switch {
		case depth == 0 && strings.ContainsRune(characters+")]}", c):
			return i
		case strings.ContainsRune("([{", c):
			depth++
		case strings.ContainsRune(")]}", c):
			depth--
		}
	}
	return len(text)
}

func splitOutside(text, characters string) (parts []string) {
	for {
		end := outside(text, characters)
		if end == len(text) || !strings.Contains(characters, text[end:end+1]) {
			return append(parts, text)
		}
		parts, text = append(parts, text[:end]), text[end+1:]
	}
}

// splitRow splits at the first of the separators that the row has, or else at spaces as MATLAB does.
func splitRow(row, separators string) (cells []string) {
	for _, separator := range separators {
		parts := splitOutside(strings.TrimRight(row, " \t\n"+separators), string(separator))
		if len(parts) == 1 || separator == '\t' && len(splitOutside(row, ",")) > 1 {
			continue
		}
		for _, cell := range parts {
			if cell = strings.Trim(cell, "\" \t\n"); separator == ';' && table.IsNumber([]byte(cell)) {
				cell = strings.Replace(cell, ",", ".", 1)
			}
			cells = append(cells, cell)
		}
		return cells
	}
	for _, word := range splitOutside(strings.TrimRight(row, " \t\n"+separators), " \t\n") {
		switch last := len(cells) - 1; {
		case word == "":
		case last >= 0 && (goesOn().MatchString(cells[last]) || carriesOn().MatchString(word)):
			cells[last] += " " + word
		default:
			cells = append(cells, word)
		}
	}
	return cells
}

// startsList tells a list from an entry that starts with a bracket, as (a+b)/2 does.
func (r *literal) startsList() bool {
	if strings.IndexByte("[({", r.rest[0]) < 0 {
		return false
	}
	if !r.formulas || r.rest[0] != '(' {
		return true
	}
	end := 1 + outside(r.joined[len(r.joined)-len(r.rest)+1:], ",")
	return end < len(r.rest) && r.rest[end] == ','
}

// readFormulas takes the entries up to the end of a row, and returns their number.
// Only in the outermost list does a line end it.
func (r *literal) readFormulas(outermost bool) (int64, error) {
	ends, rest := ";", r.joined[len(r.joined)-len(r.rest):]
	if outermost {
		ends += "\n"
	}
	row := rest[:outside(rest, ends)]
	cells := splitRow(strings.ReplaceAll(row, "\n", " "), ",")
	if cells == nil {
		return 0, r.Errorf(r.line, "%.20q stands where an entry belongs; correct it", r.rest)
	}
	for _, cell := range cells {
		r.entries = append(r.entries, poly.Entry{Text: cell, Line: r.line})
	}
	r.line, r.rest = r.line+bytes.Count(r.rest[:len(row)], []byte{'\n'}), r.rest[len(row):]
	return int64(len(cells)), nil
}
