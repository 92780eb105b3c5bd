package poly

import (
	"strings"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/formula"
	"github.com/wtensor/wtensor/internal/formats/source"
)

// Entry is the text of a matrix's entry.
type Entry struct {
	Text string
	Line int
}

// ReadEntries reads the entries of a matrix, in which every name is a parameter. Their
// formulas take the values of the columns that are returned. The header may be nil.
func ReadEntries(f *source.File, entries []Entry, h *Header) (formulas []*formula.Node, columns []int, err error) {
	set, err := source.Parameters(f.Set)
	if err != nil {
		return nil, nil, err
	}
	p := parser{variables: variables{parameters: newParameters(set, nil)}, budget: MaxExpansion}
	if h != nil {
		p.parameters = newParameters(set, h.Columns)
	}
	for _, entry := range entries {
		value, err := p.entry(entry)
		if err != nil && p.labels == nil { // a name with no value may be the cause, as in 1/a
			return nil, nil, f.Errorf(entry.Line, "in the entry %.40q, %w", entry.Text, err)
		} else if err == nil {
			formulas = append(formulas, value.terms[0].node())
		}
	}
	switch err = p.checkParameters("matrix"); {
	case err != nil:
	case p.labels != nil && h != nil:
		err = p.errMissing(*h, p.labels)
	case p.labels != nil:
		err = fault.Errorf("the matrix has no value for %.200s; give each with %s, or a table of them with %v",
			strings.Join(p.labels, ", "), option.Set.With("NAME=VALUE"), option.CSV)
	case h != nil && p.columns == nil:
		err = p.errNoColumn(*h, "matrix")
	case h != nil:
		err = p.checkColumns(*h)
	}
	if err != nil {
		return nil, nil, f.Errorf(0, "%w", err)
	}
	return formulas, p.columns, nil
}

func (p *parser) entry(e Entry) (*polynomial, error) {
	text := fromLaTeX([]byte(strings.ReplaceAll(e.Text, "//", "/"))) // Julia's fractions
	p.lexer, p.depth, p.budget = lexer{rest: text, line: e.Line}, 0, p.budget+budget(len(text))
	p.advance()
	value := &polynomial{}
	if err := p.sum(func(term *product) error { return p.expand(term, value.add) }); err != nil {
		return nil, err
	}
	if p.kind != endOfText {
		return nil, p.unexpected("+, - or the end of the entry")
	}
	return value, nil
}
