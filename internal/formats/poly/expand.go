package poly

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/formula"
	"github.com/wtensor/wtensor/model"
)

// MaxExpansion limits the products of two terms that multiplying out may take,
// beyond one for each byte of the file. Long coefficients count for more.
const MaxExpansion = 1 << 22

var (
	errExpansion = fmt.Errorf("multiplying out takes more than the limit of %d products; expand the form elsewhere, or give it as a tensor", MaxExpansion)
	errDegree    = fmt.Errorf("a term's degree is above the limit of %d; check the exponents", model.MaxOrder)

	errVariableDivisor = errors.New("a form cannot divide by a variable; multiplying through by an even power of it keeps the sign, but changes the eigenvalues")
)

type monomial struct {
	coefficient *big.Rat
	variables   []int32 // ascending
	// formula is nil unless the coefficient depends on a table's columns. The
	// coefficient is then its value for stand-ins.
	formula *formula.Node
}

func (m monomial) node() *formula.Node {
	if m.formula != nil {
		return m.formula
	}
	return formula.Constant(decimal.Unchecked(new(big.Rat).Set(m.coefficient)))
}

// combine returns the formula of a sum or a product, or nil if it needs none.
func combine(operation func(a, b *formula.Node) *formula.Node, a, b monomial) *formula.Node {
	if a.formula == nil && b.formula == nil {
		return nil
	}
	return operation(a.node(), b.node())
}

// polynomial holds distinct monomials in the order in which they appeared.
// Those that cancelled stay, so that a zero form still has a degree.
type polynomial struct {
	terms    []monomial
	position map[string]int
}

func single(coefficient *big.Rat, variables []int32) *polynomial {
	return &polynomial{terms: []monomial{{coefficient, slices.Sorted(slices.Values(variables)), nil}}}
}

// add adds a monomial to a polynomial that was built by add alone. It keeps the
// coefficient without copying it, and copies the variables.
func (p *polynomial) add(m monomial) error {
	id := make([]byte, 0, 64)
	for _, v := range m.variables {
		id = binary.LittleEndian.AppendUint32(id, uint32(v))
	}
	if k, ok := p.position[string(id)]; ok {
		p.terms[k].formula = combine(formula.Sum, p.terms[k], m)
		total := p.terms[k].coefficient
		if total.IsInt() && m.coefficient.IsInt() {
			total.Num().Add(total.Num(), m.coefficient.Num())
			return nil
		}
		return decimal.CheckSize(total.Add(total, m.coefficient))
	}
	if p.position == nil {
		p.position = map[string]int{}
	}
	p.position[string(id)] = len(p.terms)
	p.terms = append(p.terms, monomial{m.coefficient, slices.Clone(m.variables), m.formula})
	return decimal.CheckSize(m.coefficient)
}

// cost counts the terms, with extra for long ones. The time to multiply two
// polynomials is roughly proportional to the product of their costs.
func (p *polynomial) cost() (total int64) {
	for _, m := range p.terms {
		total += int64(1 + decimal.Bits(m.coefficient)/256 + len(m.variables)/32)
	}
	return total
}

// budget is the number of products that may still be taken.
type budget int64

func (b *budget) spend(cost int64) error {
	if *b -= budget(cost); *b < 0 {
		return errExpansion
	}
	return nil
}

func (b *budget) multiply(p, q *polynomial) (*polynomial, error) {
	if err := b.spend(p.cost() * q.cost()); err != nil {
		return nil, err
	}
	result := &polynomial{}
	var variables []int32
	for _, left := range p.terms {
		for _, right := range q.terms {
			if variables = append(append(variables[:0], left.variables...), right.variables...); len(variables) > model.MaxOrder {
				return nil, errDegree
			}
			slices.Sort(variables)
			if err := result.add(monomial{times(left.coefficient, right.coefficient), variables, combine(formula.Product, left, right)}); err != nil {
				return nil, err
			}
		}
	}
	return result, nil
}

// times multiplies two fractions. For integers it skips the search for a common divisor.
func times(a, b *big.Rat) *big.Rat {
	result := new(big.Rat)
	if a.IsInt() && b.IsInt() {
		result.Num().Mul(a.Num(), b.Num())
		return result
	}
	return result.Mul(a, b)
}

func (b *budget) power(p *polynomial, exponent int) (result *polynomial, err error) {
	if exponent < 0 {
		if p, err = p.reciprocal(); err != nil {
			return nil, err
		}
	}
	result = single(big.NewRat(1, 1), nil)
	steps, rank := max(exponent, -exponent), p.leastRank()
	if slices.ContainsFunc(p.terms, func(m monomial) bool { return len(m.variables)*steps > model.MaxOrder }) {
		return nil, errDegree
	}
	for done := range steps {
		if len(p.terms) > 1 && b.exceeds(result, p, rank, done, steps) {
			return nil, errExpansion
		}
		if result, err = b.multiply(result, p); err != nil {
			return nil, err
		}
	}
	return result, nil
}

// exceeds foresees that the remaining steps from p^done, which is sofar, cost too much.
// The k-th power loses no terms, and has one for each way to pick k times among rank
// independent monomials. Their lengths grow in proportion to k.
func (b *budget) exceeds(sofar, p *polynomial, rank, done, steps int) bool {
	have, total, picks := float64(len(sofar.terms)), 0.0, 1.0
	each := float64(sofar.cost()) / have
	for k := range steps {
		if k >= done {
			total += float64(max(have, picks) * max(each, (each-1)*float64(k)/float64(max(done, 1))))
		}
		picks = picks * float64(k+rank) / float64(k+1)
	}
	return total*float64(p.cost()) > float64(*b)
}

// leastRank counts monomials whose products all differ: each has a variable that none before it has.
func (p *polynomial) leastRank() (rank int) {
	seen := map[int32]bool{}
	for _, m := range p.terms {
		if len(m.variables) == 0 || slices.ContainsFunc(m.variables, func(v int32) bool { return !seen[v] }) {
			rank++
			for _, v := range m.variables {
				seen[v] = true
			}
		}
	}
	return rank
}

func (p *polynomial) reciprocal() (*polynomial, error) {
	if len(p.terms) != 1 || len(p.terms[0].variables) > 0 {
		return nil, errVariableDivisor
	}
	if p.terms[0].coefficient.Sign() == 0 {
		return nil, errors.New("this divides by zero; correct it")
	}
	result := single(new(big.Rat).Inv(p.terms[0].coefficient), nil)
	if divisor := p.terms[0].formula; divisor != nil {
		result.terms[0].formula = formula.Inverse(divisor)
	}
	return result, nil
}
