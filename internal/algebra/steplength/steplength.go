// Package steplength finds the longest step that keeps a matrix positive semidefinite.
package steplength

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/wtensor/wtensor/internal/algebra/dense"
)

const lanczosSteps = 40

// Lanczos is the workspace of Longest.
type Lanczos struct {
	basis, start, work    []float64
	diagonal, offDiagonal [lanczosSteps]float64
	copies                [2][lanczosSteps]float64 // for LAPACK to overwrite
}

// NewLanczos returns a workspace for matrices of up to n rows.
func NewLanczos(n int) *Lanczos {
	l := &Lanczos{
		basis: make([]float64, (min(n, lanczosSteps)+1)*n),
		start: make([]float64, n),
		work:  make([]float64, n),
	}
	random := rand.New(rand.NewPCG(1, 1))
	for i := range l.start {
		l.start[i] = random.NormFloat64()
	}
	return l
}

// Longest estimates the largest t, up to limit, for which U'U + t*d is
// positive semidefinite, from the least eigenvalue of inv(U') d inv(U). It
// finds that by the Lanczos method, as in Toh (2002), and so may overestimate t.
func (l *Lanczos) Longest(e *dense.Engine, u, d dense.Matrix, limit float64) float64 {
	const converged = 2e-3
	n := u.Rows
	steps := min(n, lanczosSteps)
	basis := dense.Shape(l.basis, steps+1, n)
	copy(basis.Row(0), l.start)
	norm := math.Sqrt(dense.Dot(basis.Row(0), l.start))
	least := math.Inf(1)
	for k := 0; k < steps && e.Err() == nil; k++ {
		dense.Scale(basis.Row(k), 1/norm)
		norm = l.extend(u, d, basis, k)
		exhausted := !(norm > 1e-9*max(math.Abs(l.diagonal[k]), 1/limit))
		if k%3 != 2 && k != steps-1 && !exhausted {
			continue
		}
		previous := least
		least = l.leastEigenvalue(k + 1)
		if exhausted || previous-least < converged*max(-least, 1/limit) {
			break
		}
	}
	if least*limit < -1 {
		return -1 / least
	}
	return limit
}

// extend puts in row k+1 the image of row k, less its components along the rows
// so far, and returns its norm.
func (l *Lanczos) extend(u, d, basis dense.Matrix, k int) float64 {
	work, next := l.work[:u.Rows], basis.Row(k+1)
	copy(work, basis.Row(k))
	dense.Backward(u, work)
	for i := range next {
		next[i] = dense.Dot(work, d.Row(i))
	}
	dense.Forward(u, next)
	l.diagonal[k] = dense.Dot(next, basis.Row(k))
	for i := k; i >= 0; i-- {
		dense.AddScaled(next, -dense.Dot(next, basis.Row(i)), basis.Row(i))
	}
	l.offDiagonal[k] = math.Sqrt(dense.Dot(next, next))
	return l.offDiagonal[k]
}

// leastEigenvalue is that of the first n rows of the tridiagonal matrix.
func (l *Lanczos) leastEigenvalue(n int) float64 {
	l.copies[0], l.copies[1] = l.diagonal, l.offDiagonal
	diagonal, offDiagonal := &l.copies[0], &l.copies[1]
	if sum := dense.Dot(diagonal[:n], diagonal[:]) + dense.Dot(offDiagonal[:n], offDiagonal[:]); !(sum < math.Inf(1)) ||
		!(gonum.Implementation{}).Dsterf(n, diagonal[:], offDiagonal[:]) {
		return math.Inf(-1)
	}
	return diagonal[0]
}
