package ipm

import (
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/dense"
	"github.com/wtensor/wtensor/internal/algebra/ordering"
	"github.com/wtensor/wtensor/internal/machine/team"
	"github.com/wtensor/wtensor/ipm/internal/cone"
)

// segment is a run of blocks of one kind, and the unit of parallel work.
type segment struct {
	cone.Cone
	kind     kind
	blocks   []int32
	from, to int // its range in a block-diagonal matrix
	// constraints holds the F_i, and constants F_0 as a single row.
	constraints sparseMap
	constants   []nonzero
	// For scalars and 2x2 blocks, h holds the scaling H, and schur maps it to
	// their terms of the Schur complement.
	schur sparseMap
	h     []float64
	// What the last pass found.
	sums       partialSums
	gapChange  gapChange
	steps      cone.Steps // the longest that stay in the cone
	stepsKnown bool       // whether steps belongs to the current direction
	interior   bool
}

// of returns the segment's range of a block-diagonal matrix.
func (g *segment) of(matrix []float64) []float64 { return matrix[g.from:g.to] }

// combine sets local to the segment's range of sum x_i F_i.
func (g *segment) combine(local, x []float64) {
	clear(local)
	gather(local, g.constraints.own, x)
	gather(local, g.constraints.other, x)
}

// largeSize is the size from which all workers share the products of one block.
const largeSize = 128

// cutSegments sorts the blocks and cuts them into segments of similar cost. It also
// returns how many segments, at the front, are single blocks of largeSize or more.
func cutSegments(o *outline) (segments []segment, large int) {
	const segmentWork = 1 << 16
	order := o.sortBlocks()
	segments = make([]segment, 0, 16)
	work, offset, first := 0, 0, 0
	for i, b := range order {
		block := o.blocks[b]
		if i == 0 || block.kind != segments[len(segments)-1].kind || work >= segmentWork && block.kind != borderKind {
			segments, work, first = append(segments, segment{kind: block.kind, from: offset}), 0, i
		}
		offset += block.length()
		work += block.length() * (48 + int(block.size))
		if block.size >= largeSize {
			large++
		}
		g := &segments[len(segments)-1]
		g.blocks, g.to = order[first:i+1], offset
	}
	return segments, large
}

// sortBlocks orders the blocks by kind, the large ones first. Within a kind they
// follow their constraints in the factor, so that a pass streams through memory.
func (o *outline) sortBlocks() []int32 {
	m := o.pattern.N
	keys, next := make([]int32, len(o.blocks)), make([]int32, m+2)
	for b := range keys {
		if clique := o.pattern.At(b); len(clique) > 0 {
			keys[b] = slices.Min(clique)
		}
		next[keys[b]+1]++
	}
	for j := range m {
		next[j+1] += next[j]
	}
	byKey := make([]int32, len(keys))
	for b, key := range keys {
		byKey[next[key]] = int32(b)
		next[key]++
	}
	var groups [borderKind + 2][]int32
	for _, b := range byKey {
		group := o.blocks[b].kind + 1
		if o.blocks[b].size >= largeSize {
			group = 0
		}
		groups[group] = append(groups[group], b)
	}
	return slices.Concat(groups[:]...)
}

// owners gives each constraint to the first segment whose cliques hold it.
func owners(o *outline, segments []segment) []int32 {
	owner := ordering.Nones(o.pattern.N)
	for i := len(segments) - 1; i >= 0; i-- {
		for _, b := range segments[i].blocks {
			for _, j := range o.pattern.At(int(b)) {
				owner[j] = int32(i)
			}
		}
	}
	return owner
}

// places returns where an element and its mirror image lie within their block,
// and the number to store there.
func (b block) places(e cone.Element) (upper, lower uint32, value float64) {
	row, col, n := uint32(e.Row), uint32(e.Col), uint32(b.size)
	if b.kind == pairKind {
		if row != col {
			return 1, 1, math.Sqrt2 * e.Value
		}
		return 2 * row, 2 * row, e.Value
	}
	return row*n + col, col*n + row, e.Value
}

// listNonzeros fills in the constraints and constants of segment number id. The
// columns of the border come after the constraints, each as a constraint of its own.
func (g *segment) listNonzeros(o *outline, id int32, owner []int32) {
	count := 0
	for _, b := range g.blocks {
		count += len(o.elementsOf(int(b)))
	}
	if g.kind != borderKind {
		g.constraints.own = make([]nonzero, 0, count)
	}
	offset := uint32(0)
	for _, b := range g.blocks {
		block := o.blocks[b]
		for _, e := range o.elementsOf(int(b)) {
			upper, lower, value := block.places(e)
			for ; ; upper = lower {
				if e.Constraint == constant {
					g.constants = append(g.constants, nonzero{0, offset + upper, value})
				} else if g.kind != borderKind {
					g.constraints.add(owner[e.Constraint] == id, nonzero{uint32(e.Constraint), offset + upper, value})
				}
				if upper == lower {
					break
				}
			}
		}
		if g.kind == borderKind {
			g.constraints.add(true, nonzero{uint32(o.pattern.N) + offset, offset, 1})
		}
		offset += uint32(block.length())
	}
}

// makeCone gives the segment its cone, whose products run on crew.
func (g *segment) makeCone(o *outline, crew *team.Team) {
	switch g.kind {
	case denseKind:
		sizes := make([]int, len(g.blocks))
		for i, b := range g.blocks {
			sizes[i] = int(o.blocks[b].size)
		}
		g.Cone = cone.NewBlocks(dense.NewEngine(crew), sizes)
	case pairKind:
		g.h = make([]float64, cone.PairScalingLength*len(g.blocks))
		g.Cone = cone.NewPairs(len(g.blocks))
	default:
		g.h = make([]float64, len(g.blocks))
		g.Cone = &cone.Scalars{H: g.h}
	}
}

// export copies the segment's range of a matrix to the layout of a solution.
func (g *segment) export(dst []float64, blocks []block, matrix []float64) {
	local := g.of(matrix)
	for _, b := range g.blocks {
		block := blocks[b]
		if out := dst[block.place:]; g.kind == pairKind {
			off := local[1] * (1 / math.Sqrt2)
			out[0], out[1], out[2], out[3] = local[0], off, off, local[2]
		} else {
			copy(out, local[:block.length()])
		}
		local = local[block.length():]
	}
}
