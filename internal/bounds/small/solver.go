package small

import (
	"context"
	"math"

	"github.com/wtensor/wtensor/internal/algebra/dense"
	"github.com/wtensor/wtensor/internal/machine/team"
)

const (
	usualIterations, maxIterations = 10, 40
	firstGap                       = 2.0
	// A step goes from leastFraction to mostFraction of the way to the boundary, and a long one most.
	leastFraction, mostFraction = 0.95, 0.995
)

// solver is a primal-dual interior-point method, with the HKM direction and Mehrotra's corrector, for
//
//	the least level with A(gram) = level*norm - form and gram semidefinite, and
//	the largest form.y with norm.y = 1 and the moment matrices A'(y) semidefinite.
//
// A adds up the entries of each monomial. The form has a largest coefficient of one.
type solver struct {
	*Shape
	engine *dense.Engine
	point
	step point
	// bestGram at bestLevel proves the least bound so far.
	bestGram         []float64
	bestLevel, bound float64
	iterations       int
	// In scaled variables, what the equations lack beyond the reserve costs 1/leastPower times as much.
	reserve, leastPower float64

	// These have a number for each monomial. response solves the Schur equations for the norm.
	form, norm, lack, response, diagonal []float64
	schur                                dense.Matrix
	// These have one for each entry. inverse is that of the moments, and ratio their step times it.
	inverse, ratio, target, work []float64
}

type point struct {
	level         float64
	y             []float64
	gram, moments []float64
}

func newSolver(shape *Shape) *solver {
	m := len(shape.gaussian)
	vector := func() []float64 { return make([]float64, m) }
	matrices := func() []float64 { return make([]float64, len(shape.monomialOf)) }
	newPoint := func() point { return point{y: vector(), gram: matrices(), moments: matrices()} }
	return &solver{
		Shape: shape, engine: dense.NewEngine(team.New(context.Background(), 1)), point: newPoint(), step: newPoint(), bestGram: matrices(),
		form: vector(), norm: vector(), lack: vector(), response: vector(), diagonal: vector(), schur: dense.Shape(make([]float64, m*m), m, m),
		inverse: matrices(), ratio: matrices(), target: matrices(), work: matrices(),
	}
}

func (b block) in(all []float64) dense.Matrix { return dense.Shape(all[b.start:], b.n, b.n) }

// start goes to a point of the central path of some other form.
func (s *solver) start() {
	dense.Combine(s.y, s.gaussian, 1/dense.Dot(s.gaussian, s.norm), s.gaussian, 0)
	s.spread(s.moments, s.y)
	s.invert()
	dense.Combine(s.gram, s.inverse, firstGap/float64(s.rows), s.inverse, 0)
	s.level, s.bound, s.iterations = dense.Dot(s.form, s.y)+firstGap, math.Inf(1), 0
	s.review()
}

// spread sets matrices to A'(y).
func (s *solver) spread(matrices, y []float64) {
	for e, a := range s.monomialOf {
		matrices[e] = y[a]
	}
}

// lackOf sets sums to A(matrices) + form - level*norm.
func (s *solver) lackOf(sums, matrices []float64) {
	dense.Combine(sums, s.form, 1, s.norm, -s.level)
	for e, a := range s.monomialOf {
		sums[a] += matrices[e]
	}
}

// review keeps the point if it is the best. No monomial exceeds the norm, so the
// level bounds the form once all that the equations lack is added.
func (s *solver) review() {
	s.lackOf(s.lack, s.gram)
	const roundings = 4 * 0x1p-52 // about what the checker adds, for each row and each unit of the order
	lack := roundings * float64(s.rows*s.order) * max(1, math.Abs(s.level))
	for _, entry := range s.lack {
		lack += math.Abs(entry)
	}
	if bound := s.level + lack + max(0, lack-s.reserve)*(1/s.leastPower-1); bound < s.bound {
		s.bound, s.bestLevel = bound, s.level
		copy(s.bestGram, s.gram)
	}
}

