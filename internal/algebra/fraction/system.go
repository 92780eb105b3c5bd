package fraction

import (
	"cmp"
	"errors"
	"maps"
	"math/big"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/rowop"
)

// Equation says that the unknowns, each times its coefficient, add up to Right.
type Equation struct {
	Coefficients rowop.Sparse
	Right        *big.Rat
}

// Add adds c to the coefficient of an unknown.
func (e Equation) Add(unknown int, c *big.Rat) { e.Coefficients.Add(unknown, c) }

// Triangle is a system after elimination: each pivot is absent from all later equations.
type Triangle struct {
	// Independent has the numbers that the equations had. The others follow from them.
	Independent []int
	equations   []Equation
	pivots      []int
}

// The ways in which Eliminate fails.
var (
	errInconsistent = errors.New("the equations have no solution")
	errStopped      = errors.New("the elimination was stopped")
)

// Eliminate leaves the equations as they are. It keeps them sparse by Markowitz's
// rule, and among equals solves for the first unknown. Before each long step it
// tells spend the predicted seconds, and stops if that returns false.
func Eliminate(equations []Equation, unknowns int, spend func(seconds float64) bool) (*Triangle, error) {
	s := elimination{holders: make([]map[int]bool, unknowns), left: map[int]Equation{}}
	for number, e := range equations {
		s.left[number] = Equation{maps.Clone(e.Coefficients), e.Right}
		for unknown := range e.Coefficients {
			s.mark(number, unknown, true)
		}
	}
	for {
		for found := true; found; { // an unknown that is in one equation only costs nothing
			found = false
			for unknown, holders := range s.holders {
				for number := range holders {
					if len(holders) == 1 {
						s.take(number, unknown)
						found = true
					}
					break
				}
			}
		}
		number, unknown, err := s.cheapest()
		if number < 0 {
			return &s.Triangle, err
		}
		if !spend(s.seconds(number, unknown)) {
			return nil, errStopped
		}
		s.take(number, unknown)
	}
}

type elimination struct {
	Triangle
	// left has the equations without a pivot, and holders those of them that have each unknown.
	left    map[int]Equation
	holders []map[int]bool
}

func (s *elimination) mark(number, unknown int, holds bool) {
	switch {
	case !holds:
		delete(s.holders[unknown], number)
	case s.holders[unknown] == nil:
		s.holders[unknown] = map[int]bool{number: true}
	default:
		s.holders[unknown][number] = true
	}
}

// cheapest returns the shortest equation with its rarest unknown, or -1 if none is left.
func (s *elimination) cheapest() (number, unknown int, err error) {
	number, shortest := -1, 0
	for other, e := range s.left {
		switch length := len(e.Coefficients); {
		case length == 0 && e.Right.Sign() != 0:
			return -1, 0, errInconsistent
		case length == 0:
			delete(s.left, other)
		case number < 0 || length < shortest || length == shortest && other < number:
			number, shortest = other, length
		}
	}
	if number < 0 {
		return -1, 0, nil
	}
	return number, slices.MinFunc(slices.Collect(maps.Keys(s.left[number].Coefficients)), func(a, b int) int {
		return cmp.Or(len(s.holders[a])-len(s.holders[b]), a-b)
	}), nil
}

// seconds predicts the time of a pivot, which goes mostly into reducing fractions.
func (s *elimination) seconds(number, unknown int) float64 {
	e := s.left[number]
	words := float64(len(e.Coefficients[unknown].Num().Bits()) + len(e.Coefficients[unknown].Denom().Bits()))
	return float64(len(s.holders[unknown])*(len(e.Coefficients)+1))*(4e-7+3e-7*words) + 2e-8*float64(len(s.left)+len(s.holders))
}

// take makes the unknown the pivot of an equation, and removes it from the others.
func (s *elimination) take(number, unknown int) {
	pivot := s.left[number]
	delete(s.left, number)
	s.Independent, s.equations, s.pivots = append(s.Independent, number), append(s.equations, pivot), append(s.pivots, unknown)
	for other := range pivot.Coefficients {
		s.mark(number, other, false)
	}
	for holder := range s.holders[unknown] {
		e := s.left[holder]
		factor := new(big.Rat).Quo(e.Coefficients[unknown], pivot.Coefficients[unknown])
		e.Coefficients.Subtract(factor, pivot.Coefficients)
		for other := range pivot.Coefficients {
			s.mark(holder, other, e.Coefficients[other] != nil)
		}
		e.Right = factor.Sub(e.Right, factor.Mul(factor, pivot.Right))
		s.left[holder] = e
	}
}

// Solve replaces the pivots in x so that the equations hold.
func (t *Triangle) Solve(x []*big.Rat) {
	var term big.Rat
	for k, e := range slices.Backward(t.equations) {
		rest := new(big.Rat).Set(e.Right)
		for unknown, c := range e.Coefficients {
			if unknown != t.pivots[k] && x[unknown].Sign() != 0 {
				rest.Sub(rest, term.Mul(c, x[unknown]))
			}
		}
		x[t.pivots[k]] = rest.Quo(rest, e.Coefficients[t.pivots[k]])
	}
}
