package gram

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/bounds/sos"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/ipm"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func ints(a []int32) (variables []int) {
	for _, v := range a {
		variables = append(variables, int(v))
	}
	return variables
}

func gaussian(seed uint64, order, dimension int) *model.Tensor {
	random, form := rand.New(rand.NewPCG(seed, 0)), model.NewBuilder(order, dimension)
	for _, a := range monomial.All(subtensor.Range(dimension), order) {
		form.Add(random.NormFloat64()*math.Sqrt(monomial.Permutations(a)), ints(a)...)
	}
	return must(form.Tensor())
}

// minusChoiLam has the maximum 0, and no sum of squares reaches that without a multiplier.
func minusChoiLam() *model.Tensor {
	form := model.NewBuilder(4, 4)
	for _, square := range [][]int{{0, 0, 1, 1}, {1, 1, 2, 2}, {0, 0, 2, 2}, {3, 3, 3, 3}} {
		form.Add(-1, square...)
	}
	form.Add(4, 0, 1, 2, 3)
	return must(form.Tensor())
}

type problem struct {
	*Fit
	tensor *model.Tensor
	norm   proof.Norm
	cover  sos.Cover
	goal   Goal
}

func newProblem(t *testing.T, tensor *model.Tensor, norm proof.Norm, multiplier, threads int) *problem {
	t.Helper()
	all := subtensor.Subtensor{Tensor: tensor, Variables: subtensor.Range(tensor.Dimension()), Terms: subtensor.Range(tensor.Terms())}
	cover, _ := sos.Dense(all, multiplier, 1e6)
	best := search.Maximum(t.Context(), tensor, search.Options{Effort: 1, Threads: 1, Norm: norm})
	p := &problem{New(t.Context(), tensor, cover.Bases, multiplier, norm, 0, threads), tensor, norm, cover, Goal{}}
	unit := max(math.Abs(best.Value), 1)
	p.goal = Goal{Best: best, Lower: best.Value, Upper: 1e5, Unit: unit, Accuracy: 1e-7 * unit, Looseness: 1e-3}
	t.Cleanup(p.Close)
	return p
}

// check returns the bound that the checker makes of a copy of the part, which it must factor anew.
func (p *problem) check(part proof.Part) (float64, error) {
	fresh := proof.Part{Variables: part.Variables, Multiplier: part.Multiplier, Level: part.Level, Shares: part.Shares, Gram: part.Gram}
	target := must(proof.NewProblem(p.tensor, map[proof.Norm]proof.Question{proof.H: proof.Largest, proof.Z: proof.LargestZ}[p.norm]))
	_, upper, err := target.Check(context.Background(), proof.Weights{W: wide.FromFloats(slices.Repeat([]float64{1}, p.tensor.Dimension())), Parts: []proof.Part{fresh}})
	return upper, err
}

func (p *problem) run(t *testing.T) (State, proof.Part, float64) {
	t.Helper()
	state := Going
	for round := 0; round < 100 && state == Going; round++ {
		state = p.Round(p.goal)
	}
	part, ok := p.Prove(t.Context(), p.goal)
	if !ok {
		t.Fatal("nothing was proved")
	}
	return state, part, must(p.check(part))
}

// sdpValue solves the same relaxation by the interior-point method.
func (p *problem) sdpValue(t *testing.T) float64 {
	t.Helper()
	build := map[proof.Norm]func(*model.Tensor, []sos.Cover) *sos.Model{proof.H: sos.Build, proof.Z: sos.BuildOnSphere}[p.norm]
	m := build(p.tensor, []sos.Cover{p.cover})
	return m.Bound(sdp.Assess(m.Problem, must(ipm.Solver{}.Solve(t.Context(), m.Problem, sdp.Settings{Tolerance: 1e-9})), 1e-7).Objective)
}

func TestAFitMeetsTheInteriorPointMethod(t *testing.T) {
	for _, norm := range []proof.Norm{proof.H, proof.Z} {
		for name, c := range map[string]struct {
			tensor     *model.Tensor
			multiplier int
			want       State
		}{
			"a quartic":         {gaussian(1, 4, 7), 0, Closed},
			"a sextic":          {gaussian(2, 6, 4), 0, Closed},
			"order 10":          {gaussian(3, 10, 3), 0, Closed},
			"a multiplier":      {gaussian(4, 4, 4), 1, Closed},
			"a margin":          {proof.Corollary51(gaussian(5, 3, 4)), 0, Closed},
			"no sum of squares": {minusChoiLam(), 0, Solved},
		} {
			p := newProblem(t, c.tensor, norm, c.multiplier, 1)
			state, _, upper := p.run(t)
			value, slack := p.sdpValue(t), p.goal.Accuracy
			if c.want == Solved {
				slack = 0.01 * value
			}
			if state != c.want || upper < value-p.goal.Accuracy || upper > value+slack {
				t.Errorf("%s, norm %d: state %d with the bound %v, and the SDP has %v", name, norm, state, upper, value)
			}
		}
	}
}

