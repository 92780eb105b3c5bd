package search

import (
	"math"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// Seconds predicts the time of Maximum on one core, from the tensor's size alone.
func Seconds(t *model.Tensor, o Options) float64 {
	const polishSteps = 3
	guesses, effort, polish := float64(len(o.Guesses)), float64(o.Effort), polishSteps*newtonStepSeconds(t)
	// Few terms have fewer halves than there are monomials.
	if rows := min(monomial.Count(t.Dimension(), t.Order/2), float64(t.Dimension()+2*t.Terms())); rows <= float64(mostHalves(t)) {
		steps := stageSteps * (4*guesses + 1.6*effort*float64(denseStartsFor(int(rows*rows))))
		return 1e-7*float64(len(t.Indices)) + steps*(7e-11*rows*rows+2e-9*rows*float64(t.Order)) + polish
	}
	ascents := guesses + rounds*effort*float64(startsFor(passWork(t)))
	if o.Norm == proof.H {
		ascents++ // for the sweeps of the polish
	}
	return ascents*ascentSeconds(t, o.Norm) + polish
}

// EigenpairsSeconds predicts the time of Eigenpairs on one core, from the tensor's size alone.
func EigenpairsSeconds(t *model.Tensor, o Options) float64 {
	return float64(len(o.Guesses)+newtonStarts(t, o.Effort)) * newtonSeconds(t)
}

// passWork is about the number of multiplications in a pass over the tensor.
func passWork(t *model.Tensor) int { return len(t.Indices) + t.Dimension() }

// ascentSeconds predicts the way from a random start to a local maximum. Above
// order 2 the Z-quotient has sharper maxima, which take fewer passes.
func ascentSeconds(t *model.Tensor, norm proof.Norm) float64 {
	n, most := float64(t.Dimension()), 330.0
	if norm == proof.Z && t.Order > 2 {
		most = 50
	}
	return min(most, 10*math.Pow(n, 0.65)) * (8e-7 + 1.7e-9*float64(len(t.Indices)) + 2.5e-8*n)
}

// newtonSeconds predicts Newton's method from a random start.
func newtonSeconds(t *model.Tensor) float64 {
	return float64(min(newtonSteps, 3*t.Dimension())) * newtonStepSeconds(t)
}

func newtonStepSeconds(t *model.Tensor) float64 {
	unknowns := float64(min(t.Dimension(), newtonUnknowns))
	return 1.5e-6 + 2e-10*unknowns*unknowns*unknowns + 2e-9*float64(t.Order*len(t.Indices)) + 1.5e-7*float64(t.Dimension())
}

// usefulThreads spares little work the cost of waking other cores.
func usefulThreads(threads, tasks int, secondsEach float64) int {
	const secondsPerThread = 2e-4
	return max(1, min(threads, tasks, int(float64(tasks)*secondsEach/secondsPerThread)))
}
