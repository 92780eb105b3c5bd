package poly

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/model"
)

const (
	// MaxNesting limits the depth of brackets.
	MaxNesting  = 1000
	maxExponent = 1000
)

// parser reads
//
//	form    = sum [(">=" | "<=") sum]
//	sum     = product {sign product}
//	product = factor {["*" | "/"] factor}
//	factor  = {sign} (number | name | "(" sum ")" | "\frac" "{" sum "}" "{" sum "}") ["^" integer]
type parser struct {
	lexer
	variables
	budget
	depth int
	// at is the line to blame for an error.
	at int
	// relation is the sign of an inequality, once it has been read.
	relation token
	// arguments are those of a left side such as "f(x, y) =".
	arguments string
}

// product is coefficient * variables * expanded. Most terms have one number
// and no brackets, and then need no big arithmetic: expanded stays nil.
type product struct {
	coefficient decimal.Number
	variables   []int32
	expanded    *polynomial
	line        int
}

// parse passes each product of the outermost sum to emit.
func (p *parser) parse(emit func(*product) error) error {
	p.skipPreamble()
	if p.advance(); p.kind == endOfText {
		return errors.New("the file holds no form; write one such as 3*x1^4 - 4*x1*x2*x3*x4")
	}
	if err := p.sum(emit); err != nil {
		return err
	}
	if p.kind == '>' || p.kind == '<' {
		p.relation = p.token
		p.advance()
		if err := p.sum(emit); err != nil {
			return err
		}
	}
	ended := p.kind == ';'
	if ended {
		p.advance()
	}
	switch {
	case p.kind == endOfText:
		return nil
	case ended && p.kind == name, p.kind == '=':
		p.at = p.token.line
		return fmt.Errorf("the file holds an equation, or more than one statement; keep one form or inequality, delete any declaration, and give parameters their values with %v",
			option.Set)
	}
	return p.unexpected("+, - or the end of the form")
}

