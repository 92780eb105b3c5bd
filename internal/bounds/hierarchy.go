package bounds

import (
	"context"
	"sync"

	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/sos"
	"github.com/wtensor/wtensor/model"
)

const (
	// Each sparse relaxation may be predicted to take allowanceGrowth times as long as the last,
	// so that those which fall short cost little in all. A named method starts higher,
	// since its user wants to see the dense SDP wherever that is quick.
	firstAllowance, namedAllowance = 0.02, 0.5
	allowanceGrowth                = 5
	// Building the relaxations for an allowance takes about buildingShare of it.
	buildingShare = 0.05
	// No solver gets through more Gram entries than entriesPerSecond.
	entriesPerSecond = 3e5
	// Binomial squares on all terms are tried up to wholeBlocks 2x2 blocks.
	wholeBlocks = 20_000
	// A region starts at firstRegion terms, and grows by half.
	firstRegion = 8
	// What one step of effort buys: Gram entries for a piece, and powers of the multiplier.
	entriesPerEffort     = 150_000
	multipliersPerEffort = 4
	// namedReach is the most seconds that an SDP may take which the user has asked for.
	namedReach = 16 * baseSeconds
)

// stage is the kind of relaxation that a hierarchy builds next.
type stage int

const (
	// paperStage is Algorithm 3.1, or the literal Algorithm 3.2. It replaces
	// sparseStage where the user asked for one of them.
	paperStage stage = iota
	// sparseStage has Gram matrices on a growing region of the terms, under
	// chordal and then term sparsity. It ends with dense ones on all terms.
	sparseStage
	// multiplierStage multiplies the form by growing powers of sum x_i^2.
	multiplierStage
	exhausted
)

// hierarchy is the sequence of ever stronger SOS relaxations of one tensor.
type hierarchy struct {
	*Settings
	tensor *model.Tensor
	// structure is nil for a Z-eigenvalue, which has one piece and no regions.
	structure *model.Structure
	// unbalanced has the pieces that need Gram matrices.
	unbalanced func() []subtensor.Subtensor
	ranking    *ranking

	effort int
	stage  stage
	// last is the pattern that was last built, and multiplier the last power that was tried
	// on it. isDense says that no sparse relaxation is stronger than that pattern.
	last       pattern
	multiplier int
	isDense    bool
	// dense is the dense relaxation, once it is built and until it is due.
	dense *relaxation
	// truncated says that relaxations leave out the terms far from their region,
	// because binomial squares on all would cost too much. isSettled says that this is known.
	truncated, isSettled bool
	// allowance is the predicted time that the next sparse relaxation may take.
	allowance float64
	// The regions are the first so many terms of the ranking.
	chordalRegion, termSparseRegion int
}

// pattern is the sparsity pattern of a relaxation: the pieces that get Gram
// matrices, and how their bases are chosen. Other terms get binomial squares.
type pattern struct {
	pieces []subtensor.Subtensor
	bases  basisChooser
}

// basisChooser is one of the ways of package sos to choose the bases of a piece.
type basisChooser func(piece subtensor.Subtensor, limit int) (sos.Cover, bool)

// newHierarchy starts its regions at the terms that are largest at the component's weights.
func newHierarchy(settings *Settings, comp *component) *hierarchy {
	t, s := comp.Tensor, comp.structure
	h := &hierarchy{
		Settings: settings, tensor: t, structure: s, ranking: newRanking(t, s, comp.magnitudes),
		unbalanced: sync.OnceValue(comp.unbalancedPieces), effort: 1, stage: sparseStage, allowance: firstAllowance,
	}
	if h.Method != Auto {
		h.allowance = namedAllowance
	}
	if h.Method == Full || h.Literal || h.Method == Structured && s == nil {
		h.stage = paperStage
	}
	return h
}

// unbalancedPieces returns those that need Gram matrices.
func (comp *component) unbalancedPieces() []subtensor.Subtensor {
	if s := comp.structure; s != nil && (s.Pieces > 1 || s.Components > 1) {
		return pieces(whole(comp.Tensor), s, s.Unbalanced)
	}
	return []subtensor.Subtensor{whole(comp.Tensor)}
}

