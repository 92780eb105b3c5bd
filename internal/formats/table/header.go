package table

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/machine/lazy"
)

// maxPreamble limits the title and header rows above the data.
const maxPreamble = 10

// Role is what a header says that a column holds.
type Role int

// The roles of a column.
const (
	Unknown Role = iota
	Member       // a vertex or an index
	Value        // a weight or an entry
	Extra        // an id, a time or a remark
)

var (
	memberName = lazy.Regexp(`^([a-vx-z]|.*\d+|source|target|from|to|src|dst|head|tail|row|col|column|(node|vertex|member|index)s?( ?[a-z])?)$`)
	valueName  = lazy.Regexp(`^((edge )?weights?|values?|vals?|coef|coeff|coefficients?|entry|entries|data|[at] ?ij[k-p]*)( ?[(\[].*)?$`)
	extraName  = lazy.Regexp(`^(id|(hyper)?edge( ?id)?|unnamed: 0(\.\d+)?|remarks?|comments?|notes?|description|label|name|type|time|timestamp|date)$`)
	// Words that people give to columns and hardly ever to vertices.
	headerWord = lazy.Regexp(`^(source|target|from|to|src|dst|weight|(node|vertex|member|col|column) ?(\d*|[a-z]))$`)
)

var joiners = strings.NewReplacer("_", " ", "-", " ")

func plainName(cell []byte) string {
	return strings.ToLower(strings.TrimSpace(joiners.Replace(string(cell))))
}

// Roles returns the role of each column that the header names. A first column
// with no name is the row number that pandas and R write.
func (t *Table) Roles() []Role {
	roles := make([]Role, len(t.Names.Cells))
	for i, cell := range t.Names.Cells {
		switch name := plainName(cell); {
		case extraName().MatchString(name) || i == 0 && name == "" || numbersRows(t.Names, i, t.Sample):
			roles[i] = Extra
		case valueName().MatchString(name):
			roles[i] = Value
		case memberName().MatchString(name) || name == "":
			roles[i] = Member
		}
	}
	return roles
}

// NoteExtras says which columns were left out.
func (t *Table) NoteExtras() {
	for i, role := range t.Roles() {
		if role == Extra {
			t.Notef("left out column %d, %.40q", i+1, t.Names.Cells[i])
		}
	}
}

// SkipHeader skips the title and header rows, where the content or the Header
// option shows them. If the first row could also be data, the error asks for that
// option. That cannot happen with onlyNumbers, where no word is data.
func (t *Table) SkipHeader(onlyNumbers bool) error {
	if t.Header == "no" || len(t.Sample) == 0 {
		return nil
	}
	if t.isFromWriteTable() {
		t.Sample[0].Cells = slices.Concat([][]byte{nil}, t.Sample[0].Cells)
	}
	count, ambiguous := t.rowsAboveNumbers(onlyNumbers)
	if ambiguous && !onlyNumbers && t.Header == "" {
		return t.AmbiguousHeader(t.Sample[0])
	}
	if count == 0 {
		count = t.rowsAboveLabels()
	}
	if t.Sizes == source.AllSizes && t.Header == "" && count > 0 && !onlyNumbers && !slices.ContainsFunc(t.Sample[:count], hasSeveralCells) {
		// Every edge counts then, and one with a single vertex looks like a title.
		if first := t.Sample[0]; !t.repeatsWord(t.Sample[:count]) {
			return t.Errorf(first.Line, "%.60q could be a title, or an edge with one vertex; start the line with # if it is a title, or pass %s",
				first.Cells[0], option.Header.With("no"))
		}
		count = 0
	}
	if count == 0 && t.Delimited() && countsColumns(t.Sample[0].Cells) {
		if !onlyNumbers && t.hasColumnUnlikeItsName() {
			count = 1
		} else {
			t.Notef("read line %d as data; if it is the header that pandas writes, pass %s", t.Sample[0].Line, option.Header.With("yes"))
		}
	}
	if count == 0 {
		return nil
	}
	// A row of units, or a title, may stand last; the header has the most names.
	names := t.Sample[0]
	for _, row := range t.Sample[:count] {
		if nameCount(row) >= nameCount(names) {
			names = row
		}
	}
	if len(names.Cells) > 1 && (t.Delimited() || nameCount(names) > len(names.Cells)/2) {
		t.Names = names
	}
	t.skipRows(count, "title or header")
	return nil
}

func (t *Table) skipRows(count int, what string) {
	if t.skipped, t.Sample = t.Sample[count-1].Line, t.Sample[count:]; t.Header == "" {
		t.Notef("skipped the %s that ends on line %d; %s reads it as data", what, t.skipped, option.Header.With("no"))
	}
}

func hasSeveralCells(row Row) bool { return len(row.Cells) > 1 }

// TakeHeader takes row i of the sample as the header, and skips the rows up to it.
func (t *Table) TakeHeader(i int) {
	t.Names, t.skipped, t.Sample = t.Sample[i], t.Sample[i].Line, t.Sample[i+1:]
}

// AmbiguousHeader returns the error for a first row that could be data or not.
func (t *Table) AmbiguousHeader(row Row) error {
	return t.Errorf(row.Line, "%.60q could be data, or a title or header; pass %s to skip it, or %s if each of its cells is a label, as are all below them",
		bytes.Join(row.Cells, []byte{t.separator}), option.Header.With("yes"), option.Header.With("no"))
}

func nameCount(row Row) (count int) {
	for _, cell := range row.Cells {
		if name := plainName(cell); name != "" && (memberName().MatchString(name) || valueName().MatchString(name)) {
			count++
		}
	}
	return count
}

