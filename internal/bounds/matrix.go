package bounds

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

const (
	// Up to smallMatrix rows, the other routes are as quick, and split components.
	smallMatrix = 64
	// A factor predicted to take over quickSeconds waits for the comparison
	// tensor's bound, which may make it needless.
	quickSeconds = 3.0
)

// matrix serves order 2, by the Lanczos method and Cholesky factors, as
// docs/matrices.md describes. It returns nil for a matrix that another route
// serves better.
func (c *Config) matrix(ctx context.Context, t *model.Tensor, structure func() *model.Structure) (*Outcome, error) {
	if t.Dimension() <= smallMatrix {
		return nil, nil
	}
	if !IsFrustrated(t) {
		return c.balancedMatrix(ctx, t, structure), nil
	}
	s := c.newSpectrum(ctx, t, t, new(newBudget(c.Effort)))
	defer s.crew.Close()
	s.start(ctx)
	if s.factorSeconds() > quickSeconds {
		s.iterate(ctx, int(quickSeconds/s.product.StepSeconds()), valueAccuracy)
		c.checkpoint(s.outcome)
	} else if s.finish(ctx, s.checkpointOutcome); s.parts != nil {
		outcome := s.outcome()
		s.explain(ctx, outcome, s.best)
		return outcome, nil
	}
	if ctx.Err() != nil {
		return s.outcome(), nil
	}
	return c.matrixByComponents(ctx, s, structure())
}

// balancedMatrix takes over from Perron iteration where that is slow and a factor
// is quick. It returns nil unless the bounds close or ctx ends.
func (c *Config) balancedMatrix(ctx context.Context, t *model.Tensor, structure func() *model.Structure) *Outcome {
	if !isMesh(t) {
		return nil
	}
	s := c.newSpectrum(ctx, t, t, new(newBudget(c.Effort)))
	defer s.crew.Close()
	if s.start(ctx); s.factorSeconds() > quickSeconds && ctx.Err() == nil {
		return nil
	}
	c.InBackground(t, func() { structure() })
	if s.finish(ctx, s.checkpointOutcome); s.upper-s.best.Value > c.goal(s.best, 2) && ctx.Err() == nil {
		return nil
	}
	// The eigenvector's signs are known, also where its entries are lost in rounding.
	if structure().Class != model.General { // as it may be once ctx has ended
		for i, entry := range s.best.Vector {
			s.best.Vector[i] = math.Abs(entry)
		}
		s.best.Vector = withFlips(wide.FromFloats(s.best.Vector), structure().Flip).Floats()
	}
	outcome := s.outcome()
	outcome.Class = structure().Class
	return outcome
}

// matrixByComponents starts each component from its comparison tensor's bound,
// and works only on those that may then hold the answer.
func (c *Config) matrixByComponents(ctx context.Context, whole *spectrum, structure *model.Structure) (*Outcome, error) {
	c.Tell("Perron iteration")
	g := &generalRoute{Config: c, tensor: whole.tensor, outcome: newOutcome()}
	g.outcome.Class = model.General
	for _, sub := range c.splitGeneral(g.tensor, structure) {
		result, err := c.compare(ctx, sub.Tensor, nil, nil)
		if err != nil {
			return nil, err
		}
		if sub.Tensor != g.tensor {
			structure = model.AnalyzeContext(ctx, sub.Tensor)
		}
		comp := c.newComponent(sub, structure, result)
		if x := restrict(whole.best.Vector, sub.Variables); x != nil {
			comp.keep(c, search.At(proof.H, comp.Tensor, x))
		}
		g.components = append(g.components, comp)
	}
	best := slices.MaxFunc(g.components, byValue).best
	for _, comp := range slices.Backward(slices.SortedStableFunc(slices.Values(g.components), byUpper)) {
		if comp.isBalanced() || comp.upper-best.Value <= c.goal(best, 2) || ctx.Err() != nil {
			continue
		}
		s := whole
		if comp.Tensor != g.tensor {
			s = c.newSpectrum(ctx, comp.Tensor, comp.Tensor, whole.budget)
			s.start(ctx)
		}
		keep := func() {
			if rivals(s.best.Value, comp.best) {
				comp.best = s.best
			}
		}
		s.finish(ctx, func(seconds float64) {
			keep()
			c.checkpointBefore(seconds, g.assemble)
		})
		if keep(); comp.best.Value > best.Value {
			best = comp.best
		}
		if s.parts != nil {
			g.outcome.Method = Structured
			comp.offer(context.WithoutCancel(ctx), c, s.parts, nil)
		}
		if s.upper = comp.upper; s != whole {
			s.crew.Close()
		}
		s.explain(ctx, g.outcome, best)
	}
	if g.gap().closed {
		g.outcome.Notes = nil
	}
	return g.assemble(), nil
}

