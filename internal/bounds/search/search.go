// Package search looks for eigenpairs by local methods from many starts. What
// it finds is attained, but need not be extreme: it gives the lower side of an
// interval. The same seed gives the same result on any number of threads.
package search

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/machine/team"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// Pair is an approximate eigenpair, with a vector whose largest magnitude is one.
type Pair struct {
	Value  float64
	Vector []float64
}

// Options steer a search.
type Options struct {
	// Guesses are starts that are always tried. Some of the random starts are the
	// first guess with random signs.
	Guesses [][]float64
	// Effort multiplies the number of random starts; zero means none.
	Effort  int
	Seed    uint64
	Threads int
	// Norm is that of Maximum.
	Norm proof.Norm
}

const (
	rounds = 4
	// The number of starts in a round is workPerRound over the multiplications in
	// one step, limited to the range from fewestStarts to mostStarts.
	workPerRound = 4e5
	fewestStarts = 2
	mostStarts   = 64
)

// Maximum returns the largest Rayleigh quotient found, for even order. Each
// round mixes fresh starts with perturbed copies of the best point so far.
func Maximum(ctx context.Context, t *model.Tensor, o Options) Pair {
	best, maximiser := BestUnitVector(t), newMaximiser(t, o.Norm)
	ascend, count := maximiser.ascend, startsFor(passWork(t))
	matrix := newUnfolding(t, o.Norm)
	if matrix != nil {
		ascend, count = maximiser.settle, denseStartsFor(len(matrix.matrix.Data))/rounds
	}
	try := func(starts [][]float64) {
		if matrix != nil {
			starts = matrix.successiveHalving(ctx, starts, o.Threads)
		}
		for _, pair := range fromEach(ctx, starts, usefulThreads(o.Threads, len(starts), ascentSeconds(t, o.Norm)), ascend) {
			if pair.Value > best.Value {
				best = pair
			}
		}
	}
	try(o.Guesses)
	random := rand.New(rand.NewPCG(o.Seed, 0))
	for round := 0; round < rounds*o.Effort && ctx.Err() == nil; round++ {
		starts := randomStarts(t, o.Guesses, count, random)
		for j := 0; o.Norm == proof.Z && t.Terms() > 0 && j < len(starts); j += 3 {
			starts[j] = nearTerm(t, random.IntN(t.Terms()), starts[j])
		}
		for j := 1; round > 0 && j < len(starts); j += 2 {
			starts[j] = perturb(best.Vector, random)
		}
		try(starts)
	}
	if matrix == nil {
		return maximiser.polish(ctx, best, sweepsToPolish)
	}
	// Sweeps are slow on a dense tensor, and Newton's method alone as a rule suffices.
	if best = maximiser.polish(ctx, best, 0); Residual(o.Norm, t, best) > 1e-11*scaleOf(t) {
		best = maximiser.polish(ctx, maximiser.ascend(ctx, best.Vector), 3*sweepsPerAscent)
	}
	return best
}

// Refine returns the local maximum that x is close to. As a rule Newton's method alone finds it.
// It fails where the quotient is nearly flat, as it is in the small entries of an H-eigenvector.
func Refine(ctx context.Context, norm proof.Norm, t *model.Tensor, x []float64) Pair {
	start := At(norm, t, x)
	p := At(norm, t, newton(ctx, norm, t, start).Vector)
	isSmall := func(entry float64) bool { return entry != 0 && math.Abs(entry) < 1e-3 }
	switch scale := scaleOf(t); {
	case p.Value < start.Value-1e-14*scale || Residual(norm, t, p) > 1e-13*scale:
		c := newMaximiser(t, norm)
		return c.polish(ctx, c.ascend(ctx, start.Vector), sweepsToPolish)
	case norm == proof.H && slices.ContainsFunc(p.Vector, isSmall):
		return newMaximiser(t, norm).polish(ctx, p, sweepsToPolish)
	}
	return p
}

// BestUnitVector returns the largest diagonal entry, with its unit vector.
func BestUnitVector(t *model.Tensor) Pair {
	best := Pair{slices.Max(t.Diagonal), make([]float64, t.Dimension())}
	best.Vector[slices.Index(t.Diagonal, best.Value)] = 1
	return best
}

