package bounds

import (
	"context"
	"slices"
	"sync"

	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/sos"
	"github.com/wtensor/wtensor/model"
)

const (
	// Each sparse relaxation may be predicted to take allowanceGrowth times as
	// long as the last, so that those which fall short cost little in all.
	firstAllowance  = 0.5
	allowanceGrowth = 5
	// Binomial squares on all terms are tried up to wholeBlocks 2x2 blocks.
	wholeBlocks = 20_000
	// A region starts at firstRegion terms, and grows by half.
	firstRegion = 8
	// What one step of effort buys: Gram entries for a piece, and powers of the multiplier.
	entriesPerEffort     = 150_000
	multipliersPerEffort = 4
)

// stage is the kind of relaxation that a hierarchy offers next.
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
	*Config
	tensor *model.Tensor
	// structure is nil for a Z-eigenvalue, which has one piece and no regions.
	structure *model.Structure
	// unbalanced has the pieces that need Gram matrices.
	unbalanced func() []subtensor.Subtensor
	ranking    *ranking

	stage stage
	// calls counts the calls of next, and last is the pattern that it last returned.
	calls int
	last  pattern
	// truncated says that relaxations leave out the terms far from their region,
	// because binomial squares on all would cost too much. isSettled says that this is known.
	truncated, isSettled bool
	// allowance is the predicted time that the next sparse relaxation may take.
	allowance float64
	// The regions are the first so many terms of the ranking.
	chordalRegion, termSparseRegion int
	// multiplier is the last power that was tried on the last pattern, and
	// isDense says that no sparse relaxation is stronger than that pattern.
	multiplier int
	isDense    bool
	// plainFitting makes plain, which has no multiplier. The last that was offered is running.
	plainFitting   func() *fitting
	plain, running *fitting
}

// pattern is the sparsity pattern of a relaxation: the pieces that get Gram
// matrices, and how their bases are chosen. Other terms get binomial squares.
type pattern struct {
	pieces []subtensor.Subtensor
	bases  basisChooser
}

// basisChooser is one of the ways of package sos to choose the bases of a piece.
type basisChooser func(piece subtensor.Subtensor, limit int) (sos.Cover, bool)

// newHierarchy starts its regions at the terms that are largest at x.
func newHierarchy(c *Config, t *model.Tensor, s *model.Structure, x wide.Vector) *hierarchy {
	h := &hierarchy{Config: c, tensor: t, structure: s, ranking: newRanking(t, s, x), stage: sparseStage, allowance: firstAllowance}
	if c.Method == Full || c.Literal || c.Method == Structured && s == nil {
		h.stage = paperStage
	}
	h.unbalanced = sync.OnceValue(func() []subtensor.Subtensor {
		if s == nil || s.Pieces == 1 && s.Components == 1 {
			return []subtensor.Subtensor{whole(t)}
		}
		return pieces(whole(t), s, s.Unbalanced)
	})
	h.plainFitting = sync.OnceValue(func() *fitting {
		h.plain = h.newFitting(0)
		return h.plain
	})
	return h
}

func (h *hierarchy) largestPiece() (variables int) {
	for _, piece := range h.unbalanced() {
		variables = max(variables, len(piece.Variables))
	}
	return variables
}

// resume offers again what the last effort could not afford. Like close, it
// does nothing to a nil hierarchy.
func (h *hierarchy) resume() {
	if h != nil && h.stage != paperStage && !h.Literal {
		if h.stage = sparseStage; h.isDense {
			h.stage = multiplierStage
		}
	}
}

func (h *hierarchy) close() {
	if h != nil {
		h.plain.close()
		h.running.close()
	}
}

// solvedDensely takes note of a relaxation with Gram matrices on all terms.
func (h *hierarchy) solvedDensely(multiplier int) {
	h.last, h.stage, h.isDense, h.multiplier = pattern{h.unbalanced(), dense}, multiplierStage, true, multiplier
}

