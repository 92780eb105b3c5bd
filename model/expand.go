package model

import (
	"math/big"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/algebra/unrounded"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
)

// maxExpansion limits the indices of the terms that Expand lists.
const maxExpansion = 1 << 24

// Expand returns t with its Edges listed as terms, or t itself if it
// has none. An edge of size k has C(m-1, k-1) terms, so it is an error if all
// together have more than 2^24 indices.
func (t *Tensor) Expand() (*Tensor, error) {
	if t.Edges == nil {
		return t, nil
	}
	if err := t.Validate(); err != nil {
		return nil, err
	}
	edges, m, terms := t.Edges.list(), t.Order, 0.0
	for k := range edges.Len() {
		terms += monomial.Count(len(edges.At(k)), m-len(edges.At(k)))
	}
	if terms > float64(maxExpansion/m) {
		return nil, fault.Mark(fault.Inputf("this needs every term of the hypergraph's tensor, and at order %d its edges have %.3g, above the limit of %d; "+
			"give a lower %v, which leaves out the larger edges. Only one question needs no terms: the largest H-eigenvalue from %s, "+
			"with %s or signless, no negative weight, and no method or solver",
			m, terms, maxExpansion/m, option.Order, option.Either("eig", "Eigenvalue"), option.Operator.With(string(Adjacency))), fault.ErrTooManyTerms)
	}
	full := &Tensor{
		Order: m, Diagonal: slices.Clone(t.Diagonal), Label: t.Label,
		Indices: make([]int32, 0, int(terms)*m), Coefficients: make([]float64, 0, int(terms)),
	}
	var bySize [MaxOrder + 1]*expansion
	starts, expansions := make([]int, edges.Len()), make([]*expansion, edges.Len())
	for k, w := range t.Edges.Weights {
		edge := edges.At(k)
		if bySize[len(edge)] == nil {
			bySize[len(edge)] = newExpansion(m, len(edge))
		}
		starts[k], expansions[k] = full.Terms(), bySize[len(edge)]
		for _, place := range expansions[k].places {
			full.Indices = append(full.Indices, edge[place])
		}
		for _, coefficient := range expansions[k].coefficients {
			full.Coefficients = append(full.Coefficients, w*coefficient)
		}
	}
	if err := full.Validate(); err != nil {
		return nil, err
	}
	n, floats, exact := t.Dimension(), slices.Concat(t.Diagonal, t.Edges.Weights), t.Exact
	if exact == nil {
		exact = func(_ int, x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	}
	full.Exact = unrounded.Of(slices.Concat(full.Diagonal, full.Coefficients), func(j int) *big.Rat {
		if j < n {
			return exact(j, floats[j])
		}
		k := sort.SearchInts(starts, j-n+1) - 1
		w := exact(n+k, floats[n+k])
		if w == nil {
			return nil
		}
		return new(big.Rat).Mul(w, expansions[k].exact(j-n-starts[k]))
	})
	return full, nil
}

// expansion holds the terms of an edge of weight one, whose vertices are 0, 1, ...
type expansion struct {
	order        int
	entry        *big.Rat
	places       []int32
	coefficients []float64
}

func newExpansion(order, size int) *expansion {
	e := &expansion{order: order, entry: monomial.EdgeEntry(order, size)}
	// A term is a choice of the positions at which the next vertex begins.
	steps := make([]int, size-1)
	for choices := combin.NewCombinationGenerator(order-1, size-1); choices.Next(); {
		choices.Combination(steps)
		for position := range order {
			e.places = append(e.places, int32(sort.SearchInts(steps, position)))
		}
		coefficient, _ := e.exact(len(e.coefficients)).Float64()
		e.coefficients = append(e.coefficients, coefficient)
	}
	return e
}

// exact returns the coefficient of term j: the entry times its permutations.
func (e *expansion) exact(j int) *big.Rat {
	permutations, left := big.NewInt(1), int64(e.order)
	for _, exponent := range monomial.Powers(e.places[j*e.order:][:e.order]) {
		permutations.Mul(permutations, new(big.Int).Binomial(left, int64(exponent)))
		left -= int64(exponent)
	}
	coefficient := new(big.Rat).SetInt(permutations)
	return coefficient.Mul(coefficient, e.entry)
}
