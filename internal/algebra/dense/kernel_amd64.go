package dense

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

var vectorised = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// Vectorised reports whether the assembly kernels are in use.
func Vectorised() bool { return vectorised }

// strip describes c += alpha*a*b for a few columns of b and c. Steps are in bytes.
type strip struct {
	a, b, c                          *float64
	rows, depth                      int
	aRowStep, aColStep, bStep, cStep int
	alpha                            float64
}

// The columns in a strip. Each entry is summed in the same order in both, so a
// result does not depend on whether the CPU has AVX-512.
const wide, widest = 12, 24

var hasWidest = cpu.X86.HasAVX512F

//go:noescape
func mulWidest(s *strip)

//go:noescape
func mulWide(s *strip)

// mulNarrow does one to four columns.
//
//go:noescape
func mulNarrow(s *strip, cols int)

//go:noescape
func packWide(dst, src *float64, rows, step, dstStep int)

//go:noescape
func dot(x, y []float64) float64

//go:noescape
func combine(dst, x []float64, alpha float64, y []float64, beta float64)

func (p *product) run() {
	if !vectorised {
		p.portable()
		return
	}
	s := strip{
		a: &p.a.Data[0], rows: p.c.Rows, depth: p.b.Rows, alpha: p.alpha,
		aRowStep: 8 * p.a.Stride, aColStep: 8, bStep: 8 * p.b.Stride, cStep: 8 * p.c.Stride,
	}
	if p.transposed {
		s.aRowStep, s.aColStep = s.aColStep, s.aRowStep
	}
	j := 0
	if s.rows >= 24 && s.depth >= 32 && p.b.Stride > 120 {
		j = p.runPacked(s)
	}
	for ; j+wide <= p.c.Cols; j += wide {
		s.b, s.c = &p.b.Data[j], &p.c.Data[j]
		mulWide(&s)
	}
	for ; j < p.c.Cols; j += 4 {
		s.b, s.c = &p.b.Data[j], &p.c.Data[j]
		mulNarrow(&s, min(4, p.c.Cols-j))
	}
}

// runPacked does the wide strips from a copy of b that stays in the first-level
// cache whatever the stride. It returns the number of columns done.
func (p *product) runPacked(s strip) int {
	var buffer [tileDepth*widest + 8]float64
	packed := buffer[-uintptr(unsafe.Pointer(&buffer))%64/8:] // no load straddles two cache lines
	s.b = &packed[0]
	j := 0
	for s.bStep = 8 * widest; hasWidest && j+widest <= p.c.Cols; j += widest {
		packWide(s.b, &p.b.Data[j], s.depth, 8*p.b.Stride, s.bStep)
		packWide(&packed[wide], &p.b.Data[j+wide], s.depth, 8*p.b.Stride, s.bStep)
		s.c = &p.c.Data[j]
		mulWidest(&s)
	}
	for s.bStep = 8 * wide; j+wide <= p.c.Cols; j += wide {
		packWide(s.b, &p.b.Data[j], s.depth, 8*p.b.Stride, s.bStep)
		s.c = &p.c.Data[j]
		mulWide(&s)
	}
	return j
}

// Dot returns the inner product of x and the start of y.
func Dot(x, y []float64) float64 {
	if !vectorised {
		return portableDot(x, y)
	}
	return dot(x, y[:len(x)])
}

// Combine sets dst to alpha*x + beta*y.
func Combine(dst, x []float64, alpha float64, y []float64, beta float64) {
	if !vectorised {
		portableCombine(dst, x, alpha, y, beta)
		return
	}
	combine(dst, x[:len(dst)], alpha, y[:len(dst)], beta)
}
