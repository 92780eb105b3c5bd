package bounds

import (
	"context"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/proof"
)

// eigenpairSearch runs Newton's method from many starts, once at each effort, on every
// component that may hold the answer.
type eigenpairSearch struct {
	*state
	doneEffort int
}

func newEigenpairSearch(s *state) step { return &eigenpairSearch{state: s} }

func (e *eigenpairSearch) cost(float64) float64 {
	highest := e.gap.highest
	return when(e.doneEffort < e.effort && highest.hasFirstBounds && !highest.isBalanced && !e.reaches(e.gap.upper), e.seconds(highest))
}

func (e *eigenpairSearch) seconds(comp *component) float64 {
	if len(comp.Variables) > proof.MaxSupport {
		return leastTurn
	}
	return search.EigenpairsSeconds(comp.Tensor, e.searchOptions(e.effort, comp.hint))
}

func (e *eigenpairSearch) run(ctx context.Context, _, _ float64) (seconds float64, _ error) {
	e.doneEffort = e.effort
	for _, comp := range e.components {
		if comp.isSearched = true; !e.reaches(comp.upper) && ctx.Err() == nil {
			e.Tell("search for real eigenpairs")
			options := e.searchOptions(e.effort, comp.hint)
			options.Seed += uint64(e.effort-1) << 32
			e.tryNewton(ctx, comp, options)
			seconds += e.seconds(comp)
		}
	}
	return seconds, nil
}

// offerEigenpair keeps a vector if it proves more than the last, and reports whether it proves anything.
func (s *state) offerEigenpair(value float64, x wide.Vector, enclosure *proof.Enclosure) bool {
	var evidence proof.Evidence = proof.Vector{X: x}
	if enclosure != nil {
		evidence = proof.Eigenpair{X: x, Enclosure: *enclosure}
	}
	before, pair := s.lower.value, search.Pair{Value: value, Vector: x.Floats()}
	err := s.offer(evidence, pair, nil)
	if s.lower.value > before {
		if s.isPairUnproved = value < s.best.Value-s.Slack(s.Measure(s.problem.Tensor, pair)); s.isPairUnproved {
			s.pair = s.best.Pair
		} else {
			s.takeBest(pair)
		}
	}
	return err == nil
}

// tryUnitVectors uses that d_i is an eigenvalue unless a term is x_i^(m-1) x_j.
func (s *state) tryUnitVectors() {
	t := s.problem.Tensor
	values := slices.Clone(t.Diagonal)
	for k := range t.Terms() {
		if term := t.Term(k); term[0] == term[t.Order-2] || term[1] == term[t.Order-1] {
			values[term[1]] = math.Inf(-1)
		}
	}
	if top := slices.Max(values); top > math.Inf(-1) {
		x := wide.New(t.Dimension())
		x.Set(slices.Index(values, top), 1, 0)
		s.offerEigenpair(top, x, nil)
	}
}

// tryPositiveTerms offers the Perron vector of the tensor without its negative terms.
func (s *state) tryPositiveTerms(ctx context.Context) error {
	t := s.problem.Tensor
	positive := slices.DeleteFunc(subtensor.Range(t.Terms()), func(k int32) bool { return t.Coefficients[k] < 0 })
	result, err := s.compare(ctx, subtensor.New(t, positive, subtensor.Range(t.Dimension())).Tensor, nil, nil)
	if err == nil {
		s.offerEigenpair(result.Lower, result.Vector, nil)
	}
	return err
}

// tryNewton searches one component. A variable alone has only its unit vector.
func (s *state) tryNewton(ctx context.Context, comp *component, options search.Options) {
	if len(comp.Variables) > proof.MaxSupport || len(comp.Terms) == 0 {
		return
	}
	for _, pair := range search.Eigenpairs(ctx, comp.Tensor, options) {
		if pair.Value <= s.lower.value || ctx.Err() != nil {
			return
		}
		if pair.Vector = spread(pair.Vector, comp.Variables, s.problem.Dimension()); s.enclose(pair) {
			return
		}
		if pair.Value > s.best.Value+s.goal(s.Measure(s.problem.Tensor, pair), s.problem.Order) {
			s.takeBest(pair)
			s.pair, s.isPairUnproved = pair, true
		}
	}
}

// enclose tries to prove a true eigenpair near the given one. Newton's method
// nears a zero entry only slowly, so small entries are also tried as zeros.
func (s *state) enclose(pair search.Pair) bool {
	size, scales := s.Measure(s.problem.Tensor, pair).Unit, []float64{1}
	// The largest entry is held fixed. If all others are small, so must their radius be.
	second := 0.0
	for _, entry := range pair.Vector {
		if math.Abs(entry) < 1 {
			second = max(second, math.Abs(entry))
		}
	}
	if 0 < second && second < 1e-2 {
		scales = append(scales, second/100)
	}
	for _, small := range []float64{1e-3, 1e-7, 0} {
		x := wide.FromFloats(pair.Vector)
		for i, entry := range pair.Vector {
			if math.Abs(entry) < small {
				x.Set(i, 0, 0)
			}
		}
		for _, scale := range scales {
			for _, radius := range slices.Compact([]float64{min(s.Tolerance/8, 1e-12), 1e-12, 1e-10, 1e-8}) {
				if s.offerEigenpair(pair.Value, x, &proof.Enclosure{Value: pair.Value, ValueRadius: radius * size, VectorRadius: radius * scale}) {
					return true
				}
			}
		}
	}
	return false
}