// Step takes one iteration, and reports false if no more can follow.
func (s *solver) Step() bool {
	if s.iterations == maxIterations || !s.factorSchur() {
		return false
	}
	gap := dense.Dot(s.gram, s.moments)
	clear(s.target)
	s.findDirection()
	length := s.longestStep(2)
	left := max(0, 1-length+length*length*dense.Dot(s.step.gram, s.step.moments)/gap)
	dense.Combine(s.target, s.inverse, min(1, left*left)*gap/float64(s.rows), s.inverse, 0)
	for _, b := range s.blocks {
		s.engine.Mul(b.in(s.target), -1, b.in(s.step.gram), b.in(s.ratio))
	}
	s.findDirection()
	length = s.longestStep(1)
	if length *= leastFraction + (mostFraction-leastFraction)*min(length, 1); length == 0 {
		return false
	}
	length = min(length, 1)
	s.level += length * s.step.level
	dense.AddScaled(s.y, length, s.step.y)
	dense.AddScaled(s.gram, length, s.step.gram)
	s.spread(s.moments, s.y)
	s.iterations++
	s.review()
	return s.invert()
}

// findDirection solves the Newton equations in which gram + its step + gram*ratio is the target.
func (s *solver) findDirection() {
	d := &s.step
	s.lackOf(d.y, s.target)
	substitute(s.schur, d.y)
	d.level = dense.Dot(d.y, s.norm) / dense.Dot(s.response, s.norm)
	dense.AddScaled(d.y, -d.level, s.response)
	s.spread(d.moments, d.y)
	clear(s.ratio)
	copy(s.work, s.target)
	for _, b := range s.blocks {
		s.engine.Mul(b.in(s.ratio), 1, b.in(d.moments), b.in(s.inverse))
		s.engine.Mul(b.in(s.work), -1, b.in(s.gram), b.in(s.ratio))
		n, sum, gram, step := b.n, b.in(s.work).Data, b.in(s.gram).Data, b.in(d.gram).Data
		for i := range n {
			for j := range i + 1 {
				entry := (sum[i*n+j]+sum[j*n+i])/2 - gram[i*n+j]
				step[i*n+j], step[j*n+i] = entry, entry
			}
		}
	}
}

// lengths are the steps that are tried. Near the optimum it is their distance from one that counts.
var lengths = [...]float64{0, 0.02, 0.06, 0.15, 0.3, 0.45, 0.6, 0.72, 0.82, 0.89, 0.94, 0.97, 0.99, 0.997, 0.9995, 1.1}

// longestStep finds by bisection the longest of every so many lengths that keeps both sides definite.
// At this size, a few factors are quicker than an eigenvalue.
func (s *solver) longestStep(every int) float64 {
	fits, fails := 0, len(lengths)
	sides := [2][2][]float64{{s.moments, s.step.moments}, {s.gram, s.step.gram}}
	for fails-fits > every {
		switch middle := (fits + fails) / 2; {
		case !s.staysDefinite(sides[0][0], sides[0][1], lengths[middle]):
			fails = middle
		case !s.staysDefinite(sides[1][0], sides[1][1], lengths[middle]):
			fails, sides[0], sides[1] = middle, sides[1], sides[0]
		default:
			fits = middle
		}
	}
	return lengths[fits]
}

func (s *solver) staysDefinite(matrices, step []float64, length float64) bool {
	dense.Combine(s.work, matrices, 1, step, length)
	for _, b := range s.blocks {
		if !factor(b.in(s.work)) {
			return false
		}
	}
	return true
}

// invert reports whether the moments are definite.
func (s *solver) invert() bool {
	copy(s.work, s.moments)
	for _, b := range s.blocks {
		if !factor(b.in(s.work)) {
			return false
		}
		invert(b.in(s.inverse), b.in(s.work))
	}
	return true
}

// factorSchur factors the matrix of y -> A(gram A'(y) inverse).
func (s *solver) factorSchur() bool {
	m, all := s.schur.Rows, s.schur.Data
	clear(all)
	for _, b := range s.blocks {
		addProducts(s.schur, b.in(s.gram), b.in(s.inverse), s.monomialOf[b.start:])
	}
	// The matrix is nearly singular along y. No step changes norm.y, so a multiple of norm norm' mends that for free.
	trace := 0.0
	for a := range m {
		trace += all[a*m+a]
	}
	weight := trace / float64(m) / dense.Dot(s.norm, s.norm)
	for a := range m {
		for b := a; b < m; b++ {
			all[a*m+b] += all[b*m+a] + weight*s.norm[a]*s.norm[b]
		}
		s.diagonal[a] = all[a*m+a]
	}
	if !s.engine.Cholesky(s.schur, s.diagonal) {
		return false
	}
	for a := range m {
		all[a*m+a] = 1 / all[a*m+a]
	}
	copy(s.response, s.norm)
	substitute(s.schur, s.response)
	return true
}
