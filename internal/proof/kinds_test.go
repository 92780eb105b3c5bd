package proof

import (
	"math/big"
	"strings"
	"testing"

	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/proof/exact"
	"github.com/wtensor/wtensor/model"
)

func TestEachEvidenceBoundsOnlyItsKindsOfProblem(t *testing.T) {
	matrix, cubic := &model.Tensor{Order: 2, Diagonal: []float64{1, 1}}, &model.Tensor{Order: 3, Diagonal: []float64{1, 1}}
	quartic := &model.Tensor{Order: 4, Diagonal: []float64{1, 1}}
	edge := func(weight float64) *model.Tensor {
		return &model.Tensor{Order: 3, Diagonal: []float64{0, 0}, Edges: &model.Edges{Members: []int32{0, 1}, Starts: []int{0, 2}, Weights: []float64{weight}}}
	}
	ask := func(tensor *model.Tensor, question Question) Problem {
		p, err := NewProblem(tensor, question)
		if err != nil {
			t.Fatal(err)
		}
		return p
	}
	columns := []struct {
		Problem
		kind Kinds
	}{
		{ask(quartic, Smallest), EvenH},
		{ask(matrix, LargestZ), EvenH},
		{ask(cubic, Largest), OddH},
		{ask(quartic, LargestZ), EvenZ},
		{ask(cubic, SmallestZ), OddZ},
		{ask(cubic, Margin), Copositivity},
		{ask(edge(1), Largest), MixedEdges},
		{Problem{Tensor: edge(-1)}, 0},
		{Problem{Tensor: edge(1), Norm: Z}, 0},
		{Problem{Tensor: quartic, Norm: Z, Domain: Orthant}, 0},
		{Problem{Tensor: quartic, Norm: 99}, 0},
		{Problem{Tensor: quartic, Domain: 99}, 0},
	}
	for _, row := range []struct {
		Evidence
		admitted string
	}{
		{Vector{}, "xxxxxxx....."},
		{Weights{}, "xxxxxxx....."},
		{Eigenpair{}, "xxx..x......"},
		{Unfolded{}, "...xx......."},
		{PolynomialWeights{}, "..x........."},
		{Point{}, "xxxxxx......"},
		{ExactWeights{}, "xxxx.x......"},
		{Identities{}, "xxxxxx......"},
		{Faces{&exact.Faces{}}, ".....x......"},
	} {
		for k, column := range columns {
			if column.kind != column.Problem.kind() {
				t.Fatalf("problem %d is %v", k, column.Problem.kind())
			}
			// Empty evidence is invalid, but is refused for its content where it is admitted.
			_, _, err := column.Check(t.Context(), row.Evidence)
			if err == nil || strings.HasPrefix(err.Error(), "this evidence proves nothing") == (row.admitted[k] == 'x') {
				t.Errorf("%T for problem %d: %v", row.Evidence, k, err)
			}
		}
	}
}

// x^3 + y^3 has the H-eigenvalue 1 alone, and the Z-eigenvalues 1 and -1 among others.
func TestWeightsForTheHEigenvaluesOfACubicSayNothingOfItsZEigenvalues(t *testing.T) {
	cubes, one := &model.Tensor{Order: 3, Diagonal: []float64{1, 1}}, big.NewInt(1)
	for question, valid := range map[Question]bool{Smallest: true, SmallestZ: false} {
		p, _ := NewProblem(cubes, question)
		for _, e := range []Evidence{ExactWeights{[]*big.Int{one, one}}, Weights{W: wide.FromFloats([]float64{1, 1})}} {
			if _, _, err := p.Check(t.Context(), e); (err == nil) != valid {
				t.Errorf("%T for %s: %v", e, question, err)
			}
			if _, upper, err := (Problem{Tensor: p.Tensor, Norm: Z}).Check(t.Context(), e); err == nil {
				t.Errorf("%T proves %v for a problem that NewProblem did not make", e, upper)
			}
		}
	}
}
