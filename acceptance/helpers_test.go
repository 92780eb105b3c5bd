package acceptance_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/testenv"
	"github.com/wtensor/wtensor/model"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func number(text string) float64 { return must(strconv.ParseFloat(text, 64)) }
func integer(text string) int    { return must(strconv.Atoi(text)) }

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 1)) }

func readData(t *testing.T, name string, o wtensor.ReadOptions) *model.Tensor {
	t.Helper()
	tensor, _, err := wtensor.ReadFile(testenv.Data(t, name), o)
	if err != nil {
		t.Fatal(err)
	}
	return tensor
}

// eigenvalue also checks the result's certificate and its vector.
func eigenvalue(t *testing.T, tensor *model.Tensor, o wtensor.Options) *wtensor.Result {
	t.Helper()
	r, err := wtensor.Eigenvalue(t.Context(), tensor, o)
	if err != nil {
		t.Fatal(err)
	}
	checkCertificate(t, tensor, r)
	if r.Vector != nil && tensor.Order%2 == 0 {
		value, size := form(tensor, r.Vector)
		if math.Abs(value-r.Value) > 1e-11*size {
			t.Errorf("the form is %v at the vector, and the value is %v", value, r.Value)
		}
	}
	return r
}

func copositive(t *testing.T, tensor *model.Tensor, o wtensor.Options) *wtensor.Copositivity {
	t.Helper()
	c, err := wtensor.Copositive(t.Context(), tensor, o)
	if err != nil {
		t.Fatal(err)
	}
	checkCertificate(t, tensor, &c.Result)
	return c
}

func checkCertificate(t *testing.T, tensor *model.Tensor, r *wtensor.Result) {
	t.Helper()
	var file bytes.Buffer
	if err := r.Certificate().Write(&file); err != nil {
		t.Fatal(err)
	}
	proved, err := must(wtensor.ReadCertificate(&file)).Verify(tensor)
	if err != nil || proved.Lower != r.Lower || proved.Upper != r.Upper {
		t.Errorf("the certificate of [%v, %v] proves %v, %v", r.Lower, r.Upper, proved, err)
	}
}

// holds checks that the interval holds a value that is known to within slack.
func holds(t *testing.T, r *wtensor.Result, want, slack float64) {
	t.Helper()
	if !(r.Lower <= want+slack && want-slack <= r.Upper) {
		t.Errorf("[%.15g, %.15g] does not hold %.15g", r.Lower, r.Upper, want)
	}
}

// closesOn checks that, and that the interval is no wider than slack.
func closesOn(t *testing.T, r *wtensor.Result, want, slack float64) {
	t.Helper()
	holds(t, r, want, slack)
	if !(r.Upper-r.Lower <= slack) {
		t.Errorf("[%.15g, %.15g] is wider than %.1e; notes: %q", r.Lower, r.Upper, slack, r.Notes)
	}
}

// eachMonomial visits the pure powers and then the terms.
func eachMonomial(t *model.Tensor, visit func(c float64, variables []int)) {
	for i, d := range t.Diagonal {
		visit(d, slices.Repeat([]int{i}, t.Order))
	}
	for k, c := range t.Coefficients {
		visit(c, ints(t.Term(k)))
	}
}

func ints(variables []int32) []int {
	converted := make([]int, len(variables))
	for j, v := range variables {
		converted[j] = int(v)
	}
	return converted
}

// form returns f(x), and the sum of the magnitudes of its monomials.
func form(t *model.Tensor, x []float64) (value, size float64) {
	eachMonomial(t, func(c float64, variables []int) {
		for _, v := range variables {
			c *= x[v]
		}
		value, size = value+c, size+math.Abs(c)
	})
	return value, size
}

// randomForm has Gaussian entries, each mixed one present with the given chance.
func randomForm(random *rand.Rand, order, dimension int, density float64) *model.Tensor {
	builder := model.NewBuilder(order, dimension)
	for _, a := range monomial.All(subtensor.Range(dimension), order) {
		if monomial.IsPure(a) || random.Float64() < density {
			builder.Add(random.NormFloat64()*monomial.Permutations(a), ints(a)...)
		}
	}
	return must(builder.Tensor())
}
