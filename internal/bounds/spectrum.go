package bounds

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/lanczos"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/machine/team"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

const (
	// The Lanczos method takes firstSteps while the matrix is ordered, and
	// invertedSteps on each factor.
	firstSteps, invertedSteps = 80, 24
	// It aims at valueAccuracy if a factor will refine its vector, and otherwise
	// at the square of a residual.
	valueAccuracy, vectorAccuracy = 1e-12, 1e-20
	// maxFactors is reached only where the entries span hundreds of digits.
	maxFactors = 100
	// A step predicted to take less than checkpointSeconds needs no checkpoint.
	checkpointSeconds = 0.25
	secondsPerFlop    = 2.5e-11
)

// spectrum closes in on the largest eigenvalue of a matrix: from below by the
// Lanczos method, and from above by Cholesky factors of shift*I - A.
type spectrum struct {
	comparer
	watch *watch
	// The parts are about tensor, which is the matrix or its form in squares.
	tensor, matrix *model.Tensor
	crew           *team.Team
	random         *rand.Rand
	product        *lanczos.Matrix
	iteration      *lanczos.Iteration
	quadratic      func() (*proof.Quadratic, error)

	best Measured
	// ritz says how far above best the eigenvalue is thought to be.
	ritz    lanczos.Ritz
	upper   float64
	parts   []proof.Part
	weights wide.Vector
	// The factors have taken spent of the limit.
	limit, spent float64
}

// newSpectrum has no vector yet. The caller closes the crew.
func (s *state) newSpectrum(ctx context.Context, t, matrix *model.Tensor) *spectrum {
	sp := &spectrum{comparer: comparer{s.Settings, s.Units}, watch: s.watch, tensor: t, matrix: matrix, random: rand.New(rand.NewPCG(s.Seed, 0)), upper: math.Inf(1)}
	sp.quadratic = sync.OnceValues(func() (*proof.Quadratic, error) { return proof.NewQuadratic(ctx, t) })
	s.inBackground(func() { _, _ = sp.quadratic() }) // sync.OnceValues keeps the result
	// A vector must be finished even after ctx has ended.
	sp.crew = team.New(context.WithoutCancel(ctx), max(s.Threads, 1))
	sp.product, sp.best.Value = lanczos.NewMatrix(sp.crew, matrix), math.Inf(-1)
	return sp
}

func secondsFor(q *proof.Quadratic) float64 {
	return secondsPerFlop*q.Size.Flops + 2e-9*q.Size.Updates + 5e-9*float64(q.Size.Factor)
}

// factorSeconds returns the seconds that a factor takes, or never if there can be none.
func (s *spectrum) factorSeconds() float64 {
	q, err := s.quadratic()
	if err != nil || machine.Fits(q.Size.Bytes()) != nil {
		return never
	}
	return secondsFor(q)
}

// obstacleTo returns what stands in the way of one more factor within the seconds, if anything.
// One that would pass the deadline would take much memory for nothing.
func (s *spectrum) obstacleTo(q *proof.Quadratic, seconds float64) error {
	switch err := machine.Fits(q.Size.Bytes()); {
	case err != nil && s.spent == 0: // after that, the memory is taken already
		return err
	case secondsFor(q) > seconds:
		return errOverBudget
	case !s.watch.hasTimeFor(secondsFor(q)):
		return errOverTime
	}
	return nil
}

// left returns the seconds that remain, of which only a share goes to a gap that is closed.
func (s *spectrum) left(isClosed bool) float64 {
	if isClosed {
		return answeredShare*s.limit - s.spent
	}
	return s.limit - s.spent
}

// invertSeconds predicts the time of the Lanczos method on a factor.
func invertSeconds(q *proof.Quadratic) float64 {
	return invertedSteps * 1.5e-9 * float64(q.Size.Factor)
}

func (s *spectrum) randomVector() []float64 {
	x := make([]float64, s.matrix.Dimension())
	for i := range x {
		x[i] = s.random.NormFloat64()
	}
	return x
}

// quotient scales x to a largest magnitude of one, and returns it with its
// Rayleigh quotient and its residual vector.
func (s *spectrum) quotient(x []float64) (search.Pair, []float64) {
	floats.Scale(1/x[search.Peak(x)], x)
	residual := make([]float64, len(x))
	s.product.Apply(residual, x)
	value := floats.Dot(x, residual) / floats.Dot(x, x)
	floats.AddScaled(residual, -value, x)
	return search.Pair{Value: value, Vector: x}, residual
}

// rivals reports whether a value is no worse than the best, up to rounding. A
// vector goes on gaining digits long after its value has stopped.
func rivals(value float64, best Measured) bool {
	return value >= best.Value-0x1p-52*math.Sqrt(float64(len(best.Vector)))*best.size
}

// keep takes a later vector, unless it is worse.
func (s *spectrum) keep(x []float64) {
	if p, _ := s.quotient(x); rivals(p.Value, s.best) {
		s.best = s.Measure(s.matrix, p)
	}
}

// start takes the first steps of the Lanczos method.
func (s *spectrum) start(ctx context.Context, steps int) {
	s.iteration = lanczos.New(s.crew, s.product.Apply, s.largest, s.randomVector())
	s.iterate(ctx, steps, valueAccuracy)
	if slices.Max(s.matrix.Diagonal) > s.best.Value { // as in a badly scaled matrix
		s.keep(search.BestUnitVector(s.matrix).Vector)
	}
}

func (s *spectrum) iterate(ctx context.Context, steps int, accuracy float64) {
	if ritz := s.iteration.Run(ctx, steps, accuracy); ritz != s.ritz || s.best.Vector == nil {
		s.ritz = ritz
		s.keep(s.iteration.Vector(ctx))
	}
}

