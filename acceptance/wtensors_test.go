package acceptance_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/testenv"
	"github.com/wtensor/wtensor/model"
)

// randomWTensor glues pieces of every kind at single variables, and leaves
// some variables isolated.
func randomWTensor(random *rand.Rand, order, dimension int) *model.Tensor {
	builder := model.NewBuilder(order, dimension)
	for i := range dimension {
		builder.Add(2*random.NormFloat64(), slices.Repeat([]int{i}, order)...)
	}
	for used := 1; used < dimension; {
		piece := []int32{int32(random.IntN(used))}
		for range min(1+random.IntN(2), dimension-used) {
			piece, used = append(piece, int32(used)), used+1
		}
		mixed := slices.DeleteFunc(monomial.All(piece, order), monomial.IsPure)
		squares := slices.DeleteFunc(slices.Clone(mixed), func(a []int32) bool { return !monomial.IsSquare(a) })
		switch kind := random.IntN(8); {
		case kind == 0: // the new variables stay isolated
		case kind == 1 && len(squares) > 0:
			builder.Add(-5*random.Float64(), ints(squares[random.IntN(len(squares))])...)
		case kind <= 3:
			for _, a := range mixed {
				builder.Add(random.Float64(), ints(a)...)
			}
		default:
			builder.Add(5*random.NormFloat64(), ints(mixed[random.IntN(len(mixed))])...)
		}
	}
	return must(builder.Tensor())
}

func TestEveryRouteAgreesOnWTensors(t *testing.T) {
	testenv.Slow(t)
	// The literal Algorithm 3.1 has a constraint for every monomial.
	dimensions := map[int]int{2: 9, 4: 6, 6: 4, 8: 4}
	for seed := range 32 {
		order := 2 + 2*(seed%4)
		tensor := randomWTensor(seeded(seed), order, dimensions[order])
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			want := eigenvalue(t, tensor, wtensor.Options{Method: "perron"})
			if want.Class != model.WTensor && want.Class != model.EssentiallyNonnegative {
				t.Errorf("the class is %s", want.Class)
			}
			for _, solver := range wtensor.Solvers() {
				for _, o := range []wtensor.Options{
					{Method: "structured"}, {Method: "structured", Literal: true}, {Method: "full"}, {Method: "full", Literal: true},
				} {
					o.Solver = solver
					r, size := eigenvalue(t, tensor, o), max(1, math.Abs(want.Value))
					closesOn(t, r, want.Value, 1e-10*size)
					accuracy := 2e-7
					if solver == "scs" {
						accuracy = 1e-4
					}
					if r.Method != o.Method || r.Solver != solver || !(math.Abs(r.SDP.Bound-want.Value) <= accuracy*size) {
						t.Errorf("%+v: %s on %s gives %+v, want %v", o, r.Method, r.Solver, *r.SDP, want.Value)
					}
				}
			}
		})
	}
}

// transformed returns factor*t + shift*identity, with its variables renumbered.
func transformed(t *model.Tensor, factor, shift float64, numbers []int) *model.Tensor {
	builder := model.NewBuilder(t.Order, t.Dimension())
	eachMonomial(t, func(c float64, variables []int) {
		if c *= factor; variables[0] == variables[t.Order-1] {
			c += shift
		}
		for j, v := range variables {
			variables[j] = numbers[v]
		}
		builder.Add(c, variables...)
	})
	return must(builder.Tensor())
}

func TestScalingShiftingAndRenumbering(t *testing.T) {
	testenv.Slow(t)
	for seed := range 40 {
		random := seeded(seed)
		tensor := randomWTensor(random, 2+2*(seed%4), 5+random.IntN(20))
		if seed%5 == 0 {
			tensor = randomForm(random, 4, 3, 1)
		}
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			base := eigenvalue(t, tensor, wtensor.Options{})
			for _, change := range [][2]float64{{1, 0}, {1e-9, 0}, {1e9, 0}, {1e-120, 0}, {1e120, 0}, {1, -1e3}, {1, -base.Value}} {
				changed := transformed(tensor, change[0], change[1], random.Perm(tensor.Dimension()))
				want, slack := change[0]*base.Value+change[1], 1e-6*change[0]*max(1, math.Abs(change[1]))
				for _, solver := range slices.DeleteFunc(wtensor.Solvers(), func(name string) bool { return name == "scs" }) {
					r := eigenvalue(t, changed, wtensor.Options{Solver: solver})
					closesOn(t, r, want, slack)
					if r.Status != wtensor.Optimal || !(math.Abs(r.SDP.Bound-want) <= slack) {
						t.Errorf("%v on %s: %s with the SDP's bound %v, want %v", change, solver, r.Status, r.SDP.Bound, want)
					}
				}
			}
		})
	}
}

func TestOddHypertreeLaplacianGivesTheLargestDegree(t *testing.T) {
	for seed := range uint64(20) {
		family := wtensor.Family{Name: "hypertree", Order: 3 + 2*int(seed%3), Edges: 1 + 40*int(seed), Seed: seed, Weighted: seed%2 == 0}
		tensor := must(family.Tensor(model.Laplacian))
		r := eigenvalue(t, tensor, wtensor.Options{})
		closesOn(t, r, slices.Max(tensor.Diagonal), 1e-12)
		if r.Residual > 1e-12 {
			t.Errorf("the residual is %v", r.Residual)
		}
	}
}