// resume goes on, at a higher effort, with what the last could not afford.
func (h *hierarchy) resume(effort int) {
	if effort > h.effort && h.stage != paperStage && !h.Literal {
		if h.stage = sparseStage; h.isDense {
			h.stage = multiplierStage
		}
	}
	h.effort = effort
}

// solvedDensely takes note of a relaxation with Gram matrices on all terms.
func (h *hierarchy) solvedDensely(multiplier int) {
	h.last, h.stage, h.isDense, h.multiplier, h.dense = pattern{h.unbalanced(), dense}, multiplierStage, true, multiplier, nil
}

func (h *hierarchy) densePowers() int {
	if h.isDense {
		return h.multiplier + 1
	}
	return 0
}

// buildingSeconds predicts the time of next.
func (h *hierarchy) buildingSeconds(isUnfolded bool) float64 {
	seconds := leastTurn + 1e-6*float64(len(h.tensor.Indices))
	if h.stage == sparseStage && h.isSettled && !isUnfolded {
		seconds += buildingShare * min(h.allowance, budgetAt(h.effort))
	}
	return seconds
}

// next builds the next relaxation, which is predicted to take at most the given seconds, or
// moves on to a larger allowance or the next stage. A bound below enough would close the gap,
// and upper is the best so far. The paper's models come whatever they cost, or with an error
// if they do not fit in memory.
func (h *hierarchy) next(ctx context.Context, enough, upper float64, isUnfolded bool, seconds float64) (*relaxation, error) {
	switch h.stage {
	case paperStage:
		return h.paperRelaxation()
	case sparseStage:
		return h.sparseRelaxation(ctx, enough, upper, isUnfolded, seconds), nil
	}
	return h.multiplierRelaxation(seconds), nil
}

func (h *hierarchy) paperRelaxation() (*relaxation, error) {
	m, err := h.paperModel(h.tensor, h.structure)
	if err != nil {
		return nil, err
	}
	h.last, h.stage, h.isDense = pattern{[]subtensor.Subtensor{whole(h.tensor)}, dense}, multiplierStage, true
	if h.Literal {
		h.stage = exhausted
	}
	r := newRelaxation(m, h.Solvers)
	return r, r.checkMemory()
}

// sparseRelaxation returns the strongest new relaxation within the allowance, if there is one,
// and raises the allowance. No region of a dense tensor is as good as its unfolding.
func (h *hierarchy) sparseRelaxation(ctx context.Context, enough, upper float64, isUnfolded bool, seconds float64) (r *relaxation) {
	allowance := min(h.allowance, seconds)
	h.allowance *= allowanceGrowth
	if h.structure != nil {
		h.settleTruncation(enough)
	}
	// Dense matrices end the stage, so they may take the next allowance too.
	if r := h.denseRelaxation(min(allowanceGrowth*allowance, seconds)); r != nil {
		return r
	}
	if !isUnfolded && h.structure != nil {
		least := h.ranking.leastRegion(upper)
		// Once the chordal region holds every term, a larger allowance for dense
		// matrices comes before term sparsity.
		r = h.grow(ctx, &h.chordalRegion, least, sos.Chordal, allowance)
		if r == nil && (allowance == seconds || h.chordalRegion < len(h.ranking.terms)) {
			h.termSparseRegion = max(h.termSparseRegion, h.chordalRegion)
			r = h.grow(ctx, &h.termSparseRegion, least, sos.TermSparse, allowance)
		}
	}
	if h.isSettled = true; r == nil && allowance == seconds {
		h.stage = multiplierStage
	}
	return r
}

// denseRelaxation returns nil if that takes more than the seconds.
func (h *hierarchy) denseRelaxation(seconds float64) (r *relaxation) {
	if h.dense == nil {
		h.dense = h.build(pattern{h.unbalanced(), dense}, seconds)
	}
	if r = h.dense; r == nil || r.seconds() > seconds {
		return nil
	}
	h.solvedDensely(0)
	return r
}

