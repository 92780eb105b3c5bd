package monomial

import (
	"encoding/binary"
	"slices"
)

// Index numbers monomials of one degree in the order they come. The zero value is empty.
type Index struct {
	// Monomials that differ only a little in their last variable share a page. That
	// keeps the map of a dense form within the cache. A page holds numbers plus one.
	pageOf map[string]int32
	pages  [][pageLength]int32
	count  int
	// flat holds the monomials one after another. product and key are scratch space.
	flat, product []int32
	key           []byte
}

const pageLength = 16

// Len returns how many monomials there are.
func (x *Index) Len() int { return x.count }

// At returns monomial n.
func (x *Index) At(n int) []int32 { return x.flat[n*len(x.product):][:len(x.product)] }

// Find returns the number of u times v, if it has one.
func (x *Index) Find(u, v []int32) (n int32, known bool) {
	if page, place := x.locate(u, v); page >= 0 && x.pages[page][place] > 0 {
		return x.pages[page][place] - 1, true
	}
	return 0, false
}

// Number returns the number of u times v, which is Len()-1 if that is new.
func (x *Index) Number(u, v []int32) int32 {
	page, place := x.locate(u, v)
	if page < 0 {
		page = int32(len(x.pages))
		x.pageOf[string(x.key)], x.pages = page, append(x.pages, [pageLength]int32{})
	}
	if x.pages[page][place] == 0 {
		x.count++
		x.pages[page][place], x.flat = int32(x.count), append(x.flat, x.product...)
	}
	return x.pages[page][place] - 1
}

// locate sets product and key, and returns the page -1 if there is none yet.
func (x *Index) locate(u, v []int32) (page, place int32) {
	if x.pageOf == nil { // with room for a small form, which is checked in microseconds
		x.pageOf, x.pages = map[string]int32{}, make([][pageLength]int32, 0, 10)
		x.flat, x.product, x.key = make([]int32, 0, 64), make([]int32, 0, 8), make([]byte, 0, 8)
	}
	x.product, x.key = append(append(x.product[:0], u...), v...), x.key[:0]
	slices.Sort(x.product)
	for j, variable := range x.product {
		if j == len(x.product)-1 {
			variable, place = variable/pageLength, variable%pageLength
		}
		x.key = binary.AppendUvarint(x.key, uint64(variable))
	}
	if page, known := x.pageOf[string(x.key)]; known {
		return page, place
	}
	return -1, place
}
