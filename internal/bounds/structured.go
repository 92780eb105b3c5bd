package bounds

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/bounds/scaling"
	"github.com/wtensor/wtensor/internal/bounds/sos"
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

// structuredSDP is the paper's own method, for a tensor of even order that is not of class General.
// Up to the signs of its variables that is its own comparison tensor, so the SDP is exact.
// Its moments hold the vector, from which Perron iteration then starts.
func structuredSDP(s *state) step {
	applies := sync.OnceValue(func() bool { return !s.skipsSDP() && s.class() != model.General })
	return once(func() float64 { return when(!s.components[0].hasFirstBounds && applies(), due) }, func(ctx context.Context) error {
		t := s.problem.Tensor
		packs, err := s.planPacks(t, s.watch.structure())
		if packs == nil {
			if s.Method == Auto { // Perron iteration needs no model
				return nil
			}
			return err
		}
		if err := s.scalePacks(ctx, t, packs); err != nil {
			return err
		}
		return s.solvePacks(ctx, packs, s.components[0])
	})
}

// skipsSDP reports whether a balanced tensor goes to Perron iteration without an SDP being built.
func (s *state) skipsSDP() bool {
	t := s.problem.Tensor
	return s.Method == Perron || s.Method == Auto && (s.VerdictOnly || t.Order == 2 && t.Terms() > autoGraphEdges || sos.BinomialBlocks(t, autoBlocks) > autoBlocks)
}

// pack is the relaxation of some whole components.
type pack struct {
	*relaxation
	variables []int32
}

// planPacks returns the SDPs to solve, or none if Perron iteration is to do all.
func (s *Settings) planPacks(t *model.Tensor, structure *model.Structure) ([]pack, error) {
	m, err := s.paperModel(t, structure)
	if err != nil {
		return nil, err
	}
	all := subtensor.Range(t.Dimension())
	// With nothing to choose, an estimate would only repeat the solver's own check of memory.
	if s.Method != Auto && len(s.Solvers) == 1 && structure.Components == 1 {
		return []pack{{&relaxation{model: m, Candidate: Candidate{Solver: s.Solvers[0]}}, all}}, nil
	}
	joint := newRelaxation(m, s.Solvers)
	packs := []pack{{joint, all}}
	if joint.seconds() > splitSeconds && structure.Components > 1 && s.Method != Full {
		apart, err := s.splitIntoPacks(t, structure, joint.Solver)
		if err != nil {
			return nil, err
		}
		if 2*totalSeconds(apart) <= joint.seconds() {
			packs = apart
		}
	}
	for _, p := range packs {
		if err := p.checkMemory(); err != nil && s.Method != Auto {
			return nil, err
		}
	}
	if s.Method == Auto && totalSeconds(packs) > autoSeconds {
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
func (s *Settings) splitIntoPacks(t *model.Tensor, structure *model.Structure, solver sdp.Solver) ([]pack, error) {
	terms := make([]int, structure.Components)
	for k := range t.Terms() {
		terms[structure.Component[t.Term(k)[0]]]++
	}
	packOf := make([]int32, structure.Components)
	last, filled := int32(0), 0
	for component, count := range terms {
		if filled >= packTerms && count > 0 {
			last, filled = last+1, 0
		}
		packOf[component], filled = last, filled+count
	}
	var packs []pack
	for _, sub := range subtensor.Split(t, subtensor.Lookup(packOf, structure.Component), int(last)+1) {
		m, err := s.paperModel(sub.Tensor, model.Analyze(sub.Tensor))
		if err != nil {
			return nil, err
		}
		packs = append(packs, pack{newRelaxation(m, []sdp.Solver{solver}), sub.Variables})
	}
	return packs, nil
}

// scalePacks keeps a solver from failing on a badly scaled tensor, or from
// giving a bound with no digits. Only Perron iteration can tell the scale.
func (s *state) scalePacks(ctx context.Context, t *model.Tensor, packs []pack) error {
	if !badlyScaled(-slices.Min(t.Diagonal), math.Abs(slices.Max(t.Diagonal))) {
		return nil
	}
	result, err := s.compare(ctx, t, nil, nil)
	if err != nil {
		return err
	}
	best := s.perronPair(t, result)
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

// solvePacks gives the component the SDPs' summary and, as its hint, the magnitudes that the moments show.
func (s *state) solvePacks(ctx context.Context, packs []pack, all *component) error {
	all.summary = &Summary{Bound: math.Inf(-1), Status: sdp.Optimal}
	start := make([]float64, all.Tensor.Dimension())
	for _, p := range packs {
		solution, summary, err := s.solveSDP(ctx, p.Solver, p.model.Problem, p.model.Bound, s.ModelTolerance(p.Solver))
		if all.summary.merge(summary); solution == nil {
			return err
		}
		magnitudes, _ := p.model.Moments(solution)
		for i, v := range p.variables {
			start[v] = magnitudes[i]
		}
	}
	all.hint = start
	return nil
}
