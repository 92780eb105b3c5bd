package hyper

import (
	"errors"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/dictionary"
	"github.com/wtensor/wtensor/internal/formats/form"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/table"
	"github.com/wtensor/wtensor/internal/machine/lazy"
)

var (
	placeholders  = []string{"nan", "na", "n/a", "null", "none", "inf", "-", "?", "total", "sum"}
	connectives   = strings.Fields("-> <- <-> -- // => : + = & * [] ()")
	joinedNumbers = lazy.Regexp(`^\d+([,;|\s]+\d+)*[,;|\s]+\d*$`)
)

func isPlaceholder(word string) bool {
	return word[0] == '#' || (len(word) <= len("total") && slices.Contains(placeholders, strings.ToLower(word)))
}

// isUnusual reports whether a label needs a closer look. Most words do not.
func isUnusual(label []byte) bool {
	return !unicode.IsLetter(rune(label[0])) || label[len(label)-1] == ' ' || isPlaceholder(string(label)) ||
		slices.ContainsFunc(label, func(c byte) bool {
			return c > unicode.MaxASCII || c == '[' || c == ']' || c == '(' || c == ')' || c == '{' || c == '}' || c == '='
		})
}

// isSyntax reports whether a label is more likely a piece of some notation, as
// in "a -> b", "set({a, b})", "[1,2] [2,3]" or "a b weight=2".
func isSyntax(word string) bool {
	open := 0
	for _, c := range []byte(word) {
		switch c {
		case '[', '(', '{':
			open++
		case ']', ')', '}':
			if open--; open < 0 {
				return true
			}
		}
	}
	return open != 0 || word[0] == '{' || word[0] == '[' && joinedNumbers().MatchString(strings.Trim(word, "[]")) ||
		slices.Contains(connectives, word) || strings.HasPrefix(word, "weight=")
}

// readAsIntegers reports whether every label is an integer, though some were
// saved as floats, as pandas and NumPy do. Then 3, 3.0 and 3e+00 are one vertex.
func (r *edgeList) readAsIntegers(words []string, codes []int64) bool {
	values := make([]int64, 0, min(len(words), blockSize))
	for _, word := range words {
		value, err := decimal.Whole([]byte(word))
		if err != nil || strings.LastIndexAny(word, ".+") < 1 {
			return false
		}
		values = append(values, value)
	}
	if word, _ := r.g.findLookalikes(words); word == "" {
		return true
	}
	members := make([]int64, len(r.g.Members))
	for i, v := range r.g.Members {
		if members[i] = codes[v]; codes[v] < 0 {
			members[i] = values[-1-codes[v]]
		}
	}
	(&labels{current: members}).assign(&r.g)
	r.Notef("read labels such as %.40s as integers", words[0])
	return true
}

