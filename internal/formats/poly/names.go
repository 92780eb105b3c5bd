package poly

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/dictionary"
	"github.com/wtensor/wtensor/internal/formats/form"
	"github.com/wtensor/wtensor/internal/machine/lazy"
)

var (
	mathematicaSubscript = lazy.Regexp(`^Subscript\[\s*(\pL+)\s*,([\d, ]+)\]`)
	// A piece of a name that may be a variable of its own, as in x1x2 or xy.
	piece     = lazy.Regexp(`\pL(_?[0-9₀-₉]+|_\{\d+\}|\[\d+\]|\(\d+\))?`)
	shortWord = lazy.Regexp(`^\pL{2,4}$`)
	greek     = lazy.Regexp(`^(?i:(var)?(alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|pi|rho|sigma|tau|upsilon|phi|chi|psi|omega))$`)

	functions = strings.Fields("sqrt exp log ln sin cos tan abs rational integer float poly symbol sym power")
	constants = strings.Fields("pi Pi π oo zoo Indeterminate")
)

// fewNames is the most names for which hints are given. A larger form was hardly
// typed by hand.
const fewNames = 200

// variables numbers the names of a form in the order in which they appear.
type variables struct {
	keys   dictionary.Dictionary
	labels []string
	// known, if not nil, holds the keys of all names in the file, and lets a
	// run of such names stand for their product.
	known map[string]bool
	parameters
	// For the notes: the first name with two spellings, and the first read as a product.
	respelled, split string
	// joined lists the names that only the degrees showed to be products of parameters.
	joined []string
}

// key returns the same text for x1, x_1, x[1], x(1) and x₁.
func key(spelling string) string {
	if isPlain(spelling) {
		return spelling
	}
	spelling = plainDigits(norm.NFC.String(spelling), subscripts)
	if found := mathematicaSubscript().FindStringSubmatch(spelling); found != nil {
		spelling = found[1] + "[" + found[2] + "]"
	}
	stem, index := spelling, ""
	if i := strings.IndexAny(spelling, "[({"); i >= 0 {
		stem, index = spelling[:i], strings.Trim(strings.Join(strings.Fields(spelling[i:]), " "), "[({})] ")
	} else if i := strings.LastIndexByte(spelling, '_'); i >= 0 && skipDigits([]byte(spelling), i+1) == len(spelling) {
		stem, index = spelling[:i], spelling[i+1:]
	}
	if stem = strings.TrimSuffix(stem, "_"); stem == "" || index == "" {
		return spelling
	}
	if isDigit(stem[len(stem)-1]) {
		stem += "_"
	}
	return stem + strings.ReplaceAll(index, ", ", ",")
}

// isPlain reports whether a name is ASCII letters and then digits.
func isPlain(spelling string) bool {
	end := len(spelling)
	for end > 0 && isDigit(spelling[end-1]) {
		end--
	}
	for i := range end {
		if (spelling[i]|0x20)-'a' >= 26 {
			return false
		}
	}
	return end > 0
}

// pieces returns the variables whose product a name stands for, or nil if it
// is one variable. x1x2 is always a product; xy and x1y1 only if v.known allows.
func (v *variables) pieces(spelling string) []string {
	if v.known == nil && (isPlain(spelling) || strings.Count(spelling, spelling[:1]) < 2) {
		return nil
	}
	found := piece().FindAllString(spelling, -1)
	if len(found) < 2 || strings.Join(found, "") != spelling {
		return nil
	}
	for _, p := range found {
		indexed, sameLetter := len([]rune(p)) > 1, []rune(p)[0] == []rune(spelling)[0]
		if allowed := v.known[key(p)] || (indexed && (sameLetter || v.known != nil)); !allowed {
			return nil
		}
	}
	return found
}