// settleTruncation decides once whether relaxations are truncated, and if so
// starts the regions wherever the bound is above the level.
func (h *hierarchy) settleTruncation(level float64) {
	if !h.isSettled && (sos.BinomialBlocks(h.tensor, wholeBlocks) > wholeBlocks || h.binomialRelaxation().seconds() > namedAllowance) {
		h.truncated = true
		h.ranking.update(wide.FromFloats(peaks(h.tensor, level)))
	}
}

// grow enlarges a region, from at least the given size, as far as the allowance
// goes. It returns its relaxation, or nil if it has not grown.
func (h *hierarchy) grow(ctx context.Context, region *int, least int, bases basisChooser, allowance float64) (largest *relaxation) {
	terms := len(h.ranking.terms)
	for *region < terms && least <= h.entryLimit(allowance) && ctx.Err() == nil { // each term takes an entry
		size := min(max(*region*3/2, firstRegion, least), terms)
		if p := (pattern{h.ranking.unbalancedPieces(ctx, size), bases}); len(p.pieces) > 0 {
			r := h.build(p, allowance)
			if r == nil || r.seconds() > allowance {
				break
			}
			largest, h.last, h.multiplier = r, p, 0
		}
		*region = size
	}
	return largest
}

// multiplierRelaxation repeats the last pattern with the next power of the
// multiplier. A piece with no room for that keeps the highest power that fits.
func (h *hierarchy) multiplierRelaxation(seconds float64) *relaxation {
	next, isRaised := h.multiplier+1, false
	bases := func(piece subtensor.Subtensor, limit int) (sos.Cover, bool) {
		for power := next; power > 0; power-- {
			if cover, ok := sos.Dense(piece, power, limit); ok {
				isRaised = isRaised || power == next
				return cover, true
			}
		}
		return h.last.bases(piece, limit)
	}
	if next <= multipliersPerEffort*h.effort && h.tensor.Order > 2 { // a semidefinite matrix is a sum of squares as it is
		if r := h.build(pattern{h.last.pieces, bases}, seconds); r != nil && isRaised && r.seconds() <= seconds {
			h.multiplier = next
			return r
		}
	}
	h.stage = exhausted
	return nil
}

// overBudget returns a relaxation for a solver that must run one: the dense one
// if it is within reach, and else, as a last resort, the weakest.
func (h *hierarchy) overBudget(isLast bool) (*relaxation, error) {
	if r := h.denseRelaxation(namedReach); r != nil || !isLast {
		return r, nil
	}
	r := h.binomialRelaxation()
	return r, r.checkMemory()
}

// binomialRelaxation is the weakest one. It only equals the comparison tensor's bound.
func (h *hierarchy) binomialRelaxation() *relaxation {
	return newRelaxation(sos.Build(h.tensor, nil), h.Solvers)
}

func (h *hierarchy) entryLimit(seconds float64) int { return entryLimit(h.effort, seconds) }

// entryLimit returns the most Gram entries of a piece that may be worth building.
func entryLimit(effort int, seconds float64) int {
	return int(min(float64(entriesPerEffort*effort*effort), entriesPerSecond*seconds, maxGramEntries))
}

// build returns the pattern's relaxation, or nil if it is empty or too large for the seconds.
func (h *hierarchy) build(p pattern, seconds float64) *relaxation {
	var covers []sos.Cover
	entries := 0
	for _, piece := range p.pieces {
		cover, ok := p.bases(piece, h.entryLimit(seconds))
		if entries += cover.Entries(); !ok || float64(entries) > entriesPerSecond*seconds {
			return nil
		}
		covers = append(covers, cover)
	}
	build := sos.Build
	switch {
	case covers == nil:
		return nil
	case h.structure == nil:
		build = sos.BuildOnSphere
	case h.truncated:
		build = sos.BuildNear
	}
	r := newRelaxation(build(h.tensor, covers), h.Solvers)
	r.truncated = h.truncated
	return r
}
