// Package table splits lines of text into cells, as scripts and spreadsheets
// save them: any common separator, quotes, padding, comments, a title or header
// row, and either decimal mark. It judges the layout from the start of the file.
package table

import (
	"bytes"
	"cmp"
	"errors"
	"iter"
	"unicode"

	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/machine/lazy"
)

const maxSample = 1000

var spreadsheetError = lazy.Regexp(`^#(N/A|DIV/0!|REF!|VALUE!|NAME\?|NUM!|NULL!)`)

var errAfterQuote = errors.New(`text follows a closing quote; put the whole cell in quotes, and write a quote inside it as ""`)

// Row is a line that holds cells.
type Row struct {
	Line  int
	Cells [][]byte
}

// Table is a file read as rows.
type Table struct {
	*source.File
	// Sample holds the first rows, without the title and header once skipped.
	Sample []Row
	// Names is the header, if there is one.
	Names     Row
	separator byte
	skipped   int // lines up to this one hold no data
	marks     marks
	comments
	cells [][]byte
	err   error
}

// Plain returns a table whose cells are separated by white space.
func Plain(f *source.File) *Table { return &Table{File: f, separator: blanks} }

// New returns a table whose separator is found from the content.
func New(f *source.File) *Table {
	t := Plain(f)
	head := f.Head()
	if found := separatorLine().FindSubmatch(head); found != nil {
		t.separator, t.skipped = found[1][0], 1
	} else {
		t.separator = findSeparator(head)
	}
	if t.takeSample(); t.findMarkedLabels() {
		t.takeSample()
	}
	return t
}

func (t *Table) takeSample() {
	number := 0
	t.Sample = nil
	for line := range bytes.SplitSeq(t.Head(), []byte{'\n'}) {
		number++
		// A line that cannot be split is reported when it is read.
		if cells, _ := t.split(nil, line); len(cells) > 0 && !t.Skips(number) {
			t.Sample = append(t.Sample, Row{number, cells})
		}
		if len(t.Sample) == maxSample {
			break
		}
	}
}

// Delimited reports whether a character other than the space separates cells.
func (t *Table) Delimited() bool { return t.separator != blanks }

// Skips reports whether a line belongs to the title or header.
func (t *Table) Skips(line int) bool { return line <= t.skipped }

// Rows yields the cells of each row of data, valid until the next one. Check
// Finish afterwards.
func (t *Table) Rows() iter.Seq2[int, [][]byte] {
	return func(yield func(int, [][]byte) bool) {
		for number, line := range t.Lines() {
			if t.Skips(number) {
				continue
			}
			var cells [][]byte
			if cells, t.err = t.Split(number, line); t.err != nil || (len(cells) > 0 && !yield(number, cells)) {
				return
			}
		}
	}
}

// Finish returns the error that ended the rows, or one for an ambiguous decimal mark.
func (t *Table) Finish() error { return cmp.Or(t.err, t.Err(), t.checkMarks()) }

// Split returns the cells of a line, valid until the next call: none for a
// comment, and none of the empty ones at its end.
func (t *Table) Split(number int, line []byte) (_ [][]byte, err error) {
	if t.cells, err = t.split(t.cells[:0], line); err != nil {
		return nil, t.Errorf(number, "%w", err)
	}
	if len(t.cells) == 0 {
		t.noteAmbiguousComment(number, line)
	} else if !t.notedRow && len(t.marked) > 0 && t.marked[string(t.cells[0])] && bytes.HasPrefix(line, t.cells[0]) {
		t.notedRow = true
		t.Notef("read line %d as data, since %.40s is a label; put a space after the %c if the line is a comment", number, t.cells[0], line[0])
	}
	return t.cells, nil
}

// splitNumbers is split, in one pass, for a line of only plain numbers and spaces.
func splitNumbers(cells [][]byte, line []byte) ([][]byte, bool) {
	for end := 0; end < len(line); end++ {
		start := end
		for end < len(line) && (line[end]-'+' <= '9'-'+' || line[end]|0x20 == 'e') {
			end++
		}
		if end < len(line) && line[end] != ' ' {
			return nil, false
		}
		if end > start {
			cells = append(cells, line[start:end])
		}
	}
	return cells, true
}

