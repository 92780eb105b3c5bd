package acceptance_test

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/solvers"
	"github.com/wtensor/wtensor/internal/testenv"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

// principalEigen decomposes the matrix of a quadratic form on some variables.
func principalEigen(t *model.Tensor, variables []int) (values []float64, vectors *mat.Dense) {
	matrix := mat.NewSymDense(len(variables), nil)
	eachMonomial(t, func(c float64, pair []int) {
		if i, j := slices.Index(variables, pair[0]), slices.Index(variables, pair[1]); i >= 0 && j >= 0 {
			if i != j {
				c /= 2
			}
			matrix.SetSym(i, j, c)
		}
	})
	var eigen mat.EigenSym
	eigen.Factorize(matrix, true)
	vectors = &mat.Dense{}
	eigen.VectorsTo(vectors)
	return eigen.Values(nil), vectors
}

func TestMatricesAgainstLAPACK(t *testing.T) {
	testenv.Slow(t)
	for seed := range 40 {
		random := seeded(seed)
		tensor := randomForm(random, 2, 1+random.IntN(25), random.Float64())
		values, _ := principalEigen(tensor, random.Perm(tensor.Dimension()))
		for _, smallest := range []bool{false, true} {
			want := slices.Max(values)
			if smallest {
				want = slices.Min(values)
			}
			r := eigenvalue(t, tensor, wtensor.Options{Min: smallest})
			holds(t, r, want, 1e-13)
			closesOn(t, r, want, 1e-6)
		}
	}
}

// binaryEigenvalues finds the real eigenvalues of a binary form by bisection
// on the angle of the eigenvector.
func binaryEigenvalues(t *model.Tensor) []float64 {
	sides := func(angle float64) (left, right [2]float64) {
		x := [2]float64{math.Cos(angle), math.Sin(angle)}
		eachMonomial(t, func(c float64, variables []int) {
			for omitted, i := range variables {
				product := c / float64(t.Order)
				for j, v := range variables {
					if j != omitted {
						product *= x[v]
					}
				}
				left[i] += product
			}
		})
		return left, [2]float64{math.Pow(x[0], float64(t.Order-1)), math.Pow(x[1], float64(t.Order-1))}
	}
	sign := func(angle float64) bool {
		left, right := sides(angle)
		return left[0]*right[1] > left[1]*right[0]
	}
	var values []float64
	const steps = 2000
	for step := range steps {
		from, to := 0.1+math.Pi*float64(step)/steps, 0.1+math.Pi*float64(step+1)/steps
		if sign(from) == sign(to) {
			continue
		}
		for range 60 {
			if middle := (from + to) / 2; sign(middle) == sign(from) {
				from = middle
			} else {
				to = middle
			}
		}
		left, right := sides(from)
		values = append(values, (left[0]*right[0]+left[1]*right[1])/(right[0]*right[0]+right[1]*right[1]))
	}
	return values
}

func TestBinaryFormsOfEveryOrder(t *testing.T) {
	testenv.Slow(t)
	withoutEigenpair := 0
	for seed := range 140 {
		tensor := randomForm(seeded(seed), 2+seed%7, 2, 1)
		values := binaryEigenvalues(tensor)
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			largest, smallest := eigenvalue(t, tensor, wtensor.Options{}), eigenvalue(t, tensor, wtensor.Options{Min: true})
			if values == nil {
				withoutEigenpair++
				if !math.IsNaN(largest.Value) || largest.Status != wtensor.NoRealEigenvalue || smallest.Status != wtensor.NoRealEigenvalue {
					t.Errorf("there is no real eigenvalue, but the result is %+v", largest)
				}
				return
			}
			for r, want := range map[*wtensor.Result]float64{largest: slices.Max(values), smallest: slices.Min(values)} {
				holds(t, r, want, 1e-11)
				if !(math.Abs(r.Value-want) <= 1e-9) || r.Status != wtensor.Optimal {
					t.Errorf("the value is %v and %s, want %v", r.Value, r.Status, want)
				}
			}
		})
	}
	if withoutEigenpair == 0 {
		t.Error("no form without a real eigenpair was drawn")
	}
}

// matrixMargin is the least eigenvalue of a principal submatrix that has a
// positive eigenvector (Kaplan).
func matrixMargin(t *model.Tensor) float64 {
	margin := math.Inf(1)
	for set := 1; set < 1<<t.Dimension(); set++ {
		var variables []int
		for v := range t.Dimension() {
			if set>>v&1 == 1 {
				variables = append(variables, v)
			}
		}
		values, vectors := principalEigen(t, variables)
		for j, value := range values {
			if x := mat.Col(nil, j, vectors); slices.Min(x) > 0 || slices.Max(x) < 0 {
				margin = min(margin, value)
			}
		}
	}
	return margin
}

