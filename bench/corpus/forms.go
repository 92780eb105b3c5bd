package main

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Forms that are nonnegative, and no sums of squares.
const (
	motzkin  = "x1^4*x2^2 + x1^2*x2^4 + x3^6 - 3*x1^2*x2^2*x3^2"
	choiLam  = "x1^2*x2^2 + x1^2*x3^2 + x2^2*x3^2 + x4^4 - 4*x1*x2*x3*x4"
	robinson = "x1^2*(x1^2 - x2^2)*(x1^2 - x3^2) + x2^2*(x2^2 - x1^2)*(x2^2 - x3^2) + x3^2*(x3^2 - x1^2)*(x3^2 - x2^2)"
)

func (c *corpus) addForms() {
	c.group = "dense"
	for _, size := range [][2]int{{4, 3}, {4, 5}, {4, 7}, {6, 2}, {6, 3}, {6, 4}, {8, 3}} {
		c.add(fmt.Sprintf("%dx%d.poly", size[0], size[1]), dense(size[0], size[1]), hMax, zMin)
	}
	c.add("4x10.poly", dense(4, 10), hMin)
	c.add("4x12.poly", dense(4, 12), zMax)
	c.add("4x25.poly", dense(4, 25), hMax)
	c.add("nonnegative-4x25.poly", terms(4, 25, positive), hMax)
	c.add("nonnegative-3x12.poly", terms(3, 12, positive), hMax, zMax)

	c.group = "odd"
	for _, size := range [][2]int{{3, 2}, {3, 3}, {3, 6}, {5, 3}, {7, 2}} {
		c.add(fmt.Sprintf("%dx%d.poly", size[0], size[1]), dense(size[0], size[1]), hMax, hMin, zMax)
	}
	c.add("monkey-saddle.poly", literal("x1^3 - 3*x1*x2^2"), hMax, zMax)
	c.add("product.poly", literal("x1*x2*x3"), hMax, hMin)
	c.add("chain-3x12.poly", band(3, 12, false), hMax, zMax)

	c.group = "sparse"
	c.add("chain-4x30.poly", band(4, 30, false), hMax, hMin)
	c.add("chain-4x8.poly", band(4, 8, false), zMin)
	c.add("chain-4x300.poly", band(4, 300, false), hMin)
	c.add("chain-6x10.poly", band(6, 10, false), hMin)
	c.add("cycle-4x9.poly", band(4, 9, true), hMax, zMax)
	c.add("cycle-4x51.poly", band(4, 51, true), hMin)
	c.add("w-4x100.poly", wTensor(4, 100), hMax, hMin)
	c.add("w-4x2000.poly", wTensor(4, 2000), hMax)
	c.add("w-6x30.poly", wTensor(6, 30), hMax)
	c.add("w-8x10.poly", wTensor(8, 10), hMax)

	c.group = "symmetric"
	c.add("motzkin.poly", literal(motzkin), hMax, hMin, zMin)
	c.add("choi-lam.poly", literal(choiLam), hMin, zMin)
	c.add("robinson.poly", literal(robinson), hMax, hMin, zMin)
	c.add("sphere-4x5.poly", literal("("+cyclic(5, "A^2")+")^2"), hMax, hMin, zMax)
	c.add("sphere-8x3.poly", literal("("+cyclic(3, "A^2")+")^4"), hMin, zMin)
	c.add("rank-one-4x6.poly", literal("("+cyclic(6, "A")+")^4"), hMin, zMin)
	c.add("powers-6x5.poly", literal(cyclic(5, "A^6")), hMax, zMin)
	c.add("differences-4x7.poly", literal(cyclic(7, "(A - B)^4")), hMax, hMin, zMax)
	c.add("sums-4x21.poly", literal(cyclic(21, "(A + B)^4")), hMin)
	c.add("sums-6x5.poly", literal(cyclic(5, "(A + B)^6")), hMin)
	c.add("cyclic-4x5.poly", literal(cyclic(5, "A^3*B - A*B^2*C")), hMax, zMin)
	c.add("vasc.poly", literal("("+cyclic(3, "A^2")+")^2 - 3*("+cyclic(3, "A^3*B")+")"), hMin, zMin)
	c.add("lax.poly", literal(cyclic(5, "(A - B)*(A - C)*(A - D)*(A - E)")), hMin)
	c.add("determinant.poly", literal("x1*x5*x9 + x2*x6*x7 + x3*x4*x8 - x3*x5*x7 - x2*x4*x9 - x1*x6*x8"), hMax, zMax)

	c.group = "degenerate"
	c.add("zero.poly", literal("0*x1^4 + 0*x2^4"), hMax, zMin, copositive)
	c.add("one-variable.poly", literal("-3*x1^4"), hMax, zMin, copositive)
	c.add("one-variable-odd.poly", literal("2*x1^3"), hMin, zMin)
	c.add("no-diagonal.poly", literal("x1^3*x2"), hMin, zMax, copositive)
	c.add("flat-zero.poly", literal("(x1 - x2)^8"), hMin, zMin)
	c.add("curve-of-zeros.poly", literal("(x1^2 + x2^2 - 2*x3^2)^2"), hMin, zMin, copositive)
	c.add("scaled.poly", literal("1e12*x1^4 + x2^4 + 1e-12*x3^4 - x1*x2^2*x3 + 1e3*x1^2*x2*x3"), hMax, hMin)
	c.add("tiny.poly", literal("1e-100*("+choiLam+")"), hMax, hMin)
	c.add("huge.poly", literal("1e100*("+cyclic(4, "A^3*B - A*B^2*C")+")"), hMax, zMin)
	c.add("near-tie.poly", literal("x1^4 + 1.000001*x2^4 + x3^4 - x1^2*x2^2 + 1e-5*x1*x2*x3^2 - 1e-5*x1^3*x3"), hMax)
}

