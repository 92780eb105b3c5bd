package bounds

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/proof"
)

// Up to squaresRows, explicit squares take no time or space to speak of.
const squaresRows = 128

// sharpen replaces the Cholesky test by explicit squares, if the matrix is small
// or the tolerance is below the test's error bound. The checker then charges the
// errors that were made, and not all that could have been.
func (s *spectrum) sharpen(ctx context.Context) {
	n, width := float64(s.matrix.Dimension()), s.upper-s.best.Value
	seconds := 1e-8 * n * n * n
	if n > squaresRows && (width <= s.goal(s.best, 2) || seconds > s.left(width <= s.Slack(s.best)/2)) {
		return
	}
	for distance := n * 0x1p-52 * s.best.size; 0 < distance && distance < width/2 && ctx.Err() == nil; distance *= 8 {
		parts := s.squares(s.best.Value + distance)
		if parts == nil {
			continue
		}
		s.spent += seconds
		if result, err := s.compare(ctx, s.tensor, parts, nil); err == nil && result.Upper < s.upper {
			s.upper, s.weights, s.parts = result.Upper, result.Weights, parts
		}
		return
	}
}

// squares lists the rows of the Cholesky factor of shift*I - A, if there is one.
func (s *spectrum) squares(shift float64) []proof.Part {
	t := s.matrix
	gram := mat.NewSymDense(t.Dimension(), nil)
	for i, d := range t.Diagonal {
		gram.SetSym(i, i, shift-d)
	}
	for k, c := range t.Coefficients {
		gram.SetSym(int(t.Term(k)[0]), int(t.Term(k)[1]), -c/2)
	}
	var factor mat.Cholesky
	if !factor.Factorize(gram) {
		return nil
	}
	variables, squares := subtensor.Range(t.Dimension()), proof.Squares{}
	for i := range variables {
		squares.Basis = append(squares.Basis, slices.Repeat(variables[i:i+1], s.tensor.Order/2))
		squares.Polynomials = append(squares.Polynomials, mat.Row(nil, i, factor.RawU()))
	}
	return []proof.Part{{Terms: subtensor.Range(t.Terms()), Variables: variables, Squares: []proof.Squares{squares}}}
}
