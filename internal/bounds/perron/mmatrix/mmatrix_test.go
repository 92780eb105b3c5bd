package mmatrix_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wtensor/wtensor/internal/bounds/perron/mmatrix"
)

type edge struct {
	i, j              int
	forward, backward float64
}

// problem is a system of the package's form, with a positive source.
type problem struct {
	surpluses, source []float64
	edges             []edge
}

// newProblem joins the pairs of nodes that are linked. The rates are symmetric
// weights with each row scaled, and each edge comes in two halves.
func newProblem(seed uint64, nodes int, linked func(i, j int) bool) *problem {
	random, p := rand.New(rand.NewPCG(seed, 0)), &problem{}
	var scales []float64
	for i := range nodes {
		scales = append(scales, math.Exp(random.NormFloat64()))
		p.surpluses, p.source = append(p.surpluses, 0.01*random.Float64()), append(p.source, 0.1+random.Float64())
		for j := range i {
			if weight := random.ExpFloat64(); linked(i, j) {
				half := edge{i, j, weight * scales[i], weight * scales[j]}
				p.edges = append(p.edges, half, half)
			}
		}
	}
	return p
}

func path(i, j int) bool     { return i-j == 1 }
func complete(int, int) bool { return true }

// expander has too much fill to be eliminated exactly.
func expander(seed uint64) *problem {
	random := rand.New(rand.NewPCG(seed, 1))
	return newProblem(seed, 150, func(i, j int) bool { return path(i, j) || random.IntN(10) == 0 })
}

// load asks for less room than the links need, so that their list grows.
func (p *problem) load(g *mmatrix.Graph) {
	g.Reset(len(p.surpluses), 2)
	for i, surplus := range p.surpluses {
		g.AddSurplus(i, surplus)
	}
	for _, e := range p.edges {
		g.Connect(int32(e.i), int32(e.j), e.forward, e.backward)
	}
}

// solve factors the problem in g, and returns the solution that the factors give.
func (p *problem) solve(t *testing.T, g *mmatrix.Graph) []float64 {
	t.Helper()
	if p.load(g); !g.Factor(t.Context()) {
		t.Fatal("Factor did not finish")
	}
	v := slices.Clone(p.source)
	g.Solve(v)
	return v
}

func (p *problem) apply(result, v []float64) {
	floats.MulTo(result, p.surpluses, v)
	for _, e := range p.edges {
		result[e.i] += e.forward * (v[e.i] - v[e.j])
		result[e.j] += e.backward * (v[e.j] - v[e.i])
	}
}

func (p *problem) denseSolution(t *testing.T) []float64 {
	t.Helper()
	n := len(p.surpluses)
	a, column := mat.NewDense(n, n, nil), make([]float64, n)
	for j := range n {
		unit := make([]float64, n)
		unit[j] = 1
		p.apply(column, unit)
		a.SetCol(j, column)
	}
	var v mat.VecDense
	if err := v.SolveVec(a, mat.NewVecDense(n, p.source)); err != nil {
		t.Fatal(err)
	}
	return v.RawVector().Data
}

// system has no preconditioner.
func (p *problem) system(accuracy float64) mmatrix.System {
	return mmatrix.System{
		Apply: p.apply, Precondition: func(result, v []float64) { copy(result, v) },
		Source: p.source, Accuracy: slices.Repeat([]float64{accuracy}, len(p.source)),
	}
}

func TestExactFactorsAgreeWithADenseSolve(t *testing.T) {
	for name, p := range map[string]*problem{
		"one node":     newProblem(1, 1, path),
		"path":         newProblem(2, 100, path),
		"star":         newProblem(3, 100, func(_, j int) bool { return j == 0 }),
		"band":         newProblem(4, 100, func(i, j int) bool { return i-j <= 4 }),
		"disconnected": newProblem(5, 100, func(i, j int) bool { return i/5 == j/5 }),
		"small clique": newProblem(6, 40, complete),
	} {
		var g mmatrix.Graph
		if got, want := p.solve(t, &g), p.denseSolution(t); !g.Exact() || !floats.EqualApprox(got, want, 1e-9) {
			t.Errorf("%s: Exact is %v, and the error %g", name, g.Exact(), floats.Distance(got, want, math.Inf(1)))
		}
	}
}

// If the source is the surpluses, the solution is one everywhere, whatever the rates.
// An elimination that subtracts would lose these surpluses to rounding.
func TestNearlySingularSystemsKeepTheirDigits(t *testing.T) {
	for name, p := range map[string]*problem{"exact": newProblem(1, 30, complete), "sampled": expander(1)} {
		floats.Scale(1e-100, p.surpluses)
		p.source = p.surpluses
		if v := p.solve(t, new(mmatrix.Graph)); !floats.EqualApprox(v, slices.Repeat([]float64{1}, len(v)), 1e-13) {
			t.Errorf("%s: got %v, want ones", name, v)
		}
	}
}

