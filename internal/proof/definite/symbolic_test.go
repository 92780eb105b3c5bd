package definite

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/wtensor/wtensor/internal/algebra/dense"
	"github.com/wtensor/wtensor/internal/algebra/ordering"
	"github.com/wtensor/wtensor/internal/machine/team"
)

// ring returns a matrix whose rows all sum to one.
func ring(n int32) *Matrix {
	m, _ := New(int(n), float64(n))
	for i := range n {
		m.Add(i, i, 3)
		m.Add(min(i, (i+1)%n), max(i, (i+1)%n), -1)
	}
	return m
}

func TestAnyPlanIsRefusedOrGivesAFactor(t *testing.T) {
	const n = 100
	followed, refused := 0, 0
	for seed := range uint64(300) {
		random, m := rand.New(rand.NewPCG(seed, 1)), ring(n)
		plan := ordering.Plan{Order: ordering.Whole(n).Order}
		random.Shuffle(n, func(i, j int) { plan.Order[i], plan.Order[j] = plan.Order[j], plan.Order[i] })
		if seed%10 == 0 {
			plan.Order[0] = plan.Order[1]
		}
		for left, waiting := int32(n), int32(0); left > 0; {
			f := ordering.Front{Pivots: min(left, 1+random.Int32N(30)), Children: waiting}
			if random.IntN(5) == 0 {
				f.Children = random.Int32N(waiting + 1)
			}
			plan.Fronts, left, waiting = append(plan.Fronts, f), left-f.Pivots, waiting-f.Children+1
		}
		if err := m.follow(t.Context(), plan); errors.Is(err, errPlan) {
			refused++
			continue
		}
		followed++
		if factored, err := m.Factor(dense.NewEngine(team.New(t.Context(), 1))); !factored {
			t.Fatal(seed, err)
		}
		x := make([]float64, n)
		for i := range x {
			x[i] = 1
		}
		m.Solve(x)
		for i, got := range x {
			if !(math.Abs(got-1) < 1e-13) {
				t.Fatalf("seed %d: entry %d is %v, want 1", seed, i, got)
			}
		}
	}
	if followed < 50 || refused < 50 {
		t.Errorf("%d plans were followed and %d refused", followed, refused)
	}
}

func TestAPlanOutOfRangeIsRefused(t *testing.T) {
	for _, n := range []int32{5, 100} { // packed and sparse
		for name, damage := range map[string]func(*ordering.Plan){
			"a row too high":    func(p *ordering.Plan) { p.Order[n-1] = n },
			"a negative row":    func(p *ordering.Plan) { p.Order[0] = -1 },
			"a missing row":     func(p *ordering.Plan) { p.Order = p.Order[1:] },
			"too many pivots":   func(p *ordering.Plan) { p.Fronts[0].Pivots++ },
			"a missing child":   func(p *ordering.Plan) { p.Fronts[0].Children = 1 },
			"negative children": func(p *ordering.Plan) { p.Fronts[0].Children = -1 },
		} {
			plan := ordering.Whole(int(n))
			damage(&plan)
			if err := ring(n).follow(t.Context(), plan); !errors.Is(err, errPlan) {
				t.Errorf("%d rows, %s: %v", n, name, err)
			}
		}
	}
	swapped := ordering.Plan{Order: []int32{1, 0, 2}, Fronts: []ordering.Front{{Pivots: 3}}}
	if err := ring(3).follow(t.Context(), swapped); !errors.Is(err, errPlan) {
		t.Errorf("a packed matrix in another order: %v", err)
	}
}
