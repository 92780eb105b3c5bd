package poly

import (
	"bytes"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A token's kind is one of these, or the ASCII operator or bracket itself.
const (
	endOfText   = 0
	number      = '0'
	name        = 'x'
	superscript = '2'
	fraction    = 'f'
	unknown     = '?'
)

type token struct {
	kind byte
	text []byte
	line int
	// startsLine says that a line break, not continued by \ or ..., came before.
	startsLine bool
}

type lexer struct {
	rest []byte
	line int
	token
}

const (
	superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹"
	subscripts   = "₀₁₂₃₄₅₆₇₈₉"
)

// Longer spellings come before those that they start with.
var spellings = []struct {
	text string
	kind byte
}{
	{"**", '^'}, {".^", '^'}, {".*", '*'}, {"./", '/'}, {":=", '='},
	{"−", '-'}, {"–", '-'}, {"×", '*'}, {"·", '*'}, {"⋅", '*'}, {"∗", '*'}, {`\cdot`, '*'}, {`\times`, '*'},
	{`\frac`, fraction}, {">=", '>'}, {"≥", '>'}, {"⩾", '>'}, {">", '>'}, {"<=", '<'}, {"≤", '<'}, {"⩽", '<'}, {"<", '<'},
}

// advance makes the next token the current one.
func (l *lexer) advance() {
	startsLine := l.skipBlanks()
	kind, size := l.classify()
	l.token = token{kind: kind, text: l.rest[:size], line: l.line, startsLine: startsLine}
	l.rest = l.rest[size:]
}

func (l *lexer) classify() (kind byte, size int) {
	if len(l.rest) == 0 {
		return endOfText, 0
	}
	r, size := utf8.DecodeRune(l.rest)
	switch {
	case r < utf8.RuneSelf && strings.IndexByte("+-^/()[]{}=;@", byte(r)) >= 0, r == '*' && at(l.rest, 1) != '*':
		return byte(r), 1
	case isDigit(l.rest[0]) || (r == '.' && isDigit(at(l.rest, 1))):
		return number, numberLength(l.rest)
	case unicode.IsLetter(r) || r == '_':
		return name, nameLength(l.rest)
	case strings.ContainsRune(superscripts, r):
		return superscript, len(l.rest) - len(bytes.TrimLeft(l.rest, superscripts))
	}
	for _, s := range spellings {
		if bytes.HasPrefix(l.rest, []byte(s.text)) && (r != '\\' || (at(l.rest, len(s.text))|0x20)-'a' >= 26) { // \cdots is not \cdot
			return s.kind, len(s.text)
		}
	}
	return unknown, size
}

// skipBlanks skips spaces and comments, and reports whether it met a line end.
func (l *lexer) skipBlanks() (lineBreak bool) {
	continued := false
	for len(l.rest) > 0 {
		r, size := utf8.DecodeRune(l.rest)
		switch {
		case r == '\n':
			l.line++
			lineBreak, continued = lineBreak || !continued, false
		case r == '\\' && len(bytes.TrimSpace(firstLine(l.rest[1:min(len(l.rest), 80)]))) == 0:
			continued = true
		case r == '.' && bytes.HasPrefix(l.rest, []byte("...")) && len(bytes.TrimSpace(firstLine(l.rest[3:]))) == 0:
			continued, size = true, 3
		case r == '#' || r == '%' || (r == '`' && bytes.HasPrefix(l.rest, []byte("```"))):
			size = len(firstLine(l.rest))
		case !unicode.IsSpace(r) && r != '\ufeff' && r != '\u200b':
			return lineBreak
		}
		l.rest = l.rest[size:]
	}
	return lineBreak
}

func firstLine(text []byte) []byte {
	line, _, _ := bytes.Cut(text, []byte{'\n'})
	return line
}

func at(text []byte, i int) byte {
	if i < len(text) {
		return text[i]
	}
	return 0
}

func isDigit(c byte) bool { return c-'0' <= 9 }

func skipDigits(text []byte, i int) int {
	for isDigit(at(text, i)) {
		i++
	}
	return i
}

// numberLength takes Fortran's d for an exponent only after a point or before
// a sign, since 2d1 is more likely twice the variable d1.
func numberLength(text []byte) int {
	end := skipDigits(text, 0)
	hasPoint := at(text, end) == '.' && at(text, end+1) != '.'
	if hasPoint {
		end = skipDigits(text, end+1)
	}
	mark, digits := at(text, end)|0x20, end+1
	if at(text, end) == '*' && at(text, end+1) == '^' {
		mark, digits = 'e', end+2
	}
	signed := at(text, digits) == '-' || at(text, digits) == '+'
	if signed {
		digits++
	}
	if isDigit(at(text, digits)) && (mark == 'e' || (mark == 'd' && (hasPoint || signed))) {
		return skipDigits(text, digits)
	}
	return end
}

// nameLength covers a name with its index: x1, x_1, x_{1}, x[1], x(1,2),
// x[[1]] or Subscript[x, 1].
func nameLength(text []byte) int {
	end := wordLength(text)
	if string(text[:end]) == "Subscript" {
		return max(end, len(mathematicaSubscript().Find(text[:min(len(text), 200)])))
	}
	opening := at(text, end)
	if opening != '[' && opening != '(' && (opening != '{' || text[end-1] != '_') {
		return end
	}
	brackets := 1
	if opening == '[' && at(text, end+1) == '[' {
		brackets = 2
	}
	i, hasDigit := end+brackets, false
	for ; isDigit(at(text, i)) || at(text, i) == ',' || at(text, i) == ' '; i++ {
		hasDigit = hasDigit || isDigit(text[i])
	}
	if !hasDigit || at(text, i) != closing(opening) || at(text, i+brackets-1) != closing(opening) {
		return end
	}
	return i + brackets
}

func wordLength(text []byte) int {
	end := 0
	for end < len(text) {
		if c := text[end]; c < utf8.RuneSelf {
			if !isDigit(c) && (c|0x20)-'a' >= 26 && c != '_' {
				break
			}
			end++
			continue
		}
		r, size := utf8.DecodeRune(text[end:])
		if !unicode.IsLetter(r) && !unicode.IsMark(r) && !strings.ContainsRune(subscripts, r) {
			break
		}
		end += size
	}
	return end
}

// closing returns the partner of an opening bracket, and 0 for any other kind.
func closing(kind byte) byte {
	switch kind {
	case '(':
		return ')'
	case '[':
		return ']'
	case '{':
		return '}'
	}
	return 0
}

// plainDigits rewrites the digits of another alphabet, such as superscripts.
func plainDigits(text, alphabet string) string {
	digits := []rune(alphabet)
	return strings.Map(func(r rune) rune {
		if value := slices.Index(digits, r); value >= 0 {
			return '0' + rune(value)
		}
		return r
	}, text)
}
