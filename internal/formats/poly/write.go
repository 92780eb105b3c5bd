package poly

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/model"
)

// namer appends the name of a variable.
type namer func(text []byte, v int32) []byte

// Write writes the form, a term on each line, and returns notes on what it
// had to change. A variable in no term is written with the coefficient 0.
func Write(w *decimal.Writer, t *model.Tensor) ([]string, error) {
	appendName, notes := chooseNames(t)
	w.Holds = decimal.Fractions
	var line []byte
	plus := ""
	write := func(k int, coefficient float64, variables []int32) {
		if line = line[:0]; coefficient < 0 {
			line = append(line, "- "...)
		} else {
			line = append(line, plus...)
		}
		if spelled, size := w.FormatStored(t, k, coefficient), math.Abs(coefficient); size != 1 || spelled != "" {
			line = append(decimal.AppendDigits(line, strings.TrimPrefix(spelled, "-"), size), '*')
		}
		line = append(appendMonomial(line, variables, appendName), '\n')
		w.Write(line)
		plus = "+ "
	}
	inTerm := make([]bool, t.Dimension())
	for _, v := range t.Indices {
		inTerm[v] = true
	}
	for i, d := range t.Diagonal {
		if d != 0 || !inTerm[i] {
			write(i, d, slices.Repeat([]int32{int32(i)}, t.Order))
		}
	}
	for k, c := range t.Coefficients {
		write(t.Dimension()+k, c, t.Term(k))
	}
	return notes, nil
}

// chooseNames keeps the labels if each reads back as a variable of its own.
func chooseNames(t *model.Tensor) (namer, []string) {
	numbered := func(text []byte, v int32) []byte { return strconv.AppendInt(append(text, 'x'), int64(v)+1, 10) }
	if t.Label == nil {
		return numbered, nil
	}
	for _, prefix := range []string{"", "x"} {
		if areNames(t, prefix) {
			var notes []string
			if prefix != "" {
				notes = []string{"put x before each label, to make it the name of a variable"}
			}
			return func(text []byte, v int32) []byte { return append(append(text, prefix...), t.Label(int(v))...) }, notes
		}
	}
	return numbered, []string{"named the variables x1, x2 and so on, since not every label can be a name in a form"}
}

func areNames(t *model.Tensor, prefix string) bool {
	seen := map[string]bool{}
	for i := range t.Dimension() {
		spelling := prefix + t.Label(i)
		l := lexer{rest: []byte(spelling)}
		if l.advance(); l.kind != name || len(l.text) != len(spelling) {
			return false
		}
		if checkName(spelling) != nil || new(variables).pieces(spelling) != nil || seen[key(spelling)] {
			return false
		}
		seen[key(spelling)] = true
	}
	return true
}

// appendMonomial appends ascending variables as x1^2*x3.
func appendMonomial(text []byte, variables []int32, appendName namer) []byte {
	for start, end := 0, 0; start < len(variables); start = end {
		for end < len(variables) && variables[end] == variables[start] {
			end++
		}
		if start > 0 {
			text = append(text, '*')
		}
		if text = appendName(text, variables[start]); end-start > 1 {
			text = strconv.AppendInt(append(text, '^'), int64(end-start), 10)
		}
	}
	return text
}
