package bounds

import (
	"context"
	"math"

	"github.com/wtensor/wtensor/internal/bounds/faces"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/internal/proof/exact"
	"github.com/wtensor/wtensor/model"
)

// This file has the steps that only copositivity has.

const (
	// For each step of effort, the search on the simplex takes at most simplexSeconds,
	// at simplexRate multiplications a second, and so many starts for each variable.
	simplexSeconds    = 0.25
	simplexRate       = 1e9
	startsPerVariable = 52
	// No turn of either search is shorter than leastTurn.
	leastTurn = 1e-4
)

// roots takes a vector of the user's form to the variables of the form in squares.
func roots(x []float64) []float64 {
	y := search.Magnitudes(x)
	for i := range y {
		y[i] = math.Sqrt(y[i])
	}
	return y
}

// simplexSearch looks for a witness: a point x >= 0 at which the form is negative.
type simplexSearch struct {
	*state
	simplex *search.Simplex
	seconds float64
	// isOver says that it has found a witness, whether or not rounding lets the checker see it.
	isOver bool
}

func newSimplexSearch(s *state) step { return &simplexSearch{state: s} }

func (x *simplexSearch) cost(float64) float64 {
	input := x.problem.Input
	hasStarts := x.simplex == nil || x.simplex.Starts() < startsPerVariable*x.effort*input.Dimension()
	isOfUse := !x.isOver && hasStarts && x.seconds < simplexSeconds*float64(x.effort) && !x.hasSign() && x.class() == model.General
	return when(isOfUse, leastTurn+1e-7*float64(len(input.Indices)))
}

func (x *simplexSearch) run(ctx context.Context, turn, _ float64) (float64, error) {
	x.Tell("search on the simplex")
	if x.simplex == nil {
		x.simplex = search.NewSimplex(x.problem.Input, x.Seed)
	}
	most := simplexSeconds * float64(x.effort)
	point, work := x.simplex.Descend(ctx, startsPerVariable*x.effort*x.problem.Dimension(), simplexRate*min(turn, most), simplexRate*most)
	if x.isOver = x.simplex.IsNegative(); point != nil {
		x.propose(roots(point))
	}
	seconds := max(work/simplexRate, leastTurn)
	x.seconds += seconds
	return seconds, nil
}

// faceSearch is the complete search over the faces of the simplex, for a matrix. It first
// proves that the margin is at least zero, and then the level that would close the gap.
// Where a level is not true, it finds a point below it.
type faceSearch struct {
	*state
	search *faces.Search
	// level is that of the search. It has ended if that is nil, and has failed if isOver.
	level  float64
	isOver bool
	// trees is the last proof, and seconds what its search took.
	trees   *exact.Faces
	seconds float64
}

func newFaceSearch(s *state) step { return &faceSearch{state: s, level: math.NaN()} }

// nextLevel has few bits, which keeps the matrix in short numbers.
func (f *faceSearch) nextLevel() float64 {
	if !f.hasSign() {
		return 0
	}
	unit := math.Exp2(math.Floor(math.Log2(f.gap.goal / 2)))
	return (math.Floor(-f.best.Value/unit) - 1) * unit
}

func (f *faceSearch) cost(float64) float64 {
	rows := f.problem.Dimension()
	switch {
	case f.problem.Input.Order != 2 || f.isOver || f.best.Vector == nil:
		return never
	case f.hasSign() && f.reaches(f.gap.upper):
		return never
	case f.nextLevel() == f.level:
		return when(f.search != nil, leastTurn)
	case f.trees != nil:
		return faces.SetupSeconds(rows) + f.seconds
	}
	return faces.SetupSeconds(rows) + f.roundingSeconds() + leastTurn
}

func (f *faceSearch) run(ctx context.Context, turn, _ float64) (float64, error) {
	f.Tell("search over faces")
	if level := f.nextLevel(); level != f.level {
		seconds := f.cost(0)
		f.start(level)
		return seconds, nil
	}
	const twoCoreSpeedup = 1.8 // the search counts for one core, and the steps that it competes with for two
	result, err := f.search.Run(ctx, twoCoreSpeedup*turn, f.Threads)
	result.Seconds /= twoCoreSpeedup
	switch f.seconds += result.Seconds; {
	case err != nil: // the bounds so far stand
		f.search, f.isOver = nil, true
	case result.Proof != nil:
		f.search, f.trees = nil, result.Proof
		f.isOver = f.offer(nil, search.Pair{}, proof.Faces{Faces: result.Proof}) != nil
		result.Seconds += f.seconds // the check takes about as long as the search
	case result.Witness != nil:
		pair := f.pairOf(result.Witness)
		f.search = nil
		f.propose(pair.Vector)
		if f.check(); !f.hasSign() { // rounding has lost the witness
			f.isOver = f.offer(proof.Point{X: result.Witness}, pair, nil) != nil
		}
	}
	return result.Seconds, nil
}

func (f *faceSearch) start(level float64) {
	f.level, f.search = level, nil
	if f.trees != nil { // the same trees often serve a higher level
		raised := &exact.Faces{Level: level, Scales: f.trees.Scales, Trees: f.trees.Trees}
		if f.offer(nil, search.Pair{}, proof.Faces{Faces: raised}) == nil {
			return
		}
	}
	form, err := f.problem.Form()
	if f.trees, f.seconds = nil, 0; err == nil {
		f.search, err = faces.New(form, level)
	}
	f.isOver = err != nil
}
