package acceptance_test

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/testenv"
	"github.com/wtensor/wtensor/model"
)

// Each of these has one quick method, beside others that stall or take far longer.
func TestInputsOnWhichAMethodStalls(t *testing.T) {
	testenv.Slow(t)
	for _, row := range testenv.Table(t, "slow/expected.tsv") {
		t.Run(row["file"], func(t *testing.T) {
			if row["command"] == "copositive" {
				c := copositive(t, readData(t, "slow/"+row["file"], wtensor.ReadOptions{}), wtensor.Options{})
				if string(c.Verdict) != row["right"] || c.Status != wtensor.Optimal {
					t.Errorf("%s and %s, in [%v, %v]", c.Verdict, c.Status, c.Lower, c.Upper)
				}
				return
			}
			tensor := readData(t, "slow/"+row["file"], wtensor.ReadOptions{Operator: "adjacency"})
			closesOn(t, eigenvalue(t, tensor, wtensor.Options{Min: true}), number(strings.TrimPrefix(row["right"], "optimal, ")), 1e-7)
		})
	}
}

// Edges that overlap in half their vertices have the spectrum of the cycle graph.
func TestOddCyclesOfHighOrderClose(t *testing.T) {
	testenv.Slow(t)
	for _, c := range [][2]int{{6, 5}, {6, 9}, {8, 5}, {4, 31}} {
		order, edges := c[0], c[1]
		h := &model.Hypergraph{Order: order, Vertices: edges * order / 2}
		for k := range edges * order {
			h.Edges = append(h.Edges, int32((k/order*order/2+k%order)%h.Vertices))
		}
		r := eigenvalue(t, must(h.Tensor(model.Adjacency)), wtensor.Options{Min: true})
		closesOn(t, r, -2*math.Cos(math.Pi/float64(edges)), 1e-7)
	}
}

// gramMatrix returns B'B for a matrix B of small whole numbers whose rows add up to zero.
func gramMatrix(seed, rows, n int) *model.Tensor {
	random, form := seeded(seed), model.NewBuilder(2, n)
	for range rows {
		row := make([]float64, n)
		for i := 1; i < n; i++ {
			row[i] = float64(random.IntN(7) - 3)
			row[0] -= row[i]
		}
		for i := range n * n {
			form.Add(row[i/n]*row[i%n], i/n, i%n)
		}
	}
	return must(form.Tensor())
}

func TestASingularSemidefiniteMatrixHasTheMarginZero(t *testing.T) {
	testenv.Slow(t)
	for seed, n := range []int{12, 24, 40} {
		c := copositive(t, gramMatrix(seed, 2*n, n), wtensor.Options{})
		if c.Verdict != wtensor.IsCopositive || c.Lower != 0 || c.Upper != 0 {
			t.Errorf("%d rows: %s in [%v, %v]", n, c.Verdict, c.Lower, c.Upper)
		}
	}
}

// Progress and a context that can end both bring checkpoints, whose times differ from run to run.
func TestThreadsAndCheckpointsChangeNoBit(t *testing.T) {
	testenv.Slow(t)
	for seed, shape := range [][2]int{{2, 14}, {2, 30}, {2, 90}, {3, 4}, {4, 4}, {4, 13}, {6, 3}} {
		tensor := randomForm(seeded(seed), shape[0], shape[1], 1)
		for i := range tensor.Diagonal { // so that a margin needs more than a look at the diagonal
			tensor.Diagonal[i] = math.Abs(tensor.Diagonal[i]) + float64(seed%2*shape[1])
		}
		tensor.Exact = nil
		for _, question := range []string{"h", "z", "margin"} {
			run := func(ctx context.Context, o wtensor.Options) (*wtensor.Result, string) {
				var r *wtensor.Result
				if question == "margin" {
					r = &must(wtensor.Copositive(ctx, tensor, o)).Result
				} else {
					o.Kind = question
					r = must(wtensor.Eigenvalue(ctx, tensor, o))
				}
				var file bytes.Buffer
				if err := r.Certificate().Write(&file); err != nil {
					t.Fatal(err)
				}
				return r, fmt.Sprint(r.Lower, r.Upper, r.Value, r.Vector, r.Method, r.Solver, r.Notes, file.String())
			}
			ctx, cancel := context.WithCancel(t.Context())
			first, want := run(context.WithoutCancel(ctx), wtensor.Options{Threads: 1})
			second, got := run(ctx, wtensor.Options{Threads: 4, Progress: func(string) {}})
			if cancel(); got != want || !reflect.DeepEqual(first.SDP, second.SDP) {
				t.Errorf("%v, %s: [%v, %v] on one thread, and [%v, %v] on several", shape, question, first.Lower, first.Upper, second.Lower, second.Upper)
			}
		}
	}
}

func TestTheVectorOfADisconnectedMatrixLivesOnOneComponent(t *testing.T) {
	testenv.Slow(t)
	// The large component is too well connected for a factor, so the Lanczos method runs on the whole first.
	const n = 40_000
	random, h := seeded(1), &model.Hypergraph{Order: 2, Vertices: n + 2, Edges: []int32{n, n + 1}}
	for range 4 * n {
		i := random.Int32N(n)
		h.Edges = append(h.Edges, i, (i+1+random.Int32N(n-1))%n)
	}
	if r := eigenvalue(t, must(h.Tensor(model.Laplacian)), wtensor.Options{}); r.Vector[n] != 0 || r.Vector[n+1] != 0 {
		t.Errorf("the lone edge has the entries %v", r.Vector[n:])
	}
}

func TestNoiseDoesNotReplaceAVectorThatProvesMore(t *testing.T) {
	// (x + y - 2z)^2 + (x - z)^2 - 1e-13 |x|^2 has its least value both at w and, with much cancellation, at (1, 1, 1).
	form := model.NewBuilder(2, 4)
	for _, row := range [][]float64{{1, 1, -2, 0}, {1, 0, -1, 0}} {
		for i := range 16 {
			form.Add(row[i/4]*row[i%4], i/4, i%4)
		}
	}
	for i := range 4 {
		form.Add(-1e-13, i, i)
	}
	if c := copositive(t, must(form.Tensor()), wtensor.Options{}); c.Verdict != wtensor.NotCopositive || c.Upper > -0.98e-13 {
		t.Errorf("%s in [%v, %v]", c.Verdict, c.Lower, c.Upper)
	}
}
