package ipm

import (
	"cmp"
	"context"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/ordering"
	"github.com/wtensor/wtensor/ipm/internal/cone"
	"github.com/wtensor/wtensor/model/sdp"
)

// kind says how a block is treated.
type kind uint8

const (
	denseKind kind = iota
	pairKind
	scalarKind
	borderKind // a scalar kept out of the factor as a dense column; see cholesky.Border
)

// fewElements is the most elements that a scalar or a 2x2 block may have before
// it is treated as a dense block. Its terms of the Schur complement are listed
// in advance, and their number is the square of the number of elements.
const fewElements = 16

// constant is the Constraint of the elements of F_0.
const constant = -1

// block is a block as the solver sees it: a diagonal block of the problem counts
// as one scalar block for each of its entries.
type block struct {
	place int // in the layout of sdp.Problem.Offsets
	size  int32
	kind  kind
}

// length returns the numbers that the block takes in its cone.
func (b block) length() int {
	if b.kind == pairKind {
		return cone.PairLength
	}
	return int(b.size) * int(b.size)
}

// outline is what is known of a problem before anything large is allocated.
type outline struct {
	problem *sdp.Problem
	blocks  []block
	// Block b has elements[start[b]:start[b+1]], with the problem's own values.
	start    []int
	elements []cone.Element
	// pattern is the sparsity of the Schur complement. It has a clique for each
	// block: the constraints that the block is in, or none if it is in the border.
	pattern ordering.Cliques
	tree    *ordering.Tree
}

func newOutline(ctx context.Context, p *sdp.Problem) (*outline, error) {
	o := &outline{problem: p}
	o.group(o.listBlocks())
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	o.findCliques()
	o.chooseBorder()
	var err error
	o.tree, err = ordering.Order(ctx, &o.pattern)
	return o, err
}

func (o *outline) elementsOf(b int) []cone.Element { return o.elements[o.start[b]:o.start[b+1]] }

// listBlocks fills o.blocks, and returns where each of the problem's own blocks starts in it.
func (o *outline) listBlocks() []int {
	first, count := make([]int, len(o.problem.Blocks)), 0
	for i, size := range o.problem.Blocks {
		first[i], count = count, count+max(1, -size)
	}
	o.blocks = make([]block, 0, count)
	place := 0
	for _, size := range o.problem.Blocks {
		for range max(1, -size) {
			n := max(1, size)
			o.blocks = append(o.blocks, block{place: place, size: int32(n)})
			place += n * n
		}
	}
	return first
}

// group sorts the nonzero entries by block.
func (o *outline) group(first []int) {
	locate := func(e *sdp.Entry) (b int, row, col int32) {
		if o.problem.Blocks[e.Block] < 0 {
			return first[e.Block] + int(e.Row), 0, 0
		}
		return first[e.Block], e.Row, e.Col
	}
	next := make([]int, len(o.blocks)+2)
	for i := range o.problem.Entries {
		if e := &o.problem.Entries[i]; e.Value != 0 {
			b, _, _ := locate(e)
			next[b+2]++
		}
	}
	for b := range o.blocks {
		next[b+2] += next[b+1]
	}
	o.elements = make([]cone.Element, next[len(next)-1])
	for i := range o.problem.Entries {
		if e := &o.problem.Entries[i]; e.Value != 0 {
			b, row, col := locate(e)
			o.elements[next[b+1]] = cone.Element{Constraint: e.Matrix - 1, Row: row, Col: col, Value: e.Value}
			next[b+1]++
		}
	}
	o.start = next[:len(o.blocks)+1]
}

func (o *outline) findCliques() {
	m := len(o.problem.C)
	start, members := make([]int, len(o.blocks)+1), make([]int32, 0, len(o.elements))
	seen := ordering.Nones(m)
	for b := range o.blocks {
		elements := o.elementsOf(b)
		for _, e := range elements {
			if e.Constraint != constant && seen[e.Constraint] != int32(b) {
				seen[e.Constraint] = int32(b)
				members = append(members, e.Constraint)
			}
		}
		start[b+1] = len(members)
		if size := o.blocks[b].size; size == 1 && len(elements) <= fewElements {
			o.blocks[b].kind = scalarKind
		} else if size == 2 && len(elements) <= fewElements {
			o.blocks[b].kind = pairKind
		}
	}
	o.pattern = ordering.Cliques{N: m, Start: start, Members: members}
}

// chooseBorder takes the dense columns out of the pattern. A dense column is a
// scalar in so many constraints that its clique would fill much of the factor.
// None is taken out if a matrix block fills the factor anyway.
func (o *outline) chooseBorder() {
	p := &o.pattern
	var border []int
	for b, block := range o.blocks {
		count := len(p.At(b))
		if block.size > 1 && 2*count > p.N {
			return
		}
		if block.size == 1 && count > fewElements && count*count >= 4*p.N {
			border = append(border, b)
		}
	}
	if most := min(100, p.N/16); len(border) > most {
		slices.SortStableFunc(border, func(i, j int) int { return cmp.Compare(len(p.At(j)), len(p.At(i))) })
		rest := len(p.At(border[most]))
		border = slices.DeleteFunc(border, func(b int) bool { return len(p.At(b)) < 2*rest })
	}
	for _, b := range border {
		o.blocks[b].kind = borderKind
	}
	from, kept := 0, 0
	for b, block := range o.blocks {
		end := p.Start[b+1]
		if block.kind != borderKind {
			if kept != from {
				copy(p.Members[kept:], p.Members[from:end])
			}
			kept += end - from
		}
		from, p.Start[b+1] = end, kept
	}
	p.Members = p.Members[:kept]
}
