package search

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wtensor/wtensor/internal/algebra/dense"
	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/machine/team"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

// A dense tensor has many local maxima, and each pass over its terms is slow.
// But its form is z'Fz for a matrix F, with z the monomials of half the order.
// So one matrix product takes a step for a whole batch of starts.

const (
	// A product does denseSpeedup entries of F in the time that a pass takes for one index.
	denseSpeedup = 8
	// For each step of effort there are denseStarts, or as many as take denseWork entries of F.
	denseStarts = 192
	denseWork   = 4e9
	batchSize   = 24
	// After each stage of stageSteps steps, the best third goes on.
	stageSteps = 16
	survivors  = 2
)

type unfolding struct {
	order  int
	norm   proof.Norm
	halves monomial.Index
	matrix dense.Matrix
}

// mostHalves returns the number of rows up to which F repays its cost.
func mostHalves(t *model.Tensor) int {
	if startsFor(passWork(t)) == mostStarts {
		return 0
	}
	return int(math.Sqrt(denseSpeedup * float64(passWork(t))))
}

// newUnfolding returns nil if passes over the terms are as good.
func newUnfolding(t *model.Tensor, norm proof.Norm) *unfolding {
	half, most := t.Order/2, mostHalves(t)
	if t.Dimension() > most {
		return nil
	}
	u := &unfolding{order: t.Order, norm: norm}
	var places []int32
	for i := int32(0); int(i) < t.Dimension() && u.halves.Len() <= most; i++ {
		u.halves.Number(slices.Repeat([]int32{i}, half), nil)
	}
	for k := 0; k < t.Terms() && u.halves.Len() <= most; k++ {
		places = append(places, u.halves.Number(t.Term(k)[:half], nil), u.halves.Number(t.Term(k)[half:], nil))
	}
	n := u.halves.Len()
	if n > most || machine.Fits(16*float64(n)*float64(n)) != nil {
		return nil
	}
	u.matrix = dense.Shape(make([]float64, n*n), n, n)
	scale := scaleOf(t)
	for i, d := range t.Diagonal {
		u.matrix.Row(i)[i] = d / scale
	}
	for k, c := range t.Coefficients {
		i, j := int(places[2*k]), int(places[2*k+1])
		u.matrix.Row(i)[j] += c / scale / 2
		u.matrix.Row(j)[i] += c / scale / 2
	}
	return u
}

// denseStartsFor returns the starts for a step of effort, if F has so many entries.
func denseStartsFor(entries int) int { return min(denseStarts, max(batchSize, denseWork/entries)) }

// iterate takes gradient steps with the lengths of Barzilai and Borwein (1988).
// They need no line search, which would put the iterates of a batch out of step.
type iterate struct {
	x, last, gradient []float64
	best              Pair
}

// successiveHalving ascends from all the starts, and returns the best points reached.
func (u *unfolding) successiveHalving(ctx context.Context, starts [][]float64, threads int) (points [][]float64) {
	var iterates []*iterate
	for _, start := range starts {
		if x := slices.Clone(start); rescale(x) {
			floats.Scale(1/floats.Norm(x, 2), x)
			iterates = append(iterates, &iterate{x: x, best: Pair{math.Inf(-1), slices.Clone(x)}})
		}
	}
	crew := team.New(ctx, max(1, min(threads, (len(iterates)+batchSize-1)/batchSize)))
	defer crew.Close()
	loop := team.Loop[unfolding]{Team: crew, Owner: u}
	for stage := 0; stage < 4 || len(iterates) > survivors; stage++ {
		batches := slices.Collect(slices.Chunk(iterates, batchSize))
		loop.Run(len(batches), func(u *unfolding, task, _ int) { u.advance(dense.NewEngine(crew.Alone()), batches[task]) })
		slices.SortStableFunc(iterates, func(a, b *iterate) int { return cmp.Compare(b.best.Value, a.best.Value) })
		iterates = iterates[:min(len(iterates), max(len(iterates)/3, survivors))]
	}
	for _, c := range iterates {
		points = append(points, c.best.Vector)
	}
	return points
}

func (u *unfolding) advance(engine *dense.Engine, batch []*iterate) {
	n := u.matrix.Rows
	z, image := dense.Shape(make([]float64, len(batch)*n), len(batch), n), dense.Shape(make([]float64, len(batch)*n), len(batch), n)
	for step := 0; step < stageSteps && engine.Err() == nil; step++ {
		for k, c := range batch {
			row := z.Row(k)
			for j := range row {
				row[j] = 1
				for _, i := range u.halves.At(j) {
					row[j] *= c.x[i]
				}
			}
		}
		clear(image.Data)
		engine.Mul(image, 1, z, u.matrix)
		for k, c := range batch {
			c.step(u.gradient(c.x, z.Row(k), image.Row(k)))
		}
	}
}

// gradient returns the quotient and its gradient over the order, given z and Fz.
func (u *unfolding) gradient(x, z, image []float64) (value float64, gradient []float64) {
	gradient = make([]float64, len(x)) // first of x_i times the derivative in x_i
	for j, entry := range z {
		for _, i := range u.halves.At(j) {
			gradient[i] += entry * image[j]
		}
	}
	norm := normOf(u.norm, x, u.order)
	value = dense.Dot(z, image) / norm
	factor, exponent := equations(u.norm, x, u.order)
	for i, entry := range x {
		if entry != 0 {
			gradient[i] = (2*gradient[i]/(float64(u.order)*entry) - value*factor*power(entry, exponent)) / norm
		}
	}
	return value, gradient
}

func (c *iterate) step(value float64, gradient []float64) {
	const firstMove, longestMove = 0.3, 0.7 // x has about unit length
	if value > c.best.Value {
		c.best.Value = value
		copy(c.best.Vector, c.x)
	}
	size := floats.Norm(gradient, 2)
	if !(size > 0) {
		return
	}
	length := firstMove / size
	if c.last != nil {
		var along, change float64
		for i, entry := range c.x {
			fall := c.gradient[i] - gradient[i]
			along, change = along+(entry-c.last[i])*fall, change+fall*fall
		}
		if along > 0 {
			length = min(along/change, longestMove/size)
		}
	}
	c.last, c.gradient = append(c.last[:0], c.x...), gradient
	floats.AddScaled(c.x, length, gradient)
	floats.Scale(1/floats.Norm(c.x, 2), c.x)
}
