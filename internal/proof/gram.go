package proof

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/wtensor/wtensor/internal/algebra/dense"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/proof/definite"
	"github.com/wtensor/wtensor/internal/proof/interval"
)

// Gram shows that a polynomial is a sum of squares, as the sum of z'Gz over
// some positive definite matrices G, with z the monomials of each one's basis.
//
// Entry (u, v) of a matrix belongs to the monomial u v. Go through the upper
// triangles row by row. The first entry of each monomial is not stored: it is
// whatever makes that monomial's coefficient right. So the identity holds by
// construction, and only the definiteness is left to check.
type Gram struct {
	Bases [][][]int32 `json:"bases"`
	// Entries holds the other entries as by binary.AppendVarint, each in multiples
	// of the product of its row's and its column's number in Steps.
	Steps   []float64 `json:"steps"`
	Entries []byte    `json:"entries"`
}

// bytesPerGramEntry is about what the check takes, with the index of monomials.
const bytesPerGramEntry = 80

func (g *Gram) check(rest *polynomial, engine *dense.Engine, room float64) error {
	matrices, err := g.complete(rest, engine)
	for k := 0; k < len(matrices) && err == nil; k++ {
		err = orNotDefinite(matrices[k].Prove(engine, room, false))
	}
	return err
}

// complete returns the matrices, and uses up the polynomial.
func (g *Gram) complete(rest *polynomial, engine *dense.Engine) ([]definite.Enclosure, error) {
	rows, size := 0, 0.0
	for _, basis := range g.Bases {
		rows += len(basis)
		size += float64(float64(len(basis)) * float64(len(basis)+1) * bytesPerGramEntry / 2)
	}
	if len(g.Steps) != rows {
		return nil, errors.New("a Gram matrix has not one step for each row")
	}
	if err := machine.Fits(size); err != nil {
		return nil, fmt.Errorf("the check of a Gram matrix %w", err)
	}
	type place struct {
		entry *interval.Ball
		times float64 // that the entry counts: twice off the diagonal
	}
	var matrices []definite.Enclosure
	first, steps, stored := make([]place, len(rest.coefficients)), g.Steps, g.Entries
	for _, basis := range g.Bases {
		upper := make([]interval.Ball, len(basis)*(len(basis)+1)/2)
		matrices = append(matrices, definite.Enclosure{N: len(basis), Upper: upper})
		for i, u := range basis {
			for j, v := range basis[i:] {
				n, here := rest.number(u, v), place{&upper[j], float64(min(j+1, 2))}
				if n == len(first) {
					first = append(first, place{})
				}
				if first[n].entry == nil {
					first[n] = here
					continue
				}
				multiple, length := binary.Varint(stored)
				if length <= 0 {
					return nil, errors.New("the entries of a Gram matrix are cut off or damaged")
				}
				here.entry.Mid, stored = float64(float64(multiple)*steps[0]*steps[j]), stored[length:]
				rest.coefficients[n] = rest.coefficients[n].Add(interval.Point(float64(-here.times * here.entry.Mid)))
			}
			if upper, steps = upper[len(basis)-i:], steps[1:]; engine.Err() != nil {
				return nil, engine.Err()
			}
		}
	}
	if len(stored) > 0 {
		return nil, errors.New("a Gram matrix has surplus entries")
	}
	for n, c := range rest.coefficients {
		if first[n].entry == nil {
			return nil, errors.New("a monomial has no entry in the Gram matrices")
		}
		*first[n].entry = c.Mul(interval.Point(1 / first[n].times)).Ball()
	}
	return matrices, nil
}