func (p *parser) sum(emit func(*product) error) error {
	var term product
	for more := true; more; more = p.kind == '+' || p.kind == '-' {
		term = product{coefficient: decimal.Number{Float: 1}, variables: term.variables[:0], line: p.token.line}
		if err := p.product(&term); err != nil {
			return err
		}
		if err := emit(&term); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) product(term *product) error {
	for divide := false; ; {
		if err := p.factor(term, divide); err != nil {
			return err
		}
		divide = p.kind == '/'
		switch {
		case p.kind == '*' || p.kind == '/':
			p.advance()
		case p.kind != name && p.kind != fraction && closing(p.kind) == 0:
			return nil
		case p.startsLine:
			p.at = p.token.line
			return fault.Errorf("no operator joins this line to the one before; put +, - or * before %.40q, or # before a title", p.text)
		}
	}
}

func (p *parser) factor(term *product, divide bool) error {
	for ; p.kind == '+' || p.kind == '-'; p.advance() {
		if p.kind == '-' {
			term.coefficient = term.coefficient.Neg()
		}
	}
	p.at = p.token.line
	switch {
	case p.kind == name:
		return p.variable(term, divide)
	case p.kind == number:
		value, err := decimal.Parse(p.text)
		if err != nil {
			return err
		}
		p.advance()
		if sign := term.coefficient; !divide && p.kind != '^' && p.kind != superscript && isSign(sign) {
			if term.coefficient = value; sign.Float < 0 {
				term.coefficient = value.Neg()
			}
			return nil
		}
		return p.multiplyBy(term, single(value.Rat(), nil), divide)
	case p.kind == fraction:
		quotient, err := p.fraction()
		if err != nil {
			return err
		}
		return p.multiplyBy(term, quotient, divide)
	case closing(p.kind) != 0:
		inner, err := p.bracket()
		if err != nil {
			return err
		}
		return p.multiplyBy(term, inner, divide)
	}
	return p.unexpected("a number, a variable or a bracket")
}

// isSign reports whether a coefficient is still only a sign, with no number read.
func isSign(n decimal.Number) bool { return n == decimal.Number{Float: math.Copysign(1, n.Float)} }

func (p *parser) variable(term *product, divide bool) (err error) {
	if at(p.rest, 0) == '(' || at(p.rest, 0) == '[' {
		if err := checkCall(string(p.text)); err != nil {
			return err
		}
	}
	start := len(term.variables)
	if term.variables, err = p.resolve(term.variables, p.text); err != nil {
		return err
	}
	p.advance()
	last := term.variables[len(term.variables)-1]
	term.variables = term.variables[:len(term.variables)-1]
	if len(term.variables) > start { // the name was a product, and a power belongs to its last factor
		if divide {
			return errVariableDivisor
		}
		if err := p.takeParameters(term); err != nil {
			return err
		}
	}
	if last < 0 {
		return p.multiplyBy(term, p.valueOf(last), divide)
	}
	raised := p.kind == '^'
	exponent, err := p.exponent()
	switch {
	case err != nil:
		return err
	case divide || exponent < 0:
		return errVariableDivisor
	case len(term.variables)+exponent > model.MaxOrder:
		return errDegree
	case raised && p.kind == name && p.text[0] == '_':
		return errors.New("an index follows a power; put it first, as in x_1^2")
	}
	for range exponent {
		term.variables = append(term.variables, last)
	}
	return nil
}

// takeParameters moves the parameters among a term's variables into its value.
func (p *parser) takeParameters(term *product) (err error) {
	for _, v := range term.variables {
		if v < 0 && err == nil {
			err = p.times(term, p.valueOf(v))
		}
	}
	term.variables = slices.DeleteFunc(term.variables, func(v int32) bool { return v < 0 })
	return err
}

func (p *parser) fraction() (*polynomial, error) {
	p.advance()
	var parts [2]*polynomial
	var err error
	for i := range parts {
		if p.kind != '{' {
			return nil, p.unexpected(`a { of \frac`)
		}
		if parts[i], err = p.bracket(); err != nil {
			return nil, err
		}
	}
	if parts[1], err = parts[1].reciprocal(); err != nil {
		return nil, err
	}
	return p.multiply(parts[0], parts[1])
}

func (p *parser) bracket() (*polynomial, error) {
	if p.depth++; p.depth > MaxNesting {
		return nil, fmt.Errorf("brackets are nested deeper than the limit of %d; expand the form", MaxNesting)
	}
	opening := p.token
	p.advance()
	inner := &polynomial{}
	err := p.sum(func(term *product) error { return p.expand(term, inner.add) })
	if err != nil {
		return nil, err
	}
	if p.kind != closing(opening.kind) {
		return nil, p.unexpected(fmt.Sprintf("the %c for the %c on line %d", closing(opening.kind), opening.kind, opening.line))
	}
	p.advance()
	p.depth--
	return inner, nil
}

// expand passes each monomial of a product to emit.
func (p *parser) expand(term *product, emit func(monomial) error) (err error) {
	all := single(term.coefficient.Rat(), term.variables)
	if term.expanded != nil && term.coefficient == (decimal.Number{Float: 1}) && len(term.variables) == 0 {
		all, err = term.expanded, p.spend(term.expanded.cost())
	} else if term.expanded != nil {
		all, err = p.multiply(all, term.expanded)
	}
	if err != nil {
		return err
	}
	for _, m := range all.terms {
		if err := emit(m); err != nil {
			return err
		}
	}
	return nil
}

// multiplyBy multiplies term by base, raised to the exponent that follows.
func (p *parser) multiplyBy(term *product, base *polynomial, divide bool) error {
	exponent, err := p.exponent()
	if divide {
		exponent = -exponent
	}
	if err == nil && exponent != 1 {
		base, err = p.power(base, exponent)
	}
	if err != nil {
		return err
	}
	return p.times(term, base)
}

func (p *parser) times(term *product, factor *polynomial) (err error) {
	if term.expanded != nil {
		factor, err = p.multiply(term.expanded, factor)
	}
	term.expanded = factor
	return err
}

// exponent reads the power that follows a factor, which is 1 if none does.
func (p *parser) exponent() (int, error) {
	sign, bracket, text := 1, byte(0), p.text
	switch p.kind {
	case superscript:
		text = []byte(plainDigits(string(text), superscripts))
	case '^':
		if p.advance(); closing(p.kind) != 0 {
			bracket = closing(p.kind)
			p.advance()
		}
		if p.kind == '-' {
			sign = -1
			p.advance()
		}
		if text = p.text; p.kind != number {
			return 0, p.unexpected("a whole number as the exponent")
		}
	default:
		return 1, nil
	}
	value, err := decimal.Whole(text)
	if err != nil || value > maxExponent {
		return 0, fault.Errorf("the exponent %.40s is not a whole number up to the limit of %d; correct it", text, maxExponent)
	}
	if p.advance(); bracket != 0 {
		if p.kind != bracket {
			return 0, p.unexpected(fmt.Sprintf("%c after a whole exponent", bracket))
		}
		p.advance()
	}
	return sign * int(value), nil
}

func (p *parser) unexpected(wanted string) error {
	if p.kind == endOfText {
		return fmt.Errorf("the file ends where %s belongs; complete the form", wanted)
	}
	p.at = p.token.line
	if err := textio.CheckUTF8(p.text); err != nil {
		return err
	}
	remedy := "correct the form and delete any declaration before it, or name another format with " + option.Format.String()
	switch p.text[0] {
	case ',':
		remedy = "write decimals with a point, no thousands separators, and nothing after the form"
	case '\\':
		p.text, remedy = append([]byte{'\\'}, p.rest[:wordLength(p.rest)]...), "write the form out with sums, products, powers and fractions"
	}
	return fmt.Errorf("%s stands where %s belongs; %s", strings.ReplaceAll(fault.Sprintf("%.40q", p.text), `\\`, `\`), wanted, remedy)
}
