// Package poly reads and writes a homogeneous polynomial as text, the way
// people type it or paste it from SymPy, MATLAB, Mathematica and LaTeX.
//
// Brackets are multiplied out in exact rationals, and each coefficient is
// rounded only at the end. Variables are numbered in the natural order of their
// names, and terms in the order in which they first appear.
package poly

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/form"
	"github.com/wtensor/wtensor/internal/formats/formula"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/model"
)

// component holds the terms of one degree. All components but one must cancel.
type component struct {
	form.Sum
	degree int
	lines  []int32
	// formulas has one for each value, if there is a table.
	formulas []*formula.Node
}

// reading is one pass over the text.
type reading struct {
	parser
	components map[int]*component
	// badDegrees says that the syntax was valid, but the degrees or parameters did not
	// fit. Reading names as products may then help.
	badDegrees bool
	// kept is the component that makes the form, once the text has been read.
	kept *component
}

// Read reads a form.
func Read(f *source.File) (*model.Tensor, error) {
	text, err := f.ReadText()
	if err != nil {
		return nil, err
	}
	given, err := source.Parameters(f.Set)
	if err != nil {
		return nil, err
	}
	r, err := read(f, fromLaTeX(text), given, nil)
	if err != nil {
		return nil, err
	}
	likely := r.likelyParameters(r.kept)
	labels := r.renumber()
	t, err := r.kept.Tensor(len(labels))
	if err != nil {
		return nil, f.Errorf(0, "%w", err)
	}
	t.Label, t.Exact = func(i int) string { return labels[i] }, r.kept.Exact(t)
	if likely != nil {
		f.Notef("read every name as a variable, but some look like parameters: %s; give each its value with %s", strings.Join(likely, ", "), option.Set.With("NAME=VALUE"))
	}
	r.note(f)
	return t, nil
}

// read returns the reading that makes a form, or else the first one with its error.
func read(f *source.File, text []byte, set []source.Parameter, columns []string) (*reading, error) {
	first := newReading(text, set, columns, nil)
	err := first.read(f)
	if first.badDegrees {
		// In x^2 + 2xy + y^2, only the degrees show that xy is a product.
		if again := first.withProducts(f, text, columns); again != nil {
			return again, nil
		}
	}
	return first, err
}

// withProducts reads the text again with names that run together as products. It returns nil if that makes no form.
func (r *reading) withProducts(f *source.File, text []byte, columns []string) *reading {
	known := map[string]bool{}
	letters, _ := r.runTogether()
	for _, names := range [][]string{slices.Concat(r.keys.Words, r.parameterKeys), letters} {
		for _, k := range names {
			known[k] = true
		}
		if names != nil && slices.ContainsFunc(r.labels, func(s string) bool { return (&variables{known: known}).pieces(s) != nil }) {
			if again := newReading(text, r.given[:r.set], columns, known); again.read(f) == nil {
				return again
			}
		}
	}
	return nil
}

func newReading(text []byte, set []source.Parameter, columns []string, known map[string]bool) *reading {
	return &reading{components: map[int]*component{}, parser: parser{
		lexer:     lexer{rest: text, line: 1},
		variables: variables{known: known, parameters: newParameters(set, columns)},
		budget:    budget(MaxExpansion + len(text)),
	}}
}

func (r *reading) read(f *source.File) (err error) {
	if err := r.parse(r.addProduct); err != nil {
		return f.Errorf(r.at, "%w", err)
	}
	if err := r.checkParameters("form"); err != nil {
		r.badDegrees = true // the name may be part of another, as in ax^2
		return f.Errorf(0, "%w", err)
	}
	if r.kept, err = r.homogeneousPart(f); err != nil || r.relation.kind != '<' {
		return err
	}
	for k, value := range r.kept.Values {
		r.kept.Values[k] = value.Neg()
	}
	for k, node := range r.kept.formulas {
		r.kept.formulas[k] = formula.Product(formula.Constant(decimal.FromInt(-1)), node)
	}
	return nil
}

// renumber puts the variables in their natural order, and returns their labels.
func (r *reading) renumber() []string {
	labels, rank := r.sorted()
	for i, v := range r.kept.Indices {
		r.kept.Indices[i] = rank[v]
	}
	return labels
}

