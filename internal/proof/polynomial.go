package proof

import (
	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/proof/interval"
)

// polynomial is a form. It keeps its monomials in the order they came, so that
// sums over them round the same way in every run.
type polynomial struct {
	monomials    monomial.Index
	coefficients []interval.Interval
}

// number returns the place of the monomial u v, which it adds if it is new.
func (p *polynomial) number(u, v []int32) int {
	n := int(p.monomials.Number(u, v))
	if n == len(p.coefficients) {
		p.coefficients = append(p.coefficients, interval.Interval{})
	}
	return n
}

// add adds c u v.
func (p *polynomial) add(u, v []int32, c interval.Interval) {
	n := p.number(u, v)
	p.coefficients[n] = p.coefficients[n].Add(c)
}

// timesSquaredLength returns p (sum (scale_i x_i)^2)^power, with the sum over
// the variables. Without scales, all are one.
func (p *polynomial) timesSquaredLength(variables []int32, scales []float64, power int) *polynomial {
	for range power {
		product := &polynomial{}
		for n, c := range p.coefficients {
			for j, i := range variables {
				scaled := c
				if len(scales) > 0 {
					scaled = c.Mul(interval.Point(scales[j])).Mul(interval.Point(scales[j]))
				}
				product.add(p.monomials.At(n), []int32{i, i}, scaled)
			}
		}
		p = product
	}
	return p
}
