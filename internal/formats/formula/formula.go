// Package formula records how numbers follow from parameters, so that a form or
// a matrix is parsed once and then evaluated for each row of a table.
//
// A result is the float64 nearest to the exact value. It is found in pairs of
// floats with a bound on their error, and in rationals where that leaves a doubt.
package formula

import (
	"errors"
	"math/big"
	"sync"

	"github.com/wtensor/wtensor/internal/formats/decimal"
)

var errZeroDivisor = errors.New("a divisor is zero; correct them")

type operation byte

const (
	constant operation = iota
	parameter
	sum
	product
	inverse
)

// Node is a formula in the parameters. Nodes may be shared, and never change.
type Node struct {
	operation   operation
	left, right *Node
	value       decimal.Number
	slot        int
}

// Constant returns the formula of a number.
func Constant(value decimal.Number) *Node { return &Node{value: value} }

// Parameter returns the formula of the value at this place in a row.
func Parameter(slot int) *Node { return &Node{operation: parameter, slot: slot} }

// Sum returns a + b.
func Sum(a, b *Node) *Node { return &Node{operation: sum, left: a, right: b} }

// Product returns a * b.
func Product(a, b *Node) *Node {
	one := Node{value: decimal.Number{Float: 1}}
	switch {
	case *a == one:
		return b
	case *b == one:
		return a
	}
	return &Node{operation: product, left: a, right: b}
}

// Inverse returns 1 / a.
func Inverse(a *Node) *Node { return &Node{operation: inverse, left: a} }

// Program lists formulas as steps, each of which uses only earlier ones.
type Program struct {
	steps []step
	known map[*Node]int
}

type step struct {
	*Node
	left, right int
	fixed       ball // of a constant
}

// Add makes a formula a part of the program, and returns the number of its result.
func (p *Program) Add(n *Node) int {
	if k, ok := p.known[n]; ok || n == nil {
		return k
	}
	s := step{n, p.Add(n.left), p.Add(n.right), ballOf(n.value)}
	if p.known == nil {
		p.known = map[*Node]int{}
	}
	p.known[n], p.steps = len(p.steps), append(p.steps, s)
	return len(p.steps) - 1
}

// Results are those of a program for one row. They are safe on any goroutine.
type Results struct {
	steps  []step
	values []decimal.Number
	balls  []ball
	// exact holds the rationals that have been found, under the lock.
	lock  sync.Mutex
	exact []*big.Rat
}

// Run evaluates the program. The values must not change afterwards.
func (p *Program) Run(values []decimal.Number) (*Results, error) {
	balls := make([]ball, len(p.steps))
	r := &Results{steps: p.steps, values: values, balls: balls}
	for k := range p.steps {
		switch s := &p.steps[k]; s.operation {
		case constant:
			balls[k] = s.fixed
		case parameter:
			balls[k] = ballOf(values[s.slot])
		case sum:
			balls[k] = balls[s.left].plus(balls[s.right])
		case product:
			balls[k] = balls[s.left].times(balls[s.right])
		case inverse:
			var sure bool
			if balls[k], sure = balls[s.left].inverse(); sure {
				continue
			}
			exact, err := r.rational(k)
			if err != nil {
				return nil, err
			}
			balls[k] = ballOf(decimal.Unchecked(exact))
		}
	}
	return r, nil
}

// Float returns the float64 nearest to result k, or an error if a tensor cannot hold it.
func (r *Results) Float(k int) (float64, error) {
	if b := r.balls[k]; b.isRounded() {
		_, err := decimal.FromFloat(b.high)
		return b.high, err
	}
	n, err := r.Number(k)
	return n.Float, err
}

// Number is Float with the exact value, and much slower.
func (r *Results) Number(k int) (decimal.Number, error) {
	r.lock.Lock()
	defer r.lock.Unlock()
	exact, err := r.rational(k)
	if err != nil {
		return decimal.Number{}, err
	}
	return decimal.FromRat(exact)
}

// Rat returns result k as a new big.Rat, or nil if it is too long.
func (r *Results) Rat(k int) *big.Rat {
	r.lock.Lock()
	defer r.lock.Unlock()
	exact, err := r.rational(k)
	if err != nil {
		return nil
	}
	return new(big.Rat).Set(exact)
}

// rational returns result k, which must not be changed.
func (r *Results) rational(k int) (exact *big.Rat, err error) {
	if r.exact == nil {
		r.exact = make([]*big.Rat, len(r.steps))
	}
	if r.exact[k] != nil {
		return r.exact[k], nil
	}
	s := &r.steps[k]
	var left, right *big.Rat
	if s.Node.left != nil {
		left, err = r.rational(s.left)
	}
	if s.Node.right != nil && err == nil {
		right, err = r.rational(s.right)
	}
	switch {
	case err != nil:
		return nil, err
	case s.operation == constant:
		exact = s.value.Rat()
	case s.operation == parameter:
		exact = r.values[s.slot].Rat()
	case s.operation == sum:
		exact = new(big.Rat).Add(left, right)
	case s.operation == product:
		exact = new(big.Rat).Mul(left, right)
	case left.Sign() == 0:
		return nil, errZeroDivisor
	default:
		exact = new(big.Rat).Inv(left)
	}
	if err := decimal.CheckSize(exact); err != nil {
		return nil, err
	}
	r.exact[k] = exact
	return exact, nil
}
