package perron

import (
	"math"

	"github.com/wtensor/wtensor/internal/machine/prefetch"
	"github.com/wtensor/wtensor/internal/proof/apply"
)

// measurement is what applying the tensor to a core's x leaves, beside its off-diagonal
// parts and pure powers. It takes terms and edges alike, and any range of entries.
type measurement struct {
	products []wideFloat // the value of each term or edge, over the order
	// rates holds degree * product / x_i^m for each entry of incident.
	rates []float64
	// degrees holds that of each member of each edge, and positions the place there
	// of each entry of incident. Both are nil for terms, whose degrees are one.
	degrees   []float64
	positions []int32
	work      int
}

func (m *measurement) degree(j int) float64 {
	if m.degrees == nil {
		return 1
	}
	return m.degrees[m.positions[j]]
}

// measure applies the tensor to x.
func (c *core) measure() bounds {
	if c.products == nil {
		c.products, c.rates, c.work = make([]wideFloat, c.groups.Len()), make([]float64, len(c.incident)), apply.Work(c.t)
		if c.t.Edges != nil { // they are all arithmetic, and so gain from a second core much sooner
			c.work *= 8
		}
	}
	outsideCache := c.t.Edges != nil && len(c.rates) > 1<<17
	c.inParallel(len(c.products), c.work, func(from, to int) {
		tensor, inverse := apply.New(c.t), 1/float64(c.t.Order)
		for k := from; k < to; k++ {
			for j := c.groups.Start(k); outsideCache && j < c.groups.Start(k+1); j++ {
				prefetch.List(c.x.Mantissa, c.groups.Flat, j, prefetch.Up)
				prefetch.List(c.x.Exponent, c.groups.Flat, j, prefetch.Up)
			}
			value, exponent, degrees := tensor.At(k, c.x)
			if c.products[k] = normalized(math.Abs(value)*inverse, int(exponent)); c.degrees != nil {
				copy(c.degrees[c.groups.Start(k):], degrees)
			}
		}
	})
	top := int(c.x.Top()) * c.t.Order
	c.inParallel(len(c.offDiagonals), len(c.rates), func(from, to int) {
		for i := from; i < to; i++ {
			purePower := entry(c.x, int32(i)).power(c.t.Order)
			var offDiagonal, lost float64
			for first, end := c.offsets[i], c.offsets[i+1]; first < end; first += sumChunk {
				addCompensated(&offDiagonal, &lost, c.findRates(first, min(first+sumChunk, end), purePower))
			}
			purePower.exponent -= top
			c.offDiagonals[i], c.purePowers[i] = offDiagonal, purePower.float()
		}
	})
	return c.summarize()
}

// findRates fills in some rates of one variable, and returns their sum.
func (c *core) findRates(from, to int, purePower wideFloat) (sum float64) {
	rates, products, inverse := c.rates[from:to], c.products, 1/purePower.mantissa
	for j, k := range c.incident[from:to] {
		rates[j] = wideFloat{products[k].mantissa * inverse, products[k].exponent - purePower.exponent}.float()
	}
	if c.degrees != nil {
		for j, position := range c.positions[from:to] {
			rates[j] *= c.degrees[position]
		}
	}
	for _, rate := range rates {
		sum += rate
	}
	return sum
}
