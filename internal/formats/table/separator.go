package table

import (
	"bytes"
	"slices"

	"github.com/wtensor/wtensor/internal/machine/lazy"
)

const (
	blanks     = ' '
	candidates = "\t;,|"
)

var (
	separatorLine = lazy.Regexp(`^"?sep=([,;|\t])"?\s*\n`)
	quoted        = lazy.Regexp(`"[^"]*"|\[\d+,\]|\[,\d+\]`) // R prints [1,] before a row
	spacedNumbers = lazy.Regexp(`^\s*\d+( +[-+.\d][-+.\deEdD]*)+\s*$`)
)

// findSeparator returns the separator that splits the most lines. A line does not
// count if its first cell would be several numbers, as in "1 2 0,5".
func findSeparator(head []byte) byte {
	lines := firstLines(head)
	var votes [len(candidates)]int
	spaced := 0
	for _, line := range lines {
		split := false
		for i := range candidates {
			if first, _, found := bytes.Cut(line, []byte{candidates[i]}); found && !spacedNumbers().Match(first) {
				votes[i]++
				split = true
			}
		}
		if !split && bytes.IndexByte(line, ' ') >= 0 {
			spaced++
		}
	}
	separator, most := byte(blanks), max(spaced-1, 0) // one line may be a title
	for i, count := range votes {
		// Commas may also be decimal marks, or part of labels, so they need a clear lead.
		if count > most {
			separator, most = candidates[i], 2*count
		}
	}
	if separator == blanks || (separator == '\t' && slices.ContainsFunc(lines, hasSpacedNumbers)) || (spaced > 0 && evenlySpaced(lines, separator)) {
		return blanks
	}
	return separator
}

// firstLines returns lines of data, without their comments and quoted text.
func firstLines(head []byte) (lines [][]byte) {
	const enough = 200
	for line := range bytes.Lines(head) {
		if line = bytes.TrimSpace(line); len(line) == 0 || isComment(line) {
			continue
		}
		if bytes.ContainsAny(line, `"[`) {
			line = quoted().ReplaceAll(line, []byte("q"))
		}
		line, _, _ = bytes.Cut(line, []byte(" # "))
		if lines = append(lines, line); len(lines) == enough {
			break
		}
	}
	return lines
}

func hasSpacedNumbers(line []byte) bool {
	return slices.ContainsFunc(bytes.Split(line, []byte{'\t'}), spacedNumbers().Match)
}

// evenlySpaced reports whether spaces give every line the same three or more
// cells, with the separator only inside them, as in "f(a,b) c d".
func evenlySpaced(lines [][]byte, separator byte) bool {
	width := len(bytes.Fields(lines[0]))
	for _, line := range lines {
		if len(bytes.Fields(line)) != width || bytes.Contains(line, []byte{separator, ' '}) {
			return false
		}
	}
	return width >= 3
}
