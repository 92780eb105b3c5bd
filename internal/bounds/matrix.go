package bounds

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"sync"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// This file has the two steps for a matrix, and for a form in squares such as a matrix's
// margin has. They share a spectrum. docs/methods/matrices.md describes the methods.

// Up to smallMatrix rows, Perron iteration goes first, and splits the components.
const smallMatrix = 64

var (
	errOverBudget = errors.New("is over the budget")
	errOverTime   = errors.New("could not finish within the time limit")
)

// lanczosStep raises the lower bound, and tells the Cholesky step where to factor.
type lanczosStep struct {
	*state
	comp   *component
	matrix func() *model.Tensor
	steps  int
	isDone bool
}

func newLanczos(s *state, comp *component) step {
	return &lanczosStep{state: s, comp: comp, matrix: sync.OnceValue(func() *model.Tensor { return asMatrix(comp.Tensor) })}
}

func (l *lanczosStep) cost(limit float64) float64 {
	sp := l.comp.spectrum
	switch {
	case !l.gap.isOpen() || l.isDone || l.matrix() == nil:
		return never
	case l.problem.Is(proof.EvenH) && l.problem.Order > 2 && l.comp.summary == nil && l.comp.Tensor.Dimension() <= smallMatrix:
		return never // a small form gets the paper's SDP first
	case sp == nil: // the first run also orders the matrix
		seconds := 2e-5 + 2e-7*float64(len(l.matrix().Indices)+l.matrix().Dimension())
		if l.problem.Order == 2 { // which has no other step for its vector
			return min(seconds, limit)
		}
		return seconds
	case sp.iteration == nil || l.class() != model.General && 2*sp.factorSeconds() > slowPerron:
		return never
	}
	return firstSteps * sp.product.StepSeconds()
}

func (l *lanczosStep) run(ctx context.Context, turn, _ float64) (float64, error) {
	l.Tell("Lanczos iteration")
	sp, most := l.comp.spectrum, 10*l.comp.Tensor.Dimension()
	if sp == nil {
		sp = l.newSpectrum(ctx, l.comp.Tensor, l.matrix())
		l.comp.spectrum, l.steps = sp, min(firstSteps, most/5)
		sp.start(ctx, l.steps)
	} else {
		accuracy, before := vectorAccuracy, sp.ritz
		if sp.factorSeconds() <= budgetAt(l.effort) { // the factor will refine the vector
			accuracy = valueAccuracy
		}
		l.steps = min(l.steps+int(turn/sp.product.StepSeconds()), most)
		sp.iterate(ctx, l.steps, accuracy)
		if l.isDone = sp.ritz == before; l.isDone {
			return 0, nil
		}
	}
	l.takeVector(l.comp)
	return turn, nil
}

func (l *lanczosStep) close() {
	if sp := l.comp.spectrum; sp != nil {
		sp.crew.Close()
		l.comp.spectrum = nil
	}
}

// takeVector gives a component the vector of its spectrum.
func (s *state) takeVector(comp *component) {
	best := comp.spectrum.best
	if comp.Tensor.Order == 4 { // the matrix's vector may have negative entries, and then is only a guess
		s.proposeTo(comp, roots(best.Vector))
		return
	}
	if s.class() != model.General { // the signs are known, also where entries are lost in rounding
		best.Vector = withFlips(wide.FromFloats(search.Magnitudes(best.Vector)), s.flips()).Floats()
	}
	if comp.best.Vector == nil || rivals(best.Value, comp.best) {
		s.setBest(comp, best)
	}
}

// choleskyStep bounds a component by factors of shift*I - A.
type choleskyStep struct {
	*state
	comp *component
	// obstacle is what prevented a factor, and seconds what one takes.
	obstacle       error
	seconds, spent float64
	ranAt          int
}

func newCholesky(s *state, comp *component) step { return &choleskyStep{state: s, comp: comp} }

func (c *choleskyStep) cost(limit float64) float64 {
	sp := c.comp.spectrum
	// A form in squares may be far below its matrix, whose bound is then of no use.
	if sp == nil || !c.gap.isOpen() || c.comp.Tensor.Order == 4 && sp.best.Value >= c.gap.upper ||
		c.ranAt > 0 && (c.ranAt == c.effort || !errors.Is(c.obstacle, errOverBudget)) {
		return never
	}
	q, err := sp.quadratic()
	if c.obstacle = err; err == nil {
		c.seconds, c.obstacle = secondsFor(q), sp.obstacleTo(q, limit)
	}
	if c.obstacle != nil {
		return never
	}
	return min(2*c.seconds+invertSeconds(q)+1e-5, limit) // as a rule two factors close the gap
}

func (c *choleskyStep) run(ctx context.Context, _, limit float64) (float64, error) {
	c.Tell("Cholesky factorisation")
	sp := c.comp.spectrum
	take := func() {
		if c.takeVector(c.comp); sp.parts != nil {
			c.usedSquares()
			c.setUpper(c.comp, sp.upper, sp.weights, sp.parts)
		}
	}
	sp.iteration, sp.limit, sp.spent = nil, limit, 0
	c.obstacle = sp.bracket(ctx, func(seconds float64) {
		take()
		c.checkpoint(seconds)
	})
	take()
	c.ranAt, c.spent = c.effort, c.spent+sp.spent
	return sp.spent, nil
}

func (c *choleskyStep) advice() string {
	switch {
	case c.problem.Order > 2 || c.comp.spectrum == nil:
		return ""
	case errors.Is(c.obstacle, fault.ErrMemory), errors.Is(c.obstacle, errOverBudget), errors.Is(c.obstacle, errOverTime):
		c.needsTime = errors.Is(c.obstacle, errOverTime)
		return fmt.Sprintf("a Cholesky factor would narrow the gap, but it %v; %s", c.obstacle, c.remedy())
	case c.obstacle != nil:
		return fmt.Sprintf("there is no Cholesky factor, because %v", c.obstacle)
	}
	return fmt.Sprintf("rounding in the Cholesky factor keeps the bounds this far apart; accept them with a larger %v", option.Tolerance)
}

// remedy names what would allow another factor.
func (c *choleskyStep) remedy() string {
	var needs []string
	if errors.Is(c.obstacle, fault.ErrMemory) {
		needs = append(needs, "more memory")
	}
	if errors.Is(c.obstacle, errOverBudget) || c.spent+c.seconds > budgetAt(c.Effort) {
		effort := c.Effort + 1
		for budgetAt(effort) < c.spent+c.seconds {
			effort++
		}
		if effort > MaxEffort {
			return fmt.Sprintf("no %v allows that", option.Effort)
		}
		needs = append(needs, fmt.Sprintf("%s, for about %.0f s", option.Effort.With(effort), c.seconds))
	}
	if errors.Is(c.obstacle, errOverTime) {
		needs = append(needs, fmt.Sprintf("more time, since it takes about %.0f s", math.Ceil(c.seconds)))
	}
	return "run it with " + strings.Join(needs, " and ")
}

// asMatrix returns t as a quadratic form: in its variables, or in their squares
// as for the margin of a matrix. It returns nil if t is neither.
func asMatrix(t *model.Tensor) *model.Tensor {
	if t.Order == 2 {
		return t
	}
	matrix := &model.Tensor{Order: 2, Diagonal: t.Diagonal, Coefficients: t.Coefficients}
	for k := range t.Terms() {
		if t.Order != 4 || !monomial.IsSquare(t.Term(k)) {
			return nil
		}
		matrix.Indices = append(matrix.Indices, t.Term(k)[0], t.Term(k)[2])
	}
	return matrix
}