// next returns the next relaxation, or nil if none is predicted to take at most
// the given seconds. A bound below enough would close the gap, and upper is the
// best so far. The paper's models come whatever they cost, or with an error if
// they do not fit in memory.
func (h *hierarchy) next(ctx context.Context, enough, upper, seconds float64) (*relaxation, error) {
	if h.calls++; h.stage == paperStage {
		return h.paperRelaxation()
	}
	if f := h.running; f != nil && f.Fit != nil && f.offeredAt < h.Effort && f.canRun(1, seconds) {
		return h.offer(f), nil
	}
	var r *relaxation
	for r == nil && h.stage != exhausted && seconds > 0 && ctx.Err() == nil {
		if h.stage == sparseStage {
			r = h.sparseRelaxation(ctx, enough, upper, seconds)
		} else {
			r = h.multiplierRelaxation(seconds)
		}
	}
	if r != nil && r.fitting == nil && h.isDense {
		h.running.close() // a solver's work on this or a stronger relaxation replaces it
	}
	return r, nil
}

// offer returns a fitting as the next relaxation.
func (h *hierarchy) offer(f *fitting) *relaxation {
	if h.running != f {
		h.running.close()
	}
	h.running, f.offeredAt = f, h.Effort
	return &relaxation{fitting: f}
}

// overBudget returns a relaxation for a solver that must run one: the dense one
// if it is within reach, and else, as a last resort, the weakest.
func (h *hierarchy) overBudget(isLast bool) (*relaxation, error) {
	const reach = 16 * baseSeconds
	if r := h.build(pattern{h.unbalanced(), dense}, reach); r != nil {
		h.solvedDensely(0)
		return r, nil
	}
	if !isLast {
		return nil, nil
	}
	r := h.binomialRelaxation()
	return r, r.checkMemory()
}

func (h *hierarchy) binomialSquaresAreCheap() bool {
	return sos.BinomialBlocks(h.tensor, wholeBlocks) <= wholeBlocks && h.binomialRelaxation().seconds() <= firstAllowance
}

// binomialRelaxation is the weakest one. It only equals the comparison tensor's bound.
func (h *hierarchy) binomialRelaxation() *relaxation {
	return newRelaxation(sos.Build(h.tensor, nil), h.Solvers)
}

