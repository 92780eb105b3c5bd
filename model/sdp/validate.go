package sdp

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/fault"
)

// maxLength bounds the numbers in a block-diagonal matrix, so that no offset
// or byte count overflows.
const maxLength = math.MaxInt / 64

// Validate reports the first way in which p breaks the rules of Problem and
// Entry. A problem may have no constraints, empty constraints and explicit
// zeros; it must have a block, and all its numbers must be finite.
func (p *Problem) Validate() error {
	if p == nil || len(p.Blocks) == 0 {
		return fault.Inputf("the SDP has no blocks; give it at least one")
	}
	if err := checkBlocks(p.Blocks); err != nil {
		return fault.Inputf("%w", err)
	}
	for i, c := range p.C {
		if !finite(c) {
			return fault.Inputf("C[%d] of the SDP is %v; use finite numbers", i, c)
		}
	}
	for k, e := range p.Entries {
		if err := p.checkEntry(e); err != nil {
			return fault.Inputf("Entries[%d] of the SDP, %+v: %w", k, e, err)
		}
	}
	if first, second, found := repeated(p.Entries, len(p.C)+1, p.Offsets(), p.Blocks); found {
		return fault.Inputf("Entries[%d] and Entries[%d] of the SDP have the same position; drop one if it is a copy, and else add them up", first, second)
	}
	return nil
}

func finite(v float64) bool { return v-v == 0 }

func checkBlocks(blocks []int) error {
	length := 0.0
	for b, size := range blocks {
		if size == 0 {
			return fmt.Errorf("block %d has size 0; leave it out, and lower the count of blocks and the numbers of the later ones", b+1)
		}
		n := float64(size)
		length += max(-n, n*math.Abs(n))
		if math.Abs(n) > math.MaxInt32 || length > maxLength {
			return fmt.Errorf("block %d, of size %d, is more than any machine holds; check the block sizes", b+1, size)
		}
	}
	return nil
}

func (p *Problem) checkEntry(e Entry) error {
	if e.Matrix < 0 || int(e.Matrix) > len(p.C) {
		return fmt.Errorf("there is no matrix %d; they run from 0 to %d", e.Matrix, len(p.C))
	}
	if !finite(e.Value) {
		return fmt.Errorf("the value is %v; use finite numbers", e.Value)
	}
	return checkPosition(e, p.Blocks)
}

func checkPosition(e Entry, blocks []int) error {
	if e.Block < 0 || int(e.Block) >= len(blocks) {
		return fmt.Errorf("there is no such block; the problem has %d", len(blocks))
	}
	size := blocks[e.Block]
	switch n := max(size, -size); {
	case e.Row > e.Col:
		return errors.New("it lies below the diagonal; swap row and column")
	case e.Row < 0 || int(e.Col) >= n:
		return fmt.Errorf("the row or column lies outside the block, which has size %d; check the indices", n)
	case size < 0 && e.Row != e.Col:
		return errors.New("it lies off the diagonal of a diagonal block; check the indices, or give the block a positive size if it is a full matrix")
	}
	return nil
}

// places returns where an entry and its mirror image lie in the layout of
// Offsets. On the diagonal the two are the same.
func places(e Entry, offsets, blocks []int) (upper, lower int) {
	start, row, col := offsets[e.Block], int(e.Row), int(e.Col)
	n := blocks[e.Block]
	if n < 0 {
		return start + row, start + row
	}
	return start + row*n + col, start + col*n + row
}

// repeated finds two entries in the same place. It buckets the entries by
// matrix, so that its memory follows their number and not the block sizes.
func repeated(entries []Entry, matrices int, offsets, blocks []int) (first, second int, found bool) {
	next := make([]int, matrices+1)
	for _, e := range entries {
		next[int(e.Matrix)+1]++
	}
	for i := range matrices {
		next[i+1] += next[i]
	}
	keys := make([]int, len(entries))
	for _, e := range entries {
		keys[next[e.Matrix]], _ = places(e, offsets, blocks)
		next[e.Matrix]++
	}
	start := 0
	for matrix, end := range next[:matrices] {
		bucket := keys[start:end]
		start = end
		slices.Sort(bucket)
		for k := 1; k < len(bucket); k++ {
			if bucket[k] != bucket[k-1] {
				continue
			}
			same := func(e Entry) bool {
				upper, _ := places(e, offsets, blocks)
				return int(e.Matrix) == matrix && upper == bucket[k]
			}
			first = slices.IndexFunc(entries, same)
			return first, first + 1 + slices.IndexFunc(entries[first+1:], same), true
		}
	}
	return 0, 0, false
}
