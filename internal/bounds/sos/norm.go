package sos

import "github.com/wtensor/wtensor/internal/algebra/monomial"

// Term is a monomial with its coefficient.
type Term struct {
	Monomial    []int32
	Coefficient float64
}

// LengthPower expands (sum x_i^2)^degree. That is the Z-norm at half the order,
// and also the multiplier of a Cover.
func LengthPower(variables []int32, degree int) (terms []Term) {
	for _, root := range monomial.All(variables, degree) {
		terms = append(terms, Term{monomial.Product(root, root), monomial.Permutations(root)})
	}
	return terms
}
