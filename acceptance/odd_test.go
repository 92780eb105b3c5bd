package acceptance_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/solvers"
	"github.com/wtensor/wtensor/internal/testenv"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

const (
	// Its eigenvalues are -1.42130895907 and -3.89203470289.
	twoEigenvalues = "x^3 - 3*x^2*y - 3*x*y^2 - 2*y^3"
	noEigenvalue   = "-2*a^3 + 3*a^2*b - 3*a*b^2 + 2*b^3"
)

// binaryForm takes the coefficient of each power of the first variable.
func binaryForm(order int, coefficient func(power int) float64) *model.Tensor {
	builder := model.NewBuilder(order, 2)
	for power := range order + 1 {
		builder.Add(coefficient(power), slices.Concat(make([]int, power), slices.Repeat([]int{1}, order-power))...)
	}
	return must(builder.Tensor())
}

// hasEigenvalueBeyond says, in exact arithmetic, whether a binary form has a real
// eigenvalue above the level, or with a side of -1 below it. With g the gradient
// over m, the eigenvalues are g_2 at the roots of g_1(u, 1) - u^(m-1) g_2(u, 1).
func hasEigenvalueBeyond(t *model.Tensor, level *big.Rat, side int) bool {
	m := t.Order
	equation, distance := zeros(2*m-1), zeros(m)
	eachMonomial(t, func(c float64, variables []int) {
		power := len(slices.DeleteFunc(variables, func(v int) bool { return v != 0 }))
		if power > 0 {
			equation[power-1].Add(equation[power-1], new(big.Rat).Mul(rational(c), big.NewRat(int64(power), int64(m))))
		}
		if power < m {
			distance[power].Mul(rational(c), big.NewRat(int64(m-power), int64(m)))
			equation[m-1+power].Sub(equation[m-1+power], distance[power])
		}
	})
	if distance[m-1].Sign() == 0 && rational(t.Diagonal[0]).Cmp(level) == side { // at (1, 0)
		return true
	}
	distance[0].Sub(distance[0], level)
	trimmed := func(p []*big.Rat) (copied []*big.Rat) {
		for _, c := range p {
			copied = append(copied, new(big.Rat).Set(c))
		}
		for len(copied) > 0 && copied[len(copied)-1].Sign() == 0 {
			copied = copied[:len(copied)-1]
		}
		return copied
	}
	return len(trimmed(equation)) > 0 && side*sumOfSigns(trimmed(equation), trimmed(distance)) > -realRoots(trimmed(equation))
}

// checkExactly compares a result on a binary form with the oracle above.
func checkExactly(t *testing.T, tensor *model.Tensor, r *wtensor.Result, smallest bool) {
	t.Helper()
	side, attained, bounding := 1, r.Lower, r.Upper
	if smallest {
		side, attained, bounding = -1, r.Upper, r.Lower
	}
	// No eigenvalue lies exactly at a level that is moved by this much.
	beyond := func(level float64, outward int) bool {
		moved := rational(max(min(level, 1e6), -1e6))
		return hasEigenvalueBeyond(tensor, moved.Add(moved, big.NewRat(int64(outward*side), 1<<62+135)), side)
	}
	if beyond(bounding, 1) || !math.IsInf(attained, 0) && !beyond(attained, -1) {
		t.Errorf("[%v, %v] is false for %+v, with Min %v", r.Lower, r.Upper, *tensor, smallest)
	}
}

func TestBinaryFormsOfOddOrderAgainstSturm(t *testing.T) {
	testenv.Slow(t)
	const draws = 40
	statuses := map[wtensor.Status]int{}
	for seed := range draws {
		random, o := seeded(seed), wtensor.Options{Min: seed%3 == 0, Threads: 1}
		tensor := binaryForm([]int{3, 5, 3, 7, 3, 5, 3, 9}[seed%8], func(int) float64 { return float64(random.IntN(7) - 3) })
		r := eigenvalue(t, tensor, o)
		checkExactly(t, tensor, r, o.Min)
		statuses[r.Status]++
	}
	if statuses[wtensor.Bounded] > draws/20 || statuses[wtensor.NoRealEigenvalue] == 0 {
		t.Errorf("the statuses are %v", statuses)
	}
}

func TestAFaultySolverProvesNothingFalseForOddOrder(t *testing.T) {
	honest, faults, narrowed := solvers.InProcess(solvers.Config{})[0], damages(seeded(0)), 0
	for seed := range 24 {
		tensor := randomForm(seeded(seed), 3, 2, 1)
		r := eigenvalue(t, tensor, wtensor.Options{Solvers: []sdp.Solver{liar{honest, faults[seed%len(faults)]}}, Threads: 1})
		checkExactly(t, tensor, r, false)
		if r.SDP != nil && r.SDP.Bound < math.Inf(1) {
			narrowed++
		}
	}
	if narrowed == 0 {
		t.Error("no faulty solution reached the checker and passed")
	}
}

