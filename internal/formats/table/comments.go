package table

import (
	"bytes"
	"slices"
	"unicode"
	"unicode/utf8"
)

// comments tells comments from rows whose first label starts with % or #.
type comments struct {
	// marked holds the labels of the sample that start so.
	marked map[string]bool
	// The user was told of a comment that may be a row, and of a row that may be a comment.
	notedComment, notedRow bool
}

// isComment also counts the fence of a pasted Markdown block as a comment.
func isComment(line []byte) bool {
	return line[0] == '%' || (line[0] == '#' && !spreadsheetError().Match(line)) || bytes.HasPrefix(line, []byte("```"))
}

// StartsLikeLabel reports whether % or # stands right before a letter.
func StartsLikeLabel(text []byte) bool {
	if len(text) < 2 || text[0] != '%' && text[0] != '#' {
		return false
	}
	next, _ := utf8.DecodeRune(text[1:])
	return unicode.IsLetter(next)
}

// findMarkedLabels finds those that stand later in a row, and those with % that start
// a line of known labels. Few programs that write such labels have comments with %.
func (t *Table) findMarkedLabels() (found bool) {
	if t.Marked || !bytes.ContainsAny(t.Head(), "%#") {
		return false
	}
	t.marked = map[string]bool{}
	known, widths := map[string]bool{}, map[int]bool{}
	for _, row := range t.Sample {
		widths[len(row.Cells)] = true
		for i, cell := range row.Cells {
			if known[string(cell)] = isWord(cell); i > 0 && StartsLikeLabel(cell) {
				t.marked[string(cell)] = true
			}
		}
	}
	for line := range bytes.Lines(t.Head()) {
		if line[0] != '%' || !StartsLikeLabel(line) {
			continue
		}
		cells, _ := t.split(nil, bytes.TrimSpace(line[1:])) // a line that cannot be split is no row
		// If the label is known without its mark, the row was commented out.
		if len(cells) > 1 && widths[len(cells)] && !known[string(cells[0])] && (known[string(cells[1])] || StartsLikeLabel(cells[1])) {
			for _, cell := range append(cells[1:], slices.Concat(line[:1], cells[0])) {
				if StartsLikeLabel(cell) {
					t.marked[string(cell)] = true
				}
			}
		}
	}
	return len(t.marked) > 0
}

func (t *Table) startsWithLabel(line []byte) bool {
	if len(t.marked) == 0 {
		return false
	}
	first, _, _ := t.cut(line) // only a quote can fail
	return t.marked[string(first)]
}

// noteAmbiguousComment notes the first comment that would make a row like the others, among labels that are words.
func (t *Table) noteAmbiguousComment(number int, line []byte) {
	if line = bytes.TrimSpace(line); t.notedComment || t.Marked || !StartsLikeLabel(line) {
		return
	}
	cells, _ := t.split(nil, line[1:]) // a line that cannot be split is no row
	if len(cells) > 1 && headerWords(Row{Cells: cells}) < 2 && slices.ContainsFunc(t.Sample, func(row Row) bool {
		return isWord(row.Cells[0]) && (len(row.Cells) == len(cells) || slices.ContainsFunc(row.Cells, func(cell []byte) bool { return bytes.Equal(cell, cells[1]) }))
	}) {
		t.notedComment = true
		t.Notef("skipped line %d as a comment; if it is a row, put its first label, %.40s, in double quotes", number, slices.Concat(line[:1], cells[0]))
	}
}
