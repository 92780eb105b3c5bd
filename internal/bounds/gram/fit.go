package gram

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

const (
	// RoundSteps is the number of steps in a round.
	RoundSteps = 20
	// After so many rounds of fitting or of lowering, a preconditioner repays its cost.
	plainFitting, plainLowering = 5, 8
	// While fitting, the matrices keep a margin from singular in the scaled rows. A
	// residual below that costs the bound only its square, even in the largest rows.
	margin = 1e-5
	// A fit has stalled if its residual has not halved in patience rounds, or
	// if any solution must be further than tooFar away in the scaled rows.
	patience = 8
	tooFar   = 0.3
	// The pull starts at firstPull times the norm's length. It falls to pullDecay
	// times itself after each round that left the gradient well below the change
	// in the multipliers.
	firstPull = 0.1
	pullDecay = 0.8
	wellBelow = 3
	// After a fit that only crawled, a gap below doubtfulGap units may be a slow end.
	doubtfulGap = 1e-3
)

// Fit looks for the least level at which level*norm - f is a sum of squares. It
// first fits squares to the best value known. Where that stalls, the level
// becomes a variable, and the bound is lowered round by round.
type Fit struct {
	*system
	factors *factors // nil until the first round
	random  *rand.Rand
	// aim is the level that the squares were last fitted to.
	aim float64
	// history has, for each round since the method last changed, the length of
	// the residual while fitting and the level while lowering.
	history []float64
	// isOutOfReach says that the aim had no solution in sight. Otherwise the fit only crawled.
	isOutOfReach bool
	// best is the lowest bound that is not proved yet, if it has matrices.
	best candidate
}

// Goal is what is known of the eigenvalue, and what is wanted.
type Goal struct {
	// Best is the best pair of this tensor.
	Best search.Pair
	// No bound is of use below Lower, which is at least its value, or above Upper.
	Lower, Upper float64
	// Unit is the size of the terms at Best, and Accuracy a gap that counts as closed.
	Unit, Accuracy float64
	// Looseness is the part of its own value, and 64 times that of the gap,
	// within which a relaxation that is not tight counts as solved.
	Looseness float64
}

// State is where a round has led.
type State int

const (
	// Going says that more rounds will help.
	Going State = iota
	// Closed says that Prove will meet Lower.
	Closed
	// Solved says that the relaxation is not tight, and Prove will nearly meet its value.
	Solved
)

// New takes bases that hold every monomial of half the order plus the multiplier
// once, and may reorder them. It returns nil if ctx ends, and no method does anything after that.
func New(ctx context.Context, t *model.Tensor, bases [][][]int32, multiplier int, kind proof.Norm, seed uint64, threads int) *Fit {
	claim := proof.Part{Variables: subtensor.Range(t.Dimension()), Multiplier: multiplier, Gram: &proof.Gram{Bases: bases}}
	for _, d := range t.Diagonal {
		claim.Shares = append(claim.Shares, 0-d) // never a negative zero
	}
	// The first entry of each monomial takes up the rounding of the others, so large rows go first.
	for _, basis := range bases {
		if kind == proof.Z {
			slices.SortStableFunc(basis, func(u, v []int32) int { return cmp.Compare(monomial.Permutations(v), monomial.Permutations(u)) })
		}
	}
	if s := newSystem(ctx, t, claim, kind, threads); s != nil {
		return &Fit{system: s, random: rand.New(rand.NewPCG(seed, 0)), aim: math.Inf(-1)}
	}
	return nil
}

// Close ends its goroutines.
func (f *Fit) Close() { f.crew.Close() }

// Unfold returns the bound that takes no round, if it is below Upper.
func (f *Fit) Unfold(ctx context.Context, goal Goal) (proof.Part, bool) {
	const precision = 1e-8
	c := candidate{gram: make([]float64, len(f.work)), bound: goal.Upper}
	if f.project(c.gram, f.unfoldingMetric(), 0); !f.descend(&c, goal.Lower, precision) {
		return proof.Part{}, false
	}
	return f.prove(ctx, c, goal.Accuracy/4+precision*(c.bound-goal.Lower))
}

// Round takes RoundSteps steps.
func (f *Fit) Round(goal Goal) State {
	if goal.Lower > f.aim+goal.Accuracy/8 && (f.factors == nil || f.factors.pull == 0 || f.mayBeTight(goal)) {
		f.startFitting(goal)
	}
	v := f.factors
	if v.pull == 0 && len(f.history) >= plainFitting || len(f.history) >= plainLowering {
		v.refreshPreconditioner()
	}
	v.Restart()
	for step := 0; step < RoundSteps && v.Step() && f.crew.Err() == nil; step++ {
		// The residual bounds the spectral norm, and is as a rule some times as large.
		if v.pull == 0 && step%5 == 4 && math.Sqrt(2*v.Value) < max(3*margin, 2*goal.Accuracy/f.unit()) && f.closes(goal) {
			return Closed
		}
	}
	if v.pull == 0 {
		return f.afterFitting(goal)
	}
	return f.afterLowering(goal)
}

// mayBeTight reports whether the level has come as near to Lower as it still moves.
func (f *Fit) mayBeTight(goal Goal) bool {
	n := len(f.history)
	return n < 2 || f.factors.level-goal.Lower <= math.Abs(f.history[n-1]-f.history[n-2])
}