func (h *hierarchy) paperRelaxation() (*relaxation, error) {
	m, err := h.PaperModel(h.tensor, h.structure)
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

// sparseRelaxation returns the strongest new relaxation within the allowance,
// if there is one, and raises the allowance.
func (h *hierarchy) sparseRelaxation(ctx context.Context, enough, upper, seconds float64) *relaxation {
	allowance := min(h.allowance, seconds)
	f := h.plainFitting()
	canFit := h.Method == Auto && f != nil && h.running == nil && f.canRun(fewestRounds, seconds)
	if canFit && (f.isDense(h.tensor) || h.structure == nil) {
		return h.offer(f)
	}
	if canFit {
		return h.besideFit(ctx, f, enough, allowance, seconds)
	}
	h.settleTruncation(enough)
	// Dense matrices end the stage, so they may take the next allowance too.
	h.allowance *= allowanceGrowth
	if r := h.build(pattern{h.unbalanced(), dense}, min(allowanceGrowth*allowance, seconds)); r != nil {
		h.solvedDensely(0)
		return r
	}
	least := h.ranking.leastRegion(upper)
	r := h.grow(ctx, &h.chordalRegion, least, sos.Chordal, allowance)
	// Once the chordal region holds every term, a larger allowance for dense
	// matrices comes before term sparsity.
	if r == nil && (allowance == seconds || h.chordalRegion < len(h.ranking.terms)) {
		h.termSparseRegion = max(h.termSparseRegion, h.chordalRegion)
		r = h.grow(ctx, &h.termSparseRegion, least, sos.TermSparse, allowance)
	}
	if r == nil && allowance == seconds {
		h.stage = multiplierStage
	}
	return r
}

// besideFit offers a fit of a sparse tensor, unless a much smaller SDP may close
// the gap. A quick fit waits only for a chordal relaxation on all the terms.
func (h *hierarchy) besideFit(ctx context.Context, f *fitting, enough, allowance, seconds float64) *relaxation {
	h.allowance *= allowanceGrowth
	isDue, least := f.canRun(usualRounds, h.allowance), len(h.ranking.terms)
	if !isDue {
		h.settleTruncation(enough)
		least = h.ranking.leastRegion(enough)
	}
	smaller := func(piece subtensor.Subtensor, limit int) (sos.Cover, bool) {
		return sos.Chordal(piece, min(limit, f.cover.Entries()/4))
	}
	if r := h.grow(ctx, &h.chordalRegion, least, smaller, allowance); r != nil || !isDue && h.allowance < seconds {
		return r
	}
	return h.offer(f)
}

func (h *hierarchy) settleTruncation(level float64) {
	if !h.isSettled && h.structure != nil {
		if h.isSettled, h.truncated = true, !h.binomialSquaresAreCheap(); h.truncated {
			h.ranking.update(wide.FromFloats(peaks(h.tensor, level)))
		}
	}
}

// grow enlarges a region, from at least the given size, as far as the allowance
// goes. It returns its relaxation, or nil if it has not grown.
func (h *hierarchy) grow(ctx context.Context, region *int, least int, bases basisChooser, allowance float64) (largest *relaxation) {
	terms := len(h.ranking.terms)
	for *region < terms && least <= h.entryLimit() && ctx.Err() == nil { // each term takes an entry
		size := min(max(*region*3/2, firstRegion, least), terms)
		if p := (pattern{h.ranking.unbalancedPieces(ctx, size), bases}); len(p.pieces) > 0 {
			r := h.build(p, allowance)
			if r == nil {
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
	next := h.multiplier + 1
	if next > multipliersPerEffort*h.Effort || h.last.pieces == nil {
		h.stage = exhausted
		return nil
	}
	if h.Method == Auto && h.isDense && (h.running == nil || h.running.cover.Multiplier < next) {
		if f := h.newFitting(next); f != nil && f.canRun(usualRounds, seconds) {
			return h.offer(f)
		}
	}
	bases := func(piece subtensor.Subtensor, limit int) (sos.Cover, bool) {
		for power := next; power > 0; power-- {
			if cover, ok := sos.Dense(piece, power, limit); ok {
				return cover, true
			}
		}
		return h.last.bases(piece, limit)
	}
	covers := h.covers(pattern{h.last.pieces, bases})
	if slices.ContainsFunc(covers, func(c sos.Cover) bool { return c.Multiplier == next }) {
		if r := h.relaxationOf(covers, seconds); r != nil {
			h.multiplier = next
			return r
		}
	}
	h.stage = exhausted
	return nil
}

func (h *hierarchy) entryLimit() int { return min(entriesPerEffort*h.Effort*h.Effort, maxGramEntries) }

// build returns the pattern's relaxation, or nil if it is too large or too slow.
func (h *hierarchy) build(p pattern, seconds float64) *relaxation {
	if covers := h.covers(p); covers != nil {
		return h.relaxationOf(covers, seconds)
	}
	return nil
}

// covers returns nil if one is too large.
func (h *hierarchy) covers(p pattern) []sos.Cover {
	var covers []sos.Cover
	for _, piece := range p.pieces {
		cover, ok := p.bases(piece, h.entryLimit())
		if !ok {
			return nil
		}
		covers = append(covers, cover)
	}
	return covers
}

func (h *hierarchy) relaxationOf(covers []sos.Cover, seconds float64) *relaxation {
	build := sos.Build
	if h.structure == nil {
		build = sos.BuildOnSphere
	} else if h.truncated {
		build = sos.BuildNear
	}
	if r := newRelaxation(build(h.tensor, covers), h.Solvers); r.seconds() <= seconds {
		r.truncated = h.truncated
		return r
	}
	return nil
}