// HeaviestMonomial returns the point of the unit sphere at which a single
// monomial of the form is largest. The maximum of a sparse form is often there.
func HeaviestMonomial(t *model.Tensor) []float64 {
	best, heaviest := BestUnitVector(t), -1
	for k, c := range t.Coefficients {
		if monomial.NeverPositive(c, t.Term(k)) {
			continue
		}
		value := math.Abs(c)
		for _, exponent := range monomial.Powers(t.Term(k)) {
			value *= power(math.Sqrt(float64(exponent)/float64(t.Order)), exponent)
		}
		if value > best.Value {
			best.Value, heaviest = value, k
		}
	}
	if heaviest < 0 {
		return best.Vector
	}
	return nearTerm(t, heaviest, make([]float64, t.Dimension()))
}

// nearTerm shrinks x, and adds the point of the sphere at which term k is largest.
func nearTerm(t *model.Tensor, k int, x []float64) []float64 {
	const noise = 0.3
	floats.Scale(noise/max(floats.Norm(x, 2), noise), x)
	sign := t.Coefficients[k]
	for i, exponent := range monomial.Powers(t.Term(k)) {
		if x[i] = math.Sqrt(float64(exponent) / float64(t.Order)); exponent%2 == 1 {
			x[i], sign = math.Copysign(x[i], sign), 1
		}
	}
	return x
}

// Eigenpairs returns the different real H-eigenpairs that Newton's method finds,
// largest first. It serves odd order, where the eigenvalues are not maxima of a
// quotient, and takes time cubic in the dimension.
func Eigenpairs(ctx context.Context, t *model.Tensor, o Options) []Pair {
	random := rand.New(rand.NewPCG(o.Seed, 0))
	starts := slices.Concat(o.Guesses, randomStarts(t, o.Guesses, newtonStarts(t, o.Effort), random))
	pairs := fromEach(ctx, starts, usefulThreads(o.Threads, len(starts), newtonSeconds(t)), func(ctx context.Context, x []float64) Pair {
		return newton(ctx, proof.H, t, Pair{leastSquaresValue(t, x), x})
	})
	pairs = slices.DeleteFunc(pairs, func(p Pair) bool { return !IsEigenpair(t, p, 1e-13) })
	slices.SortStableFunc(pairs, func(a, b Pair) int { return cmp.Compare(b.Value, a.Value) })
	return slices.CompactFunc(pairs, func(a, b Pair) bool {
		return math.Abs(a.Value-b.Value) <= 1e-11*Magnitude(proof.H, t, a.Vector) && floats.EqualApprox(a.Vector, b.Vector, 1e-6)
	})
}

// fromEach runs a local method on a rescaled copy of each usable start.
func fromEach(ctx context.Context, starts [][]float64, threads int, local func(context.Context, []float64) Pair) []Pair {
	pairs := make([]Pair, len(starts))
	crew := team.New(ctx, threads)
	defer crew.Close()
	loop := team.Loop[[]Pair]{Team: crew, Owner: &pairs}
	loop.Run(len(starts), func(pairs *[]Pair, j, _ int) {
		if x := slices.Clone(starts[j]); rescale(x) {
			(*pairs)[j] = local(ctx, x)
		}
	})
	return slices.DeleteFunc(pairs, func(p Pair) bool { return p.Vector == nil })
}

func startsFor(work int) int { return min(max(workPerRound/max(work, 1), fewestStarts), mostStarts) }

func newtonStarts(t *model.Tensor, effort int) int {
	n := min(t.Dimension(), 1<<16) // so that its cube is an int
	return 2 * rounds * effort * startsFor(t.Order*len(t.Indices)+n*n*n/16)
}

// randomStarts draws from several distributions in turn. At high order the m-th
// powers of Gaussian entries differ widely, so those alone would seldom give a
// start to which all variables contribute.
func randomStarts(t *model.Tensor, guesses [][]float64, count int, random *rand.Rand) [][]float64 {
	starts := make([][]float64, count)
	for j := range starts {
		x, shape := make([]float64, t.Dimension()), j/2%4
		for i := range x {
			x[i] = random.NormFloat64()
			switch {
			case shape == 0 && len(guesses) > 0:
				x[i] = math.Copysign(guesses[0][i], x[i])
			case shape == 1:
				x[i] = math.Copysign(math.Pow(random.ExpFloat64(), 1/float64(t.Order)), x[i])
			case shape == 2:
				x[i] *= x[i] * x[i]
			}
		}
		starts[j] = x
	}
	return starts
}

// perturb flips a random fraction of the signs of x, and adds noise so that no
// entry stays zero.
func perturb(x []float64, random *rand.Rand) []float64 {
	fraction := 0.4 * random.Float64()
	perturbed := make([]float64, len(x))
	for i, value := range x {
		if random.Float64() < fraction {
			value = -value
		}
		perturbed[i] = value + 0.2*fraction*random.NormFloat64()
	}
	return perturbed
}
