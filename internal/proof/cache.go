package proof

import (
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/machine/prefetch"
	"github.com/wtensor/wtensor/internal/proof/interval"
	"github.com/wtensor/wtensor/model"
)

// This file is no part of any proof, and a reader may skip it. It only asks for
// memory early, which halves the time of BenchmarkCheckRandomTree.

// newSums is make([]upperSum, n), with its pages mapped at once.
func newSums(n int) []interval.UpperSum { return prefetch.Make[interval.UpperSum](n, false) }

// warmCache tells the processor which entries the terms after term k will
// need. It reads and writes none of them.
func warmCache(t *model.Tensor, k int, x wide.Vector, sums []interval.UpperSum) {
	prefetch.Tuples(x.Mantissa, t.Indices, t.Order, k, prefetch.Up)
	prefetch.Tuples(x.Exponent, t.Indices, t.Order, k, prefetch.Up)
	prefetch.Tuples(sums, t.Indices, t.Order, k, prefetch.Up)
}