func (r *reading) note(f *source.File) {
	if r.relation.kind != endOfText {
		sides := map[byte]string{'>': "left side minus its right", '<': "right side minus its left"}
		f.Notef("read the inequality as its %s", sides[r.relation.kind])
	}
	if len(r.relation.text) == 1 {
		f.Notef("the inequality is strict, and the verdict copositive allows equality; look for a margin above 0")
	}
	if _, word := r.runTogether(); word != "" {
		f.Notef("read %s as one variable; put * between the letters of a product", word)
	}
	if r.split != "" {
		f.Notef("read names that run together as products, such as %s", r.split)
	}
	if r.respelled != "" {
		f.Notef("read spellings such as %s as one variable", r.respelled)
	}
}

func (r *reading) addProduct(term *product) error {
	if r.relation.kind != endOfText {
		term.coefficient = term.coefficient.Neg()
	}
	if term.expanded == nil {
		r.addTerm(term.coefficient, nil, term.variables, term.line)
		return nil
	}
	return r.expand(term, func(m monomial) error {
		value, err := decimal.FromRat(m.coefficient)
		r.addTerm(value, m.formula, m.variables, term.line)
		return err
	})
}

func (r *reading) addTerm(value decimal.Number, node *formula.Node, variables []int32, line int) {
	p := r.components[len(variables)]
	if p == nil {
		p = &component{Sum: form.Sum{Order: max(len(variables), 1)}, degree: len(variables)}
		r.components[p.degree] = p
	}
	if p.degree == 0 {
		variables = []int32{0} // constants add up like any other monomial
	}
	p.Add(value, variables)
	p.lines = append(p.lines, int32(line))
	if len(r.given) > r.set {
		p.formulas = append(p.formulas, cmp.Or(node, formula.Constant(value)))
	}
}

// homogeneousPart returns the one component whose terms do not cancel, or that of
// the highest degree if all cancel.
func (r *reading) homogeneousPart(f *source.File) (*component, error) {
	degrees := slices.Sorted(maps.Keys(r.components))
	kept := r.components[slices.Max(degrees)]
	var nonzero []*component
	for _, degree := range degrees {
		if p := r.components[degree]; len(degrees) > 1 {
			if err := p.Cancel(max(len(r.labels), 1)); err != nil {
				return nil, f.Errorf(0, "%w", err)
			}
			if p.firstNonzero() >= 0 {
				nonzero, kept = append(nonzero, p), p
			}
		}
	}
	r.badDegrees = len(nonzero) > 1 || kept.degree < 2
	if len(nonzero) > 1 {
		highest := kept.degree
		slices.SortStableFunc(nonzero, func(a, b *component) int { return len(a.Values) - len(b.Values) })
		odd, usual := nonzero[0], nonzero[len(nonzero)-1]
		remedy := fmt.Sprintf("check that * stands between variables. The minimum of any other polynomial cannot be asked for, only its sign: "+
			"homogenise it, by multiplying each term by the power of a new variable that brings its degree to %d. It is then never negative for x >= 0 "+
			"just if the form is copositive, and never negative at all just if the form's smallest eigenvalue is not; "+
			"that eigenvalue and the margin are not its minimum", highest+highest%2)
		if likely := r.likelyParameters(nonzero...); likely != nil {
			remedy = fmt.Sprintf("give each parameter (%s) its value with %s; if there is none, %s", strings.Join(likely, ", "), option.Set.With("NAME=VALUE"), remedy)
		}
		return nil, f.Errorf(int(odd.lines[odd.firstNonzero()]), "the form is not homogeneous: %s, but %s; %s", r.describe(odd), r.describe(usual), remedy)
	}
	if kept.degree < 2 {
		return nil, f.Errorf(int(kept.lines[0]), "the form has degree %d; it needs degree 2 or more, with * between variables", kept.degree)
	}
	return kept, nil
}

func (p *component) firstNonzero() int {
	return slices.IndexFunc(p.Values, func(n decimal.Number) bool { return n.Float != 0 })
}

func (r *reading) describe(p *component) string {
	if p.degree == 0 {
		return "a constant has degree 0"
	}
	text := appendMonomial(nil, p.Term(p.firstNonzero()), func(text []byte, v int32) []byte { return append(text, r.labels[v]...) })
	return fault.Sprintf("%.80s has degree %d", text, p.degree)
}
