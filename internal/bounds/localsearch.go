package bounds

import (
	"context"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/digits"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/scaling"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// diagonalWitness takes the proof of a sign that needs no search: a diagonal entry.
func diagonalWitness(s *state) step {
	applies := (s.VerdictOnly || s.problem.Domain == proof.Orthant) && slices.Max(s.problem.Diagonal) > 0
	return once(func() float64 { return when(applies && (s.VerdictOnly || s.class() == model.General), due) }, func(context.Context) error {
		s.propose(search.BestUnitVector(s.problem.Tensor).Vector)
		return nil
	})
}

// ascent goes from each of a component's new guesses to a local maximum.
type ascent struct {
	*state
	comp *component
}

func newAscent(s *state, comp *component) step { return ascent{s, comp} }

// searchHelps is false for a matrix, whose vector comes from the Lanczos method.
func (s *state) searchHelps() bool {
	return s.gap.isOpen() && (s.problem.Order > 2 || s.Method == Perron)
}

// awaitsAscent reports whether a component's best pair is about to improve. The other steps
// of a margin find rough points, which get their ascent even where they close the gap.
func (s *state) awaitsAscent(comp *component) bool {
	return (comp.isRough || len(comp.guesses) > 0) && (s.searchHelps() || s.problem.Domain == proof.Orthant) && !comp.isBalanced
}

func (a ascent) options() search.Options {
	if a.comp.isRough { // it is better than the guesses, which can wait for the search from many starts
		return a.searchOptions(0, a.comp.best.Vector)
	}
	return a.searchOptions(0, a.comp.guesses...)
}

func (a ascent) cost(float64) float64 {
	const roughShare = 0.25 // such a point has most of the way behind it
	seconds := search.Seconds(a.comp.Tensor, a.options())
	if a.comp.isRough {
		seconds *= roughShare
	}
	return when(a.awaitsAscent(a.comp), seconds)
}

func (a ascent) run(ctx context.Context, _, _ float64) (float64, error) {
	a.Tell("local search")
	options := a.options()
	a.comp.guesses, a.comp.isRough = nil, false
	return a.search(ctx, a.comp, options), nil
}

// manyStarts searches once at each effort, and briefly again after each new hint.
type manyStarts struct {
	*state
	comp                  *component
	doneEffort, doneHints int
}

func newManyStarts(s *state, comp *component) step { return &manyStarts{state: s, comp: comp} }

func (m *manyStarts) options() search.Options {
	options := m.searchOptions(m.effort, m.comp.hint)
	if options.Seed += uint64(m.effort-1) << 32; m.doneEffort == m.effort {
		options = m.searchOptions(1, m.comp.hint, m.comp.best.Vector)
		options.Seed += uint64(m.comp.hints)
	}
	return options
}

func (m *manyStarts) cost(float64) float64 {
	isNew := m.doneEffort < m.effort || m.doneHints < m.comp.hints
	if !isNew || m.comp.hint == nil || !m.searchHelps() || m.awaitsAscent(m.comp) {
		return never
	}
	const scaledSearches = 5 // which also take more steps
	seconds := search.Seconds(m.comp.Tensor, m.options())
	if m.needsScaling(m.comp) {
		seconds *= scaledSearches
	}
	return seconds
}

func (m *manyStarts) run(ctx context.Context, _, _ float64) (float64, error) {
	m.Tell("search from many starts")
	options := m.options()
	m.doneEffort, m.doneHints, m.comp.isSearched = m.effort, m.comp.hints, true
	return m.search(ctx, m.comp, options), nil
}

func (s *state) searchOptions(effort int, guesses ...[]float64) search.Options {
	return search.Options{Guesses: guesses, Effort: effort, Seed: s.Seed, Threads: s.Threads, Norm: s.norm}
}

func (s *state) needsScaling(comp *component) bool {
	return s.norm == proof.H && badlyScaled(comp.largestEntry(), comp.best.size)
}

// search ascends in the tensor's own variables and, if it is badly scaled, again in variables
// scaled for the best value, for as long as that rises. It returns the predicted seconds.
func (s *state) search(ctx context.Context, comp *component, options search.Options) float64 {
	t, seconds := comp.Tensor, search.Seconds(comp.Tensor, options)
	s.keep(comp, search.Maximum(ctx, t, options))
	for round := 0; round < maxRescalings && s.needsScaling(comp) && ctx.Err() == nil; round++ {
		before := comp.best
		scales, scaled := scaling.New(t, before.Value, before.size), options
		scaled.Guesses = nil
		for _, guess := range append(slices.Clone(options.Guesses), before.Vector) {
			scaled.Guesses = append(scaled.Guesses, scales.Scaled(guess))
		}
		y := search.Maximum(ctx, scales.Shifted(t), scaled).Vector
		seconds += search.Seconds(t, scaled)
		s.keep(comp, search.At(proof.H, t, scales.Unscaled(wide.FromFloats(y)).Floats()))
		gain := (comp.best.Value - before.Value) / comp.best.size
		if gain <= rounding(t.Order) {
			break
		}
		if gain < digits.FirstDigit {
			options.Effort, options.Guesses = 0, nil // the scales have settled, and only the best point needs a last ascent
		}
	}
	return seconds
}
