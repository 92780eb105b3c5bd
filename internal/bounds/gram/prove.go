package gram

import (
	"context"
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/dense"
	"github.com/wtensor/wtensor/internal/algebra/steplength"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// candidate is Gram matrices that meet the equations at a level, and the least
// level that was found at which they are definite.
type candidate struct {
	gram         []float64
	level, bound float64
}

// factorAt factors the matrices at a level into work, less what the checker will
// take from their diagonal. It reports whether they are definite.
func (s *system) factorAt(c candidate, level float64) bool {
	dense.Combine(s.work, c.gram, 1, s.normGram, level-c.level)
	for _, b := range s.blocks {
		matrix := b.in(s.work)
		for i := range b.n {
			matrix.Row(i)[i] *= 1 - (proof.RoomToSpare+0.5)*float64(b.n*(b.n+16)+16)*0x1p-53
		}
		if !s.engine.Cholesky(matrix, nil) {
			return false
		}
	}
	return s.engine.Err() == nil
}

// descend lowers c.bound from a level at which the matrices may be definite, and
// reports whether they are there. It goes no lower than floor, and stops within
// about the given part of its height above that.
func (s *system) descend(c *candidate, floor, precision float64) bool {
	const tries, short = 24, 0.99
	if !s.factorAt(*c, c.bound) {
		return false
	}
	largest := slices.MaxFunc(s.blocks, func(a, b block) int { return a.n - b.n }).n
	lanczos, down := steplength.NewLanczos(largest), make([]float64, largest*largest)
	for try := 0; try < tries && c.bound > floor; try++ {
		step := c.bound - floor
		for _, b := range s.blocks {
			minus := dense.Shape(down, b.n, b.n)
			dense.Combine(minus.Data, b.in(s.normGram).Data, -1, minus.Data, 0)
			step = lanczos.Longest(s.engine, b.in(s.work), minus, step)
		}
		if !(step > precision*(c.bound-floor)) {
			break
		}
		if step < c.bound-floor {
			step *= short
		}
		// Lanczos may have overestimated the step.
		for ; try < tries && !s.factorAt(*c, c.bound-step); try++ {
			step /= 2
		}
		if try < tries {
			c.bound = max(c.bound-step, floor)
		}
	}
	return s.engine.Err() == nil
}

// prove hands a candidate to the checker. The level is raised by slack, which
// pays for rounding the entries to few digits. The checker may need more digits
// or, where some rows are nearly zero, more slack.
func (s *system) prove(ctx context.Context, c candidate, slack float64) (proof.Part, bool) {
	for try, raise := range []float64{1, 1, 30, 1e3, 1e5} {
		tolerance := slack
		if try > 0 {
			tolerance *= raise / 1000
		}
		part, err := proof.Prove(ctx, s.tensor, s.round(c, c.bound+raise*slack, tolerance), s.crew.Size())
		if !errors.Is(err, proof.ErrNotDefinite) {
			return part, err == nil
		}
	}
	return proof.Part{}, false
}

// round returns the Part at a level, with rounding errors that are as a rule
// less than tolerance times the norm's matrices.
func (s *system) round(c candidate, level, tolerance float64) proof.Part {
	part, gram := s.claim, &proof.Gram{Bases: s.claim.Gram.Bases}
	if part.Gram, part.Shares = gram, slices.Clone(part.Shares); s.kind == proof.Z {
		part.Level += level
	} else {
		for j := range part.Shares {
			part.Shares[j] += level
		}
	}
	dense.Combine(s.work, c.gram, 1, s.normGram, level-c.level)
	// Errors add up at random, in a row and in the first entry of each monomial.
	perMonomial, seen := float64(len(s.monomialOf))/float64(len(s.form)), make([]bool, len(s.form))
	for _, b := range s.blocks {
		matrix := b.in(s.work)
		for i := range b.n {
			// The second number keeps the multiples within an int64.
			gram.Steps = append(gram.Steps, math.Sqrt(max(tolerance*s.floor[b.row+i]/math.Sqrt(float64(b.n)*perMonomial), 0x1p-60*matrix.Row(i)[i])))
		}
		steps := gram.Steps[b.row:]
		for i := range b.n {
			for j := i; j < b.n; j++ {
				if a := rowOf(b, s.monomialOf, i)[j]; seen[a] {
					gram.Entries = binary.AppendVarint(gram.Entries, int64(math.Round(matrix.Row(i)[j]/(steps[i]*steps[j]))))
				} else {
					seen[a] = true
				}
			}
		}
	}
	return part
}

// FromSolution turns a solver's Gram matrices, one after another, into a Part
// that is quick to check. The claim has their bases, which must hold every
// monomial of their degree once. Its shares rise by what the matrices lack, and
// by slack. It reports false if that would be more than limit.
func FromSolution(ctx context.Context, t *model.Tensor, claim proof.Part, matrices []float64, slack, limit float64, threads int) (proof.Part, bool) {
	s := newSystem(ctx, t, claim, proof.H, threads)
	if s == nil {
		return proof.Part{}, false
	}
	defer s.crew.Close()
	c := candidate{gram: matrices, bound: limit}
	if s.project(c.gram, s.unfoldingMetric(), 0); !s.descend(&c, 0, 0.1) {
		return proof.Part{}, false
	}
	return s.prove(ctx, c, slack+c.bound/10)
}
