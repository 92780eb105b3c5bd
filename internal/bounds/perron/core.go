package perron

import (
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/algebra/tuples"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/model"
)

// core iterates on a connected tensor of any shape. Its diagonal may change
// between solves, each of which starts from the last one's vector.
type core struct {
	*solver
	t      *model.Tensor
	groups tuples.List
	// The terms or edges of variable i are incident[offsets[i]:offsets[i+1]], a term
	// as often as its exponent says.
	offsets  []int
	incident []int32
	measurement

	// Ratios and bounds are stored less maxDiagonal, the largest diagonal entry. The
	// eigenvalue may exceed that entry by less than its rounding error, and the
	// difference would otherwise be lost.
	maxDiagonal float64
	diagonal    []float64

	x wide.Vector
	// For the iterate last measured: its ratios without the diagonal, and its
	// m-th powers, of which the largest is one.
	offDiagonals, purePowers []float64
	norm                     float64
	argmax                   int // the variable with the largest entry

	power  *powerIteration // nil once it has proved too slow
	newton *newtonIteration
}

func newCore(s *solver, t *model.Tensor, start []float64) *core {
	n := t.Dimension()
	floats := make([]float64, 3*n)
	groups, _ := subtensor.Groups(t)
	c := &core{
		solver: s, t: t, groups: groups, offsets: make([]int, n+2), incident: make([]int32, len(groups.Flat)), x: wide.New(n),
		diagonal: floats[:n], offDiagonals: floats[n : 2*n], purePowers: floats[2*n:],
	}
	next := c.offsets[1:]
	for _, v := range groups.Flat {
		next[v+1]++
	}
	for i := range n {
		next[i+1] += next[i]
	}
	if t.Edges != nil {
		c.degrees, c.positions = make([]float64, len(groups.Flat)), make([]int32, len(groups.Flat))
	}
	incident, positions, position := c.incident, c.positions, 0
	for k := range groups.Len() {
		for end := groups.Start(k + 1); position < end; position++ {
			slot := &next[groups.Flat[position]]
			if incident[*slot] = int32(k); positions != nil {
				positions[*slot] = int32(position)
			}
			*slot++
		}
	}
	c.power = newPowerIteration(c, start)
	return c
}

// solve improves x until it meets the goal or stops improving.
func (c *core) solve(g goal) estimate {
	c.readDiagonal()
	var b bounds
	done := false
	if c.power != nil {
		b, done = c.power.run(&g)
	}
	if !done {
		c.power = nil
		b = c.newtonIteration().run(&g)
	}
	e := estimate{bounds: c.absolute(b), x: c.x}
	if g.everyEntry {
		e.Accuracy = c.accuracy(b, &g)
	} else if c.t.Edges != nil {
		e.Residual = c.equationResidual(b)
	}
	return e
}

// Small is the most members with which any steps take too little time to matter.
const Small = 1 << 17

func (c *core) isSmall() bool { return len(c.incident) <= Small }

// cycles counts the independent cycles of variables and terms.
func (c *core) cycles() int { return len(c.incident) - c.t.Dimension() - c.groups.Len() + 1 }

func (c *core) readDiagonal() {
	c.maxDiagonal = slices.Max(c.t.Diagonal)
	for i, d := range c.t.Diagonal {
		c.diagonal[i] = d - c.maxDiagonal
	}
}

func (c *core) absolute(b bounds) bounds {
	return bounds{b.lower + c.maxDiagonal, b.upper + c.maxDiagonal}
}

// normFraction returns variable i's part of the sum of x^m.
func (c *core) normFraction(i int32) float64 { return c.purePowers[i] / c.norm }

// summarize scales the pure powers, and returns the bounds that they and the
// off-diagonal parts give. It sums distances from the upper bound, so that the rounding
// errors of long sums shrink with the gap.
func (c *core) summarize() bounds {
	upper, largest := math.Inf(-1), 0.0
	for i, offDiagonal := range c.offDiagonals {
		if ratio := c.diagonal[i] + offDiagonal; ratio > upper {
			upper = ratio
		}
		if c.purePowers[i] > largest {
			largest, c.argmax = c.purePowers[i], i
		}
	}
	var total, belowUpper, direct float64
	scale := 1 / largest
	for i, offDiagonal := range c.offDiagonals {
		purePower, ratio := c.purePowers[i]*scale, c.diagonal[i]+offDiagonal
		c.purePowers[i] = purePower
		total += purePower
		belowUpper += purePower * (upper - ratio)
		direct += purePower * ratio
	}
	c.norm = total
	if belowUpper > math.Abs(direct) {
		return bounds{direct / total, upper}
	}
	return bounds{upper - belowUpper/total, upper}
}

const sumChunk = 64

// sumOf adds the chosen values in chunks, so that the rounding error does not
// grow with the degree of a variable.
func sumOf(values []float64, chosen []int32) float64 {
	var total, lost float64
	for ; len(chosen) > sumChunk; chosen = chosen[sumChunk:] {
		addCompensated(&total, &lost, shortSumOf(values, chosen[:sumChunk]))
	}
	return total + (lost + shortSumOf(values, chosen))
}

func shortSumOf(values []float64, chosen []int32) float64 {
	var even, odd float64
	for ; len(chosen) >= 2; chosen = chosen[2:] {
		even += values[chosen[0]]
		odd += values[chosen[1]]
	}
	if len(chosen) == 1 {
		even += values[chosen[0]]
	}
	return even + odd
}