// checkWords refuses labels that are probably not meant as vertices.
func (r *edgeList) checkWords(words []string, codes []int64) error {
	amongIntegers, numbers, suspect := 2*len(words) < len(codes), len(codes)-len(words), ""
	for _, word := range words {
		if !isUnusual([]byte(word)) {
			continue
		}
		inner := strings.Trim(word, "[](){}")
		isNumber := table.IsNumber([]byte(inner))
		switch line := r.unusualLines[word]; {
		case amongIntegers && isPlaceholder(word):
			return r.Errorf(line, "%.40q stands among numbers and is hardly a vertex; leave its cell empty if it marks a gap, or remove its row", word)
		case isSyntax(word), inner != word && joinedNumbers().MatchString(inner) && len(r.g.Sizes) == 1:
			return r.Errorf(line, "%.40q is hardly a vertex; put each edge on a line of its own, with only labels and separators, "+
				"and any weight in a column headed weight", word)
		case strings.HasSuffix(word, ";") && table.IsNumber([]byte(word[:len(word)-1])):
			return r.Errorf(line, "%.40q is hardly a vertex; remove the semicolons, or put [ ] round the rows of a matrix", word)
		case joinedNumbers().MatchString(word):
			return r.Errorf(line, "%.40q looks like vertices with another separator between them; use one separator throughout", word)
		case isNumber:
			if numbers++; suspect == "" && (inner != word || r.Extension != ".edges" && strings.ContainsAny(word, "+-−.,/")) {
				suspect = word
			}
		}
	}
	if suspect != "" && 2*numbers > len(codes) {
		choices := r.otherReadings()
		if r.g.resemblesHMETIS(r.g.Vertices) {
			choices = append(choices, asHMETIS)
		}
		if repeating, _ := r.g.findRepeatedVertex(); repeating < 0 && len(r.g.Sizes) != int(r.g.Sizes[0]) && slices.Min(r.g.Sizes) > 1 && !slices.ContainsFunc(words, isFraction) {
			choices = append(choices, asEdges("if such labels are vertices"))
		}
		if _, err := decimal.Parse([]byte(suspect)); errors.Is(err, decimal.ErrRange) {
			return r.Errorf(r.unusualLines[suspect], "%w", err)
		}
		return r.ambiguous(r.unusualLines[suspect], fault.Sprintf("%.40q is hardly a vertex", suspect), "check the file and its "+option.Format.String(), choices...)
	}
	if word, other := r.g.findLookalikes(words); word != "" {
		return r.Ambiguous(r.unusualLines[word], fault.Sprintf("the labels %+.40q and %+.40q look like one vertex", word, other), "spell them alike", asEdges("if they are two"))
	}
	noteCase(r.File, words)
	if amongIntegers {
		r.Notef("most labels are integers, but read %s as well, such as %.40q on line %d",
			source.Count(len(words), "other label", "other labels"), words[0], r.unusualLines[words[0]])
	}
	return nil
}

func isFraction(word string) bool { return strings.ContainsAny(word, ".,/") }

// noteCase tells of two labels that differ only in case.
func noteCase(f *source.File, words []string) {
	var folded dictionary.Dictionary
	var spellings []string
	var lower []byte
	fold := func(word string) []byte {
		lower = lower[:0]
		for _, c := range word {
			lower = utf8.AppendRune(lower, unicode.ToLower(c))
		}
		return lower
	}
	note := func(word string, n int32) {
		f.Notef("kept the labels %.40q and %.40q apart, though they differ only in case", spellings[n], word)
	}
	for _, word := range words {
		if !strings.ContainsFunc(word, unicode.IsUpper) {
			continue
		}
		if n, isNew := folded.Number(fold(word), dictionary.Text); isNew {
			spellings = append(form.Grow(spellings, 1), word)
		} else if word != spellings[n] {
			note(word, n)
			return
		}
	}
	for i := 0; i < len(words) && len(spellings) > 0; i++ {
		if !strings.ContainsFunc(words[i], unicode.IsUpper) {
			if n := folded.Find(fold(words[i]), dictionary.Text); n >= 0 {
				note(words[i], n)
				return
			}
		}
	}
}

// findLookalikes returns one of the words, and another label that looks like it.
func (g *Graph) findLookalikes(words []string) (word, other string) {
	spelling := map[string]string{} // of the labels that differ from their usual form
	for _, word := range words {
		if _, plain := plainInteger([]byte(word)); plain || word == "" || !isUnusual([]byte(word)) {
			continue
		}
		if usual := usualForm(word); usual != word {
			if other, ok := spelling[usual]; ok {
				return word, other
			}
			spelling[usual] = word
		}
	}
	for v := 0; v < g.Vertices && len(spelling) > 0; v++ {
		if word, ok := spelling[g.Label(v)]; ok {
			return word, g.Label(v)
		}
	}
	return "", ""
}

func (g *Graph) noteLookalikes(f *source.File, words []string) {
	if word, other := g.findLookalikes(words); word != "" {
		f.Notef("kept the labels %+.40q and %+.40q apart, though they look like one vertex", word, other)
	}
	noteCase(f, words)
}

// usualForm is the same for 1, 01 and 1.0, and for both ways to store an accent.
func usualForm(word string) string {
	word = strings.TrimSpace(norm.NFKC.String(word))
	if table.IsNumber([]byte(word)) {
		if whole, err := decimal.Whole([]byte(word)); err == nil && whole < 1e15 {
			return string(decimal.Append(nil, float64(whole)))
		}
	}
	return word
}
