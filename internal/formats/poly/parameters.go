package poly

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/formula"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/machine/lazy"
)

// parameters are the names that the Set option gives a value, and then the names of a
// table's columns. In a list of variable numbers, parameter i appears as -1-i.
type parameters struct {
	given         []source.Parameter
	parameterKeys []string
	used          []bool
	// set counts those of the Set option.
	set int
	// columns lists the columns that are used, and formulas has one for each of those in given.
	columns  []int
	formulas []*formula.Node
}

func newParameters(set []source.Parameter, columns []string) parameters {
	given := append(slices.Clip(set), standIns(columns)...)
	p := parameters{given: given, used: make([]bool, len(given)), set: len(set), formulas: make([]*formula.Node, len(given))}
	for _, g := range given {
		p.parameterKeys = append(p.parameterKeys, parameterKey(g.Name))
	}
	return p
}

func parameterKey(name string) string { return key(strings.TrimSpace(string(fromLaTeX([]byte(name))))) }

func (p *parameters) parameter(spelling string) (n int32, ok bool) {
	if p.given == nil {
		return 0, false
	}
	i := slices.Index(p.parameterKeys, key(spelling))
	if i >= p.set && !p.used[i] {
		p.formulas[i], p.columns = formula.Parameter(len(p.columns)), append(p.columns, i-p.set)
	}
	if i >= 0 {
		p.used[i] = true
	}
	return int32(-1 - i), i >= 0
}

func (p *parameters) valueOf(n int32) *polynomial {
	return &polynomial{terms: []monomial{{coefficient: p.given[-1-n].Value.Rat(), formula: p.formulas[-1-n]}}}
}

// checkParameters refuses a parameter that the form does not use, since its name
// may be a typo.
func (v *variables) checkParameters(what string) error {
	i := slices.Index(v.used[:v.set], false)
	if i < 0 {
		return nil
	}
	if first := slices.Index(v.parameterKeys, v.parameterKeys[i]); first < i {
		return fmt.Errorf("%v gives both %s and %s, which are one name; keep one", option.Set, v.given[first].Name, v.given[i].Name)
	}
	return fault.Errorf("%v gives %s, but the %s has no such name; those without a value are %.200s",
		option.Set, v.given[i].Name, what, cmp.Or(strings.Join(v.labels, ", "), "none"))
}

var (
	stemOf = lazy.Regexp(`^\pL*`)
	// Physicists give these letters to couplings, and others, such as phi, to fields.
	coupling   = lazy.Regexp(`^(?i:lam|lambda|lamda|mu|kappa|alpha|beta|gamma|delta|eps|epsilon|[λμκαβγδε])$`)
	coordinate = lazy.Regexp(`^(?i:[u-z]|phi|psi|chi|[φϕψχ])$`)
)

// likelyParameters lists the names that look like parameters. Such
// names are missing from the arguments of the left side, are named like couplings,
// or are never raised to a power. The other names must make a form on their own.
func (r *reading) likelyParameters(components ...*component) []string {
	if len(r.labels) > fewNames {
		return nil
	}
	stems, raised := make([]string, len(r.labels)), map[string]bool{}
	for v, label := range r.labels {
		stems[v] = stemOf().FindString(label)
	}
	for _, p := range components {
		for k := range p.Values {
			for i, v := range p.Term(k)[:p.degree] {
				if slices.Contains(p.Term(k)[:i], v) {
					raised[stems[v]] = true
				}
			}
		}
	}
	arguments := strings.FieldsFunc(r.arguments, func(c rune) bool { return !unicode.IsLetter(c) })
	for _, looksSo := range []func(stem string) bool{
		func(stem string) bool { return arguments != nil && !slices.Contains(arguments, stem) },
		coupling().MatchString,
		func(stem string) bool {
			return coupling().MatchString(stem) || !raised[stem] && !coordinate().MatchString(stem)
		},
	} {
		var names []string
		chosen := make([]bool, len(stems))
		for v, stem := range stems {
			if chosen[v] = looksSo(stem); chosen[v] {
				names = append(names, r.labels[v])
			}
		}
		if names != nil && isHomogeneousWithout(components, chosen) {
			return names
		}
	}
	return nil
}

// isHomogeneousWithout reports whether all terms have one degree, of 2 or more, without the chosen names.
func isHomogeneousWithout(components []*component, chosen []bool) bool {
	common := 0
	for _, p := range components {
		for k, value := range p.Values {
			degree := p.degree
			for _, v := range p.Term(k)[:p.degree] {
				if chosen[v] {
					degree--
				}
			}
			if value.Float == 0 {
				continue
			}
			if common = cmp.Or(common, degree); degree != common || degree < 2 {
				return false
			}
		}
	}
	return common != 0
}
