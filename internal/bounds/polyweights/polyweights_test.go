package polyweights_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/bounds/polyweights"
	"github.com/wtensor/wtensor/ipm"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

// product has the form m x_1 ... x_m. The product of its m equations is
// lambda^m = 1 unless an entry is zero, so its largest eigenvalue is 1.
func product(m int) *model.Tensor {
	return &model.Tensor{Order: m, Diagonal: make([]float64, m), Indices: subtensor.Range(m), Coefficients: []float64{float64(m)}}
}

// binaryCubic returns a random tensor and its largest eigenvalue, from a scan of all directions.
func binaryCubic(seed uint64) (t *model.Tensor, largest float64) {
	random := rand.New(rand.NewPCG(seed, 0))
	a, b, c, d := random.NormFloat64(), random.NormFloat64(), random.NormFloat64(), random.NormFloat64()
	// The form is a x^3 + 3b x^2 y + 3c x y^2 + d y^3.
	at := func(angle float64) (residual, value float64) {
		y, x := math.Sincos(angle)
		gx, gy := a*x*x+2*b*x*y+c*y*y, b*x*x+2*c*x*y+d*y*y
		return gx*y*y - gy*x*x, (gx + gy) / (x*x + y*y)
	}
	const step = math.Pi / 100_000
	largest = math.Inf(-1)
	for angle := 0.0; angle < math.Pi; angle += step {
		before, value := at(angle)
		if after, _ := at(angle + step); before*after <= 0 {
			largest = max(largest, value)
		}
	}
	return &model.Tensor{Order: 3, Diagonal: []float64{a, d}, Indices: []int32{0, 0, 1, 0, 1, 1}, Coefficients: []float64{3 * b, 3 * c}}, largest
}

func solve(t *testing.T, tensor *model.Tensor, degree int, level float64) (*polyweights.Model, *sdp.Solution) {
	shape := polyweights.NewShape(tensor, degree, 1e9)
	m := shape.At(level, shape.Scales(level, 1))
	if err := m.Problem.Validate(); err != nil {
		t.Fatal(err)
	}
	solution, err := ipm.Solver{}.Solve(t.Context(), m.Problem, sdp.Settings{Tolerance: 1e-9, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	return m, solution
}

// wantProof checks that the margin is positive, and the weights pass the checker, just if they should.
func wantProof(t *testing.T, tensor *model.Tensor, degree int, level float64, want bool) {
	t.Helper()
	m, solution := solve(t, tensor, degree, level)
	margin := 0.0
	for k, c := range m.Problem.C {
		margin += m.Sign * c * solution.X[k]
	}
	evidence, _ := m.Evidence(solution)
	evidence.Variables = subtensor.Range(tensor.Dimension())
	if err := evidence.Prove(t.Context(), tensor); (err == nil) != want || (margin > 1e-7) != want || margin < -1e-7 {
		t.Errorf("%v at %v for %+v: the margin is %v, and the checker says %v", m.Shape, level, tensor, margin, err)
	}
}

func TestWeightsProveJustTheLevelsAboveTheEigenvalue(t *testing.T) {
	for _, c := range []struct{ order, degree int }{{3, 0}, {3, 2}, {5, 0}} {
		wantProof(t, product(c.order), c.degree, 1.01, true)
		wantProof(t, product(c.order), c.degree, 0.99, false)
	}
	for seed := range uint64(12) {
		if tensor, largest := binaryCubic(seed); math.IsInf(largest, -1) {
			wantProof(t, tensor, 4, -10, true) // It has no real eigenvalue.
		} else {
			wantProof(t, tensor, 4, largest+0.05, true)
			wantProof(t, tensor, 4, largest-0.05, false)
		}
	}
}

func TestALevelThatIsTooLowShowsTheEigenvector(t *testing.T) {
	for _, degree := range []int{0, 2} {
		m, solution := solve(t, product(3), degree, 0.999)
		x := m.Guesses(solution)[0]
		if !(math.Abs(x[1]/x[0]-1) < 0.05 && math.Abs(x[2]/x[0]-1) < 0.05) {
			t.Errorf("%v suggest %v, want a multiple of (1, 1, 1)", m.Shape, x)
		}
	}
}

func TestOnlyConstantWeightsFitALongPath(t *testing.T) {
	const edges = 150
	path := &model.Tensor{Order: 3, Diagonal: make([]float64, 2*edges+1)}
	for i := range int32(edges) {
		path.Indices, path.Coefficients = append(path.Indices, 2*i, 2*i+1, 2*i+2), append(path.Coefficients, 3)
	}
	// A loose path's eigenvalue is that of the graph's path, to the power 2/3.
	largest := math.Pow(2*math.Cos(math.Pi/(edges+2)), 2.0/3)
	wantProof(t, path, 0, largest+0.001, true)
	wantProof(t, path, 0, largest-0.001, false)
	if polyweights.NewShape(path, 2, 1e9) != nil || polyweights.NewShape(path, 0, 100) != nil {
		t.Error("a shape is offered beyond the operations allowed")
	}
}

func TestASolutionThatIsNotFiniteGivesNoScales(t *testing.T) {
	m, solution := solve(t, product(3), 0, 2)
	if _, scales := m.Evidence(solution); len(scales) != len(m.Scales(2, 1)) {
		t.Errorf("got the scales %v, want one for each row", scales)
	}
	solution.X[len(solution.X)-1] = math.NaN()
	if _, scales := m.Evidence(solution); scales != nil {
		t.Errorf("got the scales %v", scales)
	}
}
