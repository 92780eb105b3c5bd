package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/wtensor/wtensor/internal/formats/source"
)

// maxCell is how far the end of a quote is looked for.
const maxCell = 1 << 20

var errOpenQuote = errors.New(`a quote is not closed; close it, and write a quote inside a cell as ""`)

// Record is a row of a Sheet.
type Record struct {
	Line  int
	Cells []string
	// Err says what is wrong with the cells as a whole, without the place.
	Err error
}

func (r Record) isEmpty() bool { return r.Err == nil && filled(r.Cells) == 0 }

// filled counts the cells up to the last that is not empty.
func filled(cells []string) int {
	n := len(cells)
	for n > 0 && cells[n-1] == "" {
		n--
	}
	return n
}

// scanner splits a text into records. Unlike encoding/csv it can take lines back, so
// that a quote that is not closed costs only its own line.
type scanner struct {
	*source.File
	separator byte
	// width is the number of columns, or 0 while that is not known.
	width int
	// isRow reports whether a line would be a whole row by itself.
	isRow func(line string) bool
	line  int
	ahead []string
}

// scan starts a scanner on the head of a file. It leaves the file alone.
func scan(f *source.File, separator byte) *scanner {
	return &scanner{File: source.New(f.Name, bytes.NewReader(f.Head()), f.Options), separator: separator}
}

// peek returns the line that follows i others.
func (s *scanner) peek(i int) (string, bool) {
	if i == len(s.ahead) {
		line, ok := s.Line(s.line + i + 1)
		if !ok {
			return "", false
		}
		s.ahead = append(s.ahead, string(s.Text(line)))
	}
	return s.ahead[i], true
}

func (s *scanner) drop(lines int) {
	if s.line += lines; lines == len(s.ahead) {
		s.ahead = s.ahead[:0]
	} else {
		s.ahead = s.ahead[lines:]
	}
}

// next returns the next record that is no blank line and no comment, or io.EOF.
func (s *scanner) next() (Record, error) {
	for {
		line, ok := s.peek(0)
		if !ok && s.Err() != nil {
			return Record{}, s.Err()
		} else if !ok {
			return Record{}, io.EOF
		}
		r, lines := Record{Line: s.line + 1}, 1
		r.Cells, r.Err = s.split(line, true)
		skipped := s.skips(line, len(r.Cells))
		if errors.Is(r.Err, errOpenQuote) && !skipped {
			lines = s.continueQuote(&r)
		}
		if s.drop(lines); !skipped {
			return r, nil
		}
	}
}

// skips tells a comment from a row whose first cell starts with # or %, as #DIV/0! does.
func (s *scanner) skips(line string, cells int) bool {
	switch line = strings.TrimSpace(line); {
	case line == "":
		return cells < 2 || s.separator != '\t'
	case line[0] != '#' && line[0] != '%':
		return strings.HasPrefix(line, "```")
	}
	return !spreadsheetError().MatchString(line) && (cells != s.width || cells == 1 || len(line) == 1 || line[1] == ' ' || line[1] == line[0])
}

// continueQuote joins the lines of a record with line breaks in its cells, and
// returns their number. If they make no proper row, the quote was left open by
// mistake, and the record is its first line alone.
func (s *scanner) continueQuote(r *Record) (lines int) {
	for size := 0; size < maxCell; {
		lines++
		line, ok := s.peek(lines)
		if size += len(line) + 1; !ok {
			break
		}
		if !strings.Contains(strings.ReplaceAll(line, `""`, ""), `"`) {
			continue
		}
		cells, err := s.split(strings.Join(s.ahead[:lines+1], "\n"), true)
		if errors.Is(err, errOpenQuote) && (len(cells) <= s.width || s.width == 0 && lines < maxTitle) {
			continue
		}
		swallows := s.isRow != nil && s.isRow(s.ahead[0]) && slices.ContainsFunc(s.ahead[1:lines+1], s.isRow)
		if err == nil && len(cells) >= s.width && (s.width == 0 || filled(cells) <= s.width) && !swallows {
			r.Cells, r.Err = cells, nil
			return lines + 1
		}
		break
	}
	r.Cells, _ = s.split(s.ahead[0], false)
	return 1
}

// split returns the cells of a text. Without quotes it takes those for ordinary characters.
func (s *scanner) split(text string, quotes bool) (cells []string, err error) {
	cells = make([]string, 0, s.width)
	if s.separator == blanks {
		text = strings.ReplaceAll(strings.TrimSpace(text), "\t", " ")
	}
	for more := true; more; {
		if s.separator == blanks {
			text = strings.TrimLeft(text, " ")
		}
		end := strings.IndexByte(text, s.separator)
		if more = end >= 0; !more {
			end = len(text)
		}
		cell := strings.TrimSpace(text[:end])
		if quotes && cell != "" && cell[0] == '"' {
			var rest string
			if cell, rest, err = unquote(text[strings.IndexByte(text, '"')+1:], err); errors.Is(err, errOpenQuote) {
				return append(cells, cell), err
			}
			after, _, found := strings.Cut(rest, string(s.separator))
			if strings.TrimSpace(after) != "" {
				cell, err = cell+after, errAfterQuote
			}
			text, end, more = rest, len(after), found
		}
		cells, text = append(cells, cell), text[min(end+1, len(text)):]
	}
	return cells, err
}

// unquote takes the text after an opening quote. It passes on an earlier error.
func unquote(text string, err error) (cell, rest string, _ error) {
	for end := 0; ; end += 2 {
		next := strings.IndexByte(text[end:], '"')
		if next < 0 {
			return text, "", errOpenQuote
		}
		if end += next; !strings.HasPrefix(text[end+1:], `"`) {
			return strings.ReplaceAll(text[:end], `""`, `"`), text[end+1:], err
		}
	}
}

// fit gives a record one cell for each column, and an error if it has too few or too many.
func (r *Record) fit(width int, padded bool) {
	if count := len(r.Cells); r.Err == nil && (count < width || count > width && (!padded || filled(r.Cells) > width)) {
		remedy := "give each column a cell, which may be empty if it is no parameter"
		if count > width {
			remedy = "put quotes round a cell that holds the separator"
		}
		r.Err = fmt.Errorf("the row has %s, but the header has %d; %s", source.Count(count, "cell", "cells"), width, remedy)
	}
	r.Cells = append(r.Cells, make([]string, max(width-len(r.Cells), 0))...)[:width]
}
