package bounds

import (
	"context"
	"fmt"
	"iter"
	"math/big"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/identity"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/bounds/sos"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/internal/proof/exact"
	"github.com/wtensor/wtensor/internal/solvers"
	"github.com/wtensor/wtensor/model/sdp"
)

const (
	// An upper bound within nearSlacks of zero suggests that squares exist. So does
	// one within nearEntries of the largest entry, which limits a solver's accuracy.
	nearSlacks  = 1e4
	nearEntries = 1e-4
	// A numerator of over roundedBits is taken for the rounding of another number.
	roundedBits = 46
	// The search for an identity cannot go on later. It gets firstTry seconds, and
	// each time that they run out, starts again with retryGrowth times as many.
	firstTry    = 0.005
	retryGrowth = 8
	// maxIdentity is the most characters that anyone would paste into a paper.
	maxIdentity = 20_000
)

// exactSquares proves the upper bound zero, by whole weights or by an identity.
type exactSquares struct {
	*state
	// weighedAt is the upper bound and the revision of the best pair at which weights were last tried.
	weighedAt [2]float64
	// An identity was last sought for so many seconds, at that effort and with that zero.
	// It was not for lack of time that it failed, if isHopeless.
	tried      float64
	triedAt    int
	hadZero    bool
	isHopeless bool
}

func newExactSquares(s *state) step { return &exactSquares{state: s} }

func (x *exactSquares) hasNewWeights() bool {
	return x.weighedAt != [2]float64{x.gap.upper, float64(x.revision)}
}

func (x *exactSquares) cost(limit float64) float64 {
	switch {
	case !x.isNearZero() || x.hasSign() || x.awaitsPoint() || x.gap.upper > max(nearSlacks*x.gap.slack, nearEntries*x.largest):
		return never
	case x.hasNewWeights():
		return x.exactSeconds()
	case x.triedAt < x.effort || x.hadZero != (x.zero != nil):
		return min(max(firstTry, x.tried), limit)
	}
	return when(!x.isHopeless && limit > 2*x.tried, min(retryGrowth*x.tried, limit))
}

func (x *exactSquares) run(ctx context.Context, turn, _ float64) (float64, error) {
	isWeighing, e := x.hasNewWeights(), x.newExactSearch(turn)
	x.weighedAt = [2]float64{x.gap.upper, float64(x.revision)}
	if !isWeighing {
		x.tried, x.triedAt, x.hadZero, x.isHopeless = turn, x.effort, x.zero != nil, true
	}
	if e == nil || x.upper.value <= 0 {
		return leastTurn, nil
	}
	if isWeighing {
		e.offerWeights(ctx)
		return x.exactSeconds(), nil
	}
	// Rounded numbers miss a zero by too little for any SDP to see. A matrix needs none.
	e.onlyMatrices = x.zero == nil && slices.ContainsFunc(e.form.Numbers, func(c *big.Rat) bool { return c.Num().BitLen() > roundedBits })
	if all := e.identities(ctx); all != nil {
		e.offerZero(proof.Identities{All: all})
	}
	x.isHopeless = !e.needsMore
	return e.spent + leastTurn, nil
}

// offerZero reports whether the evidence proves the upper bound zero. What solvers said on the way is then of no account.
func (e *exactSearch) offerZero(evidence proof.Evidence) bool {
	isProved := e.offer(nil, search.Pair{}, evidence) == nil
	if isProved {
		e.notes = nil
	}
	return isProved
}

// offerWeights rounds the best vector, and the weights for a bound just above zero.
func (e *exactSearch) offerWeights(ctx context.Context) {
	components := e.connectedComponents()
	starts, power := []wide.Vector{wide.FromFloats(e.pair.Vector)}, 1.0
	if w, ok := e.upper.evidence.(proof.Weights); ok && w.W.Len() == e.form.Dimension() {
		starts = append(starts, w.W)
	}
	if e.form.Orthant {
		power = 2
	}
	var last []*big.Int
	for _, start := range starts {
		for _, tolerance := range roundingTolerances {
			w := proof.ExactWeights{W: wholeWeights(start, components, power, tolerance)}
			if ctx.Err() == nil && !slices.EqualFunc(w.W, last, func(a, b *big.Int) bool { return a.Cmp(b) == 0 }) && e.offerZero(w) {
				return
			}
			last = w.W
		}
	}
}

func (e *exactSearch) connectedComponents() []subtensor.Subtensor {
	s := e.watch.structure()
	return subtensor.Split(e.problem.Tensor, s.Component, s.Components)
}

// Identity is a checked sum of squares, as it is printed.
type Identity struct{ Text, LaTeX string }

// printedIdentity finds the identity that the user asked for, or leaves a note that says why there is none.
func printedIdentity(s *state) step {
	return once(func() float64 { return s.atEnd(s.Identity) }, func(ctx context.Context) error {
		s.checkpoint(never)
		if s.check(); s.offerTrivial() != nil || s.upper.value > 0 || s.problem.Order%2 == 1 {
			s.noIdentity = "the form is not proved to keep its sign"
			return nil //nolint:nilerr // The result meets the same error.
		}
		form, err := s.problem.Form()
		if err != nil {
			s.noIdentity = err.Error()
			return nil //nolint:nilerr // The bounds stand without one.
		}
		known, _ := s.upper.evidence.(proof.Identities)
		if e := (&exactSearch{state: s, form: form, limit: budgetAt(s.Effort)}); known.All == nil && e.spend(s.exactSeconds()) {
			s.Tell("exact sums of squares")
			if known.All = e.identities(ctx); known.All != nil {
				_, _, err = s.problem.Check(ctx, known)
			}
		}
		if known.All == nil || err != nil {
			s.noIdentity = "no sum of squares with rational coefficients was found; " + s.moreEffort("tries larger ones")
		} else if text := identity.Print(ctx, form, known.All, identity.Text); len(text) > maxIdentity {
			s.noIdentity = fmt.Sprintf("the one that was found is too long to print, with %d characters", len(text))
		} else {
			s.identity = &Identity{text, identity.Print(ctx, form, known.All, identity.LaTeX)}
		}
		return nil
	})
}

