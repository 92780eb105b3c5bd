package bounds

import (
	"context"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/bounds/perron"
	"github.com/wtensor/wtensor/internal/bounds/scaling"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/bounds/sos"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

const (
	// Auto turns to Perron iteration where the SDP is predicted to take more
	// than autoSeconds, as it always does beyond autoBlocks 2x2 blocks.
	autoSeconds = 1.0
	autoBlocks  = 150_000
	// On a larger graph, even to predict the SDP's time takes longer than the iteration.
	autoGraphEdges = 5000
	// A solve predicted to take more than splitSeconds is tried by components,
	// in packs of at least packTerms terms.
	splitSeconds = 0.25
	packTerms    = 16
)

// balanced serves a tensor of even order that is not of class General. Up to
// the signs of its variables it is its own comparison tensor, so the SDP is
// exact, and Perron iteration polishes the vector in the SDP's moments.
func (c *Config) balanced(ctx context.Context, t *model.Tensor, s *model.Structure) (*Outcome, error) {
	outcome := newOutcome()
	if c.Progress != nil { // only progress needs it: a caller that is stopped calls Trivial itself
		c.checkpoint(func() *Outcome { return Trivial(proof.Problem{Tensor: t}) })
	}
	packs, err := c.planPacks(t, s)
	if err != nil && c.Method != Auto { // Perron iteration needs no model
		return nil, err
	}
	var start []float64
	if packs != nil {
		if err := c.scalePacks(ctx, t, packs); err != nil {
			return nil, err
		}
		if start, err = c.solvePacks(ctx, packs, t.Dimension(), outcome); err != nil {
			return nil, err
		}
	}
	c.Tell("Perron iteration")
	result, err := c.compare(ctx, t, nil, start)
	if err != nil {
		return nil, err
	}
	outcome.takePerron(result, s.Flip)
	return outcome, nil
}

func (o *Outcome) takePerron(result perron.Result, flip []uint8) {
	x := withFlips(result.Vector, flip)
	o.Lower, o.Upper = proof.Vector{X: x}, proof.Weights{W: result.Weights}
	o.Pair = search.Pair{Value: result.Lower, Vector: x.Floats()}
}

// skipsSDP reports whether a balanced t goes to Perron iteration without an SDP being built.
func (c *Config) skipsSDP(t *model.Tensor) bool {
	return c.Method == Perron || c.Method == Auto && (t.Order == 2 && t.Terms() > autoGraphEdges || sos.BinomialBlocks(t, autoBlocks) > autoBlocks)
}

// pack is the relaxation of some whole components.
type pack struct {
	*relaxation
	variables []int32
}

// planPacks returns the SDPs to solve, or none if Perron iteration is to do all.
func (c *Config) planPacks(t *model.Tensor, s *model.Structure) ([]pack, error) {
	m, err := c.PaperModel(t, s)
	if err != nil {
		return nil, err
	}
	all := subtensor.Range(t.Dimension())
	// With nothing to choose, an estimate would only repeat the solver's own check of memory.
	if c.Method != Auto && len(c.Solvers) == 1 && s.Components == 1 {
		return []pack{{&relaxation{model: m, Candidate: Candidate{Solver: c.Solvers[0]}}, all}}, nil
	}
	joint := newRelaxation(m, c.Solvers)
	packs := []pack{{joint, all}}
	if joint.seconds() > splitSeconds && s.Components > 1 && c.Method != Full {
		apart, err := c.splitIntoPacks(t, s, joint.Solver)
		if err != nil {
			return nil, err
		}
		if 2*totalSeconds(apart) <= joint.seconds() {
			packs = apart
		}
	}
	for _, p := range packs {
		if err := p.checkMemory(); err != nil && c.Method != Auto {
			return nil, err
		}
	}
	if c.Method == Auto && totalSeconds(packs) > autoSeconds {
		return nil, nil
	}
	return packs, nil
}

func totalSeconds(packs []pack) (seconds float64) {
	for _, p := range packs {
		seconds += p.seconds()
	}
	return seconds
}

// splitIntoPacks helps a solver whose cost grows faster than the problem.
func (c *Config) splitIntoPacks(t *model.Tensor, s *model.Structure, solver sdp.Solver) ([]pack, error) {
	terms := make([]int, s.Components)
	for k := range t.Terms() {
		terms[s.Component[t.Term(k)[0]]]++
	}
	packOf := make([]int32, s.Components)
	last, filled := int32(0), 0
	for component, count := range terms {
		if filled >= packTerms && count > 0 {
			last, filled = last+1, 0
		}
		packOf[component], filled = last, filled+count
	}
	var packs []pack
	for _, sub := range subtensor.Split(t, subtensor.Lookup(packOf, s.Component), int(last)+1) {
		m, err := c.PaperModel(sub.Tensor, model.Analyze(sub.Tensor))
		if err != nil {
			return nil, err
		}
		packs = append(packs, pack{newRelaxation(m, []sdp.Solver{solver}), sub.Variables})
	}
	return packs, nil
}

// scalePacks keeps a solver from failing on a badly scaled tensor, or from
// giving a bound with no digits. Only Perron iteration can tell the scale.
func (c *Config) scalePacks(ctx context.Context, t *model.Tensor, packs []pack) error {
	if !badlyScaled(-slices.Min(t.Diagonal), math.Abs(slices.Max(t.Diagonal))) {
		return nil
	}
	result, err := c.compare(ctx, t, nil, nil)
	if err != nil {
		return err
	}
	best := c.perronPair(t, result)
	for _, p := range packs {
		p.model = Rescale(p.model, best)
	}
	return nil
}

// Rescale returns the model in variables that suit an answer near best.
func Rescale(m *sos.Model, best Measured) *sos.Model {
	if s := scaling.New(m.Tensor(), best.Value, best.Unit); badlyScaled(largestEntry(m.Tensor()), s.Unit) {
		return m.Scaled(s, 0, false)
	}
	return m
}

// solvePacks returns the magnitudes of the eigenvector that the moments give.
func (c *Config) solvePacks(ctx context.Context, packs []pack, dimension int, outcome *Outcome) ([]float64, error) {
	outcome.SDP = &Summary{Bound: math.Inf(-1), Status: sdp.Optimal}
	start := make([]float64, dimension)
	for _, p := range packs {
		solution, summary, err := c.solve(ctx, p.relaxation, c.ModelTolerance(p.Solver), outcome)
		outcome.SDP.merge(summary)
		if solution == nil {
			return nil, err
		}
		magnitudes, _ := p.model.Moments(solution)
		for i, v := range p.variables {
			start[v] = magnitudes[i]
		}
	}
	return start, nil
}
