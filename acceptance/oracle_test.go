package acceptance_test

import (
	"math/big"
	"slices"

	"github.com/wtensor/wtensor/model"
)

func rational(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

func zeros(count int) []*big.Rat {
	p := make([]*big.Rat, count)
	for power := range p {
		p[power] = new(big.Rat)
	}
	return p
}

// isAbove says, in exact arithmetic, whether level is above the largest
// eigenvalue of a matrix or of a binary form of even order.
func isAbove(t *model.Tensor, level *big.Rat) bool {
	if t.Order == 2 {
		return hasPositivePivots(t, level)
	}
	// The coefficients of level*(x^m + 1) - f(x, 1), from the constant one up.
	p := zeros(t.Order + 1)
	p[0].Set(level)
	p[t.Order].Set(level)
	eachMonomial(t, func(c float64, variables []int) {
		power := len(slices.DeleteFunc(variables, func(v int) bool { return v != 0 }))
		p[power].Sub(p[power], rational(c))
	})
	return p[t.Order].Sign() > 0 && realRoots(p) == 0
}

func hasPositivePivots(t *model.Tensor, level *big.Rat) bool {
	n := t.Dimension()
	a := make([]big.Rat, n*n) // the upper triangle of level*I - A
	eachMonomial(t, func(c float64, pair []int) {
		if i, j := pair[0], pair[1]; i == j {
			a[i*n+i].Sub(level, rational(c))
		} else {
			a[i*n+j].Set(rational(-c / 2))
		}
	})
	for k := range n {
		if a[k*n+k].Sign() <= 0 {
			return false
		}
		for i := k + 1; i < n; i++ {
			factor := new(big.Rat).Quo(&a[k*n+i], &a[k*n+k])
			for j := i; j < n; j++ {
				a[i*n+j].Sub(&a[i*n+j], new(big.Rat).Mul(factor, &a[k*n+j]))
			}
		}
	}
	return true
}

// realRoots counts by Sturm's theorem. The last coefficient must not be zero.
func realRoots(p []*big.Rat) int { return sumOfSigns(p, []*big.Rat{rational(1)}) }

// sumOfSigns adds up the signs of w at the different real roots of p, by
// Tarski's form of that theorem. The last coefficients must not be zero.
func sumOfSigns(p, w []*big.Rat) (count int) {
	q := zeros(len(p) + len(w) - 2) // p' w
	for power := 1; power < len(p); power++ {
		derivative := new(big.Rat).Mul(p[power], big.NewRat(int64(power), 1))
		for j, c := range w {
			q[power-1+j].Add(q[power-1+j], new(big.Rat).Mul(derivative, c))
		}
	}
	for len(q) > 0 && q[len(q)-1].Sign() != 0 {
		// The signs change at one end of the line only if the degrees differ by an odd number.
		if (len(p)-len(q))%2 != 0 {
			count += p[len(p)-1].Sign() * q[len(q)-1].Sign()
		}
		for len(p) >= len(q) || len(p) > 0 && p[len(p)-1].Sign() == 0 {
			factor := new(big.Rat).Quo(p[len(p)-1], q[len(q)-1])
			for j := 1; j <= len(q) && factor.Sign() != 0; j++ {
				p[len(p)-j].Sub(p[len(p)-j], new(big.Rat).Mul(factor, q[len(q)-j]))
			}
			p = p[:len(p)-1]
		}
		for _, c := range p {
			c.Neg(c)
		}
		p, q = q, p
	}
	return count
}
