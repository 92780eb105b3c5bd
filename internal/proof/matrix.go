package proof

import (
	"context"
	"errors"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/dense"
	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/machine/team"
	"github.com/wtensor/wtensor/internal/proof/definite"
	"github.com/wtensor/wtensor/model"
)

// checkMatrix checks a Part with Matrix set. Each of its terms is a
// multiple of z_i z_j, with z_i = x_i^(m/2). So sum Shares_i x_i^m - g is a
// quadratic form in z, whose matrix needs no storing.
func (p Part) checkMatrix(t *model.Tensor, engine *dense.Engine, room float64) error {
	if len(p.Shares) != len(p.Variables) || len(p.Scales) != 0 {
		return errors.New("a matrix has one share for each variable, and no scales")
	}
	matrix, err := p.offDiagonal(t)
	if err != nil {
		return err
	}
	copy(matrix.Diagonal, p.Shares)
	return orNotDefinite(matrix.Prove(engine, room))
}

// offDiagonal returns the matrix of -g.
func (p Part) offDiagonal(t *model.Tensor) (*definite.Matrix, error) {
	terms, half := len(p.Terms), t.Order/2
	if p.Terms == nil {
		terms = t.Terms()
	}
	matrix, err := definite.New(len(p.Variables), float64(terms))
	if err != nil {
		return nil, err
	}
	matrix.Uncertainty = coefficientRoundings
	for k := range p.TermsOf(t) {
		term := t.Term(k)
		if t.Order != 2 && (t.Order%2 == 1 || !monomial.IsPure(term[:half]) || !monomial.IsPure(term[half:])) {
			return nil, errors.New("a term is no entry of a matrix")
		}
		i, _ := p.place(term[0])
		j, _ := p.place(term[half])
		matrix.Add(int32(i), int32(j), float64(-t.Coefficients[k]/2))
	}
	return matrix, nil
}

// Quadratic proves Parts with Matrix set, on all the terms of one tensor. It
// orders the matrix only once, and lends its factors to inverse iteration.
type Quadratic struct {
	Size      definite.Size
	tensor    *model.Tensor
	variables []int32
	matrix    *definite.Matrix
}

// NewQuadratic finds the shape of the factor, and takes no memory for it yet.
func NewQuadratic(ctx context.Context, t *model.Tensor) (q *Quadratic, err error) {
	q = &Quadratic{tensor: t, variables: subtensor.Range(t.Dimension())}
	if q.matrix, err = (Part{Variables: q.variables, Matrix: true}).offDiagonal(t); err != nil {
		return nil, err
	}
	q.Size, err = q.matrix.Analyse(ctx)
	return q, err
}

// Prove returns the Part with one share for each variable, marked as checked,
// or ErrNotDefinite.
func (q *Quadratic) Prove(ctx context.Context, shares []float64, threads int) (Part, error) {
	crew := team.New(ctx, max(threads, 1))
	defer crew.Close()
	copy(q.matrix.Diagonal, shares)
	q.matrix.SpareThread = threads > 1
	if err := orNotDefinite(q.matrix.ProveAndKeep(dense.NewEngine(crew), RoomToSpare)); err != nil {
		return Part{}, err
	}
	claim := Part{Variables: q.variables, Shares: slices.Clone(q.matrix.Diagonal)}
	return Part{Variables: slices.Clone(q.variables), Shares: shares, Matrix: true, factored: &factored{tensor: q.tensor, claim: claim, threads: threads}}, nil
}

// Loss returns the part of share i that Prove holds back for rounding errors.
func (q *Quadratic) Loss(i int) float64 { return float64(RoomToSpare * q.matrix.Loss(i)) }

// Solve applies the inverse of the matrix that Prove has just passed, less its Loss.
func (q *Quadratic) Solve(x []float64) { q.matrix.Solve(x) }
