// Package duality checks proofs about the optimal value of an SDP. They all rest
// on weak duality: in SDPA's signs, a feasible x bounds the value from above by
// c'x, and a feasible Y from below by <F_0, Y>.
//
//	primal.go  x is feasible: its slack is semidefinite
//	dual.go    a feasible Y lies near a given one
//	face.go    the SDP is the same as a smaller one, which may have an interior
//	check.go   what those say together, rays included
//
// docs/methods/sdp-bounds.md has the arguments. ../trusted_test.go lists all that it imports.
package duality

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/digits"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/proof/interval"
)

// Program is an SDP whose data lie in balls. Rows are numbered through all
// blocks, and a matrix is stored as the upper triangles of its blocks, row by row.
type Program struct {
	// Blocks is as in sdp.Problem.
	Blocks []int
	C      []interval.Ball
	// Entries ascend by row, column and matrix. None is exactly zero.
	Entries []Entry
	// Diagonal has the place of each row's diagonal entry, and then the length of a matrix.
	Diagonal []int

	// strict says that the slack must be definite, because this is a face.
	strict bool
}

// Entry is one element of F_Matrix, with Row <= Col.
type Entry struct {
	Matrix, Row, Col int32
	Value            interval.Ball
}

// Weight is the number of times that the entry stands in its matrix.
func (e Entry) Weight() float64 {
	if e.Row == e.Col {
		return 1
	}
	return 2
}

// Fits returns an error if an SDP with these blocks and so many entries is too large for a proof.
func Fits(blocks []int, entries int) error {
	length, rows := 0.0, 0
	for _, size := range blocks {
		rows += max(size, -size)
		length += float64(float64(size) * float64(max(size, -1)))
	}
	if rows > math.MaxInt32 {
		return fmt.Errorf("the blocks have more than %d rows, which no proof can number", math.MaxInt32)
	}
	// A proof holds a few matrices of balls, and copies of the entries.
	if err := machine.Fits(48 * (length + float64(4*entries))); err != nil {
		return fmt.Errorf("the proof %w", err)
	}
	return nil
}

// listed is sdp.Entry, spelled out so that the checker need not import its package.
type listed = struct {
	Matrix, Block, Row, Col int32
	Value                   float64
}

// Enclose takes the fields of a valid sdp.Problem that Fits. The Program holds it, and
// the decimals of any file that reads as it: the reader makes sure that short numbers are exact.
func Enclose[E ~listed](blocks []int, costs []float64, list []E) *Program {
	enclose := func(x float64) interval.Ball {
		if digits.IsShort(x) {
			return interval.Exact(x)
		}
		return interval.Rounded(x)
	}
	first := make([]int, len(blocks)+1)
	for b, size := range blocks {
		first[b+1] = first[b] + max(size, -size)
	}
	c, entries := make([]interval.Ball, len(costs)), make([]Entry, len(list))
	for i, x := range costs {
		c[i] = enclose(x)
	}
	for k := range list {
		e := listed(list[k])
		entries[k] = Entry{e.Matrix, int32(first[e.Block]) + e.Row, int32(first[e.Block]) + e.Col, enclose(e.Value)}
	}
	return newProgram(blocks, c, entries)
}

// newProgram takes entries in any order, and adds up those in the same place.
func newProgram(blocks []int, c []interval.Ball, entries []Entry) *Program {
	p := &Program{Blocks: blocks, C: c, Diagonal: []int{0}}
	for _, size := range blocks {
		for i := range max(size, -size) {
			p.Diagonal = append(p.Diagonal, p.Length()+max(size-i, 1))
		}
	}
	// Sorting row by row is faster. It is stable, so that sums round alike everywhere.
	next := make([]int, p.Rows()+1)
	for _, e := range entries {
		next[e.Row+1]++
	}
	for row := range p.Rows() {
		next[row+1] += next[row]
	}
	sorted := make([]Entry, len(entries))
	for _, e := range entries {
		sorted[next[e.Row]] = e
		next[e.Row]++
	}
	byPlace := func(a, b Entry) int {
		return cmp.Compare(int64(a.Col)<<32|int64(a.Matrix), int64(b.Col)<<32|int64(b.Matrix))
	}
	p.Entries = entries[:0]
	for row, from := 0, 0; row < p.Rows(); row, from = row+1, next[row] {
		inRow := sorted[from:next[row]]
		slices.SortStableFunc(inRow, byPlace)
		for k, e := range inRow {
			if k+1 < len(inRow) && byPlace(e, inRow[k+1]) == 0 {
				inRow[k+1].Value = inRow[k+1].Value.Add(e.Value)
			} else if !e.Value.IsZero() {
				p.Entries = append(p.Entries, e)
			}
		}
	}
	return p
}

// Rows returns the number of rows in all blocks.
func (p *Program) Rows() int { return len(p.Diagonal) - 1 }

// Length returns the number of entries that are stored of a matrix.
func (p *Program) Length() int { return p.Diagonal[p.Rows()] }

// Place returns where an entry is stored in a matrix.
func (p *Program) Place(e Entry) int { return p.Diagonal[e.Row] + int(e.Col-e.Row) }

// WithoutC returns the program with c = 0. Its feasible Y are the rays of p.
func (p *Program) WithoutC() *Program {
	return &Program{Blocks: p.Blocks, C: make([]interval.Ball, len(p.C)), Entries: p.Entries, Diagonal: p.Diagonal}
}

// WithoutF0 returns the program with F_0 = 0. Its feasible x are the rays of p.
// They only rule out Y, so even in a face their slack need not be definite.
func (p *Program) WithoutF0() *Program {
	entries := slices.DeleteFunc(slices.Clone(p.Entries), func(e Entry) bool { return e.Matrix == 0 })
	return &Program{Blocks: p.Blocks, C: p.C, Entries: entries, Diagonal: p.Diagonal}
}
