package proof

import (
	"errors"

	"github.com/wtensor/wtensor/internal/algebra/dense"
	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/proof/ball"
	"github.com/wtensor/wtensor/internal/proof/definite"
	"github.com/wtensor/wtensor/model"
)

// matrixIsDefinite checks a Part with Matrix set. Each of its terms is a
// multiple of z_i z_j, with z_i = x_i^(m/2). So sum Shares_i x_i^m - g is a
// quadratic form in z, whose matrix needs no storing.
func (p Part) matrixIsDefinite(t *model.Tensor, engine *dense.Engine, room float64) (bool, error) {
	if len(p.Shares) != len(p.Variables) || len(p.Scales) != 0 {
		return false, errors.New("a matrix has one share for each variable, and no scales")
	}
	n, half := len(p.Variables), t.Order/2
	matrix := definite.Enclosure{N: n, Upper: make([]ball.Ball, n*(n+1)/2)}
	for i, share := range p.Shares {
		matrix.Upper[i*n-i*(i-1)/2] = ball.Exact(share)
	}
	for k := range p.TermsOf(t) {
		term := t.Term(k)
		if !monomial.IsPure(term[:half]) || !monomial.IsPure(term[half:]) {
			return false, errors.New("a term is no entry of a matrix")
		}
		i, _ := p.place(term[0])
		j, _ := p.place(term[half])
		entry := &matrix.Upper[i*n-i*(i-1)/2+j-i]
		*entry = entry.Add(ball.Ball{Mid: float64(-t.Coefficients[k] / 2), Rad: radius(t.Coefficients[k]/2, coefficientRoundings)})
	}
	return matrix.Prove(engine, room, false)
}
