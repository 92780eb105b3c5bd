// Package families generates the test problems of the paper, and random
// hypertrees. The same arguments always give the same problem.
package families

import (
	"math/rand/v2"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/model"
)

// maxDenseTerms limits the one dense block of an extended Z-tensor.
const maxDenseTerms = 1e7

// Blocks returns Example 3.1: n sum x_i^m minus m times the product of each
// group of m variables, with n = m*edges. For even m its largest eigenvalue is n+1.
func Blocks(order, edges int) (*model.Tensor, error) {
	if err := checkSize(order, option.Edges, edges, order); err != nil {
		return nil, err
	}
	n := order * edges
	return &model.Tensor{
		Order:        order,
		Diagonal:     slices.Repeat([]float64{float64(n)}, n),
		Indices:      subtensor.Range(n),
		Coefficients: slices.Repeat([]float64{-float64(order)}, edges),
	}, nil
}

// Hyperstar returns the hypergraph whose edges all meet in vertex 0 (Example 4.1).
func Hyperstar(order, edges int) (*model.Hypergraph, error) {
	return grow(order, edges, func(int) int { return 0 })
}

// Hyperpath returns the loose path (Example 4.2).
func Hyperpath(order, edges int) (*model.Hypergraph, error) {
	return grow(order, edges, func(vertices int) int { return vertices - 1 })
}

// Hypertree hangs each edge on a uniformly random earlier vertex. If weighted,
// the edges' weights are uniform in [0.5, 1.5).
func Hypertree(order, edges int, seed uint64, weighted bool) (*model.Hypergraph, error) {
	random := source(seed)
	h, err := grow(order, edges, random.IntN)
	if err != nil || !weighted {
		return h, err
	}
	h.Weights = make([]float64, edges)
	for e := range h.Weights {
		h.Weights[e] = 0.5 + float64(random.Float64()) // not fused, on any machine
	}
	return h, nil
}

// grow makes each edge of new vertices and the old one that anchor picks.
func grow(order, edges int, anchor func(vertices int) int) (*model.Hypergraph, error) {
	if err := checkSize(order, option.Edges, edges, order); err != nil {
		return nil, err
	}
	h := &model.Hypergraph{Order: order, Vertices: 1, Edges: make([]int32, 0, order*edges)}
	for range edges {
		h.Edges = append(h.Edges, int32(anchor(h.Vertices)))
		for range order - 1 {
			h.Edges = append(h.Edges, int32(h.Vertices))
			h.Vertices++
		}
	}
	return h, nil
}

// ExtendedZ follows steps (i) to (iii) of the procedure in Section 5. The
// variables fall into random blocks; each block but the last gets one entry
// uniform in [0, 1), and the last gets the negative of one such draw for each
// of its distinct entries. The diagonal overrules both. The rounded coefficients
// define the tensor, so they are exact.
func ExtendedZ(order, blocks, blockSize int, diagonal float64, seed uint64) (*model.Tensor, error) {
	if blockSize < 1 {
		return nil, fault.Optionf(option.BlockSize, "is %d; it must be at least 1", blockSize)
	}
	if err := checkSize(order, option.Blocks, blocks, blockSize); err != nil {
		return nil, err
	}
	if count := monomial.Count(blockSize, order); count > maxDenseTerms {
		return nil, fault.Inputf("the last block would have %.3g entries, over the limit of %.0g; lower %v or %v",
			count, maxDenseTerms, option.BlockSize, option.FamilyOrder)
	}
	random := source(seed)
	n := blocks * blockSize
	builder := model.NewBuilder(order, n)
	shuffled := random.Perm(n)
	variables := make([]int, order)
	addEntry := func(block int, positions []int32, entry float64) {
		if monomial.IsPure(positions) {
			return
		}
		for j, position := range positions {
			variables[j] = shuffled[block*blockSize+int(position)]
		}
		builder.Add(entry*monomial.Permutations(positions), variables...)
	}
	for i := range n {
		builder.Add(diagonal, slices.Repeat([]int{i}, order)...)
	}
	positions := make([]int32, order)
	for block := range blocks - 1 {
		for j := range positions {
			positions[j] = int32(random.IntN(blockSize))
		}
		slices.Sort(positions)
		addEntry(block, positions, random.Float64())
	}
	for _, entry := range monomial.All(subtensor.Range(blockSize), order) {
		addEntry(blocks-1, entry, -random.Float64())
	}
	return builder.Tensor()
}

func source(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

// checkSize checks a count of edges or blocks, each of which adds at most each variables.
func checkSize(order int, counted *option.Option, count, each int) error {
	if order < 2 || order > model.MaxOrder {
		return fault.Optionf(option.FamilyOrder, "is %d; it must lie between 2 and %d", order, model.MaxOrder)
	}
	if most := model.MaxDimension / each; count < 1 || count > most {
		return fault.Optionf(counted, "is %d; it must lie between 1 and %d", count, most)
	}
	// Each variable takes a vertex number at the least.
	if err := machine.Fits(4 * float64(count) * float64(each)); err != nil {
		return &fault.OptionError{Option: counted, Err: fault.Inputf("%s %w; ask for more memory, or give a smaller number", counted.With(count), err)}
	}
	return nil
}
