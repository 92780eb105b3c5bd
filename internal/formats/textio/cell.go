package textio

import (
	"bufio"
	"errors"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// isSignedNumber is no regular expression, since a table has millions of cells.
func isSignedNumber(text string) bool {
	text = strings.Replace(text, ",", ".", 1) // a decimal comma
	_, err := strconv.ParseFloat(text, 64)
	return !errors.Is(err, strconv.ErrSyntax) && strings.Trim(text, "0123456789.eE+-") == ""
}

// Cell returns text as it is, unless a spreadsheet could run it as a formula:
// then an apostrophe goes in front. A plain number such as -3 or -0,5 is no formula.
// Quoting is left to WriteRow.
func Cell(text string) string {
	first, _ := utf8.DecodeRuneInString(strings.TrimLeftFunc(text, unicode.IsSpace))
	risky := strings.ContainsRune("=+-@＝＋－＠", first) || strings.IndexAny(text, "\t\r\n") == 0
	if risky && !isSignedNumber(text) {
		return "'" + text
	}
	return text
}

// WriteRow writes a line of CSV. Unlike encoding/csv it also quotes a semicolon
// and a tab: many spreadsheets split there, and would run what follows as a formula.
func WriteRow(w *bufio.Writer, cells []string) error {
	for i, cell := range cells {
		if i > 0 {
			_ = w.WriteByte(',') // w keeps its first error
		}
		if strings.ContainsAny(cell, ",;\t\"\r\n") || strings.TrimLeftFunc(cell, unicode.IsSpace) != cell {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		_, _ = w.WriteString(cell)
	}
	return w.WriteByte('\n')
}

// Printable quotes text that holds a line break or another control character.
func Printable(text string) string {
	if strings.ContainsFunc(text, unicode.IsControl) {
		return strconv.Quote(text)
	}
	return text
}
