package poly

import (
	"cmp"
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/form"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/machine/lazy"
)

// Header is the first row of a table of parameters.
type Header struct {
	// File names the table in messages.
	File    string
	Columns []string
}

var (
	argument = lazy.Regexp(`\pL[\pL\pM\pN_]*(?:\[\d[\d, ]*\]|\{\d[\d, ]*\})?`)
	position = lazy.Regexp(`^[xyz]$`)

	errNoValue = errors.New("a parameter has no column")
)

// standIns gives each column a value that bears no relation to any other. What
// cancels for these values cancels in every row, so they show the form's degree.
func standIns(columns []string) (list []source.Parameter) {
	random := rand.NewPCG(1, 2)
	for _, name := range columns {
		list = append(list, source.Parameter{Name: name, Value: decimal.Number{Float: float64(1<<40+random.Uint64()>>24) / (1 << 40)}})
	}
	return list
}

// Mentions returns a test of whether a column's name occurs in a form or a matrix.
func Mentions(text []byte) func(column string) bool {
	names := map[string]bool{}
	for _, spelling := range [][]byte{text, fromLaTeX(text)} {
		l := lexer{rest: spelling}
		for l.advance(); l.kind != endOfText; l.advance() {
			if l.kind != name {
				continue
			}
			for _, part := range append(piece().FindAll(l.text, -1), l.text) {
				names[key(string(part))] = true
			}
		}
	}
	return func(column string) bool { return names[parameterKey(column)] }
}

// ReadTemplate reads a form whose parameters are columns of a table.
func ReadTemplate(f *source.File, h Header) (*form.Template, error) {
	text, err := f.ReadText()
	if err != nil {
		return nil, err
	}
	set, err := source.Parameters(f.Set)
	if err != nil {
		return nil, err
	}
	text = fromLaTeX(text)
	preamble := parser{lexer: lexer{rest: text}}
	preamble.skipPreamble()
	// A column such as x may be a voxel's position, and share its name with a variable.
	// A left side that lists the variables settles that. Otherwise the degrees do.
	declared, none := declares(preamble.arguments), func(string) bool { return false }
	attempts := []func(string) bool{none, position().MatchString}
	if declared != nil {
		attempts = []func(string) bool{declared, none}
	}
	for _, isVariable := range attempts {
		offered, carried := slices.Clone(h.Columns), []string(nil)
		for i, column := range offered {
			if isVariable(parameterKey(column)) {
				offered[i], carried = "", append(carried, column)
			}
		}
		r, refusal := readWithColumns(f, text, set, Header{h.File, offered}, h, declared)
		if refusal != nil {
			if err = cmp.Or(err, refusal); errors.Is(refusal, errNoValue) {
				break // more variables would only hide that
			}
			continue
		}
		if carried = slices.DeleteFunc(carried, func(c string) bool { return !slices.Contains(r.keys.Words, parameterKey(c)) }); len(carried) > 0 {
			f.Notef("took %.200s for variables of the form, and only carried along the columns of those names", strings.Join(carried, ", "))
		}
		r.note(f)
		return r.kept.Template(r.renumber(), r.kept.formulas, r.columns), nil
	}
	return nil, err
}

// declares returns a test of whether a name is among the arguments of a left side,
// or nil if there are none. The argument x stands for x1 and x2 as well.
func declares(arguments string) func(key string) bool {
	var keys []string
	for _, word := range argument().FindAllString(arguments, -1) {
		keys = append(keys, key(strings.TrimSuffix(word, "_"))) // as in Mathematica's f[x_]
	}
	if keys == nil {
		return nil
	}
	return func(key string) bool {
		return slices.Contains(keys, key) || slices.Contains(keys, strings.TrimRight(key, "0123456789,"))
	}
}

// readWithColumns refuses a reading in which some variable is more likely a
// parameter whose column is missing. Some of the columns are not offered as parameters.
func readWithColumns(f *source.File, text []byte, set []source.Parameter, offered, all Header, declared func(string) bool) (*reading, error) {
	r, err := read(f, text, set, offered.Columns)
	if errors.Is(err, errVariableDivisor) {
		return nil, fault.Errorf("%w. If the divisor is a parameter, %s lacks its column: there is none for %.200s", err, all.File, strings.Join(r.labels, ", "))
	}
	if err != nil && (!r.badDegrees || r.checkParameters("form") != nil) {
		return nil, err
	}
	if err == nil && r.known == nil && declared == nil {
		// In ax^2 + by^2 the degrees fit either way, and only the columns show the products.
		if again := r.withProducts(f, text, offered.Columns); again != nil && len(again.columns) > len(r.columns) {
			if len(r.columns) > 0 {
				return nil, f.Errorf(0, "names that run together could be variables, or products with a column of %s, such as %s; put * between the factors, or %s",
					all.File, again.split, declareThem)
			}
			r = again
		}
	}
	if err := r.checkColumns(all); err != nil {
		return nil, f.Errorf(0, "%w", err)
	}
	missing, remedy := r.joined, "put * between its factors if it is a product"
	switch {
	case declared != nil:
		missing, remedy = slices.DeleteFunc(slices.Clone(r.labels), func(label string) bool { return declared(key(label)) }), "list it on the left side if it is a variable"
	case missing == nil:
		missing, remedy = r.likelyMissing(err != nil), declareThem
	}
	switch {
	case len(missing) > 0:
		return nil, fault.Mark(f.Errorf(0, "%w, or %s", r.errMissing(all, missing), remedy), errNoValue)
	case len(r.columns) == 0:
		return nil, f.Errorf(0, "%w", r.errNoColumn(all, "form"))
	case err != nil:
		return nil, f.Errorf(0, "with the parameters %.200s from %s, and the variables %.200s, %s; check that each parameter has a column, and if a column is named like a variable, %s",
			strings.Join(r.names(), ", "), all.File, cmp.Or(strings.Join(r.labels, ", "), "none"), r.describeDegrees(), declareThem)
	}
	return r, nil
}

