package cholesky

import (
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/ordering"
	"github.com/wtensor/wtensor/internal/machine/team"
)

// Size is what a factor takes, as known from the ordering alone.
type Size struct {
	// Entries counts the numbers stored, with some room for padding.
	Entries float64
	Bytes   float64
	// Updates counts the multiplications in scalar code, Flops the operations
	// in dense kernels.
	Updates, Flops float64
}

// MaxEntries is the most numbers that a factor can index.
const MaxEntries = 1 << 32

// Measure returns the size of the factor that belongs to tree.
func Measure(tree *ordering.Tree) Size {
	var s Size
	for _, below := range tree.Below {
		n := float64(below)
		if below <= shortColumn {
			s.Entries += n + 1
			s.Updates += n * (n + 1) / 2
			s.Bytes += 8 * n
		} else {
			s.Entries += n*(1+padding) + min(n, panelWidth)/2
			s.Flops += n * n
		}
	}
	s.Bytes += 8*s.Entries + 4*s.Updates + 64*float64(len(tree.Below))
	return s
}

// Analyse lays out the factor of a matrix with pattern p, and renumbers p by
// Position. It returns an error only if the team's context ends.
func Analyse(crew *team.Team, p *ordering.Cliques, tree *ordering.Tree) (*Factor, error) {
	a := arrange(p, tree)
	for i, v := range p.Members {
		p.Members[i] = a.position[v]
	}
	f := &Factor{Position: a.position, branches: a.branches, diagonal: make([]float64, p.N)}
	f.loop = team.Loop[Factor]{Team: crew, Owner: f}
	s := newStructure(p)
	f.analyseColumns(s, tree, a)
	length := a.short + len(f.rows)
	f.panelOf = make([]int32, p.N-a.short)
	for first := a.short; first < p.N && crew.Err() == nil; {
		end := supernodeEnd(tree, a.variable, first)
		length = f.addPanels(s.rows(first, end, nil), first, end, length)
		first = end
	}
	if err := crew.Err(); err != nil {
		return nil, err
	}
	f.Values = make([]float64, length)
	f.locateUpdates()
	f.schedule()
	return f, crew.Err()
}

// padding is the share of explicit zeros that a wide supernode may hold.
const padding = 0.1

// supernodeEnd extends a supernode along a chain of the tree for as long as its
// columns have nearly the same rows.
func supernodeEnd(tree *ordering.Tree, variable []int32, first int) int {
	const narrow = 8 // below this width, more zeros cost less than another panel
	nonzeros, end := float64(tree.Below[variable[first]]+1), first+1
	for ; end < len(variable) && tree.Parent[variable[end-1]] == variable[end]; end++ {
		width, below := float64(end-first+1), float64(tree.Below[variable[end]])
		nonzeros += below + 1
		zeros := width*(below+(width+1)/2) - nonzeros
		if zeros > nonzeros*padding && (width > narrow || zeros > nonzeros/2) {
			break
		}
	}
	return end
}

// structure finds the rows of each column from left to right. They are the
// members of the cliques whose least member is that column. Eliminating a column
// makes its rows one more clique.
type structure struct {
	pattern  *ordering.Cliques
	finished [][]int32 // of supernodes
	factor   *Factor   // for the finished short columns
	// head and next link, for each column, the cliques that start in it. Those of
	// the pattern are numbered first, then those of short columns, then supernodes.
	head, next []int32
	mark       []int32
}

func newStructure(p *ordering.Cliques) *structure {
	s := &structure{pattern: p, head: ordering.Nones(p.N), next: make([]int32, 0, p.Len()+p.N), mark: ordering.Nones(p.N)}
	for c := range p.Len() {
		s.enlist(p.At(c))
	}
	return s
}

func (s *structure) enlist(members []int32) {
	next := int32(none)
	if len(members) > 1 {
		head := &s.head[slices.Min(members)]
		next, *head = *head, int32(len(s.next))
	}
	s.next = append(s.next, next)
}

func (s *structure) members(id int) []int32 {
	if id < s.pattern.Len() {
		return s.pattern.At(id)
	}
	f := s.factor
	if id -= s.pattern.Len(); id < f.short() {
		return f.rows[f.start[id]:f.start[id+1]]
	}
	return s.finished[id-f.short()]
}

// rows appends to list, in order, the rows below the columns from first to end.
func (s *structure) rows(first, end int, list []int32) []int32 {
	before := len(list)
	for _, id := range s.head[first:end] {
		for ; id != none; id = s.next[id] {
			for _, row := range s.members(int(id)) {
				if int(row) >= end && s.mark[row] != int32(first) {
					s.mark[row] = int32(first)
					list = append(list, row)
				}
			}
		}
	}
	found := list[before:]
	slices.Sort(found)
	s.enlist(found)
	if first >= s.factor.short() {
		s.finished = append(s.finished, found)
	}
	return list
}
