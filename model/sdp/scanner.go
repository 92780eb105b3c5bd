package sdp

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/wtensor/wtensor/internal/algebra/digits"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/machine/lazy"
)

// scanner splits an SDPA or solution file into tokens. A copy reads on
// independently, which serves for looking ahead.
type scanner struct {
	name string
	rest []byte
	line int // of rest[0]
	last int // the line of the token read last
	// comment is the one that was skipped last, and commentLine its line.
	comment     []byte
	commentLine int
}

// entryFields counts the numbers of a sparse entry.
const entryFields = 5

type charClass uint8

const (
	inToken charClass = iota
	separator
	lineEnd
	commentMark
)

var classes = func() (table [256]charClass) {
	for _, c := range " \t\v\f,(){}" {
		table[c] = separator
	}
	for _, c := range `"*=#%` {
		table[c] = commentMark
	}
	table['\n'], table['\r'] = lineEnd, lineEnd
	return table
}()

func newScanner(r io.Reader, name string) (*scanner, error) {
	text, err := io.ReadAll(r)
	if err != nil {
		return nil, fault.At(name, 0, "%w", err)
	}
	return &scanner{name: name, rest: bytes.TrimPrefix(text, []byte("\ufeff")), line: 1}, nil
}

func (s *scanner) errorf(format string, args ...any) error {
	return fault.At(s.name, s.last, format, args...)
}

// skipLine moves to the end of the line.
func (s *scanner) skipLine() {
	for len(s.rest) > 0 && classes[s.rest[0]] != lineEnd {
		s.rest = s.rest[1:]
	}
}

// more moves to the next token and reports whether there is one.
func (s *scanner) more() bool {
	for len(s.rest) > 0 {
		switch classes[s.rest[0]] {
		case inToken:
			return true
		case commentMark:
			start := s.rest
			s.skipLine()
			s.comment, s.commentLine = start[:len(start)-len(s.rest)], s.line
			continue
		case lineEnd:
			if !bytes.HasPrefix(s.rest, []byte("\r\n")) {
				s.line++
			}
		}
		s.rest = s.rest[1:]
	}
	return false
}

// moreOnLine reports whether a token follows on the line of the last one.
func (s *scanner) moreOnLine() bool { return s.more() && s.line == s.last }

// token returns the next token, which is empty at the end of the file.
func (s *scanner) token() []byte {
	before := s.commentLine
	found := s.more()
	if s.commentLine != before && s.commentLine == s.last && overflow().Match(s.comment) {
		return s.comment
	}
	if !found {
		return nil
	}
	s.last = s.line
	end := 0
	// A star inside a token does not start a comment: 2*3 must not be read as 2.
	for end < len(s.rest) && (classes[s.rest[end]] == inToken || s.rest[end] == '*') {
		end++
	}
	token := s.rest[:end]
	s.rest = s.rest[end:]
	return token
}

// skipWords drops the rest of the line if it starts with a word, as in
// "3 mDIM". A token that could be a number, or an exponent such as e5, is kept.
func (s *scanner) skipWords() {
	if !s.moreOnLine() {
		return
	}
	if c := s.rest[0]; c == ':' || c == '!' || bytes.HasPrefix(s.rest, []byte("//")) {
		s.skipLine()
		return
	} else if letter := c | 0x20; letter < 'a' || letter > 'z' {
		return
	}
	ahead := *s
	word := string(ahead.token())
	_, isNumber := parseNumber(word)
	_, isExponent := parseNumber("0" + word)
	if !isNumber && !isExponent {
		s.skipLine()
	}
}

func (s *scanner) unexpected(token []byte, what string) error {
	if len(token) == 0 {
		return s.errorf("the file ends where %s should be; check that it is complete", what)
	}
	if bytes.Contains(token, []byte("**")) {
		return s.errorf("asterisks stand where %s should be, as Fortran writes them for a number that overflows its field; "+
			"write the file again with a wider field", what)
	}
	return s.errorf("found %.40q where %s should be; correct it, or put * before it if the rest of the line is no part of the SDP", token, what)
}

// overflow matches a line of numbers whose first was too wide for its field.
// Fortran then writes asterisks, which make the line look like a comment.
var overflow = lazy.Regexp(`^\*\*[-+*.,\deEdD\s]*$`)