func TestGaussianTensorsOfOddOrderClose(t *testing.T) {
	testenv.Slow(t)
	for seed, size := range [][2]int{{3, 3}, {3, 4}, {3, 5}, {3, 6}, {5, 3}, {5, 3}, {7, 3}} {
		tensor := randomForm(seeded(seed), size[0], size[1], 1)
		if r := eigenvalue(t, tensor, wtensor.Options{Min: seed%2 == 1}); r.Status != wtensor.Optimal || r.Residual > 1e-11 {
			t.Errorf("order %d, dimension %d: [%v, %v], residual %v", size[0], size[1], r.Lower, r.Upper, r.Residual)
		}
	}
}

func TestTheDualFindsAnEigenvalueThatTheSearchMisses(t *testing.T) {
	testenv.Slow(t)
	tensor := randomForm(seeded(22), 3, 8, 1)
	searched, r := eigenvalue(t, tensor, wtensor.Options{Method: "perron"}), eigenvalue(t, tensor, wtensor.Options{})
	if r.Status != wtensor.Optimal || r.Lower < searched.Lower+1 {
		t.Errorf("the search alone finds %v, and then there is [%v, %v]", searched.Lower, r.Lower, r.Upper)
	}
}

func TestComponentsOfOddOrderCombine(t *testing.T) {
	renamed := strings.NewReplacer("a", "c", "b", "d")
	for text, want := range map[string]float64{
		twoEigenvalues + noEigenvalue:                  -1.42130895907,
		twoEigenvalues + "+1e6*(" + noEigenvalue + ")": -1.42130895907,
		twoEigenvalues + "- 1.4*z^3":                   -1.4,
		noEigenvalue + "- 100*z^3":                     -100,
		noEigenvalue + renamed.Replace(noEigenvalue):   math.Inf(-1),
	} {
		r := eigenvalue(t, parsed(text), wtensor.Options{})
		if !math.IsInf(want, 0) {
			closesOn(t, r, want, 1e-6)
		} else if r.Status != wtensor.NoRealEigenvalue || r.Lower != want || r.Upper != want || r.Vector != nil || r.Notes != nil {
			t.Errorf("%s: %+v", text, r)
		}
	}
}

func TestBadlyScaledFormsOfOddOrderClose(t *testing.T) {
	for seed := range 12 {
		// One variable is in other units, and half of the forms have no diagonal to show it.
		random, order := seeded(seed), 3+2*(seed%3)
		tensor := binaryForm(order, func(power int) float64 {
			if seed%2 == 0 && power%order == 0 {
				return 0
			}
			return random.NormFloat64() * math.Pow(1e-6, float64(power)/float64(order))
		})
		r := eigenvalue(t, tensor, wtensor.Options{Threads: 1})
		if checkExactly(t, tensor, r, false); r.Status == wtensor.Bounded {
			t.Errorf("seed %d: [%v, %v]; %q", seed, r.Lower, r.Upper, r.Notes)
		}
	}
}

// looseCycle is the Laplacian of a cycle of edges that meet in one vertex. For
// odd order its largest eigenvalue is 2 (Hu, Qi and Shao).
func looseCycle(order, edges int) *model.Tensor {
	var text strings.Builder
	for e := range edges {
		for j := range order {
			fmt.Fprint(&text, (e*(order-1)+j)%(edges*(order-1)), " ")
		}
		fmt.Fprintln(&text)
	}
	return parsed(text.String())
}

func TestLaplaciansOfOddOrder(t *testing.T) {
	testenv.Slow(t)
	closesOn(t, eigenvalue(t, looseCycle(3, 3), wtensor.Options{}), 2, 2e-7)
	// These take sparse Gram matrices. The comparison tensor gives 3.31 and 3.19.
	for order, edges := range map[int]int{3: 200, 5: 80} {
		r := eigenvalue(t, looseCycle(order, edges), wtensor.Options{})
		if holds(t, r, 2, 0); r.Upper > 2.9 {
			t.Errorf("order %d: the bound is %v", order, r.Upper)
		}
	}
	justice := eigenvalue(t, readData(t, "hypergraphs/hypergraphx/justice-hyperedges.txt", wtensor.ReadOptions{Order: 3}), wtensor.Options{})
	closesOn(t, justice, 71, 0.71)
}

func TestANamedSolverRunsAnSDPForOddOrder(t *testing.T) {
	star := must(wtensor.Family{Name: "hyperstar", Order: 5, Edges: 2}.Tensor(model.Adjacency))
	for _, solver := range wtensor.Solvers() {
		for tensor, want := range map[*model.Tensor]float64{parsed(twoEigenvalues): -1.42130895907, star: math.Pow(2, 0.2)} {
			r := eigenvalue(t, tensor, wtensor.Options{Solver: solver})
			// The SDP's bound is a level that it proved, and never its objective.
			if closesOn(t, r, want, 1e-6); r.Solver != solver || !(want-1e-11 < r.SDP.Bound && r.SDP.Bound < want+1e-4) {
				t.Errorf("solver %s ran as %s, with %+v", solver, r.Solver, r.SDP)
			}
		}
	}
	if r := eigenvalue(t, parsed("0*x^3"), wtensor.Options{Solver: "go"}); r.Status != wtensor.Optimal || r.SDP == nil {
		t.Errorf("the zero tensor gives %+v", r)
	}
	huge := must(wtensor.Family{Name: "hyperstar", Order: 3, Edges: 170_000}.Tensor(model.Adjacency))
	if _, err := wtensor.Eigenvalue(t.Context(), huge, wtensor.Options{Solver: "go"}); !errors.Is(err, wtensor.ErrInput) || !strings.Contains(err.Error(), "without Options.Method") {
		t.Errorf("an SDP out of reach gives %v", err)
	}
}

