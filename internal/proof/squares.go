package proof

import (
	"context"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/proof/interval"
	"github.com/wtensor/wtensor/model"
)

// Squares stands for the sum of the squares of some polynomials, each given by
// its coefficients on the monomials of Basis. They need only nearly add up to
// the Part's polynomial.
type Squares struct {
	Basis       [][]int32   `json:"basis"`
	Polynomials [][]float64 `json:"polynomials"`
}

// addDeficits adds to the shares what the Squares fail to match. With N the
// degree of that remainder, |x^a| <= sum (a_i/N) x_i^N for each of its
// monomials, and x_i^N <= (sum x_j^2)^Multiplier x_i^m.
func (p Part) addDeficits(ctx context.Context, t *model.Tensor, shares []interval.Interval) error {
	remainder := p.expand(t)
	for _, squares := range p.Squares {
		if err := squares.subtractFrom(ctx, remainder); err != nil {
			return err
		}
	}
	fraction := interval.Around(1/float64(t.Order+2*p.Multiplier), 1)
	for n, c := range remainder.coefficients {
		a, deficit := remainder.monomials.At(n), c.Magnitude()
		if monomial.IsSquare(a) {
			deficit = max(0, -c.Lo)
		}
		for _, i := range a {
			j, _ := p.place(i)
			shares[j] = shares[j].Add(interval.Point(deficit).Mul(fraction))
		}
	}
	return nil
}

func (s Squares) subtractFrom(ctx context.Context, sum *polynomial) error {
	row := make([]interval.Interval, len(s.Basis)) // of the Gram matrix
	for i, u := range s.Basis {
		if err := ctx.Err(); err != nil {
			return err
		}
		clear(row)
		for _, q := range s.Polynomials {
			for j := 0; j <= i && q[i] != 0; j++ {
				row[j] = row[j].Add(interval.Point(q[i]).Mul(interval.Point(q[j])))
			}
		}
		for j, v := range s.Basis[:i] {
			sum.add(u, v, row[j].Add(row[j]).Neg())
		}
		sum.add(u, u, row[i].Neg())
	}
	return nil
}
