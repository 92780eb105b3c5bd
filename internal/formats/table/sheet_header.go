package table

import (
	"errors"
	"slices"
	"strings"

	"github.com/wtensor/wtensor/internal/formats/source"
)

// maxTitle limits the lines above a Sheet's header.
const maxTitle = 200

// heading is a line that may be the header, as a separator splits it.
type heading struct {
	separator byte
	names     []string
	// It takes the lines from line to end. Title counts those above it that hold text and are no comments.
	line, end, title int
	text             string
	comment          bool
	// wanted lists the names that are wanted, and numbers counts those of them above a number.
	wanted  []int
	numbers int
	// regular says that a row below it has as many cells, and more than one.
	regular bool
}

// beats prefers the later of two lines that are as good, since a title may name a parameter.
func (h heading) beats(other heading) bool {
	one := map[bool]int{true: 1}
	rank := func(h heading) []int {
		return []int{one[h.numbers > 0 && !h.comment], h.numbers, one[h.regular], len(h.wanted), h.line * one[h.wanted != nil]}
	}
	return other.names == nil || slices.Compare(rank(h), rank(other)) > 0
}

// findHeading tries the lines after some, up to the first row of numbers below a header.
func findHeading(f *source.File, separator byte, after int, wanted func(string) bool) (best heading) {
	const rowsBelow = 20
	s, title := scan(f, separator), 0
	for s.skipTo(after); s.line < maxTitle; {
		h, ok := s.heading(wanted)
		if !ok || !h.comment && best.numbersIn([]Record{{Cells: h.names}}) > 0 {
			break
		}
		if filled(h.names) == 0 {
			continue
		}
		if h.wanted != nil || !h.comment && !best.regular && title < rowsBelow {
			below := scan(f, separator)
			below.skipTo(h.end)
			rows := below.some(rowsBelow)
			h.title, h.numbers = title, h.numbersIn(rows)
			h.regular = len(h.names) > 1 && slices.ContainsFunc(rows, func(r Record) bool { return len(r.Cells) == len(h.names) })
			if h.beats(best) {
				best = h
			}
		}
		if !h.comment {
			title++
		}
	}
	return best
}

// heading reads the next line as a header. That may be a comment, as NumPy's savetxt writes it.
func (s *scanner) heading(wanted func(string) bool) (h heading, ok bool) {
	line, ok := s.peek(0)
	if !ok {
		return h, false
	}
	h = heading{separator: s.separator, line: s.line + 1, text: line}
	// A column may be called #.
	if h.comment = s.skips(line, 0) && (s.separator == blanks || !strings.HasPrefix(line, "#"+string(s.separator))); h.comment {
		line = strings.TrimLeft(line, "#% ")
	}
	r, lines := Record{}, 1
	if r.Cells, r.Err = s.split(strings.TrimLeft(line, "\ufeff"), true); errors.Is(r.Err, errOpenQuote) && !h.comment {
		lines = s.continueQuote(&r)
	}
	s.drop(lines)
	h.names, h.end = r.Cells, s.line
	for i, name := range h.names {
		if wanted(name) {
			h.wanted = append(h.wanted, i)
		}
	}
	return h, true
}

// numbersIn counts the wanted columns that have a number in some of the rows.
func (h heading) numbersIn(rows []Record) (count int) {
	for _, i := range h.wanted {
		if slices.ContainsFunc(rows, func(r Record) bool { return i < len(r.Cells) && IsNumber([]byte(strings.TrimSpace(r.Cells[i]))) }) {
			count++
		}
	}
	return count
}
