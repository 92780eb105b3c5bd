package monomial

import (
	"encoding/binary"
	"slices"
)

// Index numbers monomials of one degree in the order they come. The zero value is empty.
type Index struct {
	numbers map[string]int32
	// flat holds the monomials one after another. product and key are scratch space.
	flat, product []int32
	key           []byte
}

// Len returns how many monomials there are.
func (x *Index) Len() int { return len(x.numbers) }

// At returns monomial n.
func (x *Index) At(n int) []int32 { return x.flat[n*len(x.product):][:len(x.product)] }

// Find returns the number of u times v, if it has one.
func (x *Index) Find(u, v []int32) (n int32, known bool) {
	x.product, x.key = append(append(x.product[:0], u...), v...), x.key[:0]
	slices.Sort(x.product)
	for _, variable := range x.product {
		x.key = binary.AppendUvarint(x.key, uint64(variable))
	}
	n, known = x.numbers[string(x.key)]
	return n, known
}

// Number returns the number of u times v, which is Len()-1 if that is new.
func (x *Index) Number(u, v []int32) int32 {
	n, known := x.Find(u, v)
	if !known {
		if x.numbers == nil {
			x.numbers = map[string]int32{}
		}
		n = int32(len(x.numbers))
		x.numbers[string(x.key)], x.flat = n, append(x.flat, x.product...)
	}
	return n
}