// runTogether returns the letters of the names that are more likely products,
// as in xy + yz: short names that share a letter with another, or with a parameter.
func (v *variables) runTogether() (letters []string, example string) {
	if len(v.labels) > fewNames {
		return nil, ""
	}
	for i, label := range v.labels {
		shares := func(other string) bool { return strings.ContainsAny(other, label) }
		if shortWord().MatchString(label) && !greek().MatchString(label) &&
			(len(v.labels) == 1 || slices.ContainsFunc(v.labels[:i], shares) || slices.ContainsFunc(v.labels[i+1:], shares) || slices.Contains(v.parameterKeys, label[:1])) {
			letters, example = append(letters, strings.Split(label, "")...), cmp.Or(example, label)
		}
	}
	return letters, example
}

// resolve appends the variables and parameters that a name stands for.
func (v *variables) resolve(list []int32, text []byte) ([]int32, error) {
	if n := v.keys.Find(text, dictionary.Text); n >= 0 {
		return append(list, n), nil
	}
	spelling := string(text)
	if n, ok := v.parameter(spelling); ok {
		return append(list, n), nil
	}
	if err := checkName(spelling); err != nil {
		return nil, err
	}
	pieces := v.pieces(spelling)
	if pieces == nil {
		return append(list, v.number(spelling)), nil
	}
	if v.split == "" {
		v.split = spelling + " as " + strings.Join(pieces, "*")
	}
	for _, p := range pieces {
		n, ok := v.parameter(p)
		if !ok {
			n = v.number(p)
		}
		list = append(list, n)
	}
	if slices.Max(list[len(list)-len(pieces):]) < 0 && new(variables).pieces(spelling) == nil && !slices.Contains(v.joined, spelling) {
		v.joined = append(v.joined, spelling)
	}
	return list, nil
}

func (v *variables) number(spelling string) int32 {
	n, isNew := v.keys.Number([]byte(key(spelling)), dictionary.Text)
	if isNew {
		v.labels = append(form.Grow(v.labels, 1), spelling)
	}
	if v.labels[n] != spelling && v.respelled == "" {
		v.respelled = v.labels[n] + " and " + spelling
	}
	return n
}

// checkName refuses what other programs mean as a number, not as a variable.
func checkName(spelling string) error {
	if decimal.IsNotFinite(spelling) {
		return fmt.Errorf("a coefficient is %s; every one must be a finite number", spelling)
	}
	if slices.Contains(constants, spelling) {
		return fmt.Errorf("%s could be a constant or a variable; give it a rounded value with %v, or rename it if it is a variable", spelling, option.Set)
	}
	if i := strings.IndexAny(spelling, "[("); i > 1 || (i == 1 && spelling[:2] == "S(") {
		return checkCall(spelling[:i])
	}
	return nil
}

func checkCall(word string) error {
	if word == "S" || slices.Contains(functions, strings.ToLower(word)) {
		return fmt.Errorf("the function %s cannot be evaluated; if its argument is a number, write the value as a decimal or a fraction, and the answer is then about that rounded form", word)
	}
	return nil
}

// sorted returns the labels in natural order, and each variable's new number.
func (v *variables) sorted() (labels []string, rank []int32) {
	order := make([]int32, len(v.labels))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int { return compareNatural(v.keys.Words[a], v.keys.Words[b]) })
	labels, rank = make([]string, len(order)), make([]int32, len(order))
	for i, n := range order {
		labels[i], rank[n] = v.labels[n], int32(i)
	}
	return labels, rank
}

// compareNatural compares byte by byte, except that a shorter run of digits
// comes before a longer one: x2 before x10.
func compareNatural(a, b string) int {
	run := func(s string) (n int) {
		for n < len(s) && isDigit(s[n]) {
			n++
		}
		return n
	}
	for a != "" && b != "" {
		size := 1
		if isDigit(a[0]) && isDigit(b[0]) {
			if size = run(a); size != run(b) {
				return cmp.Compare(size, run(b))
			}
		}
		if order := strings.Compare(a[:size], b[:size]); order != 0 {
			return order
		}
		a, b = a[size:], b[size:]
	}
	return cmp.Compare(len(a), len(b))
}
