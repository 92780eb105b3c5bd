package perron

import (
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/bounds/lanczos"
)

// startByLanczos gives the power iteration on a graph a start that as a rule meets the goal.
// A Ritz vector would not: its small entries are noise. But the same basis, begun at the vector
// of ones, solves (shift*I - A) x = 1, and every ratio of that x is below the shift.
func (c *core) startByLanczos(e extent) {
	// The shift is above the eigenvalue by margin times the norm. The basis may take bytesPerEntry.
	const margin, mostSteps, bytesPerEntry = 1e-12, 600, 48
	matrix := *c.t
	if slices.Min(matrix.Coefficients) < 0 {
		matrix.Coefficients = slices.Clone(matrix.Coefficients)
		for k, coefficient := range matrix.Coefficients {
			matrix.Coefficients[k] = math.Abs(coefficient)
		}
	}
	scale, rows := max(e.largestWeight, e.maxDiagonal, -e.minDiagonal), lanczos.NewMatrix(c.team(), &matrix)
	iteration := lanczos.New(c.team(), func(result, x []float64) {
		c.krylovSteps++
		rows.Apply(result, x)
	}, scale, slices.Repeat([]float64{1}, len(c.offDiagonals)))
	iteration.Keep(bytesPerEntry * float64(len(c.incident)))
	if ritz := iteration.Run(c.ctx, mostSteps, margin*margin/100); !(ritz.Residual < 1e-9*max(math.Abs(ritz.Value), scale)) {
		return
	}
	x := iteration.Inverse(c.ctx, margin)
	largest := slices.Max(x)
	for i, entry := range x {
		c.power.iterate[i] = max(entry, margin/2) / largest // about the least that an entry of the exact solution can be
	}
}
