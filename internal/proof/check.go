// Package proof checks evidence for bounds on eigenvalues. Every such bound that
// wtensor prints has passed through Check. No solver is among its imports.
//
// Beside the tensor, the compiler and the standard library, it trusts the packages
// beneath it, a few that index monomials, terms and components, and the Cholesky
// kernels of package dense, with their assembly and their team of threads. It checks
// what package ordering returns. Of package model it takes only the tensor, with its
// exact numbers, and so it calls nothing in gonum. trusted_test.go lists all this,
// and fails on any other import.
//
// Each question becomes one about the largest eigenvalue of a Problem
// (problem.go). Each kind of Evidence about that has a type and a file:
//
//	Vector     from below, by the Rayleigh quotient           vector.go
//	Eigenpair  from below, by Krawczyk's test                 eigenpair.go
//	Weights    from above, by the Collatz-Wielandt bound      weights.go
//	           and sums of squares for some of the terms      part.go
//	Unfolded   from above, by Weights for an unfolding        unfolding.go
//	PolynomialWeights
//	           from above for odd order, by sums of squares   odd.go
//	Point, ExactWeights, Identities, Faces
//	           in the input's exact numbers                   exact.go
//
// Z-eigenvalues differ from H-eigenvalues only in the norm (sphere.go). Package
// certificate stores evidence, and compares what it proves with a claim.
//
// All other arithmetic is rounded outward. Each coefficient stands for
// every real number within a relative 2^-50 of it, so that the bounds hold for
// the decimals in the user's file, and not only for their nearest float64s.
package proof

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/proof/apply"
	"github.com/wtensor/wtensor/internal/proof/interval"
	"github.com/wtensor/wtensor/model"
)

// Evidence is a reason to believe a bound on the largest eigenvalue. Its type
// is its kind. Only this package can add one, and the lint then fails every
// type switch that leaves it out.
//
//sumtype:decl
type Evidence interface {
	// Kinds lists the problems that the evidence may bound. Check refuses it for all others.
	Kinds() Kinds
	// bounds returns what the evidence proves about a problem of those kinds. The
	// side that it says nothing about is infinite.
	bounds(ctx context.Context, t Problem) (lower, upper float64, err error)
}

// coefficientRoundings is the uncertainty of a stored coefficient, in units of
// 2^-53: reading a decimal, adding repeats and counting permutations stay within it.
const coefficientRoundings = 8

func coefficient(c float64) interval.Interval { return interval.Around(c, coefficientRoundings) }

// parallelTerms is the size from which a goroutine repays its start.
const parallelTerms = 10_000

// Check is Problem.Check for the largest H-eigenvalue of t.
func Check(ctx context.Context, t *model.Tensor, evidence ...Evidence) (lower, upper float64, err error) {
	return Problem{Tensor: t}.Check(ctx, evidence...)
}

// Check returns the tightest bounds that the evidence proves on the largest
// eigenvalue of t, or an error if any of it is invalid. Nil evidence proves
// nothing. If ctx ends while squares are checked, it returns ctx.Err().
// Both bounds are -Inf if there is no real eigenvalue.
func (t Problem) Check(ctx context.Context, evidence ...Evidence) (lower, upper float64, err error) {
	kind := t.kind()
	for _, e := range evidence {
		if e != nil && e.Kinds()&kind == 0 {
			return 0, 0, fmt.Errorf("this evidence proves nothing about %v; it is for %v", kind, e.Kinds())
		}
	}
	lower, upper = math.Inf(-1), math.Inf(1)
	large := apply.Work(t.Tensor) > parallelTerms*t.Order
	errs := make([]error, len(evidence))
	var mutex sync.Mutex
	var group sync.WaitGroup
	for i, e := range evidence {
		check := func() {
			from, to, err := e.bounds(ctx, t)
			mutex.Lock()
			defer mutex.Unlock()
			lower, upper, errs[i] = max(lower, from), min(upper, to), err
		}
		switch {
		case e == nil:
		case large:
			group.Go(check)
		default:
			check()
		}
	}
	group.Wait()
	return lower, upper, errors.Join(errs...)
}

// NoEigenvalue reports whether checked bounds, in either orientation, say that
// there is no real eigenvalue.
func NoEigenvalue(lower, upper float64) bool { return math.IsInf(upper, -1) || math.IsInf(lower, 1) }

// checkVector makes sure that v has one normalised entry for each variable.
func checkVector(name string, v wide.Vector, dimension int) error {
	if len(v.Mantissa) != dimension || len(v.Exponent) != dimension {
		return fmt.Errorf("the %s have not one entry for each of the %d variables", name, dimension)
	}
	for i, mantissa := range v.Mantissa {
		if size := math.Abs(mantissa); size != 0 && (size < 0.5 || size >= 1 || math.IsNaN(size)) {
			return fmt.Errorf("mantissa %d of the %s is not zero or between 0.5 and 1", i, name)
		}
	}
	return nil
}