// unfoldingsBound is the largest eigenvalue of the n^2 by n^2 matrix of a quartic's entries.
func unfoldingsBound(tensor *model.Tensor) float64 {
	n, entries := tensor.Dimension(), map[string]float64{}
	for i, d := range tensor.Diagonal {
		entries[monomial.Key(slices.Repeat([]int32{int32(i)}, 4))] = d
	}
	for k, c := range tensor.Coefficients {
		entries[monomial.Key(tensor.Term(k))] = c / monomial.Permutations(tensor.Term(k))
	}
	matrix := mat.NewSymDense(n*n, nil)
	for row := range n * n {
		for column := range n * n {
			matrix.SetSym(row, column, entries[monomial.Key(monomial.Product([]int32{int32(row / n), int32(row % n)}, []int32{int32(column / n), int32(column % n)}))])
		}
	}
	var eigen mat.EigenSym
	eigen.Factorize(matrix, false)
	return slices.Max(eigen.Values(nil))
}

func TestTheFirstBoundIsTheUnfoldingsOrBetter(t *testing.T) {
	const n = 6
	for seed := range uint64(4) {
		tensor := gaussian(seed, 4, n)
		// On the unit sphere of the H-norm, (x'x)^2 is up to n.
		for norm, want := range map[proof.Norm]float64{proof.Z: unfoldingsBound(tensor), proof.H: n * unfoldingsBound(tensor)} {
			p := newProblem(t, tensor, norm, 0, 1)
			part, _ := p.Unfold(t.Context(), p.goal)
			if got := must(p.check(part)); got > want*(1+1e-7) || norm == proof.Z && got < want {
				t.Errorf("seed %d, norm %d: got %v, and the unfolding has %v", seed, norm, got, want)
			}
		}
	}
}

func TestMomentsShowAMaximumThatTheSearchMissed(t *testing.T) {
	tensor := gaussian(6, 4, 8)
	p := newProblem(t, tensor, proof.Z, 0, 1)
	want := p.goal.Lower
	p.goal.Best = search.BestUnitVector(tensor)
	p.goal.Lower = p.goal.Best.Value
	for range 20 {
		for _, guess := range p.Guesses(p.Round(p.goal)) {
			if search.At(proof.Z, tensor, guess).Value > 0.99*want {
				return
			}
		}
	}
	t.Errorf("no guess comes near %v", want)
}

func TestTheThreadsDoNotChangeTheResult(t *testing.T) {
	tensor := gaussian(7, 4, 16)
	_, one, _ := newProblem(t, tensor, proof.Z, 0, 1).run(t)
	for _, threads := range []int{2, 3, 8} {
		_, more, _ := newProblem(t, tensor, proof.Z, 0, threads).run(t)
		if one.Level != more.Level || !slices.Equal(one.Gram.Entries, more.Gram.Entries) {
			t.Errorf("the level is %v on one thread, and %v on %d", one.Level, more.Level, threads)
		}
	}
}

func TestDamagedGramMatricesProveNothingFalse(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 9))
	for _, norm := range []proof.Norm{proof.H, proof.Z} {
		p := newProblem(t, gaussian(8, 4, 4), norm, 0, 1)
		_, part, _ := p.run(t)
		accepted := 0
		for range 2000 {
			damaged, gram := part, proof.Gram{Bases: [][][]int32{slices.Clone(part.Gram.Bases[0])}, Steps: slices.Clone(part.Gram.Steps), Entries: slices.Clone(part.Gram.Entries)}
			damaged.Gram, damaged.Shares = &gram, slices.Clone(part.Shares)
			change, basis := math.Ldexp(random.NormFloat64(), -random.IntN(30)), gram.Bases[0]
			for i := range damaged.Shares {
				damaged.Shares[i] += change
			}
			switch row := random.IntN(len(basis)); random.IntN(8) {
			case 0:
				gram.Entries[random.IntN(len(gram.Entries))] = byte(random.IntN(256))
			case 1:
				gram.Entries = gram.Entries[:random.IntN(len(gram.Entries))]
			case 2:
				gram.Steps[row] = []float64{0, -gram.Steps[row], 1e300, 5e-324}[random.IntN(4)]
			case 3:
				basis[row] = basis[random.IntN(len(basis))]
			case 4:
				gram.Bases[0], gram.Steps = basis[:row], gram.Steps[:row]
			case 5:
				gram.Bases = [][][]int32{basis[:row], basis[row:]}
			}
			if upper, err := p.check(damaged); err == nil {
				if accepted++; upper < p.goal.Lower {
					t.Fatalf("norm %d: %+v proves %v, and the form reaches %v", norm, damaged, upper, p.goal.Lower)
				}
			}
		}
		if accepted < 100 {
			t.Errorf("norm %d: only %d changed proofs passed", norm, accepted)
		}
	}
}

func TestAPartThatChangesAfterItsProofIsFactoredAgain(t *testing.T) {
	p := newProblem(t, gaussian(8, 4, 4), proof.H, 0, 1)
	_, part, _ := p.run(t)
	for i := range part.Shares {
		part.Shares[i] -= 0.1
	}
	if _, err := proof.Comparison(t.Context(), p.tensor, []proof.Part{part}); err == nil {
		t.Error("shares below the eigenvalue pass")
	}
}
