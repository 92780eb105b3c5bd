package apply

import (
	"math"
	"math/big"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/model"
)

// edges applies an edge of size k without listing its terms, by the generating
// function of Aksoy, Amburg and Young (2023). With the spare degree d = m - k and
// the series q_u(t) = (exp(x_u t) - 1) / (x_u t), those terms add up to
//
//	F = weight * entry * m! * prod x_u * [t^d] prod q_u.
//
// x_v dF/dx_v is the same with exp(x_v t) = 1 + x_v t q_v in place of q_v. Nothing
// is subtracted. docs/methods/mixed-sizes.md counts the roundings, and bounds the underflow.
type edges struct {
	*model.Edges
	order   int
	scratch []float64
	// even holds, for each size, what products last gave where all members had the same entry.
	// So the bounds that take no iteration take no time either, and have the same bits.
	even [model.MaxOrder + 1]evenProducts
}

type evenProducts struct {
	y, last, beforeLast float64
	others              []float64
}

func (e *edges) Roundings() int { return 4*e.order + 10 }

func (e *edges) At(edge int, x wide.Vector) (value float64, exponent int64, degrees []float64) {
	members := e.Members[e.Starts[edge]:e.Starts[edge+1]]
	k, d := len(members), e.order-len(members)
	value, top := e.Weights[edge], int64(math.MinInt64)
	for _, u := range members {
		value *= x.Mantissa[u]
		exponent, top = exponent+int64(x.Exponent[u]), max(top, int64(x.Exponent[u]))
	}
	if value == 0 {
		return 0, 0, ones[:k]
	}
	if room := 2 * k * (d + 2); len(e.scratch) < room {
		e.scratch = make([]float64, room)
	}
	y, degrees := e.scratch[:k], e.scratch[k:2*k]
	for j, u := range members {
		// Scaled to a largest entry in [0.5, 1), the series neither vanish nor overflow.
		if y[j] = 0; int64(x.Exponent[u])-top >= -1000 {
			y[j] = float64(x.Mantissa[u] * math.Float64frombits(uint64(1023+int64(x.Exponent[u])-top)<<52))
		}
	}
	last, beforeLast := e.products(y, d, degrees)
	for j, others := range degrees {
		degrees[j] = (others + float64(y[j]*beforeLast)) / last
	}
	mantissa, shift := math.Frexp(float64(last * scale(e.order, k)))
	return float64(value * mantissa), exponent + int64(d)*top + int64(shift), degrees
}

func (e *edges) products(y []float64, d int, others []float64) (last, beforeLast float64) {
	k := len(y)
	if slices.ContainsFunc(y, func(entry float64) bool { return entry != y[0] }) {
		return products(y, d, others, e.scratch[2*k:])
	}
	known := &e.even[k]
	if known.y != y[0] { // which is never zero
		known.y, known.others = y[0], append(known.others[:0], y...)
		known.last, known.beforeLast = products(y, d, known.others, e.scratch[2*k:])
	}
	copy(others, known.others)
	return known.last, known.beforeLast
}

// products returns the coefficients of t^d and t^(d-1) in the product of all q_j.
// It sets others[j] to that of t^d in the product of all but q_j.
func products(y []float64, d int, others, room []float64) (last, beforeLast float64) {
	k, inverses := len(y), inverseFactorials()[1:d+2]
	series := func(j int) []float64 { return room[j*(d+1):][:d+1] }
	for j := range y {
		q, power := series(j), 1.0
		for n, inverse := range inverses {
			q[n], power = float64(power*inverse), float64(power*y[j])
		}
	}
	// after(j) is the product of the q that follow q_j, and before that of the earlier ones.
	after := func(j int) []float64 { return series(k + j) }
	copy(after(k-2), series(k-1))
	for j := k - 3; j >= 0; j-- {
		multiply(after(j), after(j+1), series(j+1))
	}
	before, next := series(0), series(2*k-1)
	others[0], last = after(0)[d], coefficient(before, after(0))
	beforeLast = coefficient(before[:d], after(0)[:d])
	for j := 1; j < k-1; j++ {
		others[j] = coefficient(before, after(j))
		multiply(next, before, series(j))
		before, next = next, before
	}
	others[k-1] = before[d]
	return last, beforeLast
}

// multiply sets product to the first coefficients of a times b. It finds four at a
// time, which is nearly twice as fast, and adds in the same order as coefficient.
func multiply(product, a, b []float64) {
	n := len(product) - 1
	for ; n >= 3; n -= 4 {
		var s0, s1, s2, s3 float64
		b0, b1, b2 := b[n], b[n-1], b[n-2]
		rest := b[:n-2]
		for i, factor := range a[:len(rest)] {
			b3 := rest[len(rest)-1-i]
			s0, s1, s2, s3 = s0+float64(factor*b0), s1+float64(factor*b1), s2+float64(factor*b2), s3+float64(factor*b3)
			b0, b1, b2 = b1, b2, b3
		}
		last := a[n-2 : n+1]
		product[n] = s0 + float64(last[0]*b0) + float64(last[1]*b1) + float64(last[2]*b2)
		product[n-1] = s1 + float64(last[0]*b1) + float64(last[1]*b2)
		product[n-2], product[n-3] = s2+float64(last[0]*b2), s3
	}
	for ; n >= 0; n-- {
		product[n] = coefficient(a[:n+1], b[:n+1])
	}
}

// coefficient returns the last coefficient that a and b determine of their
// product. The part from b[j] comes late enough to pass only j+1 additions.
func coefficient(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for i, factor := range a {
		sum += float64(factor * b[len(b)-1-i])
	}
	return sum
}

// inverseFactorials holds the nearest float64 to each 1/n!.
var inverseFactorials = sync.OnceValue(func() (table *[model.MaxOrder + 1]float64) {
	table = new([model.MaxOrder + 1]float64)
	for n := range table {
		table[n], _ = new(big.Rat).SetFrac(big.NewInt(1), factorial(n)).Float64()
	}
	return table
})

func factorial(n int) *big.Int { return new(big.Int).MulRange(1, int64(n)) }

// scales holds the bits of each scale that has been asked for.
var scales [model.MaxOrder + 1][model.MaxOrder + 1]atomic.Uint64

// scale returns the nearest float64 to m! times the entry of an edge.
func scale(order, size int) float64 {
	known := &scales[order][size]
	if known.Load() == 0 {
		entry := monomial.EdgeEntry(order, size)
		nearest, _ := entry.Mul(entry, new(big.Rat).SetInt(factorial(order))).Float64()
		known.Store(math.Float64bits(nearest))
	}
	return math.Float64frombits(known.Load())
}
