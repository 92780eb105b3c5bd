package acceptance_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/algebra/digits"
	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/internal/testenv"
	"github.com/wtensor/wtensor/model"
)

// sumOfSquares is positive definite as a rule, if there are as many squares as
// monomials of half the order.
func sumOfSquares(random *rand.Rand, order, dimension, extra int) *model.Tensor {
	builder, basis := model.NewBuilder(order, dimension), monomial.All(subtensor.Range(dimension), order/2)
	for range len(basis) + extra {
		q := make([]float64, len(basis))
		for j := range q {
			q[j] = float64(random.IntN(9) - 4)
		}
		for i, u := range basis {
			for j, v := range basis {
				builder.Add(q[i]*q[j], ints(monomial.Product(u, v))...)
			}
		}
	}
	return must(builder.Tensor())
}

// rescaled multiplies each variable by up to 1e7.
func rescaled(random *rand.Rand, t *model.Tensor) *model.Tensor {
	scales := make([]float64, t.Dimension())
	whole := random.IntN(2) == 0
	for i := range scales {
		if scales[i] = math.Pow(10, 7*random.Float64()); whole {
			scales[i] = math.Pow(10, float64(random.IntN(8)))
		}
	}
	builder, common := model.NewBuilder(t.Order, t.Dimension()), math.Pow(10, -float64(random.IntN(8)))
	eachMonomial(t, func(c float64, variables []int) {
		for _, v := range variables {
			c *= scales[v] * common
		}
		builder.Add(c, variables...)
	})
	return must(builder.Tensor())
}

// mixedUnits draws a matrix or a binary form, definite or not.
func mixedUnits(seed int) *model.Tensor {
	random := seeded(seed)
	order, dimension := 2, 2+random.IntN(7)
	if seed%2 == 1 {
		order, dimension = 4+2*random.IntN(3), 2
	}
	if seed%3 == 0 {
		return rescaled(random, randomForm(random, order, dimension, 0.9))
	}
	return rescaled(random, sumOfSquares(random, order, dimension, random.IntN(3)))
}

// isRight checks the bounds, and the headline to one unit of its last digit.
func isRight(t *testing.T, tensor *model.Tensor, question proof.Question, r *wtensor.Result) {
	t.Helper()
	target := must(proof.NewProblem(tensor, question)).Tensor
	between := func(from, to *big.Rat) bool {
		if question != proof.Largest {
			from, to = new(big.Rat).Neg(to), new(big.Rat).Neg(from)
		}
		// The eigenvalue may be the upper end itself.
		return !isAbove(target, from) && isAbove(target, to.Add(to, rational(5e-324)))
	}
	if !between(rational(r.Lower), rational(r.Upper)) {
		t.Errorf("the %s is not in [%v, %v]", question, r.Lower, r.Upper)
	}
	if r.Status != wtensor.Optimal || r.Lower <= 0 && 0 <= r.Upper {
		return
	}
	headline := digits.Value(r.Value, r.Lower, r.Upper)
	mantissa, exponent, _ := strings.Cut(headline, "e")
	_, fraction, _ := strings.Cut(mantissa, ".")
	place := -len(fraction)
	if exponent != "" {
		place += integer(exponent)
	}
	shown, _ := new(big.Rat).SetString(headline)
	unit, _ := new(big.Rat).SetString(fmt.Sprint("1e", place))
	if !between(new(big.Rat).Sub(shown, unit), new(big.Rat).Add(shown, unit)) {
		t.Errorf("the %s is not %s", question, headline)
	}
}

func TestMixedUnitsCloseWithRightDigits(t *testing.T) {
	testenv.Slow(t)
	for _, solver := range append(wtensor.Solvers(), "auto") {
		draws, runs, closed := 6, 0, 0
		if solver == "auto" {
			draws = 48
		}
		for seed := range draws {
			t.Run(fmt.Sprint(solver, "/seed", seed), func(t *testing.T) {
				tensor := mixedUnits(seed)
				isDefinite := isAbove(must(proof.NewProblem(tensor, proof.Smallest)).Tensor, new(big.Rat))
				margin := copositive(t, tensor, wtensor.Options{Solver: solver, Effort: 2}) // which has no clock
				if isDefinite && margin.Verdict != wtensor.IsCopositive {
					t.Errorf("a definite form is %s, with a margin in [%v, %v]", margin.Verdict, margin.Lower, margin.Upper)
				}
				for question, r := range map[proof.Question]*wtensor.Result{
					proof.Largest:  eigenvalue(t, tensor, wtensor.Options{Solver: solver}),
					proof.Smallest: eigenvalue(t, tensor, wtensor.Options{Solver: solver, Min: true}),
					proof.Margin:   &margin.Result,
				} {
					if question != proof.Margin || tensor.Dimension() == 2 {
						isRight(t, tensor, question, r)
					}
					if runs++; r.Status == wtensor.Optimal && (!isDefinite || r.Lower > 0) {
						closed++
					}
				}
			})
		}
		t.Logf("solver %s closes %d of %d", solver, closed, runs)
		if closed < runs*95/100 {
			t.Errorf("solver %s closes only %d of %d", solver, closed, runs)
		}
	}
}

func TestTheOracleAgreesWithBisection(t *testing.T) {
	for seed := range 12 {
		tensor := randomForm(seeded(seed), 2+2*(seed%4), 2, 1)
		top := slices.Max(binaryEigenvalues(tensor))
		if !isAbove(tensor, rational(top+1e-9)) || isAbove(tensor, rational(top-1e-9)) {
			t.Errorf("seed %d: it does not place the eigenvalue at %v", seed, top)
		}
	}
}

// No solver is called, which would take thirty times as long.
func TestASmallFormInMixedUnitsClosesInItsOwnStep(t *testing.T) {
	for seed := range 20 {
		units := []float64{math.Pow(10, float64(seed%4)), 1, math.Pow(10, -float64(seed%3))}
		form := model.NewBuilder(4, 3)
		eachMonomial(shifted(randomForm(seeded(seed), 4, 3, 1), 30), func(c float64, variables []int) {
			for _, v := range variables {
				c *= units[v]
			}
			form.Add(c, variables...)
		})
		tensor := must(form.Tensor())
		for _, kind := range []string{"h", "z"} {
			r := eigenvalue(t, tensor, wtensor.Options{Min: true, Kind: kind, Progress: func(work string) {
				if strings.Contains(work, "relative gap") {
					t.Errorf("seed %d, kind %s: %s", seed, kind, work)
				}
			}})
			other := eigenvalue(t, tensor, wtensor.Options{Min: true, Kind: kind, Solver: "go"})
			if holds(t, other, r.Value, 1e-12*math.Abs(r.Value)); r.Status != wtensor.Optimal {
				t.Errorf("seed %d, kind %s: [%v, %v] is open", seed, kind, r.Lower, r.Upper)
			}
		}
	}
}