func exactForm(t *model.Tensor, x []float64) *big.Rat {
	sum := new(big.Rat)
	eachMonomial(t, func(c float64, variables []int) {
		product := new(big.Rat).SetFloat64(c)
		for _, v := range variables {
			product.Mul(product, new(big.Rat).SetFloat64(x[v]))
		}
		sum.Add(sum, product)
	})
	return sum
}

func TestCopositiveMatricesAgainstKaplansTest(t *testing.T) {
	testenv.Slow(t)
	for seed := range 60 {
		random := seeded(seed)
		n := 2 + random.IntN(6)
		tensor := randomForm(random, 2, n, 1)
		shift := []float64{1e-3, -1e-3, 0}[seed%3]
		tensor = transformed(tensor, 1, shift-matrixMargin(tensor), random.Perm(n))
		c := copositive(t, tensor, wtensor.Options{})
		holds(t, &c.Result, shift, 1e-13)
		switch {
		case c.Verdict == wtensor.Undecided, c.Verdict == wtensor.Boundary, shift > 0 && c.Verdict != wtensor.IsCopositive, shift < 0 && c.Verdict != wtensor.NotCopositive:
			t.Errorf("seed %d: the margin is %v, and the verdict %s", seed, shift, c.Verdict)
		case shift < 0 && (slices.Min(c.Vector) < 0 || exactForm(tensor, c.Vector).Sign() >= 0):
			t.Errorf("seed %d: %v is no witness", seed, c.Vector)
		}
	}
}

func TestDenseTensorsClose(t *testing.T) {
	testenv.Slow(t)
	for _, shape := range [][2]int{{4, 5}, {6, 4}, {4, 12}, {6, 6}} {
		random := seeded(shape[1])
		tensor := randomForm(random, shape[0], shape[1], 1)
		r := eigenvalue(t, tensor, wtensor.Options{Solver: "go"})
		closesOn(t, r, r.Value, 1e-6*math.Abs(r.Value))
	}
}

// liar calls its damaged solutions optimal.
type liar struct {
	sdp.Solver
	damage func(float64) float64
}

func (l liar) Solve(ctx context.Context, p *sdp.Problem, settings sdp.Settings) (*sdp.Solution, error) {
	solution, err := l.Solver.Solve(ctx, p, settings)
	if err != nil {
		return nil, err
	}
	for _, numbers := range [][]float64{solution.X, solution.Y, solution.Slack} {
		for i := range numbers {
			numbers[i] = l.damage(numbers[i])
		}
	}
	solution.Status = sdp.Optimal
	return solution, nil
}

func damages(random *rand.Rand) []func(float64) float64 {
	return []func(float64) float64{
		func(x float64) float64 { return 0.9 * x },
		func(x float64) float64 { return x + 1e-3*random.NormFloat64() },
		func(x float64) float64 { return -x },
		func(x float64) float64 { return 1e300 * x },
		func(float64) float64 { return 0 },
		func(float64) float64 { return math.NaN() },
	}
}

func TestBoundsAreTrueWhateverTheSolverReturns(t *testing.T) {
	testenv.Slow(t)
	honest := solvers.InProcess(solvers.Config{})[0]
	for seed := range 12 {
		random := seeded(seed)
		tensor := randomForm(random, 4+2*(seed%2), 2, 1)
		if seed%3 == 0 {
			tensor = randomWTensor(random, 4, 2)
		}
		want := max(slices.Max(append(binaryEigenvalues(tensor), math.Inf(-1))), slices.Max(tensor.Diagonal))
		for _, damage := range damages(random) {
			r := eigenvalue(t, tensor, wtensor.Options{Solver: "go", Solvers: []sdp.Solver{liar{honest, damage}}})
			holds(t, r, want, 1e-11)
			if r.SDP.Status == sdp.Optimal && math.Abs(r.SDP.Bound-want) > 1e-5 {
				t.Errorf("seed %d: the damaged bound %v passes for %v", seed, r.SDP.Bound, want)
			}
		}
	}
}

func TestAnEndedContextGivesTrueBounds(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for seed := range 12 {
		tensor := randomForm(seeded(seed), 3+seed%4, 3, 1)
		if seed%3 == 0 {
			tensor = randomWTensor(seeded(seed), 4, 30)
		}
		full := eigenvalue(t, tensor, wtensor.Options{})
		r := must(wtensor.Eigenvalue(ctx, tensor, wtensor.Options{}))
		checkCertificate(t, tensor, r)
		if r.Lower > full.Upper || r.Upper < full.Lower || r.Status != wtensor.Bounded {
			t.Errorf("seed %d: [%v, %v] is %s beside [%v, %v]", seed, r.Lower, r.Upper, r.Status, full.Lower, full.Upper)
		}
	}
}
