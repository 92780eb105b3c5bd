package acceptance_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/testenv"
)

// tables1To3 has the rows of the paper's Tables 1 to 3, with the largest
// eigenvalues to full precision.
var tables1To3 = []struct {
	family                  string
	order, edges, dimension int
	eigenvalue              float64
}{
	{"blocks", 4, 125, 500, 501},
	{"blocks", 4, 250, 1000, 1001},
	{"blocks", 4, 500, 2000, 2001},
	{"blocks", 4, 1250, 5000, 5001},
	{"blocks", 4, 2500, 10000, 10001},
	{"hyperstar", 4, 10, 31, 10.0136551721977253},
	{"hyperstar", 4, 100, 301, 100.000103060693349},
	{"hyperstar", 4, 500, 1501, 500.000004024096224},
	{"hyperstar", 4, 1000, 3001, 1000.00000100300601},
	{"hyperstar", 4, 2000, 6001, 2000.00000025037538},
	{"hyperpath", 4, 100, 301, 2.9996753477239981},
	{"hyperpath", 4, 400, 1201, 2.9999795066574284},
	{"hyperpath", 4, 1000, 3001, 2.9999967145130782},
	{"hyperpath", 6, 100, 501, 2.6954341273492883},
	{"hyperpath", 6, 400, 2001, 2.6956090147521519},
	{"hyperpath", 6, 1000, 5001, 2.6956188858853214},
}

func TestTables1To3(t *testing.T) {
	testenv.Slow(t)
	// The C solvers' slow rows run in the benchmark.
	mostEdges := map[string]int{"go": math.MaxInt, "csdp": 125, "scs": 125}
	accuracy := map[string]float64{"go": 1e-7, "csdp": 1e-7, "scs": 1e-5}
	for _, row := range tables1To3 {
		family := wtensor.Family{Name: row.family, Order: row.order, Edges: row.edges}
		tensor, want := must(family.Tensor("")), row.eigenvalue
		for _, solver := range wtensor.Solvers() {
			if family.Edges > mostEdges[solver] {
				continue
			}
			t.Run(fmt.Sprint(family.Name, family.Order, "-", family.Edges, "-", solver), func(t *testing.T) {
				r := eigenvalue(t, tensor, wtensor.Options{Method: "structured", Solver: solver})
				if tensor.Dimension() != row.dimension || r.Method != "structured" || r.Solver != solver {
					t.Errorf("dimension %d by %s on %s", tensor.Dimension(), r.Method, r.Solver)
				}
				holds(t, r, want, 1e-15*want)
				closesOn(t, r, want, 1e-10*want)
				if !(math.Abs(r.SDP.Bound-want) <= accuracy[solver]*want) {
					t.Errorf("the SDP's bound is %v, want %v", r.SDP.Bound, want)
				}
			})
		}
	}
}

func TestTable4(t *testing.T) {
	testenv.Slow(t)
	const draws = 100
	chiSquare, rows := 0.0, testenv.Table(t, "paper/table-4.tsv")
	for cell, row := range rows {
		count := 0.0
		for draw := range draws {
			family := wtensor.Family{
				Name: "extended-z", Order: integer(row["order"]), Blocks: integer(row["blocks"]),
				BlockSize: integer(row["block_size"]), Diagonal: number(row["diagonal"]), Seed: uint64(draws*cell + draw),
			}
			tensor := must(family.Tensor(""))
			c := must(wtensor.Copositive(t.Context(), tensor, wtensor.Options{Method: "perron"}))
			if c.Verdict == wtensor.IsCopositive {
				count++
			} else if c.Verdict != wtensor.NotCopositive {
				t.Errorf("%+v is %s", family, c.Verdict)
			}
			if draw > 0 {
				continue
			}
			bySDP := copositive(t, tensor, wtensor.Options{Solver: "go"})
			if bySDP.Verdict != c.Verdict || !(math.Abs(bySDP.SDP.Bound-c.Value) <= 1e-7*family.Diagonal) {
				t.Errorf("%+v: the SDP gives %s, %v; Perron iteration %s, %v", family, bySDP.Verdict, bySDP.SDP.Bound, c.Verdict, c.Value)
			}
		}
		share := number(row["percent_of_40000"]) / 100
		deviation := math.Sqrt(draws * share * (1 - share))
		if math.Abs(count-draws*share) > 3*deviation+1 {
			t.Errorf("order %s, diagonal %s: %v of %d are copositive, want about %.1f", row["order"], row["diagonal"], count, draws, draws*share)
		}
		chiSquare += (count - draws*share) * (count - draws*share) / (deviation * deviation)
	}
	// The 99.9% point for 24 degrees of freedom.
	if len(rows) != 24 || chiSquare > 51.2 {
		t.Errorf("chi-square is %.1f over %d cells", chiSquare, len(rows))
	}
}