func mixed(r *rand.Rand) float64    { return float64(r.IntN(199)-99) / 100 }
func positive(r *rand.Rand) float64 { return float64(r.IntN(100)+1) / 100 }

// multisets lists the ways to take m of the indices from first to last, with repeats.
func multisets(m, first, last int) (all [][]int) {
	if m == 0 {
		return [][]int{nil}
	}
	for i := first; i <= last; i++ {
		for _, rest := range multisets(m-1, i, last) {
			all = append(all, append([]int{i}, rest...))
		}
	}
	return all
}

func writeTerm(b *strings.Builder, coefficient float64, indices ...int) {
	fmt.Fprintf(b, "%+g", coefficient)
	for _, i := range indices {
		fmt.Fprintf(b, "*x%d", i+1)
	}
	b.WriteByte(' ')
}

// terms is a form with every monomial of degree m in n variables.
func terms(m, n int, coefficient func(*rand.Rand) float64) input {
	return func(r *rand.Rand) string {
		var b strings.Builder
		for _, indices := range multisets(m, 0, n-1) {
			writeTerm(&b, coefficient(r), indices...)
		}
		return b.String()
	}
}

func dense(m, n int) input { return terms(m, n, mixed) }

// plus adds a fixed form to a random one.
func plus(in input, form string) input {
	return func(r *rand.Rand) string { return in(r) + " + " + form }
}

// band joins each variable to the next by a random binary form.
func band(m, n int, closed bool) input {
	return func(r *rand.Rand) string {
		var b strings.Builder
		for i := range n {
			for k := 0; k < m && (closed || i+1 < n || k == 0); k++ {
				fmt.Fprintf(&b, "%+g*x%d^%d*x%d^%d ", mixed(r), i+1, m-k, (i+1)%n+1, k)
			}
		}
		return b.String()
	}
}

// wTensor is a random tree of blocks, each with one mixed term of either sign.
func wTensor(m, blocks int) input {
	return func(r *rand.Rand) string {
		var b strings.Builder
		for _, edge := range tree(m, blocks)(r) {
			writeTerm(&b, 4*mixed(r), edge...)
		}
		for i := range blocks*(m-1) + 1 {
			fmt.Fprintf(&b, "%+g*x%d^%d ", positive(r), i+1, m)
		}
		return b.String()
	}
}

// cyclic sums the pattern over all rotations of n variables, of which A to E are five in a row.
func cyclic(n int, pattern string) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = pattern
		for k, letter := range "ABCDE" {
			parts[i] = strings.ReplaceAll(parts[i], string(letter), fmt.Sprint("x", (i+k)%n+1))
		}
	}
	return strings.Join(parts, " + ")
}
