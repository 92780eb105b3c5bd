package proof

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/proof/apply"
	"github.com/wtensor/wtensor/internal/proof/interval"
	"github.com/wtensor/wtensor/model"
)

// Weights bound the largest eigenvalue from above, by the bound of Collatz and
// Wielandt on the Comparison tensor that the Parts leave:
//
//	max_i  d_i + sum_a |c_a| (a_i/m) w^a / w_i^m.
//
// It holds for any positive weights w. To see that, take an eigenpair and look
// at the equation of the i with the largest |x_i|/w_i. For a Z-eigenvalue it
// bounds what the Parts' levels leave, and onSphere adds the two.
type Weights struct {
	W     wide.Vector
	Parts []Part

	// fused rounds one product as the first release did on arm64.
	fused bool
}

// Kinds implements Evidence.
func (Weights) Kinds() Kinds { return EvenH | OddH | EvenZ | OddZ | Copositivity | MixedEdges }

func (e Weights) bounds(ctx context.Context, target Problem) (lower, upper float64, err error) {
	w, form := e.W, target.Even()
	if err := checkVector("weights", w, form.Dimension()); err != nil {
		return 0, 0, err
	}
	if slices.Min(w.Mantissa) <= 0 {
		return 0, 0, errors.New("a weight is not positive")
	}
	if target.Norm != Z && slices.ContainsFunc(e.Parts, func(p Part) bool { return p.Level != 0 }) {
		return 0, 0, errors.New("a level proves nothing about an H-eigenvalue")
	}
	t, err := Comparison(ctx, form, e.Parts)
	if err != nil {
		return 0, 0, err
	}
	m := t.Order
	sums := newSums(t.Dimension()) // each over 2^(m * w.Exponent[i])
	groups, _ := subtensor.Groups(t)
	tensor := apply.New(t)
	roundings := coefficientRoundings + tensor.Roundings()
	for k := range groups.Len() {
		warmCache(t, k, w, sums)
		value, exponent, degrees := tensor.At(k, w)
		most := interval.Around(math.Abs(value), roundings).Hi
		for j, i := range groups.At(k) {
			sums[i].Add(interval.ScaleUp(float64(most*degrees[j]), exponent-int64(m)*int64(w.Exponent[i])))
		}
	}
	upper = math.Inf(-1)
	for i, d := range t.Diagonal {
		ratio := coefficient(d).Hi
		if sum := sums[i].Bound(); sum != 0 {
			ratio = interval.Up(ratio + interval.Up(sum/e.divisor(w.Mantissa[i], m)))
		}
		if ratio > upper {
			upper = ratio
		}
	}
	if target.Norm == Z {
		upper = target.onSphere(e.Parts, upper)
	}
	return math.Inf(-1), interval.Printable(upper), nil
}

// divisor bounds m w^m from below.
func (e Weights) divisor(w float64, m int) float64 {
	pure := power(w, m)
	product := float64(float64(m) * pure)
	if e.fused {
		return math.FMA(float64(m), pure, -interval.Radius(product, m))
	}
	return interval.Around(product, m).Lo
}

// power returns x^m with m-1 roundings.
func power(x float64, m int) float64 {
	product := x
	for range m - 1 {
		product *= x
	}
	return float64(product)
}

// Comparison returns a tensor whose largest eigenvalue, once its terms are
// taken with absolute values, is no less than that of target. It replaces the
// terms of each Part by the multiples of x_i^m that the Part proves enough,
// and leaves out the negative terms that cannot raise the eigenvalue.
func Comparison(ctx context.Context, target *model.Tensor, parts []Part) (*model.Tensor, error) {
	gone := droppableTerms(target)
	t := &model.Tensor{Order: target.Order, Diagonal: target.Diagonal, Edges: target.Edges}
	if len(parts) > 0 {
		diagonal, covered, err := chargeParts(ctx, target, parts)
		if err != nil {
			return nil, err
		}
		t.Diagonal = diagonal
		for k := range gone {
			gone[k] = gone[k] || covered[k]
		}
	}
	if !slices.Contains(gone, true) {
		t.Indices, t.Coefficients = target.Indices, target.Coefficients
		return t, nil
	}
	for k, c := range target.Coefficients {
		if !gone[k] {
			t.Indices, t.Coefficients = append(t.Indices, target.Term(k)...), append(t.Coefficients, c)
		}
	}
	return t, nil
}

// droppableTerms marks the negative terms that an upper bound may ignore.
//
// For even order the eigenvalue is the maximum of f over sum x_i^m = 1, so
// these are the negative multiples of squares.
//
// For odd order they are the negative edges of a hypertree. Eliminating from
// the leaves turns the equation of vertex v into r_v x_v^(m-1) = (its parent
// edge's part), where r_v = lambda - d_v - sum (c_e/m)^m / prod r_u over its
// child edges e and their other vertices u. If every r is positive, x is zero.
// With m odd, a negative edge only raises r_v.
func droppableTerms(t *model.Tensor) []bool {
	droppable := make([]bool, t.Terms())
	var inHypertree func(variable int32) bool
	for k, c := range t.Coefficients {
		switch {
		case c > 0:
		case t.Order%2 == 0:
			droppable[k] = monomial.IsSquare(t.Term(k))
		default:
			if inHypertree == nil {
				inHypertree = findHypertrees(t)
			}
			droppable[k] = inHypertree(t.Term(k)[0])
		}
	}
	return droppable
}

// findHypertrees tells whether a variable's component is a hypertree of
// square-free terms. Each term joins at most m-1 more variables to a component,
// and all join that many just when there is no cycle and no repeated variable.
func findHypertrees(t *model.Tensor) func(variable int32) bool {
	of, sizes := findComponents(t)
	joined := make([]int, len(sizes))
	for k := range t.Terms() {
		joined[of[t.Term(k)[0]]] += t.Order - 1
	}
	return func(variable int32) bool { return joined[of[variable]] == int(sizes[of[variable]])-1 }
}
