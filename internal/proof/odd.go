package proof

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/dense"
	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/machine/team"
	"github.com/wtensor/wtensor/internal/proof/interval"
	"github.com/wtensor/wtensor/model"
)

// PolynomialWeights bound the real H-eigenvalues of odd order from above. An
// eigenvector is not zero on some component, and is an eigenvector of that too.
// So each of the Components is bounded alone, and all others as by Weights{W}.
//
// The bound is -Inf if there is no real eigenvalue.
type PolynomialWeights struct {
	W          wide.Vector
	Components []Weighted
}

// Weighted shows that every real eigenvalue of a component is below Level. It
// has a form s_i for each variable. With g = A x^(m-1), it shows that
//
//	p = sum s_i x_i^(m-1)           is nonnegative, and
//	q = Level p - sum s_i g_i       is positive wherever x is not zero.
//
// At an eigenpair q is (Level - lambda) p, so both factors are positive.
type Weighted struct {
	// Variables ascend. All other fields number them from zero.
	Variables []int32 `json:"variables"`
	Level     float64 `json:"level"`
	// Weights has the coefficients of each s_i on the Monomials.
	Monomials [][]int32   `json:"monomials"`
	Weights   [][]float64 `json:"weights"`
	P         Gram        `json:"p"`
	Q         Gram        `json:"q"`
}

// Kinds implements Evidence.
func (PolynomialWeights) Kinds() Kinds { return OddH }

func (e PolynomialWeights) bounds(ctx context.Context, t Problem) (lower, upper float64, err error) {
	if err := checkVector("weights", e.W, t.Dimension()); err != nil {
		return 0, 0, err
	}
	subs, err := e.split(t.Tensor)
	if err != nil {
		return 0, 0, err
	}
	upper = math.Inf(-1)
	if rest := subs[0]; len(rest.Variables) > 0 {
		if _, upper, err = (Weights{W: e.W.Select(rest.Variables)}).bounds(ctx, Problem{Tensor: rest.Tensor}); err != nil {
			return 0, 0, err
		}
	}
	for number, c := range e.Components {
		component := subs[number+1].Tensor
		if err := c.check(ctx, component, 1); err != nil {
			return 0, 0, fmt.Errorf("component %d: %w", number, err)
		}
		if !(c.Level <= Floor(component)) {
			upper = max(upper, interval.Printable(c.Level))
		}
	}
	return math.Inf(-1), upper, nil
}

// split returns the tensor on the variables that are not listed, and then the Components.
func (e PolynomialWeights) split(t *model.Tensor) ([]subtensor.Subtensor, error) {
	group := make([]int32, t.Dimension())
	for number, c := range e.Components {
		for _, i := range c.Variables {
			if i < 0 || int(i) >= len(group) || group[i] != 0 {
				return nil, fmt.Errorf("variable %d does not exist, or is in two components", i)
			}
			group[i] = int32(number + 1)
		}
	}
	for k := range t.Terms() {
		if term := t.Term(k); slices.ContainsFunc(term, func(i int32) bool { return group[i] != group[term[0]] }) {
			return nil, fmt.Errorf("term %d joins a component to other variables", k)
		}
	}
	return subtensor.Split(t, group, len(e.Components)+1), nil
}

// Floor returns a number that no real H-eigenvalue of t is below. It is
// Gershgorin's bound, which is that of equal Weights on -t. So on a hypertree
// it leaves out the positive terms, as droppableTerms explains.
func Floor(t *model.Tensor) float64 {
	equal := Weights{W: wide.FromFloats(slices.Repeat([]float64{1}, t.Dimension()))}
	_, upper, _ := equal.bounds(context.Background(), Problem{Tensor: negated(t)}) // these weights are valid
	return -upper
}

// Prove checks new evidence about the component t, with RoomToSpare.
func (c Weighted) Prove(ctx context.Context, t *model.Tensor) error {
	return c.check(ctx, t, RoomToSpare)
}

func (c Weighted) check(ctx context.Context, t *model.Tensor, room float64) error {
	if err := c.validate(t); err != nil {
		return err
	}
	crew := team.New(ctx, 1)
	defer crew.Close()
	p, q := c.expand(t)
	if err := c.P.check(p, dense.NewEngine(crew), room); err != nil {
		return err
	}
	return c.Q.check(q, dense.NewEngine(crew), room)
}

// expand multiplies out p and q.
func (c Weighted) expand(t *model.Tensor) (p, q *polynomial) {
	p, q = &polynomial{}, &polynomial{}
	addWeighted := func(sum *polynomial, i int32, factor interval.Interval, a []int32) { // s_i factor x^a
		for j, u := range c.Monomials {
			sum.add(u, a, factor.Mul(interval.Point(c.Weights[i][j])))
		}
	}
	for i, d := range t.Diagonal {
		pure := slices.Repeat([]int32{int32(i)}, t.Order-1)
		addWeighted(p, int32(i), interval.Point(1), pure)
		addWeighted(q, int32(i), interval.Point(c.Level).Add(coefficient(d).Neg()), pure)
	}
	for k, value := range t.Coefficients {
		term, share := t.Term(k), interval.Around(value/float64(t.Order), coefficientRoundings+1)
		for position, i := range term {
			addWeighted(q, i, share.Neg(), slices.Concat(term[:position], term[position+1:]))
		}
	}
	return p, q
}

// validate checks the shape. A definite Q makes q positive only where some
// monomial of its bases is not zero, so they must hold a power of each variable.
func (c Weighted) validate(t *model.Tensor) error {
	n := t.Dimension()
	if n == 0 || len(c.Monomials) == 0 || len(c.Weights) != n ||
		slices.ContainsFunc(c.Weights, func(s []float64) bool { return len(s) != len(c.Monomials) }) {
		return errors.New("it has not one weight for each variable, with one coefficient for each monomial")
	}
	if float64(len(c.Monomials))*float64(n+len(t.Indices)) > maxExpansion {
		return errors.New("its weights have too many monomials")
	}
	degree := len(c.Monomials[0])
	haveDegree := func(monomials [][]int32, degree int) bool {
		return !slices.ContainsFunc(monomials, func(u []int32) bool {
			return len(u) != degree || slices.ContainsFunc(u, func(i int32) bool { return i < 0 || int(i) >= n })
		})
	}
	ofP, ofQ, half := slices.Concat(c.P.Bases...), slices.Concat(c.Q.Bases...), (degree+t.Order-1)/2
	if degree%2 != 0 || !haveDegree(c.Monomials, degree) || !haveDegree(ofP, half) || !haveDegree(ofQ, half) {
		return errors.New("a monomial has the wrong degree or other variables")
	}
	hasPower := make([]bool, n)
	for _, u := range ofQ {
		if slices.Min(u) == slices.Max(u) {
			hasPower[u[0]] = true
		}
	}
	if slices.Contains(hasPower, false) {
		return errors.New("the bases of q lack the power of a variable")
	}
	return nil
}