// restrict returns the given entries of x, or nil if all are zero.
func restrict(x []float64, variables []int32) []float64 {
	part := make([]float64, len(variables))
	for j, i := range variables {
		part[j] = x[i]
	}
	if !slices.ContainsFunc(part, func(entry float64) bool { return entry != 0 }) {
		return nil
	}
	return part
}

// outcome returns the evidence so far, for a spectrum of the whole matrix.
func (s *spectrum) outcome() *Outcome {
	return &Outcome{
		Lower: proof.Vector{X: wide.FromFloats(s.best.Vector)}, Upper: proof.Weights{W: equalWeights(s.tensor.Dimension()), Parts: s.parts},
		Pair: s.best.Pair, Class: model.General, Method: Structured, Solver: NoSolver,
	}
}

func (s *spectrum) checkpointOutcome(seconds float64) { s.checkpointBefore(seconds, s.outcome) }

// explain tells the user what would narrow the bounds, if they are apart.
func (s *spectrum) explain(ctx context.Context, o *Outcome, best Measured) {
	switch {
	case s.upper-best.Value <= 0.99*s.Slack(best) || ctx.Err() != nil || o.Notes != nil:
	case errors.Is(s.obstacle, fault.ErrMemory), errors.Is(s.obstacle, errOverBudget), errors.Is(s.obstacle, errOverTime):
		o.notef("a Cholesky factor would narrow the gap, but it %v; %s", s.obstacle, s.remedy())
		o.OutOfTime = errors.Is(s.obstacle, errOverTime)
	case s.obstacle != nil:
		o.notef("there is no Cholesky factor, because %v", s.obstacle)
	default:
		o.notef("rounding in the Cholesky factor keeps the bounds this far apart; accept them with a larger %v", option.Tolerance)
	}
}

// remedy names what would allow another factor.
func (s *spectrum) remedy() string {
	var needs []string
	if errors.Is(s.obstacle, fault.ErrMemory) {
		needs = append(needs, "more memory")
	}
	if q, err := s.quadratic(); err == nil && secondsFor(q) > s.budget.left(false) {
		effort := s.Effort + 1
		for newBudget(effort).total < s.budget.spent+secondsFor(q) {
			effort++
		}
		if effort > MaxEffort {
			return fmt.Sprintf("no %v allows that", option.Effort)
		}
		needs = append(needs, fmt.Sprintf("%s, for about %.0f s", option.Effort.With(effort), secondsFor(q)))
	}
	if q, err := s.quadratic(); err == nil && errors.Is(s.obstacle, errOverTime) {
		needs = append(needs, fmt.Sprintf("more time, since it takes about %.0f s", math.Ceil(secondsFor(q))))
	}
	return "run it with " + strings.Join(needs, " and ")
}

// choleskySeconds predicts the time of (*component).factor.
func choleskySeconds(t *model.Tensor) float64 {
	const factors = 3
	matrix, n := asMatrix(t), float64(t.Dimension())
	if seconds := n * n * n / 3 * secondsPerFlop; matrix == nil || seconds < checkpointSeconds {
		return factors * seconds
	}
	return factors * predictFactor(proof.NewQuadratic(context.Background(), matrix))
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

// factor bounds the component by the largest eigenvalue of its matrix, starting
// from its best vector. The caller has paid for it from its own budget.
func (comp *component) factor(ctx context.Context, c *Config, matrix *model.Tensor) {
	inSquares, x := comp.Tensor.Order == 4, slices.Clone(comp.best.Vector)
	for i := 0; inSquares && i < len(x); i++ {
		x[i] *= x[i]
	}
	s := c.newSpectrum(ctx, comp.Tensor, matrix, new(newBudget(c.Effort)))
	defer s.crew.Close()
	if s.keep(x); inSquares { // the matrix's eigenvector may have negative entries
		s.start(ctx)
	}
	s.bracket(ctx, func(float64) {})
	x = s.best.Vector
	for i := 0; inSquares && i < len(x); i++ {
		x[i] = math.Sqrt(math.Abs(x[i]))
	}
	if comp.keep(c, search.At(proof.H, comp.Tensor, x)); s.parts != nil {
		comp.offer(ctx, c, s.parts, nil)
	}
}
