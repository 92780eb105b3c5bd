package bounds

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/bounds/sos"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
)

const (
	// What a model takes in memory while it is built, for each Gram entry and
	// for each 2x2 block.
	bytesPerEntry = 400
	bytesPerBlock = 200
	// maxGramEntries keeps a model that no solver could take from being built.
	maxGramEntries = 2_000_000
)

// Algorithm31 returns the SDP of the paper's Algorithm 3.1: one Gram matrix for
// the whole tensor. Unless literal, sign symmetry splits that into blocks.
func Algorithm31(t *model.Tensor, literal bool) (*sos.Model, error) {
	return denseModel(t, []subtensor.Subtensor{whole(t)}, literal, sos.Build)
}

// Algorithm32 returns the SDP of the paper's Algorithm 3.2: a Gram matrix for
// each piece. Unless literal, the balanced pieces get binomial squares instead,
// which lose nothing on them.
func Algorithm32(t *model.Tensor, s *model.Structure, literal bool) (*sos.Model, error) {
	chosen := s.Unbalanced
	if literal {
		chosen = subtensor.Range(s.Pieces)
	}
	if len(chosen) == 0 {
		return denseModel(t, nil, literal, sos.Build)
	}
	return denseModel(t, pieces(whole(t), s, chosen), literal, sos.Build)
}

// PaperModel returns the one SDP of a problem that is exported and cross-checked, except where
// OddModel does. The structure is that of the problem's Tensor.
func (s *Settings) PaperModel(p proof.Problem, structure *model.Structure) (*sos.Model, error) {
	if p.Norm != proof.Z {
		return s.paperModel(p.Tensor, structure)
	}
	scaled := *p.Even()
	scaled.Coefficients = slices.Clone(scaled.Coefficients)
	floats.Scale(zFactor(p), scaled.Coefficients)
	return s.paperModel(&scaled, nil)
}

// paperModel returns the SDP of the algorithm that the method names. No structure stands for a
// Z-eigenvalue. The two algorithms give the same SDP for that, since the norm leaves a single piece.
func (s *Settings) paperModel(t *model.Tensor, structure *model.Structure) (*sos.Model, error) {
	switch {
	case structure == nil:
		return denseModel(t, []subtensor.Subtensor{whole(t)}, s.Literal, sos.BuildOnSphere)
	case s.Method == Full:
		return Algorithm31(t, s.Literal)
	}
	return Algorithm32(t, structure, s.Literal)
}

// builder is one of the ways of package sos to make a model of its covers.
type builder func(*model.Tensor, []sos.Cover) *sos.Model

// denseModel gives each subtensor all monomials as its basis, and every other
// term binomial squares.
func denseModel(t *model.Tensor, subtensors []subtensor.Subtensor, literal bool, build builder) (*sos.Model, error) {
	limit := int(machine.Memory() / bytesPerBlock)
	if sos.BinomialBlocks(t, limit) > limit {
		return nil, tooLargef("the SDP has too many blocks for the %.3g GB of memory that are free", machine.Memory()/1e9)
	}
	choose := dense
	if literal {
		choose = sos.Literal
	}
	var covers []sos.Cover
	limit = int(machine.Memory() / bytesPerEntry)
	for _, sub := range subtensors {
		cover, ok := choose(sub, min(limit, maxGramEntries))
		if !ok {
			return nil, tooLargef("the Gram matrices for a subtensor of %d variables are too large for memory or for any solver", len(sub.Variables))
		}
		covers, limit = append(covers, cover), limit-cover.Entries()
	}
	return build(t, covers), nil
}

func dense(sub subtensor.Subtensor, limit int) (sos.Cover, bool) { return sos.Dense(sub, 0, limit) }

// whole returns t as a subtensor of itself.
func whole(t *model.Tensor) subtensor.Subtensor {
	return subtensor.Subtensor{Tensor: t, Variables: subtensor.Range(t.Dimension()), Terms: subtensor.Range(t.Terms())}
}

// pieces cuts the chosen pieces out of a subtensor with the structure s. They
// keep the numbering of the tensor that it came from.
func pieces(sub subtensor.Subtensor, s *model.Structure, chosen []int32) []subtensor.Subtensor {
	termsOf := subtensor.Members(s.Piece, s.Pieces)
	found := make([]subtensor.Subtensor, len(chosen))
	for j, number := range chosen {
		piece := subtensor.New(sub.Tensor, termsOf[number], subtensor.Variables(sub.Tensor, termsOf[number]))
		piece.Terms, piece.Variables = subtensor.Lookup(sub.Terms, piece.Terms), subtensor.Lookup(sub.Variables, piece.Variables)
		found[j] = piece
	}
	return found
}
