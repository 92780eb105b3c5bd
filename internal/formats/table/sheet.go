package table

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/source"
)

// Sheet is a table with a header, whose rows are read one by one and stand or fall
// alone. The head of the file settles its layout, so that the reading of a row does
// not depend on where reading began.
type Sheet struct {
	scanner
	// Columns has the names in the header.
	Columns []string
	// numeric lists the columns that are read as numbers.
	numeric []int
	sample  []Record
	// padding is the usual number of cells in a row, with any empty ones at its end.
	padding int
	// mark names the decimal mark. If it is not sure, the other one may stand where it cannot mark thousands.
	mark string
	sure bool
	// empty has the lines of empty rows that come before held. Those at the end of the file are dropped.
	empty []int
	held  *Record
}

// OpenSheet finds the header and the separator: those with which the most names that
// are wanted stand above numbers.
func OpenSheet(f *source.File, wanted func(name string) bool) (*Sheet, error) {
	if f.Header == "no" {
		return nil, f.Errorf(0, "a table of parameters needs a header that names them; add one, and drop %v", option.Header)
	}
	if !f.Short && !bytes.HasSuffix(f.Head(), []byte{'\n'}) {
		return nil, cmp.Or(errorOf(f), f.Errorf(1, "the header is longer than the limit of 64 KiB; check the line ends, or leave out the columns that are not needed"))
	}
	separators, declared := candidates+string(blanks), 0
	if found := separatorLine().FindSubmatch(f.Head()); found != nil {
		separators, declared = string(found[1]), 1
	}
	var best heading
	for _, separator := range []byte(separators) {
		if h := findHeading(f, separator, declared, wanted); h.beats(best) {
			best = h
		}
	}
	if filled(best.names) == 0 {
		return nil, cmp.Or(errorOf(f), f.Errorf(0, "the table is empty; give the parameters' names in its first row, and their values below"))
	}
	s := &Sheet{scanner: scanner{File: f, separator: best.separator}, Columns: best.names}
	if best.title > 0 {
		f.Notef("took line %d of %s for the header, and skipped the text above it", best.line, f.Name)
	}
	sampler := scan(f, s.separator)
	sampler.skipTo(best.end)
	s.skipTo(best.end)
	sampler.width = filled(s.Columns)
	s.width, s.sample = sampler.width, sampler.some(maxSample)
	counts := map[int]int{}
	for _, r := range s.sample {
		if counts[len(r.Cells)]++; counts[len(r.Cells)] > counts[s.padding] {
			s.padding = len(r.Cells)
		}
		if len(r.Cells) == len(s.Columns) { // a column may have values and no name
			s.width = max(s.width, filled(r.Cells))
		}
	}
	if s.namesRows(best) {
		s.Columns, s.width = append([]string{""}, s.Columns...), s.width+1
		f.Notef("took the first cell of each row of %s for its name, since the header has one cell less", f.Name)
	}
	if f.Short && !slices.ContainsFunc(s.sample, func(r Record) bool { return !r.isEmpty() }) {
		return nil, f.Errorf(best.line, "the table has no row below its header; give the parameters' names in the first row, and their values below")
	}
	f.Text(f.Head()) // for its note
	s.Columns = s.Columns[:s.width]
	return s, nil
}

// namesRows recognises a column of row names that has no cell in the header. R's
// write.table quotes all names, and pandas starts such a header with a space.
func (s *Sheet) namesRows(header heading) bool {
	first, _ := s.peek(0)
	fromR := strings.HasPrefix(header.text, `"`) && strings.HasPrefix(first, `"`)
	fromPandas := s.separator == blanks && strings.HasPrefix(header.text, " ") && !strings.HasPrefix(first, " ")
	return (fromR || fromPandas) && s.padding == len(s.Columns)+1 && s.width == len(s.Columns) &&
		slices.ContainsFunc(s.sample, func(r Record) bool { return filled(r.Cells) == s.padding }) &&
		!slices.ContainsFunc(s.sample, func(r Record) bool { return r.Err == nil && len(r.Cells) == s.width })
}

