package duality

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/wtensor/wtensor/internal/algebra/dense"
	"github.com/wtensor/wtensor/internal/algebra/digits"
	"github.com/wtensor/wtensor/internal/machine/team"
	"github.com/wtensor/wtensor/internal/proof/definite"
	"github.com/wtensor/wtensor/internal/proof/interval"
)

// Question says what a proof about an SDP shows.
type Question string

// The questions.
const (
	// Optimum asks for bounds that hold for the primal and the dual value alike.
	Optimum          Question = "sdp-optimum"
	PrimalInfeasible Question = "primal-infeasible"
	DualInfeasible   Question = "dual-infeasible"
)

// Evidence is points in a face of an SDP.
type Evidence struct {
	// Face has the combinations for each restriction in turn.
	Face [][]Combination `json:"face,omitempty"`
	// X and Y are nil where there is no point.
	X []float64  `json:"x,omitzero"`
	Y *DualPoint `json:"y,omitempty"`
}

// DualPoint is a matrix that nearly meets the equations.
type DualPoint struct {
	Entries []float64 `json:"entries"`
	Correction
}

// Checker holds the threads for the factorisations.
type Checker struct {
	engine *dense.Engine
	room   float64
}

// NewChecker returns a checker for one caller at a time, whose checks fail once
// the team's context has ended. One that is making a proof asks for more room,
// so that other machines accept whatever it does.
func NewChecker(crew *team.Team, making bool) Checker {
	if making {
		return Checker{dense.NewEngine(crew), 3}
	}
	return Checker{dense.NewEngine(crew), 1}
}

// Engine returns the one that the checker works on.
func (k Checker) Engine() *dense.Engine { return k.engine }

// Check returns the bounds that the evidence proves. They are infinite where it
// has no point, and where the question is infeasibility, which it then proves.
func Check(ctx context.Context, p *Program, question Question, e Evidence, threads int) (lower, upper float64, err error) {
	crew := team.New(ctx, threads)
	defer crew.Close()
	k := NewChecker(crew, false)
	if question == PrimalInfeasible && e.X != nil || question == DualInfeasible && e.Y != nil {
		return 0, 0, errors.New("there is a surplus point beside the ray")
	}
	if question == PrimalInfeasible {
		p = p.WithoutC()
	}
	for _, combinations := range e.Face {
		if p, _, err = p.Restrict(combinations); err != nil {
			return 0, 0, err
		}
	}
	switch question {
	case Optimum:
		return k.bounds(p, e)
	case PrimalInfeasible:
		if lower, _, err = k.bounds(p, e); err == nil && !(lower > 0) {
			err = errors.New("there is no ray Y with <F_0, Y> > 0")
		}
		return math.Inf(-1), math.Inf(1), err
	case DualInfeasible:
		if _, upper, err = k.bounds(p.WithoutF0(), e); err == nil && !(upper < 0) {
			err = errors.New("there is no ray x with c'x < 0")
		}
		return math.Inf(-1), math.Inf(1), err
	}
	return 0, 0, fmt.Errorf("the certificate answers the unknown question %q", question)
}

func (k Checker) bounds(p *Program, e Evidence) (lower, upper float64, err error) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if e.X != nil {
		if upper, err = k.Upper(p, e.X); err != nil {
			return 0, 0, err
		}
	}
	if e.Y != nil {
		equations, err := k.Equations(p, e.Y.Correction)
		if err != nil {
			return 0, 0, err
		}
		lower, err = k.Lower(equations, e.Y.Entries)
		return lower, upper, err
	}
	return lower, upper, nil
}

var errNotDefinite = errors.New("a matrix is not proved semidefinite")

func orNotDefinite(err error) error { return cmp.Or(err, errNotDefinite) }

// Semidefinite proves that of every matrix in the balls, block by block. If
// strict, it proves them definite.
func (k Checker) Semidefinite(p *Program, matrix []interval.Ball, strict bool) error {
	for row, n := 0, 0; row < p.Rows(); row += n {
		n = p.Diagonal[row+1] - p.Diagonal[row]
		block := definite.Enclosure{N: n, Upper: matrix[p.Diagonal[row]:p.Diagonal[row+n]]}
		if proved, err := block.Prove(k.engine, k.room, !strict); !proved {
			return orNotDefinite(err)
		}
	}
	return nil
}

// printable moves a bound outward, in the direction of the sign, so that the
// shortest decimal that prints it is a bound too.
func printable(bound, sign float64) (float64, error) {
	if !digits.IsShort(bound) {
		bound = math.Nextafter(bound, math.Inf(int(sign)))
	}
	if !(math.Abs(bound) < 1e300) {
		return 0, errors.New("the objective overflows")
	}
	return bound + 0, nil // adding zero clears the sign of -0
}
