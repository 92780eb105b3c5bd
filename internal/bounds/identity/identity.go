// Package identity writes a form as a sum of squares with rational coefficients,
// also where it has zeros. Its Gram matrices then lie in a face of the cone. Each
// SDP's solution shows a smaller face, until one has a point in its interior,
// which is rounded (Peyrl and Parrilo, 2008). docs/methods/exact-proofs.md describes the method.
package identity

import (
	"context"
	"math"
	"math/big"

	"github.com/wtensor/wtensor/internal/algebra/fraction"
	"github.com/wtensor/wtensor/internal/proof/exact"
	"github.com/wtensor/wtensor/model/sdp"
)

// Problem is a polynomial that is to be the sum of z'Gz over some bases z.
type Problem struct {
	Polynomial *exact.Polynomial
	Bases      [][][]int32
	// AtZero, if set, evaluates a monomial at a known zero of the polynomial.
	AtZero func(monomial []int32) *big.Rat
	// Solve returns a solution of the largest rank, or nil if it has none.
	Solve func(*sdp.Problem) *sdp.Solution
	// Spend is told the predicted seconds of other work, and stops it by returning false.
	Spend func(seconds float64) bool
}

const (
	// The least eigenvalue, relative to the coefficients, counts as zero within flat.
	flat = 1e-6
	// maxSolves limits the SDPs of one problem, and so the wrong guesses at faces.
	maxSolves = 16
	// Gram matrices with up to shortUnknowns entries are tried on every grid,
	// since the coarsest gives the shortest proof.
	shortUnknowns = 500
)

type finder struct {
	Problem
	solves int
}

// Find returns semidefinite Gram matrices, or nil if it finds none.
func Find(ctx context.Context, p Problem) []exact.Gram {
	f := &finder{Problem: p}
	s := newSystem(p.Polynomial, newFace(p.Bases, nil), p.Spend)
	if grams, done := s.plain(ctx); done {
		return grams
	}
	if p.AtZero != nil {
		return f.within(ctx, newFace(p.Bases, p.AtZero))
	}
	return f.solve(ctx, s)
}

// plain tries the solution that has zeros wherever there is a choice. It is done
// if that is semidefinite, or if there is no other. A nil system has none.
func (s *system) plain(ctx context.Context) (grams []exact.Gram, done bool) {
	if s == nil {
		return nil, true
	}
	grams = s.round(ctx, make([]float64, s.unknowns), s.unit)
	return grams, grams != nil || len(s.Independent) == s.unknowns
}

func (f *finder) within(ctx context.Context, start face) []exact.Gram {
	s := newSystem(f.Polynomial, start, f.Spend)
	if grams, done := s.plain(ctx); done {
		return grams
	}
	return f.solve(ctx, s)
}

// solve rounds the SDP's solution, or goes on in the smaller face that it shows.
func (f *finder) solve(ctx context.Context, s *system) []exact.Gram {
	if f.solves == maxSolves {
		return nil
	}
	f.solves++
	program := s.program()
	solution := f.Solve(program)
	if solution == nil {
		return nil
	}
	entries, least := s.read(program, solution)
	if !(least > -flat) {
		return nil
	}
	for _, grid := range s.grids(least) {
		if !f.Spend(2e-6 * float64(s.size)) {
			return nil
		}
		step := new(big.Rat).SetFloat64(math.Exp2(math.Floor(math.Log2(grid * s.scale / toFloat(s.unit)))))
		if grams := s.round(ctx, entries, step.Mul(step, s.unit)); grams != nil {
			return grams
		}
	}
	for smaller := range s.smallerFaces(entries, f.Spend) {
		if grams := f.within(ctx, smaller); grams != nil || !f.Spend(0) {
			return grams
		}
	}
	return nil
}

// grids returns the steps to round to. One that is much finer than the least
// eigenvalue keeps that positive. A coarse one gives a shorter proof, and may hit a
// simple matrix on the boundary.
func (s *system) grids(least float64) (steps []float64) {
	for step := 1.0; step > max(least/4, 1e-4) && (s.unknowns <= shortUnknowns || least < flat); step /= 2 {
		steps = append(steps, step)
	}
	for step := least / 4; step > least/4096 && step > 1e-16; step /= 4 {
		steps = append(steps, step)
	}
	return steps
}

// round moves the entries to multiples of the step, and then some of them so that
// the equations hold. It returns the Gram matrices if they are semidefinite, and else nil.
func (s *system) round(ctx context.Context, entries []float64, step *big.Rat) []exact.Gram {
	x, perStep := make([]*big.Rat, len(entries)), s.scale/toFloat(step)
	for k, entry := range entries {
		if x[k] = new(big.Rat).SetFloat64(math.Round(entry * perStep)); x[k] == nil {
			return nil
		}
		x[k].Mul(x[k], step)
	}
	s.Solve(x)
	rounded := make([]float64, len(x))
	for k := range x {
		rounded[k] = toFloat(x[k]) / s.scale
	}
	for b := range s.face {
		if !nearlySemidefinite(s.matrix(b, rounded)) {
			return nil
		}
	}
	grams := []exact.Gram{}
	for b, block := range s.face {
		gram := block.gram(x[s.first[b]:])
		if _, err := gram.Squares(ctx); err != nil {
			return nil
		}
		if len(gram.Basis) > 0 {
			grams = append(grams, gram)
		}
	}
	return grams
}

// content returns the largest number of which all are whole multiples, or 1 if all are zero.
func content(numbers []*big.Rat) *big.Rat {
	whole, denominator := exact.Whole(numbers)
	if divisor := fraction.Reduce(whole); divisor.Sign() != 0 {
		return new(big.Rat).SetFrac(divisor, denominator)
	}
	return big.NewRat(1, 1)
}

func toFloat(r *big.Rat) float64 {
	x, _ := r.Float64()
	return x
}