// identities has one for all the components that need no multiplier, and one for each other.
func (e *exactSearch) identities(ctx context.Context) []exact.Identity {
	if e.problem.Order%2 == 1 {
		return nil
	}
	all := make([]exact.Identity, 1)
	for _, sub := range e.connectedComponents() {
		found, ok := e.identityOf(ctx, sub)
		switch {
		case !ok:
			return nil
		case found.Multiplier > 0:
			all = append(all, found)
		default:
			all[0].Variables, all[0].Grams = append(all[0].Variables, found.Variables...), append(all[0].Grams, found.Grams...)
		}
	}
	if slices.Sort(all[0].Variables); all[0].Variables == nil {
		all = all[1:]
	}
	return all
}

// covers yields the bases to try on a component. A form in squares first gets the squares of its
// variables, whose Gram matrix is its own matrix. Then come chordal bases if they are much
// smaller, and dense ones with growing multipliers.
func (e *exactSearch) covers(sub subtensor.Subtensor) iter.Seq[sos.Cover] {
	return func(yield func(sos.Cover) bool) {
		most := entryLimit(e.effort, e.limit)
		if n := len(sub.Variables); sub.Tensor.Order == 4 && n*n <= 2*most && asMatrix(sub.Tensor) != nil {
			var squares [][]int32
			for _, i := range sub.Variables {
				squares = append(squares, []int32{i, i})
			}
			if !yield(sos.Cover{Bases: [][][]int32{squares}}) {
				return
			}
		}
		limit := most
		dense, fits := sos.Dense(sub, 0, limit)
		if fits {
			limit = dense.Entries() / 4
		}
		if sub.Tensor.Order == 2 || !e.onlyMatrices {
			if chordal, ok := sos.Chordal(sub, limit); ok && len(sub.Terms) > 0 && !yield(chordal) {
				return
			}
			for ; fits; dense, fits = sos.Dense(sub, dense.Multiplier+1, most) {
				if !yield(dense) || sub.Tensor.Order == 2 || dense.Multiplier == multipliersPerEffort*e.effort {
					return
				}
			}
		}
		e.needsMore = e.needsMore || !fits && most < entryLimit(e.effort, never)
	}
}

func (e *exactSearch) identityOf(ctx context.Context, sub subtensor.Subtensor) (exact.Identity, bool) {
	var monomials []int
	for _, i := range sub.Variables {
		monomials = append(monomials, int(i))
	}
	for _, k := range sub.Terms {
		monomials = append(monomials, e.form.Dimension()+int(k))
	}
	form := &exact.Form{Tensor: e.problem.Tensor, Numbers: e.form.Numbers}
	for cover := range e.covers(sub) {
		if !e.spendUntil(ctx)(0) {
			break
		}
		problem := identity.Problem{
			Polynomial: form.Expand(monomials, sub.Variables, cover.Multiplier), Bases: cover.Bases,
			Solve: func(p *sdp.Problem) *sdp.Solution { return e.solveFinely(ctx, p) }, Spend: e.spendUntil(ctx),
		}
		if e.zero != nil {
			problem.AtZero = e.monomialAtZero
		}
		if grams := identity.Find(ctx, problem); grams != nil {
			return exact.Identity{Variables: sub.Variables, Multiplier: cover.Multiplier, Grams: grams}, true
		}
	}
	return exact.Identity{}, false
}

// monomialAtZero evaluates a monomial of the target, which for a margin is a square.
func (e *exactSearch) monomialAtZero(a []int32) *big.Rat {
	value := big.NewInt(1)
	for j, i := range a {
		if !e.form.Orthant || j%2 == 0 {
			value.Mul(value, e.zero[i])
		}
	}
	return new(big.Rat).SetInt(value)
}

// solveFinely prefers a solver that may be pressed for every digit, since each shows more of the face.
func (e *exactSearch) solveFinely(ctx context.Context, p *sdp.Problem) *sdp.Solution {
	ranked := Rank(p, e.Solvers)
	chosen, tolerance := ranked[0], 1e-9
	if at := slices.IndexFunc(ranked, func(c Candidate) bool { return solvers.TraitsOf(c.Solver).KeepsBestPoint }); at >= 0 {
		chosen, tolerance = ranked[at], 0
	}
	if !e.spend(chosen.seconds()) {
		return nil
	}
	solution, err := chosen.Solver.Solve(ctx, p, e.repeatably(chosen.Solver, tolerance))
	if err != nil {
		return nil
	}
	if solvers.IsFirstOrder(chosen.Solver) && solution.Status != sdp.Optimal {
		e.spent += budgetAt(e.effort) / 4 // a first-order method has used all its iterations, far beyond the prediction
	}
	return solution
}
