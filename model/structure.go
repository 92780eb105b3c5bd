package model

import (
	"context"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/gf2"
)

// Class names a set of tensors. Each holds the ones before it.
type Class string

const (
	// EssentiallyNonnegative tensors have no negative term. The paper recalls
	// them after Definition 2.2.
	EssentiallyNonnegative Class = "essentially-nonnegative"
	// WTensor is the W-tensor of Definition 2.2: every piece has one term
	// (condition iii.1) or no negative term (condition iii.2). It includes the
	// negative of every extended Z-tensor (Definition 5.1), whose index sets
	// must moreover be disjoint.
	WTensor Class = "w-tensor"
	// Balanced tensors have even order, and signs for their variables that
	// make every term nonnegative, apart from terms that are a piece alone.
	Balanced Class = "balanced"
	// General holds every tensor.
	General Class = "general"
)

// Structure describes the graph that joins each term to its variables.
type Structure struct {
	Class Class

	// Component numbers each variable's connected component, from zero.
	Component  []int32
	Components int

	// Piece numbers each term's piece, from zero. A piece is a subtensor of
	// Definition 2.2, in the finest split that its conditions (i) and (ii) allow.
	// That split cuts the graph at every variable that disconnects it.
	Piece  []int32
	Pieces int

	// Obstacle is a negative term that shares its piece, and so shows that the
	// tensor is not a W-tensor. It is -1 if there is none.
	Obstacle int

	// Unbalanced lists, in ascending order, the pieces that make the class General.
	Unbalanced []int32

	// Flip marks with 1 the variables to negate so that the terms of the other
	// pieces become nonnegative, where they have an odd exponent. It is nil if
	// the order is odd or no term is negative.
	Flip []uint8
}

// Analyze finds the structure of a valid tensor. Components and pieces take
// linear time. So do the signs in Flip, unless the order is above 2 and many
// cycles overlap: the terms on those need Gaussian elimination.
//
// Of a tensor with Edges it finds only the components, and the class is General if
// a weight is negative. Pieces and flips belong to terms, which Expand lists.
func Analyze(t *Tensor) *Structure { return AnalyzeContext(context.Background(), t) }

// AnalyzeContext is Analyze, but gives up a long Gaussian elimination when ctx
// ends, and may then call a balanced tensor General.
func AnalyzeContext(ctx context.Context, t *Tensor) *Structure {
	s := &Structure{Class: EssentiallyNonnegative, Obstacle: -1}
	s.Component, s.Components = findComponents(t)
	if t.Edges != nil {
		if slices.ContainsFunc(t.Edges.Weights, isNegative) {
			s.Class = General
		}
		return s
	}
	cyclic := hasCycle(t, s.Components)
	s.Piece, s.Pieces = findPieces(t, cyclic)
	if !slices.ContainsFunc(t.Coefficients, isNegative) {
		return s
	}
	s.Class = WTensor
	if t.Order%2 == 0 {
		s.Flip = findFlips(ctx, t)
	}
	if cyclic {
		s.classifySharedPieces(t)
	}
	return s
}

func isNegative(c float64) bool { return c < 0 }

func findFlips(ctx context.Context, t *Tensor) []uint8 {
	negative := make([]uint8, t.Terms())
	for k, c := range t.Coefficients {
		negative[k] = uint8(math.Float64bits(c) >> 63) // a branch on random signs is slow
	}
	flip := make([]uint8, t.Dimension())
	gf2.Solve(ctx, t.Indices, t.Order, negative, flip)
	return flip
}

// classifySharedPieces checks condition (iii) of Definition 2.2 on the pieces
// that have several terms, first as they are and then after the flips.
//
// A term that is still negative shows that no signs suit its own piece. Other
// pieces cannot be the cause: pieces meet in single variables, and at even order
// negating all the variables of a piece changes none of its terms.
func (s *Structure) classifySharedPieces(t *Tensor) {
	size := make([]int32, s.Pieces)
	for _, piece := range s.Piece {
		size[piece]++
	}
	unbalanced := make([]bool, s.Pieces)
	for k, c := range t.Coefficients {
		piece := s.Piece[k]
		if size[piece] == 1 || unbalanced[piece] && s.Obstacle >= 0 {
			continue
		}
		negative := c < 0
		if negative && s.Obstacle < 0 {
			s.Class, s.Obstacle = Balanced, k
		}
		if s.Flip != nil {
			for _, v := range t.Term(k) {
				negative = negative != (s.Flip[v] == 1)
			}
		}
		if negative && !unbalanced[piece] {
			unbalanced[piece], s.Unbalanced = true, append(s.Unbalanced, piece)
		}
	}
	if s.Unbalanced != nil {
		slices.Sort(s.Unbalanced)
		s.Class = General
	}
}
