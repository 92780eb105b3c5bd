// Package tuples finds the repeats among index tuples that are stored flat, adds
// up their values, and finds their permutations in a dense array.
package tuples

import (
	"math/bits"
	"math/rand/v2"
	"slices"
)

// Sort puts the indices within each tuple in ascending order.
func Sort(flat []int32, width int) {
	for ; len(flat) > 0; flat = flat[width:] {
		tuple := flat[:width]
		for i := 1; i < len(tuple); i++ {
			for j := i; j > 0 && tuple[j] < tuple[j-1]; j-- {
				tuple[j], tuple[j-1] = tuple[j-1], tuple[j]
			}
		}
	}
}

// Repeats returns the groups of equal tuples, each as two or more tuple
// numbers in ascending order. Every index must lie in [0, dimension). The time
// is linear, and the order of the groups depends on the tuples alone.
//
// Tuples are first told apart by their last index, which in a file numbered by
// first appearance is nearly sequential and nearly unique. That beats one large
// hash table, whose every probe misses the cache.
func Repeats(flat []int32, width, dimension int) [][]int32 {
	if ascend(flat, width, 0, 1) || ascend(flat, width, width-1, -1) {
		return nil
	}
	count := len(flat) / width
	ends := make([]int32, dimension+1)
	crowded := false
	for k := range count {
		size := &ends[flat[(k+1)*width-1]+1]
		*size++
		crowded = crowded || *size > 1
	}
	if !crowded {
		return nil
	}
	for i := range dimension {
		ends[i+1] += ends[i]
	}
	byLast := make([]int32, count)
	for k := range count {
		end := &ends[flat[(k+1)*width-1]]
		byLast[*end] = int32(k)
		*end++
	}
	g := grouper{flat: flat, width: width, multiplier: rand.Uint64() | 1}
	start := int32(0)
	for _, end := range ends[:dimension] {
		if end-start > 1 {
			g.split(byLast[start:end])
		}
		start = end
	}
	return g.groups
}

// ascend reports whether each tuple comes after the one before, as in most files
// that a program wrote. It compares their indices from first on, by step.
func ascend(flat []int32, width, first, step int) bool {
	for start := width + first; start < len(flat); start += width {
		i := start
		for left := width - 1; left > 0 && flat[i] == flat[i-width]; left-- {
			i += step
		}
		if flat[i] <= flat[i-width] {
			return false
		}
	}
	return true
}

// grouper finds equal tuples with a small hash table. The hash is random so
// that no input is slow by design; the groups do not depend on it.
type grouper struct {
	flat       []int32
	width      int
	multiplier uint64
	groups     [][]int32
	// By position in the bucket: the first equal tuple, and the size of the group it leads.
	leader, size []int32
	table        []int32 // positions plus one
}

func (g *grouper) tuple(k int32) []int32 { return g.flat[int(k)*g.width : int(k+1)*g.width] }

func (g *grouper) split(bucket []int32) {
	tableBits := bits.Len(uint(2*len(bucket) - 1))
	g.table, g.leader, g.size = zeros(g.table, 1<<tableBits), zeros(g.leader, len(bucket)), zeros(g.size, len(bucket))
	repeats := 0
	for i, k := range bucket {
		tuple, hash := g.tuple(k), uint64(0)
		for _, index := range tuple {
			hash = (hash ^ hash>>32 + uint64(index)) * g.multiplier
		}
		slot := int(hash >> (64 - tableBits))
		for g.table[slot] != 0 && !slices.Equal(tuple, g.tuple(bucket[g.table[slot]-1])) {
			slot = (slot + 1) & (len(g.table) - 1)
		}
		if g.table[slot] == 0 {
			g.table[slot] = int32(i + 1)
		} else {
			repeats++
		}
		g.leader[i] = g.table[slot] - 1
		g.size[g.leader[i]]++
	}
	if repeats == 0 {
		return
	}
	room := make([]int32, min(2*repeats, len(bucket)))
	groupOf := g.table // by a leader's position
	for i, k := range bucket {
		leader := g.leader[i]
		size := g.size[leader]
		if size < 2 {
			continue
		}
		if int(leader) == i {
			groupOf[i], g.groups, room = int32(len(g.groups)), append(g.groups, room[:0:size]), room[size:]
		}
		g.groups[groupOf[leader]] = append(g.groups[groupOf[leader]], k)
	}
}

func zeros(reused []int32, length int) []int32 {
	if cap(reused) < length {
		return make([]int32, length, length+length/2)
	}
	clear(reused[:length])
	return reused[:length]
}
