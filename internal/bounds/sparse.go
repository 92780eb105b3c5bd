package bounds

import (
	"context"

	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/sos"
)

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

// settleTruncation decides once whether relaxations are truncated, and if so
// starts the regions wherever the bound is above the level.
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

func (h *hierarchy) binomialSquaresAreCheap() bool {
	return sos.BinomialBlocks(h.tensor, wholeBlocks) <= wholeBlocks && h.binomialRelaxation().seconds() <= firstAllowance
}