// errorOf returns the error that ended the head of a file early, if any.
func errorOf(f *source.File) error {
	if _, err := f.Content.Discard(len(f.Head()) + 1); !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

func (s *scanner) skipTo(line int) {
	for s.line < line {
		s.peek(0)
		s.drop(1)
	}
}

// some returns the next records, up to a count.
func (s *scanner) some(count int) (list []Record) {
	for r, err := s.next(); err == nil && len(list) < count; r, err = s.next() {
		list = append(list, r)
	}
	return list
}

// Want says which columns hold numbers, and settles their decimal mark.
func (s *Sheet) Want(columns []int) error {
	s.numeric, s.isRow = columns, s.couldBeRow
	usual, other := "point", "comma"
	if s.separator == ';' {
		usual, other = other, usual
	}
	if s.mark, s.sure = cmp.Or(s.Decimal, usual), s.Decimal != ""; s.sure {
		return nil
	}
	sure, doubtful := map[string]int{}, map[string]evidence{}
	for _, r := range s.sample {
		for _, i := range columns {
			if r.Err != nil || len(r.Cells) < s.width || filled(r.Cells) > s.width {
				break
			}
			cell := strings.TrimSpace(r.Cells[i])
			switch _, mark, err := parseCell([]byte(cell), ""); {
			case err != nil || mark == "":
			case mayBeThousands().MatchString(cell):
				doubtful[mark] = cmp.Or(doubtful[mark], evidence{line: r.Line, text: cell})
			default:
				sure[mark]++
			}
		}
	}
	switch s.sure = len(sure) > 0; {
	case sure[other] > sure[usual]:
		s.mark = other
		s.Notef("took the %s for the decimal mark in %s", other, s.Name)
	case s.sure:
	case doubtful[other].line > 0:
		return s.Errorf(doubtful[other].line, "%w", ambiguousMark(other, doubtful[other].text))
	case doubtful["comma"].line > 0:
		s.Notef("took the comma in %q for the decimal mark, as is usual with semicolons; if it marks thousands, save %s without them", doubtful["comma"].text, s.Name)
	}
	return nil
}

func (s *Sheet) couldBeRow(line string) bool {
	cells, _ := s.split(line, false)
	return len(cells) >= s.width && !slices.ContainsFunc(s.numeric, func(i int) bool { return !IsNumber([]byte(strings.Trim(cells[i], `" `))) })
}

// Next returns the next row, with a cell for each column, or io.EOF.
func (s *Sheet) Next() (Record, error) {
	for s.held == nil {
		r, err := s.next()
		switch {
		case err != nil:
			return r, err
		case r.isEmpty():
			s.empty = append(s.empty, r.Line)
			continue
		}
		// An empty cell too many may also come of a decimal comma that has shifted the others.
		r.fit(s.width, len(r.Cells) == s.padding || slices.Contains(s.numeric, s.width-1))
		if len(s.empty) == 0 {
			return r, nil
		}
		s.held = new(r)
	}
	r := *s.held
	if len(s.empty) > 0 {
		r, s.empty = Record{Line: s.empty[0], Cells: make([]string, s.width)}, s.empty[1:]
	} else {
		s.held = nil
	}
	return r, nil
}

// Numbers returns those of a row, in the order of Want. It is safe on any goroutine.
func (s *Sheet) Numbers(r Record) ([]decimal.Number, error) {
	if r.Err != nil {
		return nil, fault.At(s.Name, r.Line, "%w", r.Err)
	}
	values := make([]decimal.Number, len(s.numeric))
	text := make([]byte, 0, 32)
	for k, i := range s.numeric {
		var err error
		text = append(text[:0], strings.TrimSpace(r.Cells[i])...)
		if values[k], err = s.number(text); err != nil {
			return nil, fault.At(s.Name, r.Line, "in the column %.80s, %w", s.Columns[i], err)
		}
	}
	return values, nil
}

func (s *Sheet) number(cell []byte) (decimal.Number, error) {
	value, mark, err := parseCell(cell, "")
	switch {
	case err != nil || mark == "" || mark == s.mark:
	case s.sure:
		err = fault.Errorf("%.40q has a %s, but the decimal mark is the %s; write it with that, and without thousands separators", cell, mark, s.mark)
	case mayBeThousands().Match(cell):
		err = ambiguousMark(mark, string(cell))
	}
	return value, err
}
