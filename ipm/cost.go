package ipm

import (
	"context"
	"math"

	"github.com/wtensor/wtensor/internal/algebra/dense"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/ipm/internal/cholesky"
	"github.com/wtensor/wtensor/ipm/internal/cone"
	"github.com/wtensor/wtensor/model/sdp"
)

// typicalIterations is what an estimate assumes.
const typicalIterations = 20

// flopSeconds is the time of one operation in the dense kernels.
func flopSeconds() float64 {
	if dense.Vectorised() {
		return 1 / 35e9
	}
	return 1 / 4e9
}

// blockCost is the share of the cost that the sizes alone decide, on one core.
func blockCost(p *sdp.Problem) sdp.Cost {
	bytes := 120*float64(len(p.Entries)) + 100*float64(len(p.C))
	seconds := 20e-9 * float64(len(p.Entries)+len(p.C))
	for _, size := range p.Blocks {
		switch n := float64(size); {
		case size <= 1:
			bytes += 200 * math.Abs(n)
			seconds += 30e-9 * math.Abs(n)
		case size == 2:
			bytes += 500
			seconds += 100e-9
		default:
			bytes += 600 + 8*20*n*n
			seconds += 2e-6 + 100e-9*n*n + 18*n*n*n*flopSeconds()
		}
	}
	return sdp.Cost{Bytes: bytes, Seconds: typicalIterations * seconds}
}

// cost adds the Schur complement and its factor to blockCost. It also returns the
// bytes that each further thread takes.
func (o *outline) cost() (cost sdp.Cost, threadBytes float64) {
	cost, factor := blockCost(o.problem), cholesky.Measure(o.tree)
	seconds := 1.5e-9*factor.Updates + 4e-9*factor.Entries + factor.Flops*flopSeconds()
	m, border, largest := float64(o.pattern.N), 0.0, 0
	for b, block := range o.blocks {
		elements, constraints := len(o.elementsOf(b)), len(o.pattern.At(b))
		switch {
		case block.kind == borderKind:
			border++
		case block.kind != denseKind:
			cost.Bytes += 8 * float64(elements*elements)
		case constraints > 0:
			each, _ := cone.SchurCost(int(block.size), elements/constraints, elements/2)
			seconds += 1e-9 * each * float64(constraints)
			largest = max(largest, int(block.size))
		}
	}
	seconds += border * (1e-9*factor.Entries + 0.5e-9*(border+10)*m)
	seconds += 1e-6 * float64(min(largest, 20)) // the step lengths, which dominate a tiny solve
	threadBytes = 12*m + 24*float64(largest)*float64(largest)
	cost.Bytes += factor.Bytes + 8*border*m + threadBytes
	cost.Seconds += typicalIterations * seconds
	return cost, threadBytes
}

// usefulThreads spares a small problem the cost of waking other cores, and a
// large one the threads for which there is no memory.
func (o *outline) usefulThreads(threads int) int {
	const secondsForEach = 30e-3
	cost, threadBytes := o.cost()
	return int(max(1, min(float64(threads), cost.Seconds/secondsForEach, 1+(machine.Memory()-cost.Bytes)/threadBytes)))
}

// admit returns the outline of p, unless p is too large.
func admit(ctx context.Context, p *sdp.Problem) (*outline, error) {
	fits := func(cost sdp.Cost) error {
		if err := machine.Fits(cost.Bytes); err != nil {
			return fault.Inputf("the go solver %w; solve a smaller problem, or use a machine with more", err)
		}
		return nil
	}
	if err := fits(blockCost(p)); err != nil {
		return nil, err
	}
	o, err := newOutline(ctx, p)
	if err != nil {
		return nil, err
	}
	cost, _ := o.cost()
	if err := fits(cost); err != nil {
		return nil, err
	}
	entries := cholesky.Measure(o.tree).Entries
	for _, b := range o.blocks {
		entries = max(entries, float64(b.size)*float64(b.size))
	}
	if entries >= cholesky.MaxEntries {
		return nil, fault.Inputf("the go solver would need a matrix of %.3g numbers, and can index %.3g; solve a smaller problem",
			entries, float64(cholesky.MaxEntries))
	}
	return o, nil
}