// refuseOverflow returns an error if the comment just skipped is more likely the
// vector c, of count numbers, with an overflow in the first.
func (s scanner) refuseOverflow(count int) error {
	if s.commentLine <= s.last || !overflow().Match(s.comment) || len(bytes.Fields(s.comment)) != count {
		return nil
	}
	// A row of asterisks may also be a decorative line, and then the numbers follow it.
	s.last = s.commentLine
	if next, _, _ := bytes.Cut(s.rest, []byte{'\n'}); count == 1 && len(bytes.Fields(next)) != entryFields {
		return nil
	}
	return s.unexpected(s.comment, "the vector c")
}

// leadingCount matches a whole number that text follows with no space, as in "3:m".
var leadingCount = lazy.Regexp(`^(\+?\d+)(?:[:;/!<\[]|[a-zA-Z]{2}|[mn]\b)`)

// count reads the number that starts one of the first two lines.
func (s *scanner) count(what string) (int32, error) {
	s.more()
	if found := leadingCount().FindSubmatch(s.rest[:min(len(s.rest), 40)]); found != nil {
		alone := scanner{name: s.name, rest: found[1], line: s.line}
		s.last, s.rest = s.line, s.rest[len(found[1]):]
		return alone.integer(what)
	}
	return s.integer(what)
}

func (s *scanner) integer(what string) (int32, error) {
	token := s.token()
	n, err := strconv.Atoi(string(token))
	if err != nil || n > math.MaxInt32 || n < -math.MaxInt32 {
		return 0, s.unexpected(token, what+", a whole number below 2^31,")
	}
	return int32(n), nil
}

// number reads a number, which may be NaN or infinite.
func (s *scanner) number(what string) (float64, error) {
	token := s.token()
	v, ok := parseNumber(string(token))
	if !ok {
		return 0, s.unexpected(token, what)
	}
	return v, nil
}

func (s *scanner) finiteNumber(what string) (float64, error) {
	v, err := s.number(what)
	if err == nil && !finite(v) {
		return 0, s.errorf("%s is %v; use finite numbers", what, v)
	}
	return v, err
}

// parseNumber also takes Fortran's 1.0D+01 and the -nan that C prints. A short
// result is exactly what was written, so that a proof can rely on it.
func parseNumber(text string) (float64, bool) {
	if strings.Contains(text, "_") {
		return 0, false
	}
	v, err := digits.ParseFloat(text)
	if err == nil {
		return digits.Unshorten(text, v), true
	}
	if text == "-nan" {
		return math.NaN(), true
	}
	v, err = digits.ParseFloat(strings.Replace(strings.ToLower(text), "d", "e", 1))
	return digits.Unshorten(text, v), err == nil
}

// entry reads "matrix block row column value" in either triangle.
func (s *scanner) entry() (Entry, error) {
	var index [4]int32
	var err error
	for i, what := range [...]string{"a matrix number", "a block number", "a row", "a column"} {
		if index[i], err = s.integer(what); err != nil {
			return Entry{}, err
		}
	}
	value, err := s.number("a value")
	s.skipWords()
	return Entry{index[0], index[1] - 1, min(index[2], index[3]) - 1, max(index[2], index[3]) - 1, value}, err
}

// entries reads to the end of the file. Each entry must pass check, and
// belong to a matrix whose number is below matrices.
func (s *scanner) entries(p *Problem, matrices int, check func(Entry) error) ([]Entry, error) {
	var entries []Entry
	var lines []int
	wrapped := 0
	for s.more() {
		line := s.line
		e, err := s.entry()
		if wrapped == 0 && s.last != line {
			wrapped = line
		}
		if err == nil {
			if err = check(e); err != nil {
				err = fault.At(s.name, line, "%w", err)
			}
		}
		if err != nil && wrapped != 0 {
			return nil, fmt.Errorf("%w (the entry on line %d runs into the next line, and may lack a number)", err, wrapped)
		} else if err != nil {
			return nil, err
		}
		entries, lines = append(entries, e), append(lines, line)
	}
	if first, second, found := repeated(entries, matrices, p.Offsets(), p.Blocks); found {
		return nil, fault.At(s.name, lines[second],
			"this entry repeats the one on line %d; give each position once, in one triangle: "+
				"drop a copy or a mirror image, and add up the terms of a sum", lines[first])
	}
	return entries, nil
}
