package bounds

import (
	"math/big"

	"gonum.org/v1/gonum/floats"

	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/internal/proof/exact"
)

// takeWitness takes a margin's vector to the user's variables. Where it is to show that the
// form is not copositive, it must do so as it is printed, and the certificate must too.
func (s *state) takeWitness(r *Result) {
	r.Vector = floats.MulTo(make([]float64, len(r.Vector)), r.Vector, r.Vector)
	switch isWitness := s.upper.value > 0 && max(s.pair.Value, s.lower.value) > 0 && proof.IsWitness(s.problem.Input, r.Vector); {
	case isWitness && s.lower.value <= 0: // its rounded quotient leaves the sign open
		entries := make([]*big.Rat, len(r.Vector))
		for i, x := range r.Vector {
			entries[i] = new(big.Rat).SetFloat64(x)
		}
		whole, _ := exact.Whole(entries)
		if s.offer(proof.Point{X: whole}, s.pair, nil) != nil || s.lower.value <= 0 {
			r.Verdict = NotCopositive
			s.notef("the witness is proved, but the margin is too near zero for the bounds or a certificate to show its sign")
		}
	case !isWitness && s.lower.value > 0: // rounding has lost the sign
		var whole []float64
		point, _ := s.lower.evidence.(proof.Point)
		for _, entry := range point.X {
			x, _ := entry.Float64()
			whole = append(whole, x)
		}
		if whole != nil && proof.IsWitness(s.problem.Input, whole) {
			r.Vector = whole
			s.notef("the witness is given in whole numbers, since scaling it would lose the sign")
		} else {
			s.notef("the vector is only the rounding of a witness; the certificate holds its exact numbers")
		}
	}
}
