package faces

import (
	"context"
	"errors"
	"math"
	"math/big"
	"math/bits"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/proof/exact"
	"github.com/wtensor/wtensor/model"
)

type matrix [][]*big.Rat

func newMatrix(n int, entry func(i, j int) *big.Rat) matrix {
	a := make(matrix, n)
	for i := range a {
		a[i] = make([]*big.Rat, n)
		for j := range i + 1 {
			a[i][j] = entry(i, j)
			a[j][i] = a[i][j]
		}
	}
	return a
}

func (a matrix) form() *exact.Form {
	f := &exact.Form{Tensor: &model.Tensor{Order: 2}, Orthant: true}
	for i := range a {
		d, _ := a[i][i].Float64()
		f.Diagonal, f.Numbers = append(f.Diagonal, d), append(f.Numbers, a[i][i])
	}
	for i := range a {
		for j := range i {
			f.Indices, f.Numbers = append(f.Indices, int32(j), int32(i)), append(f.Numbers, new(big.Rat).Add(a[i][j], a[i][j]))
		}
	}
	return f
}

// isCopositive enumerates supports: a matrix is not copositive if and only if some
// principal submatrix is regular and takes a positive vector to minus ones (Gaddum).
func (a matrix) isCopositive() bool {
	for set := uint(1); set < 1<<len(a); set++ {
		var rows [][]*big.Rat
		for i := range a {
			var row []*big.Rat
			for j := range a {
				if set>>i&1 == 1 && set>>j&1 == 1 {
					row = append(row, new(big.Rat).Set(a[i][j]))
				}
			}
			if row != nil {
				rows = append(rows, append(row, big.NewRat(-1, 1)))
			}
		}
		if hasPositiveSolution(rows, bits.OnesCount(set)) {
			return false
		}
	}
	return true
}

func hasPositiveSolution(rows [][]*big.Rat, n int) bool {
	for k := range n {
		at := slices.IndexFunc(rows[k:], func(row []*big.Rat) bool { return row[k].Sign() != 0 })
		if at < 0 {
			return false
		}
		rows[k], rows[k+at] = rows[k+at], rows[k]
		for i, row := range rows {
			factor := new(big.Rat).Quo(row[k], rows[k][k])
			for j := k; i != k && j <= n; j++ {
				row[j].Sub(row[j], new(big.Rat).Mul(factor, rows[k][j]))
			}
		}
	}
	for k, row := range rows {
		if row[k].Sign()*row[n].Sign() <= 0 {
			return false
		}
	}
	return true
}

// randomMatrix is full of ties, zeros and singular faces, some of them upset far below rounding.
func randomMatrix(random *rand.Rand) matrix {
	n, kind := 2+random.IntN(6), random.IntN(4)
	vectors := make([][3]int64, n)
	for i := range vectors {
		vectors[i] = [3]int64{random.Int64N(5) - 2, random.Int64N(5) - 2, random.Int64N(3) - 1}
	}
	hair := new(big.Rat).SetFrac(big.NewInt(1), new(big.Int).Lsh(big.NewInt(1), uint(20+random.IntN(100))))
	upset, scales := random.IntN(3) > 0, make([]*big.Rat, n)
	for i, spread := 0, random.IntN(3); i < n; i++ {
		scales[i] = big.NewRat(1+random.Int64N([]int64{1, 9, 1e12}[spread]), 1+random.Int64N([]int64{1, 3, 7}[spread]))
	}
	return newMatrix(n, func(i, j int) *big.Rat {
		entry, u, v := new(big.Rat), vectors[i], vectors[j]
		switch {
		case kind < 2:
			entry.SetInt64(u[0]*v[0] + u[1]*v[1] + u[2]*v[2] + int64(kind*random.IntN(3)/2))
		case i == j:
			entry.SetInt64(int64(kind - 1))
		default:
			entry.SetInt64([]int64{-1, -1, int64(kind - 1), random.Int64N(3) - 1}[random.IntN(4)])
		}
		if upset && random.IntN(3) == 0 {
			entry.Add(entry, new(big.Rat).Mul(hair, big.NewRat(random.Int64N(4)-2, 1)))
		}
		return entry.Mul(entry, scales[i]).Mul(entry, scales[j])
	})
}