func TestSampledFactorsAreAGoodPreconditioner(t *testing.T) {
	krylov := mmatrix.Krylov{Restart: 24}
	for seed := range uint64(5) {
		var g mmatrix.Graph
		p := expander(seed)
		v, want := p.solve(t, &g), p.denseSolution(t)
		// Sampling keeps the expected rates, so the solution has about the right size.
		if ratios := floats.DivTo(make([]float64, len(v)), v, want); g.Exact() || floats.Min(ratios) < 0.9 || floats.Max(ratios) > 1.1 {
			t.Errorf("seed %d: Exact is %v, and the solution is off by %g to %g", seed, g.Exact(), floats.Min(ratios), floats.Max(ratios))
		}
		s, steps := p.system(1e-8), 0
		s.Precondition = func(result, v []float64) {
			steps++
			copy(result, v)
			g.Solve(result)
		}
		if krylov.Refine(t.Context(), s, v, 200); steps > 20 || !floats.EqualApprox(v, want, 1e-7) {
			t.Errorf("seed %d: the error is %g after %d steps", seed, floats.Distance(v, want, math.Inf(1)), steps)
		}
	}
}

func TestResetForgetsTheLastSystem(t *testing.T) {
	var g mmatrix.Graph
	p := expander(1)
	first := p.solve(t, &g)
	if newProblem(2, len(first), path).solve(t, &g); !g.Exact() {
		t.Error("the factors of a path are not exact")
	}
	if again := p.solve(t, &g); !floats.EqualApprox(again, first, 1e-12) {
		t.Errorf("the solutions differ by %g", floats.Distance(again, first, math.Inf(1)))
	}
}

func TestRefineMeetsTheAccuracyOfEachRow(t *testing.T) {
	krylov := mmatrix.Krylov{Restart: 24}
	for _, nodes := range []int{5, 60} { // the larger needs a restart
		p := newProblem(1, nodes, func(i, j int) bool { return i-j <= 2 })
		floats.AddConst(3, p.surpluses)
		s, v, image := p.system(1e-7), make([]float64, nodes), make([]float64, nodes)
		s.Accuracy[0] = 1e-9
		s.Precondition = func(result, v []float64) { floats.DivTo(result, v, p.surpluses) }
		krylov.Refine(t.Context(), s, v, 200)
		p.apply(image, v)
		for i, accuracy := range s.Accuracy {
			if residual := math.Abs(image[i] - p.source[i]); !(residual <= accuracy) {
				t.Errorf("row %d of %d has the residual %g, want at most %g", i, nodes, residual, accuracy)
			}
		}
	}
}

func TestRefineStopsWithoutANewDirection(t *testing.T) {
	s, v := newProblem(1, 3, path).system(1e-9), []float64{1, 2, 3}
	s.Precondition = func(result, _ []float64) { clear(result) }
	if (&mmatrix.Krylov{Restart: 24}).Refine(t.Context(), s, v, 200); !slices.Equal(v, []float64{1, 2, 3}) {
		t.Errorf("the vector became %v", v)
	}
}

func TestAnEndedContextStopsTheWork(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var g mmatrix.Graph
	p, v := newProblem(1, 3, path), []float64{1, 2, 3}
	if p.load(&g); g.Factor(ctx) {
		t.Error("Factor reports that it finished")
	}
	if (&mmatrix.Krylov{Restart: 24}).Refine(ctx, p.system(1e-9), v, 200); !slices.Equal(v, []float64{1, 2, 3}) {
		t.Errorf("Refine changed the vector to %v", v)
	}
}

func TestRefineKeepsMoreDirectionsOnlyWhereFewGainLittle(t *testing.T) {
	for surplus, wantMore := range map[float64]bool{100: false, 0.01: true} {
		p, krylov := newProblem(1, 20, path), mmatrix.Krylov{Restart: 3}
		floats.AddConst(surplus, p.surpluses)
		v := make([]float64, len(p.surpluses))
		_, accurate := krylov.Refine(t.Context(), p.system(1e-9), v, 200)
		if !accurate || krylov.Restart > 3 != wantMore || !floats.EqualApprox(v, p.denseSolution(t), 1e-6) {
			t.Errorf("surpluses of %g: accurate is %v, with %d directions", surplus, accurate, krylov.Restart)
		}
	}
}
