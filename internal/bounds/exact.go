package bounds

import (
	"context"
	"iter"
	"math"
	"math/big"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/fraction"
	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/identity"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/bounds/sos"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/internal/proof/exact"
	"github.com/wtensor/wtensor/internal/solvers"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

const (
	// These predict all the passes over a tensor in whole numbers.
	secondsPerNumber, secondsPerProduct = 5e-6, 2e-8
	// An upper bound within nearSlacks of zero suggests that squares exist. So does
	// one within nearEntries of the largest entry, which limits a solver's accuracy.
	nearSlacks  = 1e4
	nearEntries = 1e-4
	// A numerator of over roundedBits is taken for the rounding of another number.
	roundedBits = 46
)

// exactSearch looks for evidence in the input's exact numbers, as docs/exact.md describes.
type exactSearch struct {
	*Config
	target proof.Problem
	form   *exact.Form
	budget budget
	// zero is a point at which the form vanishes, if one is known.
	zero []*big.Int
}

// newExactSearch returns nil if the exact numbers are too many for the seconds, or were not kept.
func (c *Config) newExactSearch(target proof.Problem, seconds float64) *exactSearch {
	e := &exactSearch{Config: c, target: target, budget: budget{total: seconds}}
	if !e.spend(secondsPerNumber*float64(target.Terms()+target.Dimension()) + secondsPerProduct*float64(target.Order*len(target.Indices))) {
		return nil
	}
	var err error
	if e.form, err = target.Form(); err != nil {
		return nil
	}
	return e
}

func (e *exactSearch) spend(seconds float64) bool {
	e.budget.spent += seconds
	return e.budget.left(false) >= 0
}

// spendUntil is spend, and also stops the work when ctx ends.
func (e *exactSearch) spendUntil(ctx context.Context) func(float64) bool {
	return func(seconds float64) bool { return e.spend(seconds) && ctx.Err() == nil }
}

func (e *exactSearch) proves(ctx context.Context, evidence proof.Evidence) bool {
	_, _, err := e.target.Check(ctx, evidence)
	return err == nil
}

// AtZero takes an outcome whose checked bounds hold zero. If its value is near
// zero, it returns one with exact evidence for either side, and otherwise nil.
func AtZero(ctx context.Context, target proof.Problem, o *Outcome, upper float64, c *Config) *Outcome {
	if o.isFinal || c.Method == Perron || c.Literal {
		return nil
	}
	e, point, nonnegative := c.atZero(ctx, target, o, upper)
	if e != nil && upper > 0 && nonnegative == nil && (point == nil || e.zero != nil) && e.form.Orthant && e.form.Order == 2 {
		if trees, witness := searchFaces(ctx, e.form, 0, e.budget.left(false), c.Threads); trees != nil {
			nonnegative = proof.Faces{Faces: trees}
		} else if witness != nil {
			point = witness
		}
	}
	if point == nil && nonnegative == nil {
		return nil
	}
	better := new(*o)
	if point != nil {
		better.Lower, better.Pair = proof.Point{X: point}, e.pairOf(point)
		better.Notes = slices.DeleteFunc(slices.Clone(o.Notes), func(note string) bool { return note == nearlySingular })
	}
	if nonnegative != nil {
		better.Upper, better.Notes = nonnegative, nil
	}
	return better
}

// atZero looks for a zero or a witness near the outcome's pair, and for a proof
// that the form is nonnegative. Any of its results may be nil.
func (c *Config) atZero(ctx context.Context, target proof.Problem, o *Outcome, upper float64) (e *exactSearch, point []*big.Int, nonnegative proof.Evidence) {
	if o.Pair.Vector == nil {
		return nil, nil, nil
	}
	slack := c.Slack(c.Measure(target.Tensor, o.Pair))
	if math.Abs(o.Pair.Value) <= slack {
		e = c.newExactSearch(target, newBudget(c.Effort).left(c.Margin == nil))
	}
	if e == nil {
		return nil, nil, nil
	}
	c.Tell("exact arithmetic")
	x := o.Pair.Vector
	if point = e.point(ctx, x); point != nil {
		x = e.pairOf(point).Vector
	}
	if (point == nil || e.zero != nil) && 0 < upper && upper <= max(nearSlacks*slack, nearEntries*c.largest) {
		nonnegative = e.nonnegative(ctx, x, o.Upper)
	}
	return e, point, nonnegative
}

// inForm takes a vector of the target to the form's variables.
func (e *exactSearch) inForm(y []float64) []float64 {
	x := slices.Clone(y)
	for i := 0; e.form.Orthant && i < len(x); i++ {
		x[i] *= x[i]
	}
	return x
}

// pairOf takes a point of the form to the target.
func (e *exactSearch) pairOf(point []*big.Int) search.Pair {
	top := new(big.Float).SetInt(slices.MaxFunc(point, (*big.Int).CmpAbs))
	x := make([]float64, len(point))
	for i, entry := range point {
		if x[i], _ = new(big.Float).Quo(new(big.Float).SetInt(entry), top).Float64(); e.form.Orthant {
			x[i] = math.Sqrt(x[i])
		}
	}
	return search.At(e.Norm, e.target.Tensor, x)
}

// point returns a zero of the form or, for a margin, a witness, if it finds one near y.
func (e *exactSearch) point(ctx context.Context, y []float64) []*big.Int {
	// Points are tried exactly where floats, with the rounding of long sums, cannot tell the form from zero.
	const tries, longSums = 8, 1e-12
	accepts := func(point []*big.Int) bool {
		fraction.Reduce(point)
		lower, _, err := e.target.Check(ctx, proof.Point{X: point})
		if err == nil && lower == 0 {
			e.zero = point
		}
		return err == nil
	}
	tried, x := 0, e.inForm(y)
	for candidate := range wholePoints(e.form, x) {
		if tried == tries || ctx.Err() != nil {
			break
		}
		if math.Abs(search.At(proof.Z, e.form.Tensor, candidate).Value) > longSums*search.Magnitude(proof.Z, e.form.Tensor, candidate) {
			continue
		}
		point := make([]*big.Int, len(x))
		for i, entry := range candidate {
			point[i] = big.NewInt(int64(entry))
		}
		if tried++; accepts(point) {
			return point
		}
	}
	if e.form.Order == 2 {
		limit := e.budget.spent + e.budget.total/10
		point := nullVector(e.form, x, func(seconds float64) bool { return e.spendUntil(ctx)(seconds) && e.budget.spent < limit })
		if point != nil && accepts(point) {
			return point
		}
	}
	return nil
}

// nonnegative returns evidence that the form is, or nil. It starts from the best
// vector, and from the evidence for a bound just above zero.
func (e *exactSearch) nonnegative(ctx context.Context, y []float64, rounded proof.Evidence) proof.Evidence {
	components := e.components(ctx)
	starts, power := []wide.Vector{wide.FromFloats(y)}, 1.0
	if w, ok := rounded.(proof.Weights); ok && w.W.Len() == e.form.Dimension() {
		starts = append(starts, w.W)
	}
	if e.form.Orthant {
		power = 2
	}
	var last []*big.Int
	for _, start := range starts {
		for _, tolerance := range roundingTolerances {
			w := proof.ExactWeights{W: wholeWeights(start, components, power, tolerance)}
			if ctx.Err() == nil && !slices.EqualFunc(w.W, last, func(a, b *big.Int) bool { return a.Cmp(b) == 0 }) && e.proves(ctx, w) {
				return w
			}
			last = w.W
		}
	}
	// Rounded numbers miss a zero by too little for any SDP to see. A matrix needs none.
	if e.zero == nil && e.target.Order > 2 && slices.ContainsFunc(e.form.Numbers, func(c *big.Rat) bool { return c.Num().BitLen() > roundedBits }) {
		return nil
	}
	if all := e.identities(ctx, components); all != nil {
		return proof.Identities{All: all}
	}
	return nil
}

func (e *exactSearch) components(ctx context.Context) []subtensor.Subtensor {
	s := model.AnalyzeContext(ctx, e.target.Tensor)
	return subtensor.Split(e.target.Tensor, s.Component, s.Components)
}

// Identities returns checked sums of squares for minus the form of a target
// whose largest eigenvalue is at most zero, or nil if it finds none.
func Identities(ctx context.Context, target proof.Problem, c *Config, evidence ...proof.Evidence) []exact.Identity {
	e := c.newExactSearch(target, newBudget(c.Effort).total)
	if e == nil {
		return nil
	}
	for _, known := range evidence {
		if identities, ok := known.(proof.Identities); ok {
			return identities.All
		} else if point, ok := known.(proof.Point); ok {
			e.zero = point.X
		}
	}
	c.Tell("exact sums of squares")
	return e.identities(ctx, e.components(ctx))
}

// identities has one for all the components that need no multiplier, and one for each other.
func (e *exactSearch) identities(ctx context.Context, components []subtensor.Subtensor) []exact.Identity {
	if e.target.Order%2 == 1 {
		return nil
	}
	all := make([]exact.Identity, 1)
	for _, sub := range components {
		found, ok := e.identity(ctx, sub)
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
	if !e.proves(ctx, proof.Identities{All: all}) {
		return nil
	}
	return all
}

// covers yields the bases to try on a component: chordal ones if they are much
// smaller, then dense ones with growing multipliers.
func (e *exactSearch) covers(sub subtensor.Subtensor) iter.Seq[sos.Cover] {
	return func(yield func(sos.Cover) bool) {
		limit := e.entryLimit()
		dense, fits := sos.Dense(sub, 0, limit)
		if fits {
			limit = dense.Entries() / 4
		}
		if chordal, ok := sos.Chordal(sub, limit); ok && len(sub.Terms) > 0 && !yield(chordal) {
			return
		}
		for fits && yield(dense) && sub.Tensor.Order > 2 && dense.Multiplier < multipliersPerEffort*e.Effort {
			dense, fits = sos.Dense(sub, dense.Multiplier+1, e.entryLimit())
		}
	}
}

func (e *exactSearch) identity(ctx context.Context, sub subtensor.Subtensor) (exact.Identity, bool) {
	var monomials []int
	for _, i := range sub.Variables {
		monomials = append(monomials, int(i))
	}
	for _, k := range sub.Terms {
		monomials = append(monomials, e.form.Dimension()+int(k))
	}
	form := &exact.Form{Tensor: e.target.Tensor, Numbers: e.form.Numbers}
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
	solution, err := chosen.Solver.Solve(ctx, p, e.Settings(chosen.Solver, tolerance))
	if err != nil {
		return nil
	}
	if solvers.IsFirstOrder(chosen.Solver) && solution.Status != sdp.Optimal {
		e.spend(e.budget.total / 4) // a first-order method has used all its iterations, far beyond the prediction
	}
	return solution
}