func run(t *testing.T, f *exact.Form, level float64, threads int) (*exact.Faces, []*big.Int, error) {
	t.Helper()
	s, err := New(f, level)
	if err != nil {
		t.Fatal(err)
	}
	r, err := s.Run(t.Context(), math.Inf(1), threads)
	return r.Proof, r.Witness, err
}

func TestVerdictsAgreeWithEnumerationOfSupports(t *testing.T) {
	random, copositive := rand.New(rand.NewPCG(1, 2)), 0
	const trials = 600
	for range trials {
		a := randomMatrix(random)
		f := a.form()
		trees, witness, err := run(t, f, 0, 1)
		if err != nil || a.isCopositive() != (trees != nil) {
			t.Fatalf("%v: the witness is %v, and the error %v", a, witness, err)
		}
		if trees != nil {
			if copositive++; f.CheckFaces(t.Context(), trees) != nil {
				t.Fatalf("%v: the checker refuses %v", a, trees)
			}
		} else if value, _, err := f.At(witness); err != nil || value.Sign() >= 0 {
			t.Fatalf("%v: %v is no witness", a, witness)
		}
	}
	if copositive < trials/4 || copositive > 3*trials/4 {
		t.Errorf("%d of %d were copositive", copositive, trials)
	}
}

// Each proof is tried on a matrix with one entry lowered, as it is and with damage.
func TestNoTreesProveWhatIsFalse(t *testing.T) {
	random, tried := rand.New(rand.NewPCG(3, 4)), 0
	for range 600 {
		a := randomMatrix(random)
		trees, _, _ := run(t, a.form(), 0, 1)
		i, j := random.IntN(len(a)), random.IntN(len(a))
		a[i][j] = new(big.Rat).Sub(a[i][j], big.NewRat(1, 1<<random.IntN(60)))
		if a[j][i] = a[i][j]; trees == nil || a.isCopositive() {
			continue
		}
		tried++
		for damage := range 40 {
			damaged := &exact.Faces{Scales: trees.Scales, Trees: slices.Clone(trees.Trees)}
			for range damage % 4 {
				tree := &damaged.Trees[random.IntN(len(a))]
				from := random.IntN(len(*tree) + 1)
				words := []string{"", "-", "0", "1", "f", ";", " ", "0:", "1:", "f0;", "0;", "-9223372036854775808", "9223372036854775807", "f1:0 0;"}
				*tree = (*tree)[:from] + words[random.IntN(len(words))] + (*tree)[min(from+random.IntN(3), len(*tree)):]
			}
			if a.form().CheckFaces(t.Context(), damaged) == nil {
				t.Fatalf("%v is proved copositive by %q", a, damaged.Trees)
			}
		}
	}
	if tried < 30 {
		t.Errorf("only %d proofs were tried", tried)
	}
}

// By Motzkin and Straus, this matrix is copositive if and only if gamma is at least
// the clique number. That of the complete graph less a perfect matching is n/2.
func cocktailParty(n int, gamma int64) *exact.Form {
	return newMatrix(n, func(i, j int) *big.Rat {
		if i/2 == j/2 {
			return big.NewRat(gamma-1, 1)
		}
		return big.NewRat(-1, 1)
	}).form()
}

func TestThreadsWriteTheSameProof(t *testing.T) {
	f := cocktailParty(22, 11)
	alone, _, _ := run(t, f, 0, 1)
	together, _, err := run(t, f, 0, 4)
	if err != nil || !reflect.DeepEqual(alone, together) || f.CheckFaces(t.Context(), together) != nil {
		t.Errorf("the proofs differ or fail: %v", err)
	}
	// Its 2^11 largest cliques have 3^11 subsets, which must not all be visited.
	if steps := strings.Count(strings.Join(alone.Trees, ""), ";"); steps > 20_000 {
		t.Errorf("the proof has %d steps", steps)
	}
}

