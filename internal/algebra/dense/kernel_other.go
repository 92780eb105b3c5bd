//go:build !amd64

package dense

// Vectorised reports whether the assembly kernels are in use.
func Vectorised() bool { return false }

func (p *product) run() { p.portable() }

// Dot returns the inner product of x and the start of y.
func Dot(x, y []float64) float64 { return portableDot(x, y) }

// Combine sets dst to alpha*x + beta*y.
func Combine(dst, x []float64, alpha float64, y []float64, beta float64) {
	portableCombine(dst, x, alpha, y, beta)
}
