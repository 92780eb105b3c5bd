package acceptance_test

import (
	"math"
	"testing"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/testenv"
)

func TestPublishedForms(t *testing.T) {
	testenv.Slow(t)
	for _, row := range testenv.Table(t, "forms/expected.tsv") {
		t.Run(row["file"]+"-"+row["operator"]+"-"+row["question"], func(t *testing.T) {
			var reading wtensor.ReadOptions
			if row["operator"] != "tensor" {
				reading.Operator = row["operator"]
			}
			tensor := readData(t, "forms/"+row["file"], reading)
			if row["question"] == "copositive" {
				c := copositive(t, tensor, wtensor.Options{})
				if string(c.Verdict) != row["expected"] {
					t.Errorf("the verdict is %s, with the margin in [%v, %v]", c.Verdict, c.Lower, c.Upper)
				}
				return
			}
			want, o := number(row["expected"]), wtensor.Options{Min: row["question"] == "min"}
			r := eigenvalue(t, tensor, o)
			holds(t, r, want, 1e-10)
			if math.Abs(r.Value-want) > 1e-9 {
				t.Errorf("the value is %v, want %v", r.Value, want)
			}
			if tensor.Order%2 == 1 {
				return
			}
			closesOn(t, r, want, 1e-6)
			for _, o.Solver = range wtensor.Solvers() {
				closesOn(t, eigenvalue(t, tensor, o), want, 1e-5)
			}
		})
	}
}

func TestRealHypergraphs(t *testing.T) {
	for _, row := range testenv.Table(t, "hypergraphs/expected.tsv") {
		columns := map[string]string{"adjacency": "adjacency_max", "signless": "signless_max"}
		if row["odd_bipartite"] == "yes" {
			columns["laplacian"] = "laplacian_max_at_least"
		}
		for operator, column := range columns {
			t.Run(row["file"]+"-"+row["order"]+"-"+operator, func(t *testing.T) {
				tensor := readData(t, "hypergraphs/"+row["file"], wtensor.ReadOptions{Operator: operator, Order: integer(row["order"])})
				want := number(row[column])
				closesOn(t, eigenvalue(t, tensor, wtensor.Options{Method: "perron"}), want, 1e-10*want)
				if tensor.Order%2 == 1 || tensor.Terms() > 2000 {
					return
				}
				if r := eigenvalue(t, tensor, wtensor.Options{Solver: "go"}); !(math.Abs(r.SDP.Bound-want) <= 1e-7*want) {
					t.Errorf("the SDP's bound is %v, want %v", r.SDP.Bound, want)
				}
			})
		}
	}
}

func TestJusticeOnEverySolver(t *testing.T) {
	testenv.Slow(t)
	tensor := readData(t, "hypergraphs/hypergraphx/justice-hyperedges.txt", wtensor.ReadOptions{Operator: "signless", Order: 4})
	const want = 157.147518612
	for _, solver := range wtensor.Solvers() {
		r := eigenvalue(t, tensor, wtensor.Options{Solver: solver})
		closesOn(t, r, want, 1e-9)
		if r.Solver != solver || !(math.Abs(r.SDP.Bound-want) <= 1e-5*want) {
			t.Errorf("solver %s gives the bound %v", r.Solver, r.SDP.Bound)
		}
	}
}

func TestUnbalancedLaplacians(t *testing.T) {
	testenv.Slow(t)
	for _, row := range testenv.Table(t, "hypergraphs/expected.tsv") {
		if row["odd_bipartite"] != "no" {
			continue
		}
		t.Run(row["file"], func(t *testing.T) {
			r := eigenvalue(t, readData(t, "hypergraphs/"+row["file"], wtensor.ReadOptions{Order: 4}), wtensor.Options{})
			t.Logf("[%v, %v]", r.Lower, r.Upper)
			if r.Status != wtensor.Optimal || r.Upper > number(row["signless_max"])*(1+1e-10) {
				t.Errorf("[%v, %v] is open, or above the signless value", r.Lower, r.Upper)
			}
			if listed := row["laplacian_max_at_least"]; listed != "-" && r.Lower < number(listed)-1e-10 {
				t.Errorf("the lower bound %v does not reach %s", r.Lower, listed)
			}
		})
	}
}
