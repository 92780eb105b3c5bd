package perron

import (
	"slices"

	"github.com/wtensor/wtensor/internal/bounds/perron/mmatrix"
)

// jacobian is the linear system of a Newton step, at the iterate last measured:
//
//	surplus_i v_i + coupling * sum over the terms of i of rate * (v_i - mean of v on the term) = source_i
//
// Each row is divided by its entry of x^(m-1), so the system fits a float64 however
// far x spreads.
type jacobian struct {
	*core
	coupling          float64
	surpluses, source []float64
	// accuracy holds the residual that each row may keep.
	accuracy []float64
	means    []float64
	krylov   mmatrix.Krylov
	pairs
	aggregates
	preconditioner
}

// fewCycles is the most independent cycles with which factoring the whole system is cheap.
const fewCycles = 2000

func newJacobian(c *core) jacobian {
	n := c.t.Dimension()
	j := jacobian{core: c, surpluses: make([]float64, n), source: make([]float64, n), accuracy: make([]float64, n)}
	// At first, the directions may take about as much memory and time as the terms.
	if j.krylov.Restart = mmatrix.MostDirections; !c.isSmall() {
		j.krylov.Restart = min(max(2*len(c.incident)/n, 6), mmatrix.MostDirections)
	}
	if c.cycles() < fewCycles || c.isSmall() && !slices.Contains(j.thinTerms(), false) {
		j.separateAll()
	} else {
		j.joinAll()
	}
	return j
}

// exact reports whether the last factors solved the system with no refinement. The
// next then do too, since the order of elimination follows from the pattern alone.
func (j *jacobian) exact() bool { return j.isWhole() && j.coarse.Exact() && j.t.Edges == nil }

// The Krylov method takes staleSteps before it asks for new aggregates, or thinSteps if a
// thin part has none yet, and lastSteps before it gives them up.
const staleSteps, thinSteps, lastSteps = 32, 14, 200

// solve improves v until each row has its accuracy. The rates are taken in the given unit.
// Where that is slow it finds better aggregates. If those fail too and the caller insists,
// it factors the whole system, which on a well-connected tensor costs hundreds of steps.
// It reports false if the context has ended.
func (j *jacobian) solve(v []float64, unit float64, insist bool) bool {
	j.setUnit(unit, 1e-12)
	if !j.factor() {
		return false
	}
	if j.exact() {
		j.precondition(v, j.source)
		return true
	}
	system := mmatrix.System{Apply: j.apply, Precondition: j.precondition, Source: j.source, Accuracy: j.accuracy}
	if j.t.Edges != nil {
		j.findCovariances()
		system.Apply = j.applyEdges
	}
	refine := func(steps int) bool {
		if j.isWhole() {
			steps = lastSteps
		}
		taken, done := j.krylov.Refine(j.ctx, system, v, steps)
		j.krylovSteps += taken
		return done || j.isWhole() || j.stopped()
	}
	steps := staleSteps
	if len(j.sizes) == 1 && slices.Contains(j.thinTerms(), true) {
		steps = thinSteps
	}
	if !refine(steps) && j.findAggregates() && !refine(lastSteps) && insist {
		if j.separateAll(); j.factor() {
			refine(lastSteps)
		}
	}
	return !j.stopped()
}

func (j *jacobian) setUnit(unit, leastSurplus float64) {
	j.coupling, j.leastSurplus = float64(j.t.Order)/float64(j.t.Order-1)/unit, leastSurplus
}

// apply is exact for terms. For Edges it leaves the covariances out.
func (j *jacobian) apply(result, v []float64) {
	if j.means == nil {
		j.means = make([]float64, j.groups.Len())
	}
	j.inParallel(len(j.means), len(j.rates), func(from, to int) { j.findMeans(v, from, to) })
	j.inParallel(len(v), len(j.rates), func(from, to int) {
		means := j.means
		for i := from; i < to; i++ {
			var flow float64
			terms, own := j.incident[j.offsets[i]:j.offsets[i+1]], v[i]
			for s, rate := range j.rates[j.offsets[i]:][:len(terms)] {
				flow += rate * (own - means[terms[s]])
			}
			result[i] = j.surpluses[i]*own + j.coupling*flow
		}
	})
}

func (j *jacobian) findMeans(v []float64, from, to int) {
	order, inverse := j.t.Order, 1/float64(j.t.Order)
	if j.degrees == nil {
		indices := j.t.Indices[from*order : to*order]
		for k := range j.means[from:to] {
			j.means[from+k] = shortSumOf(v, indices[k*order:][:order]) * inverse
		}
		return
	}
	for k := from; k < to; k++ {
		sum, degrees := 0.0, j.degrees[j.groups.Start(k):]
		for p, u := range j.groups.At(k) {
			sum += degrees[p] * v[u]
		}
		j.means[k] = sum * inverse
	}
}