// countCells counts the cells that are numbers, and the other ones that are neither empty nor missing.
func countCells(row Row) (numbers, words int) {
	for _, cell := range row.Cells {
		if IsNumber(cell) {
			numbers++
		} else if len(cell) > 0 && !IsMissing(cell) {
			words++
		}
	}
	return numbers, words
}

// rowsAboveNumbers counts the rows of words above a body of numbers. They are
// ambiguous if they also hold numbers, and so could be data. With onlyNumbers, a
// row of mostly numbers counts as data, so that its bad cell is reported.
func (t *Table) rowsAboveNumbers(onlyNumbers bool) (count int, ambiguous bool) {
	if isPandasHeader(t.Sample[0]) || t.headsRowNumbers() {
		return 1, false
	}
	// A column of remarks puts a word in every row.
	_, wordsInBody := countCells(t.Sample[len(t.Sample)-1])
	for _, row := range t.Sample[len(t.Sample)/2:] {
		_, words := countCells(row)
		wordsInBody = min(wordsInBody, words)
	}
	belowNames := false
	for i, row := range t.Sample {
		numbers, words := countCells(row)
		switch {
		case numbers > wordsInBody && words <= wordsInBody,
			belowNames && numbers >= words && numbers > 0 && len(row.Cells) == len(t.Sample[i-1].Cells), // data with a bad cell
			onlyNumbers && numbers > 0 && (numbers >= words || IsNumber(row.Cells[0]) && numbers > 1):
			if t.repeatsWord(t.Sample[:i]) {
				return 0, false
			}
			return i, ambiguous
		case i == maxPreamble:
			return 0, false
		}
		ambiguous, belowNames = ambiguous || numbers > 0, numbers == 0 && words > 1 && nameCount(row) > words/2
	}
	return 0, false
}

// isPandasHeader recognises ",0,1,2".
func isPandasHeader(row Row) bool { return len(row.Cells[0]) == 0 && countsColumns(row.Cells[1:]) }

func countsColumns(cells [][]byte) bool {
	for i, cell := range cells {
		if string(cell) != strconv.Itoa(i) {
			return false
		}
	}
	return len(cells) > 1
}

// repeatsWord reports whether a word of the first rows appears again in the
// sample. Labels do that, and column names do not.
func (t *Table) repeatsWord(first []Row) bool {
	lineOf := map[string]int{}
	for i, row := range t.Sample {
		for _, cell := range row.Cells {
			if line, ok := lineOf[string(cell)]; ok && line != row.Line {
				return true
			}
			if i < len(first) && len(cell) > 0 && !IsNumber(cell) {
				lineOf[string(cell)] = row.Line
			}
		}
	}
	return false
}

// rowsAboveLabels counts the title rows, which hold one phrase, and the header
// after them, if the Header option or its words show one.
func (t *Table) rowsAboveLabels() int {
	titles := 0
	for _, row := range t.Sample[:min(maxPreamble, len(t.Sample)-1)] {
		if len(row.Cells) > 1 || !bytes.Contains(row.Cells[0], []byte{' '}) {
			break
		}
		titles++
	}
	namesValue := slices.ContainsFunc(t.Sample[titles].Cells, func(cell []byte) bool { return string(cell) == "value" })
	isHeader := (headerWords(t.Sample[titles]) >= 2 || namesValue && nameCount(t.Sample[titles]) == len(t.Sample[titles].Cells)) && !t.repeatsWord(t.Sample[:titles+1]) && !t.sharesStem(titles)
	if isHeader || t.namesNumbers(titles) || t.Header == "yes" {
		return titles + 1
	}
	return titles
}

// namesNumbers reports whether a row has a word such as weight above a column of numbers.
func (t *Table) namesNumbers(index int) bool {
	column := slices.IndexFunc(t.Sample[index].Cells, func(cell []byte) bool { return valueName().MatchString(plainName(cell)) })
	below := t.Sample[index+1:]
	if column < 0 || len(below) == 0 {
		return false
	}
	bad := 0
	for _, row := range below {
		if column >= len(row.Cells) || !IsNumber(row.Cells[column]) {
			bad++
		}
	}
	// The reader reports a bad weight. If the header were missed, the rest would be vertices.
	return bad == 0 || 2*bad <= len(below) && !t.repeatsWord(t.Sample[:index+1]) ||
		plainName(t.Sample[index].Cells[column]) == "weight" && nameCount(t.Sample[index]) == len(t.Sample[index].Cells) && bad < len(below)
}

func headerWords(row Row) (count int) {
	for _, cell := range row.Cells {
		if headerWord().MatchString(plainName(cell)) {
			count++
		}
	}
	return count
}

// Stem returns a cell without the digits at its end.
func Stem(cell []byte) string { return string(bytes.TrimRight(cell, "0123456789")) }

// sharesStem reports whether a later row has a cell like one of the given row,
// as node7 is like node1.
func (t *Table) sharesStem(index int) bool {
	stems := map[string]bool{}
	for _, cell := range t.Sample[index].Cells {
		stems[Stem(cell)] = len(cell) > 0
	}
	return slices.ContainsFunc(t.Sample[index+1:], func(row Row) bool {
		return slices.ContainsFunc(row.Cells, func(cell []byte) bool { return stems[Stem(cell)] })
	})
}

// FirstRowIsUnusual reports whether the first row could be an undetected header:
// its words are unlike those below it, and the Header option is not set.
func (t *Table) FirstRowIsUnusual() bool {
	if t.Header != "" || t.Names.Line != 0 || len(t.Sample) < 2 || t.sharesStem(0) {
		return false
	}
	longest := func(row Row) (size int) {
		for _, cell := range row.Cells {
			size = max(size, len([]rune(Stem(cell))))
		}
		return size
	}
	_, words := countCells(t.Sample[0])
	return words > 0 && (longest(t.Sample[0]) > 1 || longest(t.Sample[1]) > 1)
}