// bracket factors at shifts above the best value, until one is as near as the
// error bound allows. A factor that exists improves the value by
// shift-and-invert. One that does not shows that the eigenvalue is higher.
// It calls checkpoint before each long factor, and returns what prevented another.
func (s *spectrum) bracket(ctx context.Context, checkpoint func(seconds float64)) error {
	q, err := s.quadratic()
	if err != nil {
		return err
	}
	seconds, refused, growth, doubtful := secondsFor(q), math.Inf(-1), 4.0, false
	for range maxFactors {
		// These are distances above the best value.
		low, high := refused-s.best.Value, s.upper-s.best.Value
		next := s.leastDistance(q) + min(s.ritz.Error, s.best.size)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case high <= 2*low:
			s.sharpen(ctx)
			return nil
		case next <= 2*low && s.parts == nil:
			next, growth = max(growth*low, min(s.ritz.Residual, s.best.size)), min(growth*growth, 1e16)
		case next <= 2*low:
			next = math.Sqrt(low) * math.Sqrt(high)
		}
		if err := s.obstacleTo(q, s.left(high <= s.goal(s.best, 2))); err != nil {
			return err
		}
		if s.spent += seconds; seconds > checkpointSeconds {
			checkpoint(seconds)
		}
		shift := s.best.Value + min(next, high/2)
		part, err := q.Prove(ctx, s.shares(shift), s.Threads)
		if errors.Is(err, proof.ErrNotDefinite) {
			refused, doubtful = shift, true
			continue
		}
		if err != nil {
			return err
		}
		if s.upper, s.weights, s.parts = shift, (wide.Vector{}), []proof.Part{part}; !s.isNear(q) {
			s.invert(ctx, q, doubtful)
		}
		if doubtful = false; s.isNear(q) || s.upper-s.best.Value <= 2*(refused-s.best.Value) {
			s.polish(q)
			s.sharpen(ctx)
			return nil
		}
	}
	return nil
}

// shareMargin covers the checker's widening of a diagonal entry, and the
// rounding of its share.
const shareMargin = 24 * 0x1p-53

func (s *spectrum) shares(shift float64) []float64 {
	shares := make([]float64, s.matrix.Dimension())
	for i, d := range s.matrix.Diagonal {
		shares[i] = shift - d - shareMargin*math.Abs(d)
	}
	return shares
}

// leastDistance is how far above the eigenvalue a shift must be, to pay for what
// the proof takes from the diagonal along the best vector.
func (s *spectrum) leastDistance(q *proof.Quadratic) float64 {
	x, sum := s.best.Vector, 0.0
	for i, d := range s.matrix.Diagonal {
		sum += x[i] * x[i] * (q.Loss(i)*math.Abs(s.best.Value-d) + shareMargin*math.Abs(d))
	}
	return 1.25*sum/floats.Dot(x, x) + 0x1p-50*max(s.best.size, model.MinCoefficient)
}

// isNear reports whether another factor would gain too little.
func (s *spectrum) isNear(q *proof.Quadratic) bool {
	const enough = 1e-11
	width, least, goal := s.upper-s.best.Value, s.leastDistance(q), s.goal(s.best, 2)
	if s.matrix.Dimension() > smallMatrix && width <= min(enough*s.best.size, goal/16) {
		return true
	}
	return width <= 1.5*least || width <= min(4*least, goal)
}

// invert runs the Lanczos method on the inverse of upper*I - A, whose largest
// eigenvalue stands far apart. If the best vector is doubtful, it may belong to
// another eigenvalue, and only half of the start comes from it.
func (s *spectrum) invert(ctx context.Context, q *proof.Quadratic, doubtful bool) {
	s.spent += invertSeconds(q)
	solve := func(dst, x []float64) {
		copy(dst, x)
		q.Solve(dst)
	}
	width, start := s.upper-s.best.Value, slices.Clone(s.best.Vector)
	accuracy := 1e-14 * min(max(s.best.size/width, 1), 1e8) // the value's error is that times the width
	if doubtful {
		accuracy = 1e-14
		noise := s.randomVector()
		floats.AddScaled(start, floats.Norm(start, 2)/floats.Norm(noise, 2), noise)
	}
	iteration := lanczos.New(s.crew, solve, 1/width, start)
	r := iteration.Run(ctx, invertedSteps, accuracy)
	x := iteration.Vector(ctx)
	// This damps what the start left in rows with a huge diagonal.
	for range 2 {
		floats.Scale(width/math.Abs(x[search.Peak(x)]), x)
		q.Solve(x)
	}
	s.keep(x)
	above := func(distance float64) float64 { return max(s.upper-s.best.Value-1/(r.Value+distance), 0x1p-48*width) }
	s.ritz = lanczos.Ritz{Error: above(r.Error), Residual: above(r.Residual)}
}

// polish takes steps of inverse iteration, in the form of corrections, so that
// what the proof took from the diagonal leaves no error in the vector.
func (s *spectrum) polish(q *proof.Quadratic) {
	p, residual := s.quotient(s.best.Vector)
	for range 3 {
		before := math.Abs(residual[search.Peak(residual)])
		if before <= 1e-14*s.best.size {
			return
		}
		q.Solve(residual)
		floats.Add(residual, p.Vector)
		p, residual = s.quotient(residual)
		if !rivals(p.Value, s.best) || math.Abs(residual[search.Peak(residual)]) >= before {
			return
		}
		s.best.Pair = p
	}
}
