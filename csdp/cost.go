//go:build csdp && cgo

package csdp

import (
	"math"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/model/sdp"
)

// maxOrder is the largest square matrix that CSDP's 32-bit indices reach.
const maxOrder = 46339

// threadedSeconds is the predicted time from which threads in the BLAS are worth
// more than a result that is the same on any number of them.
const threadedSeconds = 2

// Estimate implements sdp.Solver, for two cores. CSDP factors a dense matrix with
// a row for each constraint, whatever the sparsity, and keeps some fifteen copies
// of the blocks.
func (Solver) Estimate(p *sdp.Problem) sdp.Cost {
	inBlock := make([]float64, len(p.Blocks))
	for _, e := range p.Entries {
		inBlock[e.Block]++
	}
	m, blocks, entries := float64(len(p.C)), float64(len(p.Blocks)), float64(len(p.Entries))
	var stored, cubes, pairing float64
	for b, size := range p.Blocks {
		n := float64(size)
		// It pairs sparse constraints entry by entry, and multiplies out the others.
		pairing += min(2e-9*inBlock[b]*inBlock[b], m*(1e-9*inBlock[b]+2e-10*max(0, n*n*n)))
		stored += max(-n, n*math.Abs(n))
		cubes += max(0, n*n*n)
	}
	const iterations = 20
	iteration := 1e-5 + 5e-12*m*m*m + 8e-9*m*m + 1e-9*cubes + 1e-7*stored + 5e-6*blocks + pairing
	return sdp.Cost{Bytes: 8*m*m + 15*8*stored + 600*blocks + 120*entries, Seconds: iterations * iteration}
}

func (s Solver) checkSize(p *sdp.Problem) error {
	others := option.Solver.With("go") + " or " + option.Solver.With("scs")
	if err := machine.Fits(s.Estimate(p).Bytes); err != nil {
		return fault.Inputf("with %d constraints, csdp %w; use %s, which keep sparsity", len(p.C), err, others)
	}
	largest, order := len(p.C), 0.0
	for _, size := range p.Blocks {
		largest, order = max(largest, size), order+math.Abs(float64(size))
	}
	if largest > maxOrder || max(order, float64(len(p.Entries))) >= math.MaxInt32 {
		return fault.Inputf("the problem is too large for csdp, whose indices reach %d constraints or rows of a block; "+
			"use %s", maxOrder, others)
	}
	return nil
}