const declareThem = "list the variables before the form, as in f(x, y) ="

// likelyMissing lists the variables that look like parameters, or without which the degrees would fit.
func (r *reading) likelyMissing(badDegrees bool) []string {
	components := slices.Collect(maps.Values(r.components))
	if !badDegrees || len(r.labels) > fewNames {
		return r.likelyParameters(components...)
	}
	// A name whose column is missing raises the degree of each term that it is in.
	least, chosen := slices.Min(slices.Collect(maps.Keys(r.components))), slices.Repeat([]bool{true}, len(r.labels))
	for _, p := range components {
		for k := range p.Values {
			for i, v := range p.Term(k)[:p.degree] {
				chosen[v] = chosen[v] && p.degree > least && !slices.Contains(p.Term(k)[:i], v)
			}
		}
	}
	var together, alone []string
	for v, label := range r.labels {
		if chosen[v] {
			together = append(together, label)
		}
		only := make([]bool, len(r.labels))
		if only[v] = true; isHomogeneousWithout(components, only) {
			alone = append(alone, label)
		}
	}
	switch {
	case isHomogeneousWithout(components, chosen):
		return together
	case len(alone) == 1:
		return alone
	}
	return r.likelyParameters(components...)
}

// describeDegrees says why the terms make no form.
func (r *reading) describeDegrees() string {
	var examples []string
	for _, degree := range slices.Sorted(maps.Keys(r.components)) {
		if p := r.components[degree]; p.firstNonzero() >= 0 {
			examples = append(examples, r.describe(p))
		}
	}
	if len(examples) < 2 {
		return "the form has a degree below 2"
	}
	return "the form is not homogeneous: " + examples[0] + ", but " + examples[len(examples)-1]
}

// names lists the columns that are used.
func (p *parameters) names() (names []string) {
	for _, column := range slices.Sorted(slices.Values(p.columns)) {
		names = append(names, p.given[p.set+column].Name)
	}
	return names
}

// checkColumns refuses a parameter that has two values.
func (p *parameters) checkColumns(h Header) error {
	for i, k := range p.parameterKeys {
		other := slices.Index(p.parameterKeys[i+1:], k) + i + 1
		switch {
		case !p.used[i] || other == i:
		case i < p.set:
			return fault.Errorf("both %v and a column of %s give %.80s; drop one of them", option.Set, h.File, p.given[i].Name)
		default:
			return fault.Errorf("the columns %d and %d of %s both give %.80s; rename or delete one of them", i-p.set+1, other-p.set+1, h.File, p.given[i].Name)
		}
	}
	return nil
}

// errMissing names the parameters that have no column, and the columns that may be meant.
func (p *parameters) errMissing(h Header, missing []string) error {
	var spare, hints []string
	for i, column := range h.Columns {
		if !slices.Contains(p.columns, i) && column != "" {
			spare = append(spare, column)
		}
	}
	for _, name := range missing {
		if near := textio.Nearest(name, spare); near != "" {
			hints = append(hints, fault.Sprintf("%.40q for %.40s", near, name))
		}
	}
	hint := fault.Sprintf("its columns are %.200s", textio.Printable(strings.Join(h.Columns, ", ")))
	if hints != nil {
		hint = fault.Sprintf("perhaps it has %.200s", strings.Join(hints, ", "))
	}
	return fault.Errorf("%s has no column for %.200s (%s); add or rename the column, or give the value with %s",
		h.File, strings.Join(missing, ", "), hint, option.Set.With("NAME=VALUE"))
}

func (v *variables) errNoColumn(h Header, what string) error {
	names := ""
	if v.labels != nil {
		names = fault.Sprintf(", whose names are %.200s", strings.Join(v.labels, ", "))
	}
	return fault.Errorf("none of the columns of %s (%.200s) is a parameter of the %s%s; put the parameters' names in the table's first row",
		h.File, textio.Printable(strings.Join(h.Columns, ", ")), what, names)
}