// drift returns how far the level has moved in the last third of its rounds.
func (f *Fit) drift() float64 {
	last := f.history[min(len(f.history)-3, 2*len(f.history)/3):]
	return slices.Max(last) - slices.Min(last)
}

// unit returns the least change of level that changes a scaled row by one.
func (f *Fit) unit() float64 {
	least := math.Inf(1)
	for row, scale := range f.factors.scales {
		least = min(least, scale*scale/f.normDiagonal[row])
	}
	return least
}

func (f *Fit) startFitting(goal Goal) {
	if f.factors == nil {
		weights, start := f.guessDiagonal(goal)
		f.factors = newFactors(f.system, f.newMetric(weights), start, f.random)
	}
	v := f.factors
	f.aim, f.history, v.level = goal.Lower, nil, goal.Lower
	v.reset(0, margin)
	clear(v.shift)
	// Where the form meets the level every square vanishes. Left to find that out, the fit would crawl.
	var z []float64
	for row := 0; row < len(f.rows) && goal.Lower-goal.Best.Value < goal.Accuracy/8; row++ {
		z = append(z, v.scales[row])
		for _, i := range f.rows[row] {
			z[row] *= goal.Best.Vector[i]
		}
	}
	v.setKernel(z)
}

// guessDiagonal returns weights for the metric, and the diagonal to start from in
// it. The H-norm's own matrices are so uneven that their mean with the Z-norm's does better.
func (f *Fit) guessDiagonal(goal Goal) (weights, start []float64) {
	least := goal.Unit
	if f.kind == proof.H {
		least /= 20
	}
	for row, u := range f.rows {
		own, weight := f.normDiagonal[row], monomial.Permutations(u)
		start, weight = append(start, min(1, 2*math.Sqrt(own/weight))), math.Sqrt(own*weight)
		for _, i := range u {
			weight *= math.Pow(max(goal.Lower-f.tensor.Diagonal[i], least), 1/float64(len(u)))
		}
		weights = append(weights, weight)
	}
	for _, b := range f.blocks {
		for i := 0; i < b.n && b.n > 1; i++ { // a large negative square needs room on the diagonal
			weights[b.row+i] = max(weights[b.row+i], -f.form[rowOf(b, f.monomialOf, i)[i]])
		}
	}
	return weights, start
}

func (f *Fit) afterFitting(goal Goal) State {
	v := f.factors
	f.history = append(f.history, math.Sqrt(2*v.Value))
	n := len(f.history)
	f.isOutOfReach = n > 1 && 2*v.Value > tooFar*math.Sqrt(v.Vectors.Dot(v.Gradient, v.Gradient))
	if f.isOutOfReach || n > patience && f.history[n-1] > f.history[n-1-patience]/2 {
		if f.closes(goal) {
			return Closed
		}
		f.startLowering()
	}
	return Going
}

func (f *Fit) startLowering() {
	v, length := f.factors, 0.0
	for _, a := range v.inNorm {
		length += v.norm[a] * v.inverse[a] * v.norm[a]
	}
	f.history = nil
	v.reset(firstPull*math.Sqrt(length), 0)
	v.setKernel(nil)
}

// afterLowering updates the multipliers.
func (f *Fit) afterLowering(goal Goal) State {
	v, change := f.factors, 0.0
	for a, r := range v.residual {
		change += (r - v.shift[a]) * (r - v.shift[a]) * v.inverse[a]
	}
	decay := 1.0
	if change > wellBelow*wellBelow*v.Vectors.Dot(v.Gradient, v.Gradient) {
		decay = pullDecay
	}
	v.Vectors.Set(v.shift, decay, v.residual)
	v.pull, f.history = decay*v.pull, append(f.history, v.level)

	gap := v.level - goal.Lower
	tolerance := goal.Looseness * min(math.Abs(v.level), 64*gap)
	switch {
	case len(f.history) < 3:
	case gap < goal.Accuracy/2:
		if f.closes(goal) {
			return Closed
		}
	case !f.isOutOfReach && gap < doubtfulGap*goal.Unit:
	case f.drift() <= tolerance && (goal.Upper <= v.level+tolerance || f.lowerTo(v.level+tolerance, v.level)):
		return Solved
	}
	return Going
}

func (f *Fit) closes(goal Goal) bool {
	return f.lowerTo(goal.Lower+goal.Accuracy/2, goal.Lower+goal.Accuracy/4)
}

// lowerTo keeps the matrices as they are now, if they give a bound below the ceiling.
func (f *Fit) lowerTo(ceiling, floor float64) bool {
	const precision = 0.1
	c := f.factors.candidate()
	if c.bound = ceiling; f.best.gram != nil {
		c.bound = min(ceiling, f.best.bound)
	}
	if f.descend(&c, min(floor, c.bound), precision) {
		f.best = c
	}
	return f.best.gram != nil && f.best.bound <= ceiling
}

// Prove returns the best bound of the rounds so far, if it is below Upper.
func (f *Fit) Prove(ctx context.Context, goal Goal) (proof.Part, bool) {
	floor := max(goal.Lower+goal.Accuracy/4, min(f.factors.level, goal.Upper))
	if f.best.gram == nil && !f.lowerTo(goal.Upper, floor) {
		return proof.Part{}, false
	}
	c := f.best
	f.best = candidate{}
	return f.prove(ctx, c, max(goal.Accuracy/4, (c.bound-floor)/50))
}
