package perron

import (
	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/proof/apply"
	"github.com/wtensor/wtensor/model"
)

// pairs completes the Jacobian of a tensor with Edges. Two members of a term are
// coupled by the product of their exponents. In an edge the exponents vary from term
// to term, so the coupling is the product of the mean ones, the degrees, plus their
// covariance. That adds a few percent: the factors may leave it out, but Newton's
// steps then stop lowering the upper bound.
type pairs struct {
	// covariances[starts[k]:] holds, for each member of edge k, those with the earlier ones.
	covariances []float32
	starts      []int
	// differences holds, for each member, how far a vector is above its coupled mean on the edge.
	differences []float64
}

// findCovariances takes each as the derivative of one degree by the logarithm of the
// other entry. A finite difference gives that seven digits, which is ample.
func (j *jacobian) findCovariances() {
	const step = 0x1p-24
	if j.starts == nil {
		j.starts = make([]int, j.groups.Len()+1)
		for k := range j.groups.Len() {
			size := len(j.groups.At(k))
			j.starts[k+1] = j.starts[k] + size*(size-1)/2
		}
		j.covariances, j.differences = make([]float32, j.starts[j.groups.Len()]), make([]float64, len(j.degrees))
	}
	j.inParallel(j.groups.Len(), j.work, func(from, to int) {
		// Each edge is copied into a tensor of its own, where its entries can be moved.
		edge := &model.Edges{Members: subtensor.Range(j.t.Order), Starts: []int{0, 0}, Weights: []float64{1}}
		tensor, x := apply.New(&model.Tensor{Order: j.t.Order, Edges: edge}), wide.New(j.t.Order)
		for k := from; k < to; k++ {
			members, covariances, degrees := j.groups.At(k), j.covariances[j.starts[k]:], j.degrees[j.groups.Start(k):]
			for p, v := range members {
				entry(j.x, v).store(x, int32(p))
			}
			edge.Starts[1] = len(members)
			for p := 1; p < len(members) && len(members) < j.t.Order && !j.stopped(); p++ {
				x.Mantissa[p] *= 1 + step
				_, _, moved := tensor.At(0, x)
				x.Mantissa[p] = j.x.Mantissa[members[p]]
				for i := range p {
					covariances[i] = float32((moved[i] - degrees[i]) / step)
				}
				covariances = covariances[p:]
			}
		}
	})
}

// applyEdges is apply for a tensor with Edges.
func (j *jacobian) applyEdges(result, v []float64) {
	j.inParallel(j.groups.Len(), len(j.covariances), func(from, to int) {
		for k := from; k < to; k++ {
			members, covariances := j.groups.At(k), j.covariances[j.starts[k]:]
			degrees, differences := j.degrees[j.groups.Start(k):], j.differences[j.groups.Start(k):]
			for p, own := range members {
				differences[p] = 0
				for i, other := range members[:p] {
					flow := (degrees[i]*degrees[p] + float64(covariances[i])) * (v[own] - v[other])
					differences[i], differences[p] = differences[i]-flow, differences[p]+flow
				}
				covariances = covariances[p:]
			}
			for p := range members {
				differences[p] /= degrees[p] * float64(j.t.Order)
			}
		}
	})
	j.inParallel(len(v), len(j.rates), func(from, to int) {
		for i := from; i < to; i++ {
			var flow float64
			for p := j.offsets[i]; p < j.offsets[i+1]; p++ {
				flow += j.rates[p] * j.differences[j.positions[p]]
			}
			result[i] = j.surpluses[i]*v[i] + j.coupling*flow
		}
	})
}
