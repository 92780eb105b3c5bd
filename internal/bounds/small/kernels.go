package small

import "github.com/wtensor/wtensor/internal/algebra/dense"

// These kernels are plain loops. On a few rows, those of package dense spend their time in calls.

// factor overwrites the lower triangle of a symmetric matrix with L and D of L D L', and reports whether
// it is definite. L has ones on its diagonal, in whose place stands the inverse of D. The upper triangle gets D L'.
func factor(a dense.Matrix) bool {
	n, all := a.Rows, a.Data
	for i := range n {
		top := all[i*n+i:][:n-i]
		if !(top[0] > 0) {
			return false
		}
		top[0] = 1 / top[0]
		for j := 1; j < len(top); j++ {
			multiple, row := top[j]*top[0], all[(i+j)*n+i:][:len(top)]
			row[0] = multiple
			for k := j; k < len(top); k++ {
				row[k] -= multiple * top[k]
			}
		}
	}
	return true
}

// substitute overwrites x with the solution of U'U z = x. The diagonal of u holds the inverses of its own.
func substitute(u dense.Matrix, x []float64) {
	n := len(x)
	for i := range x {
		row := u.Data[i*n:][:n]
		z := x[i] * row[i]
		x[i] = z
		for k := i + 1; k < n; k++ {
			x[k] -= z * row[k]
		}
	}
	for i := n - 1; i >= 0; i-- {
		row, sum := u.Data[i*n:][:n], x[i]
		for k := n - 1; k > i; k-- { // the entry that was found last comes last
			sum -= row[k] * x[k]
		}
		x[i] = sum * row[i]
	}
}

// invert sets inverse to that of the matrix with these factors, by Takahashi's recurrence.
func invert(inverse, factors dense.Matrix) {
	n, z, l := inverse.Rows, inverse.Data, factors.Data
	for i := n - 1; i >= 0; i-- {
		diagonal := l[i*n+i]
		for j := i + 1; j < n; j++ {
			sum := 0.0
			for k := i + 1; k < n; k++ {
				sum -= l[k*n+i] * z[j*n+k]
			}
			z[i*n+j], z[j*n+i] = sum, sum
			diagonal -= l[j*n+i] * sum
		}
		z[i*n+i] = diagonal
	}
}

// addProducts adds to schur what a block gives to a matrix whose sum with its transpose
// is that of y -> A(x A'(y) z). It takes each pair of entries of the upper triangle once.
func addProducts(schur, x, z dense.Matrix, monomialOf []int32) {
	n := x.Rows
	for i := range n {
		xi, zi := x.Row(i), z.Row(i)[:n]
		for j := i; j < n; j++ {
			xj, zj, row := x.Row(j)[:n], z.Row(j)[:n], schur.Row(int(monomialOf[i*n+j]))
			weight := 1.0
			if i == j {
				weight = 0.5
			}
			for k := i; k < n; k++ {
				a, b, c, d := weight*xi[k], weight*xj[k], weight*zi[k], weight*zj[k]
				of, l := monomialOf[k*n:][:n], k
				if k == i {
					l = j
				}
				first := a*zj[l] + b*zi[l] + c*xj[l] + d*xi[l]
				if k == i { // the entry with itself, which the transpose adds again
					first /= 2
				}
				if l == k {
					first /= 2
				}
				row[of[l]] += first
				for l++; l < n; l++ {
					row[of[l]] += a*zj[l] + b*zi[l] + c*xj[l] + d*xi[l]
				}
			}
		}
	}
}
