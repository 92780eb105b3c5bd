package faces

import (
	"math"
	"math/bits"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/fraction"
	"github.com/wtensor/wtensor/internal/proof/exact"
)

const (
	// Floats within tie of zero are taken for zero, until whole numbers say otherwise.
	tie = 1e-11
	// A vector is rounded to fractions with a common denominator up to simple,
	// if it has them, and else to multiples of its largest entry over fine.
	simple = 1 << 14
	fine   = 1 << 24
)

// settle writes the steps of a node, and returns its branches.
func (w *worker) settle(n *node) []int32 {
	known := len(n.in)
	step, ok := w.choose(n)
	var branches []int32
	if ok {
		branches, ok = w.branches(n, step)
	}
	if !ok {
		// The numbers of an elimination grow to so many words, beyond what a product is priced at.
		words := int64(known * w.bits / 64)
		w.nanoseconds.Add(-int64(known*known*known) * words * (words + 16) / 8)
		if step, ok = w.exactStep(n.in); !ok || step.Flat {
			w.write(step, known, ok)
			return nil
		}
		branches, _ = w.branches(n, step)
	}
	// An index that is flat here is so in the whole subtree, and is best dropped once.
	isFlat := func(a int) bool { return n.row(a)[a] <= tie }
	goesOn := slices.ContainsFunc(branches, func(j int32) bool { return !isFlat(slices.Index(n.others, j)) })
	for a, j := range n.others[:n.open] {
		if isFlat(a) && (goesOn || slices.Contains(branches, j)) {
			n.dropped[a] = w.drop(n, a)
		}
	}
	w.write(step, known, true)
	return slices.DeleteFunc(branches, func(j int32) bool { return n.dropped[slices.Index(n.others, j)] })
}

// branches puts a step to the checker's test, and counts what that costs.
func (w *worker) branches(n *node, step exact.Step) ([]int32, bool) {
	cost := int64(productCost)
	if step.Large != nil || w.bits+bits.Len64(uint64(slices.Max(step.Small)-slices.Min(step.Small)))+bits.Len(uint(len(step.Small))) > 63 {
		cost = bigCost * 2 / 3
	}
	w.nanoseconds.Add(-cost * int64(len(step.Support)*(len(n.in)+n.open)))
	return w.Branches(step.Support, len(n.in), step.Vector, n.others[:n.open])
}

func (w *worker) write(step exact.Step, known int, wanted bool) {
	if wanted {
		w.piece.text = step.Append(w.piece.text, known)
	}
}

// drop writes a flat step for an open index, if rounding gives one.
func (w *worker) drop(n *node, a int) bool {
	step := n.against(a)
	w.nanoseconds.Add(-bigCost * int64(len(step.Support)*len(step.Support)))
	ok := w.IsFlat(step.Support, step.Vector)
	step.Flat = true
	w.write(step, len(n.in), ok)
	return ok
}

// choose returns the step with the fewest branches, of three kinds. There is none
// if the node looks like a witness.
func (w *worker) choose(n *node) (step exact.Step, ok bool) {
	fewest := n.open + 1
	// beats takes (Bu)_j for each open j, and reports whether u has the fewest branches so far.
	beats := func(product func(b int) float64) bool {
		count := 0
		for b := 0; b < n.open && count < fewest; b++ {
			if product(b) < -tie && n.schur[b*n.open+b] > tie {
				count++
			}
		}
		better := count < fewest
		fewest = min(fewest, count)
		return better
	}
	// The stationary point, if its value is not negative: the support must lower that.
	if n.value >= -tie {
		beats(func(b int) float64 { return n.value + n.slope[b] })
	}
	// A negative entry of that point: the support must raise it.
	lifted := -1
	for i, entry := range n.point {
		if entry < -tie && beats(func(b int) float64 { return n.weights[b*len(n.in)+i] - entry }) {
			lifted = i
		}
	}
	if fewest > n.open {
		return step, false
	}
	// An index along which the form falls: the support must stop that.
	falling := -1
	for a := 0; a < len(n.others) && fewest > 0; a++ {
		if row, slope := n.row(a), n.slope[a]; slope < -tie && beats(func(b int) float64 { return -slope - row[b] }) {
			falling = a
		}
	}
	switch {
	case falling >= 0:
		return n.against(falling), true
	case lifted >= 0:
		return exact.Step{Support: n.in, Vector: rounded(n.lifting(lifted), true)}, true
	}
	return exact.Step{Support: n.in, Vector: rounded(n.point, false)}, true
}

// against returns minus the direction of one of the others.
func (n *node) against(a int) exact.Step {
	return exact.Step{Support: append(slices.Clip(n.in), n.others[a]), Vector: rounded(append(slices.Clip(n.weightsOf(a)), -1), true)}
}

// lifting returns the direction d within the face for which Bd is e_i plus a constant there.
func (n *node) lifting(i int) []float64 {
	d := make([]float64, len(n.in))
	for p := n.path; p != nil && i < len(p.direction); p = p.earlier {
		for k, entry := range p.direction {
			d[k] += entry * p.direction[i] / p.curvature
		}
	}
	return d
}

// rounded returns a multiple of u in whole numbers. A direction still adds up to zero.
func rounded(u []float64, isDirection bool) exact.Vector {
	top := max(slices.Max(u), -slices.Min(u))
	u = append(make([]float64, 0, 64), u...) // most copies stay on the stack
	for i := range u {
		u[i] *= 1 / top
	}
	scale, ok := fraction.Denominator(u, 1e-10, simple)
	if !ok {
		scale = fine
	}
	whole, sum := make([]int64, len(u)), int64(0)
	for i := 0; i < len(u) && 0 < top && top <= math.MaxFloat64; i++ {
		whole[i] = int64(math.Round(u[i] * scale))
		sum += whole[i]
	}
	if isDirection {
		whole[0] -= sum
	}
	return exact.Vector{Small: whole}
}
