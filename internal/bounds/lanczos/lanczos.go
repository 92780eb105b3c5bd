// Package lanczos finds the largest eigenvalue of a symmetric operator, and its
// vector. It keeps no orthogonality, which is lost only as a Ritz pair converges
// (Paige, 1980), and so not before the answer is known. Results do not depend on
// the number of threads or on the memory at hand.
package lanczos

import (
	"context"
	"math"

	"github.com/wtensor/wtensor/internal/algebra/dense"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/machine/prefetch"
	"github.com/wtensor/wtensor/internal/machine/team"
)

// Basis vectors are kept up to keptBytes, and the later ones computed twice.
const keptBytes = 1 << 28

// Operator sets dst to A x.
type Operator func(dst, x []float64)

// Ritz estimates the largest eigenvalue from below.
type Ritz struct {
	// Some eigenvalue is within Residual of Value. Error is the likely distance.
	Value, Residual, Error float64
}

// Iteration is a run of the Lanczos method, which can be continued.
type Iteration struct {
	apply   Operator
	scale   float64
	vectors *dense.Vectors
	// matrix is that of A/scale. Basis vector k has the length matrix.beta[k].
	matrix tridiagonal
	kept   [][]float64
	most   int // the limit on kept
	// recent holds basis vector k at k%3, if it is not kept.
	recent [3][]float64
}

// New starts from a vector that is not zero. Scale is the rough size of the
// operator, which keeps squares in range. The team must not skip tasks.
func New(crew *team.Team, apply Operator, scale float64, start []float64) *Iteration {
	it := &Iteration{apply: apply, scale: scale, vectors: dense.NewVectors(crew, len(start)), kept: [][]float64{start}}
	it.matrix.beta = []float64{math.Sqrt(it.vectors.Dot(start, start))}
	it.Keep(keptBytes)
	return it
}

// Keep limits the bytes of the basis, before the first Run.
func (it *Iteration) Keep(bytes float64) {
	it.most = max(2, int(min(bytes, keptBytes, machine.Memory()/8))/(8*len(it.kept[0])))
}

// Run goes on until the error is below the tolerance times the operator's norm,
// until it has taken that many steps in all, or until ctx ends.
func (it *Iteration) Run(ctx context.Context, steps int, tolerance float64) Ritz {
	const noise = 1e-14
	t := &it.matrix
	for due := 1; ; it.step() {
		k := len(t.alpha)
		last := k > 0 && (k >= steps || ctx.Err() != nil || !(t.beta[k] > noise*t.norm))
		if k < due && !last {
			continue
		}
		r, _ := t.largest()
		if last || r.Error <= tolerance*t.norm || r.Residual <= noise*t.norm {
			return Ritz{r.Value * it.scale, r.Residual * it.scale, r.Error * it.scale}
		}
		due = k + 1 + k/32
	}
}

func (it *Iteration) step() {
	t, k := &it.matrix, len(it.matrix.alpha)
	if len(it.kept) < it.most {
		it.kept = append(it.kept, prefetch.Make[float64](len(it.kept[0]), false))
	}
	alpha, beta := it.extend(k)
	t.alpha, t.beta, t.norm = append(t.alpha, alpha), append(t.beta, beta), max(t.norm, math.Abs(alpha)+beta)
}

func (it *Iteration) basis(k int) []float64 {
	if k < len(it.kept) {
		return it.kept[k]
	}
	if it.recent[k%3] == nil {
		it.recent[k%3] = make([]float64, len(it.kept[0]))
	}
	return it.recent[k%3]
}

// extend computes basis vector k+1 from the two before it.
func (it *Iteration) extend(k int) (alpha, beta float64) {
	v, lengths, current, next := it.vectors, it.matrix.beta, it.basis(k), it.basis(k+1)
	it.apply(next, current)
	if factor := 1 / it.scale / lengths[k]; k == 0 {
		v.Set(next, factor, next)
	} else {
		v.Combine(next, next, factor, it.basis(k-1), -lengths[k]/lengths[k-1])
	}
	alpha = v.Dot(next, current) / lengths[k]
	v.Add(next, -alpha/lengths[k], current)
	return alpha, math.Sqrt(v.Dot(next, next))
}

// Vector returns the Ritz vector of the last Run. Once ctx has ended, it makes
// do with the basis vectors that were kept.
func (it *Iteration) Vector(ctx context.Context) []float64 {
	return it.combine(ctx, func(t *tridiagonal) []float64 {
		_, weights := t.largest()
		return weights
	})
}

// Inverse solves (shift*I - A) x = margin * norm * start in the basis of the last Run, where
// the shift is the Ritz value plus the margin times the operator's norm.
func (it *Iteration) Inverse(ctx context.Context, margin float64) []float64 {
	return it.combine(ctx, func(t *tridiagonal) []float64 {
		pivots, weights := make([]float64, len(t.alpha)), make([]float64, len(t.alpha))
		t.countAbove(t.eigenvalue(1, pivots)+margin*t.norm, pivots)
		weights[0] = margin * t.norm * t.beta[0]
		t.solve(pivots, weights)
		return weights
	})
}

// combine returns the vector that has these weights in the basis.
func (it *Iteration) combine(ctx context.Context, weigh func(*tridiagonal) []float64) []float64 {
	x, t := make([]float64, len(it.kept[0])), it.matrix
	weights := weigh(&t)
	for k, weight := range weights {
		it.vectors.Add(x, weight/t.beta[k], it.basis(k))
		switch {
		case k+1 < len(it.kept):
		case ctx.Err() == nil:
			it.extend(k) // the last is for the next Run
		case k+1 < len(weights):
			short := *it
			short.matrix.alpha = t.alpha[:len(it.kept)]
			return short.combine(ctx, weigh)
		}
	}
	return x
}