func TestALevelBoundsTheMargin(t *testing.T) {
	f := cocktailParty(8, 5) // its margin is 5 - 4
	for level, holds := range map[float64]bool{1: true, 1 + 0x1p-52: false, -3: true} {
		if trees, _, err := run(t, f, level, 1); err != nil || (trees != nil) != holds {
			t.Errorf("level %v: %v, %v", level, trees, err)
		}
	}
	trees, _, _ := run(t, f, 1, 1)
	if trees.Level = 1 + 0x1p-52; f.CheckFaces(t.Context(), trees) == nil {
		t.Error("the trees prove a level above the margin")
	}
}

// turns runs a search to its end, with the seconds in rotation.
func turns(t *testing.T, f *exact.Form, threads int, seconds ...float64) (results []Result) {
	t.Helper()
	s, err := New(f, 0)
	for err == nil {
		var r Result
		r, err = s.Run(t.Context(), seconds[len(results)%len(seconds)], threads)
		if results = append(results, r); r.Proof != nil || r.Witness != nil {
			return results
		} else if r.Seconds <= 0 {
			t.Fatalf("a turn made no progress: %v", err)
		}
	}
	t.Fatal(err)
	return nil
}

// cliques is the matrix of Motzkin and Straus for a random graph.
func cliques(n int, density float64, gamma int64) *exact.Form {
	random := rand.New(rand.NewPCG(5, 6))
	return newMatrix(n, func(i, j int) *big.Rat {
		if i != j && random.Float64() < density {
			return big.NewRat(-1, 1)
		}
		return big.NewRat(gamma-1, 1)
	}).form()
}

func TestEveryTurnIsTheSameOnAnyThreads(t *testing.T) {
	proofs, witnesses := 0, 0
	for gamma := int64(11); gamma < 14; gamma++ {
		f := cliques(60, 0.7, gamma)
		alone := turns(t, f, 1, 5e-5, 0.002, 0.001, 0.02)
		for _, threads := range []int{2, 3, 8} {
			if !reflect.DeepEqual(alone, turns(t, f, threads, 5e-5, 0.002, 0.001, 0.02)) {
				t.Errorf("gamma %d: %d threads differ from one", gamma, threads)
			}
		}
		if last := alone[len(alone)-1]; last.Proof != nil && f.CheckFaces(t.Context(), last.Proof) == nil {
			proofs++
		} else if value, _, err := f.At(last.Witness); err != nil || value.Sign() >= 0 {
			t.Errorf("gamma %d: neither a proof nor a witness", gamma)
		} else if len(alone) > 3 {
			witnesses++
		}
	}
	if proofs == 0 || witnesses == 0 {
		t.Errorf("%d proofs and %d late witnesses", proofs, witnesses)
	}
}

func TestShortTurnsWriteTheProofOfOneLongTurn(t *testing.T) {
	f := cocktailParty(22, 11)
	long, short := turns(t, f, 2, math.Inf(1)), turns(t, f, 2, 0, 5e-5, 0.002)
	total := 0.0
	for _, r := range short {
		total += r.Seconds
	}
	if len(long) != 1 || len(short) < 10 || !reflect.DeepEqual(long[0].Proof, short[len(short)-1].Proof) || math.Abs(total/long[0].Seconds-1) > 1e-9 {
		t.Errorf("%d turns took %v seconds, and %d took %v", len(long), long[0].Seconds, len(short), total)
	}
}

func TestATurnKeepsToItsSeconds(t *testing.T) {
	s, _ := New(cocktailParty(80, 40), 0)
	for _, seconds := range []float64{0.001, 0.03, 5e-5, 0.01} {
		if r, err := s.Run(t.Context(), seconds, 2); err != nil || r.Proof != nil || r.Witness != nil || r.Seconds < seconds || r.Seconds > 1.5*seconds+1e-4 {
			t.Errorf("%v seconds gave %v, %v", seconds, r, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := s.Run(ctx, math.Inf(1), 2); !errors.Is(err, context.Canceled) {
		t.Errorf("after a cancellation: %v", err)
	}
}

func TestTheSearchStopsAtTheLimitOfMemory(t *testing.T) {
	s, _ := New(cocktailParty(300, 150), 0)
	machine.LimitMemory(1 << 20)
	defer machine.LimitMemory(0)
	if _, err := s.Run(t.Context(), 100, 2); !errors.Is(err, fault.ErrMemory) {
		t.Errorf("got %v", err)
	}
}