// dear makes each solve take a good part of the budget.
type dear struct{ sdp.Solver }

func (dear) Estimate(*sdp.Problem) sdp.Cost { return sdp.Cost{Seconds: 25} }

func TestMoreEffortNarrowsTheBoundsForOddOrder(t *testing.T) {
	tensor, o := looseCycle(3, 200), wtensor.Options{Solvers: []sdp.Solver{dear{solvers.InProcess(solvers.Config{})[0]}}}
	var uppers []float64
	for _, o.Effort = range []int{4, 2, 1} {
		uppers = append(uppers, eigenvalue(t, tensor, o).Upper)
	}
	if !slices.IsSorted(uppers) || uppers[0] == uppers[2] {
		t.Errorf("the efforts 4, 2 and 1 give %v", uppers)
	}
}

func TestALimitKeepsTheEigenpairOfOddOrder(t *testing.T) {
	tensor := parsed(twoEigenvalues)
	withDeafSolver(t, func(t *testing.T, ctx context.Context, o wtensor.Options) {
		r := must(wtensor.Eigenvalue(ctx, tensor, o))
		if checkCertificate(t, tensor, r); r.Status != wtensor.Bounded || math.Abs(r.Lower+1.42130895907) > 1e-9 {
			t.Errorf("%s in [%v, %v]", r.Status, r.Lower, r.Upper)
		}
	})
}

func TestTheExportedMarginIsTheOneThatIsCrossChecked(t *testing.T) {
	// The first has polynomial weights, and the second constant ones, in the other form of SDP.
	for tensor, o := range map[*model.Tensor]wtensor.Options{
		parsed(twoEigenvalues): {Min: true},
		must(wtensor.Family{Name: "hypertree", Order: 3, Edges: 9}.Tensor(model.Signless)): {},
	} {
		var exported, solution bytes.Buffer
		if err := wtensor.Export(&exported, tensor, o); err != nil {
			t.Fatal(err)
		}
		comment := exported.String()
		problem := must(sdp.ReadProblem(&exported, "odd.dat-s"))
		run, path := must(wtensor.Solve(t.Context(), problem, wtensor.Options{})), filepath.Join(t.TempDir(), "odd.sol")
		if err := errors.Join(sdp.WriteSolution(&solution, problem, run.Solution), os.WriteFile(path, solution.Bytes(), 0o666)); err != nil {
			t.Fatal(err)
		}
		o.Seed = 7
		c, r := must(wtensor.CrossCheck(t.Context(), tensor, path, o)), eigenvalue(t, tensor, o)
		margin, side, beyond := math.Abs(run.Objective), "below", *c.Level-r.Upper
		if o.Min {
			side, beyond = "above", r.Lower-*c.Level
		}
		if !c.Agree || !(0 < c.Lower && c.Lower < margin+1e-6 && margin-1e-6 < c.Upper) || !(0 < beyond && beyond < 0.05*math.Abs(r.Value)) {
			t.Errorf("the margin %v at %v, for the eigenvalue %v: %s, in [%v, %v]", margin, *c.Level, r.Value, c.Verdict, c.Lower, c.Upper)
		}
		for _, words := range []string{fmt.Sprintf("margin = %+g *", math.Copysign(1, run.Objective)), fmt.Sprintf("is %s %v;", side, *c.Level)} {
			if !strings.Contains(comment, words) {
				t.Errorf("%q is not in %.300s", words, comment)
			}
		}
		if size := must(wtensor.Inspect(tensor, o)).SDP; size.Constraints != len(problem.C) || size.WeightDegree == nil {
			t.Errorf("Inspect gives %+v for %d constraints", size, len(problem.C))
		}
	}
}

// BenchmarkOddOrder gives the figures of docs/reference/performance.md: the share of Gaussian
// tensors that close, with a new one in each iteration.
func BenchmarkOddOrder(b *testing.B) {
	for _, size := range [][2]int{{9, 2}, {5, 3}, {5, 5}, {3, 8}, {3, 10}, {3, 12}, {3, 14}} {
		b.Run(fmt.Sprintf("order%d/dimension%d", size[0], size[1]), func(b *testing.B) {
			drawn, closed := 0, 0
			for ; b.Loop(); drawn++ {
				if must(wtensor.Eigenvalue(b.Context(), randomForm(seeded(drawn), size[0], size[1], 1), wtensor.Options{})).Status != wtensor.Bounded {
					closed++
				}
			}
			b.ReportMetric(float64(closed)/float64(drawn), "closed")
		})
	}
}
