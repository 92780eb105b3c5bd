package main

import (
	"fmt"
	"math/rand/v2"
)

func (c *corpus) addCopositivity() {
	c.group = "copositive-matrices"
	add := func(in input, file string, values ...any) { c.add(fmt.Sprintf(file, values...), in, copositive) }
	add(horn(5), "horn-5.mtx")
	add(horn(11), "horn-11.mtx")
	add(circulant(5, 1.000001, -1, 1), "horn-above.mtx")
	add(circulant(5, 0.999999, -1, 1), "horn-below.mtx")
	add(circulant(7, 1, -1, 1, 0), "hoffman-pereira.mtx")
	for _, level := range []float64{2.9, 3, 3.1} {
		add(clique(13, level, paley(13)), "paley-13-%g.mtx", level)
		add(clique(24, level, func(i, j int) bool { return i%3 != j%3 }), "turan-24-%g.mtx", level)
	}
	add(clique(29, 3.9, paley(29)), "paley-29-3.9.mtx")
	add(clique(29, 4.5, paley(29)), "paley-29-4.5.mtx")
	add(gram(12, 12, 1, 0), "definite-12.mtx")
	add(gram(30, 30, 1, 0), "definite-30.mtx")
	add(gram(16, 5, 0, 0), "singular-16.mtx")
	add(gram(16, 5, -1e-9, 0), "nearly-semidefinite-16.mtx")
	add(gram(15, 5, 0, 5), "semidefinite-plus-nonnegative-15.mtx")
	add(gram(40, 10, 0, 10), "semidefinite-plus-nonnegative-40.mtx")
	add(circulant(200, 2, -1), "ring-laplacian-200.mtx")
	add(mesh(12, sign), "frustrated-12.mtx")
	for _, n := range []int{8, 20, 60} {
		for _, least := range []float64{-1, -0.3} {
			add(matrix(n, func(r *rand.Rand, i, j int) float64 {
				return max(one(i == j)*2-1, least+(1-least)*positive(r))
			}), "unit-diagonal-%d%g.mtx", n, least)
		}
	}

	c.group = "copositive-forms"
	add(literal(motzkin), "motzkin.poly")
	add(literal(choiLam), "choi-lam.poly")
	add(literal(robinson), "robinson.poly")
	for power := 1; power <= 3; power++ {
		add(literal(cyclic(3, fmt.Sprintf("A^%d*(A - B)*(A - C)", power))), "schur-%d.poly", power)
	}
	for _, k := range []string{"2.999999", "3", "3.000001"} {
		add(literal(cyclic(3, "A^2*B")+" - "+k+"*x1*x2*x3"), "means-%s.poly", k)
	}
	add(literal("(x1 - 2*x2)^2*(x1 + x3) + (x2 - 3*x3)^2*x2"), "inner-zero.poly")
	add(literal("(x1^2 - 2*x2^2)^2 + x3*(x1 - x2)^2*x1 + x3^4"), "irrational-zero.poly")
	add(literal("("+cyclic(5, "A^2 - 2*A*B + 2*A*C")+")*("+cyclic(5, "A")+")"), "horn-cubic.poly")
	for _, n := range []int{7, 50, 51} {
		add(literal(cyclic(n, "A^4 - A^3*B + A^2*B*C - 0.5*A*B^3")), "cycle-4x%d.poly", n)
		add(literal(cyclic(n, "A*(A - B)^2 + A*B*C")), "cycle-3x%d.poly", n)
	}
	for _, size := range [][2]int{{3, 4}, {3, 8}, {4, 3}, {4, 6}} {
		m, n := size[0], size[1]
		add(dense(m, n), "dense-%dx%d.poly", m, n)
		add(plus(dense(m, n), cyclic(n, fmt.Sprint("3*A^", m))), "dominant-%dx%d.poly", m, n)
	}
}

// horn has -1 between the neighbours on a ring, and 1 elsewhere.
func horn(n int) input {
	return matrix(n, func(_ *rand.Rand, i, j int) float64 { return 1 - 2*one(i-j == 1 || i-j == n-1) })
}

// clique is copositive just if level is at least the graph's clique number.
func clique(n int, level float64, adjacent func(i, j int) bool) input {
	return matrix(n, func(_ *rand.Rand, i, j int) float64 { return level*one(i == j || !adjacent(i, j)) - 1 })
}

// paley joins the numbers that differ by a square modulo p.
func paley(p int) func(i, j int) bool {
	square := make([]bool, p)
	for k := range p {
		square[k*k%p] = true
	}
	return func(i, j int) bool { return square[i-j] }
}