func (t *Table) split(cells [][]byte, line []byte) ([][]byte, error) {
	if !t.Delimited() {
		if numbers, ok := splitNumbers(cells, line); ok {
			return numbers, nil
		}
	}
	if trimmed := bytes.TrimSpace(line); len(trimmed) == 0 || isComment(trimmed) && !t.startsWithLabel(trimmed) {
		return nil, nil
	}
	line = t.Text(line)
	trimmed := bytes.TrimSpace(line)
	if inner, ok := unbracket(trimmed); ok {
		line = inner
	} else if inner, ok := bytes.CutPrefix(trimmed, []byte{'|'}); ok && t.separator == '|' && bytes.HasSuffix(inner, []byte{'|'}) {
		if line = inner; len(bytes.Trim(line, "|-: ")) == 0 { // the border and the rule of a Markdown table
			return nil, nil
		}
	}
	for len(line) > 0 {
		cell, rest, err := t.cut(line)
		if err != nil {
			return nil, err
		}
		cells, line = append(cells, cell), rest
	}
	for len(cells) > 0 && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	return cells, nil
}

// unbracket strips the brackets from a row that was printed as a list, tuple or set.
func unbracket(line []byte) ([]byte, bool) {
	if len(line) == 0 || line[0] != '[' && line[0] != '(' && line[0] != '{' {
		return nil, false
	}
	inner := bytes.TrimSuffix(line[1:], []byte{','})
	end := bytes.IndexAny(inner, "[](){}")
	if end < 0 || end != len(inner)-1 {
		return nil, false
	}
	return inner[:end], true
}

// cut returns the first cell of a line, and what follows its separator.
func (t *Table) cut(line []byte) (cell, rest []byte, err error) {
	line = t.trimPadding(line)
	switch {
	case len(line) == 0 || (line[0] == '#' && !t.Delimited()):
		return nil, nil, nil
	case line[0] == '"':
		return t.cutQuoted(line[1:])
	case t.Delimited():
		cell, rest, _ = bytes.Cut(line, []byte{t.separator})
		if comment := bytes.Index(cell, []byte(" # ")); comment >= 0 {
			cell, rest = cell[:comment], nil
		}
		return bytes.TrimSpace(cell), rest, nil
	}
	end := 0
	for end < len(line) && line[end] > ' ' && line[end] < unicode.MaxASCII {
		end++
	}
	if end < len(line) && line[end] != ' ' {
		if end = bytes.IndexFunc(line, unicode.IsSpace); end < 0 {
			end = len(line)
		}
	}
	return line[:end], line[end:], nil
}

func (t *Table) trimPadding(line []byte) []byte {
	for len(line) > 0 && line[0] == ' ' {
		line = line[1:]
	}
	if len(line) > 0 && line[0] > ' ' && line[0] < unicode.MaxASCII {
		return line
	}
	return bytes.TrimLeftFunc(line, func(r rune) bool { return r == '\ufeff' || (unicode.IsSpace(r) && (r != '\t' || t.separator != '\t')) })
}

func (t *Table) cutQuoted(line []byte) (cell, rest []byte, err error) {
	for end := 0; ; end += 2 {
		next := bytes.IndexByte(line[end:], '"')
		if next < 0 {
			return nil, nil, errors.New("a quote is not closed on this line; close it, and keep each cell on one line")
		}
		if end += next; !bytes.HasPrefix(line[end+1:], []byte{'"'}) {
			cell, rest = bytes.ReplaceAll(line[:end], []byte(`""`), []byte{'"'}), line[end+1:]
			break
		}
	}
	switch after := t.trimPadding(rest); {
	case len(after) == 0 || after[0] == '#':
		return cell, nil, nil
	case t.Delimited() && after[0] == t.separator:
		return cell, after[1:], nil
	case !t.Delimited() && len(after) < len(rest):
		return cell, after, nil
	}
	return nil, nil, errAfterQuote
}

// Integers appends the cells of a line if all are plain integers, which is far
// quicker than Split. A leading zero is not plain: the label 07 is not 7.
func (t *Table) Integers(list []int64, line []byte) ([]int64, bool) {
	start, separator := len(list), t.separator
	for i := 0; i < len(line); i++ {
		first, value := i, int64(0)
		for ; i < len(line) && line[i]-'0' <= 9; i++ {
			value = value*10 + int64(line[i]-'0')
		}
		if i < len(line) && line[i] != separator {
			if i > first || line[i] != ' ' {
				return list[:start], false
			}
		} else if i-first > 18 || (i-first > 1 && line[first] == '0') {
			return list[:start], false
		}
		if i > first {
			list = append(list, value)
		}
	}
	return list, true
}

// IsNumber reports whether a cell is spelled as a number, with either mark.
func IsNumber(cell []byte) bool { return decimal.IsNumber(withPoint(cell)) }

func withPoint(cell []byte) []byte { return bytes.Replace(cell, []byte{','}, []byte{'.'}, 1) }
