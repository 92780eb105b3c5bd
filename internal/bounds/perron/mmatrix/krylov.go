package mmatrix

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// System is a linear system with a preconditioner. Both functions write to their
// first argument.
type System struct {
	Apply, Precondition func(result, v []float64)
	Source              []float64
	// Accuracy holds the residual that each row may keep.
	Accuracy []float64
}

// MostDirections limits the memory of Krylov.
const MostDirections = 24

// Krylov is the workspace of the restarted generalised conjugate residual method
// (Eisenstat, Elman and Schultz 1983). Conjugate gradients would weight the rows
// by the scaling that makes the system symmetric, and so neglect rows of small
// weight. This method weights each row by the accuracy that it needs.
type Krylov struct {
	// Restart is how many directions are kept. It doubles where so few gain little.
	Restart  int
	residual []float64
	// images are the orthonormal, weighted products of the directions.
	directions, images [][]float64
}

// Refine improves v until every row is accurate, the steps run out, or ctx ends.
func (k *Krylov) Refine(ctx context.Context, s System, v []float64, limit int) (steps int, accurate bool) {
	k.residual = sized(k.residual, len(v))
	s.Apply(k.residual, v)
	floats.SubTo(k.residual, s.Source, k.residual)
	floats.Div(k.residual, s.Accuracy)
	before := floats.Dot(k.residual, k.residual)
	for kept := 0; slices.ContainsFunc(k.residual, func(r float64) bool { return !(math.Abs(r) <= 1) }); steps++ {
		if kept == k.Restart {
			after := floats.Dot(k.residual, k.residual)
			if after > before/16 && k.Restart < MostDirections {
				k.Restart = min(2*k.Restart, MostDirections)
			} else {
				kept, before = 0, after
			}
		}
		if steps == limit || ctx.Err() != nil || !k.advance(s, v, kept) {
			return steps, false
		}
		kept++
	}
	return steps, true
}

// advance adds a direction, and reports whether it was a new one.
func (k *Krylov) advance(s System, v []float64, step int) bool {
	if step == len(k.images) {
		k.directions, k.images = append(k.directions, nil), append(k.images, nil)
	}
	direction, image := sized(k.directions[step], len(v)), sized(k.images[step], len(v))
	k.directions[step], k.images[step] = direction, image
	s.Precondition(direction, floats.MulTo(image, k.residual, s.Accuracy))
	s.Apply(image, direction)
	floats.Div(image, s.Accuracy)
	for j, earlier := range k.images[:step] {
		projection := floats.Dot(image, earlier)
		floats.AddScaled(image, -projection, earlier)
		floats.AddScaled(direction, -projection, k.directions[j])
	}
	length := math.Sqrt(floats.Dot(image, image))
	if !(length > 0 && length <= math.MaxFloat64) {
		return false
	}
	floats.Scale(1/length, image)
	floats.Scale(1/length, direction)
	amount := floats.Dot(k.residual, image)
	floats.AddScaled(v, amount, direction)
	floats.AddScaled(k.residual, -amount, image)
	return true
}

func sized(v []float64, length int) []float64 {
	if len(v) != length {
		return make([]float64, length)
	}
	return v
}
