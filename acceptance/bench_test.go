package acceptance_test

import (
	"context"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/model"
)

func BenchmarkEigenvalue(b *testing.B) {
	for name, c := range map[string]struct {
		family wtensor.Family
		method string
	}{
		"perron/small":     {wtensor.Family{Name: "hypertree", Edges: 1000}, "perron"},
		"perron/path":      {wtensor.Family{Name: "hyperpath", Edges: 3_333_333}, "perron"},
		"perron/tree":      {wtensor.Family{Name: "hypertree", Edges: 3_333_333}, "perron"},
		"structured/small": {wtensor.Family{Name: "hypertree", Edges: 10_000, Weighted: true}, "structured"},
		"structured/tree":  {wtensor.Family{Name: "hypertree", Edges: 100_000, Weighted: true}, "structured"},
	} {
		b.Run(name, func(b *testing.B) {
			tensor := must(c.family.Tensor(""))
			for b.Loop() {
				if r := must(wtensor.Eigenvalue(b.Context(), tensor, wtensor.Options{Method: c.method})); r.Status != wtensor.Optimal {
					b.Fatalf("[%v, %v] is open", r.Lower, r.Upper)
				}
			}
		})
	}
}

// BenchmarkSmallQuartics reports the median and the worst time of a whole call, over 200 forms in three variables.
func BenchmarkSmallQuartics(b *testing.B) {
	for name, draw := range map[string]func(seed int) *model.Tensor{
		"gaussian": func(seed int) *model.Tensor { return randomForm(seeded(seed), 4, 3, 1) },
		"whole": func(seed int) *model.Tensor { // which has ties, zeros and symmetries
			t := randomForm(seeded(seed), 4, 3, 1)
			form := model.NewBuilder(4, 3)
			eachMonomial(t, func(c float64, variables []int) { form.Add(math.Round(c), variables...) })
			return must(form.Tensor())
		},
	} {
		for _, kind := range []string{"h", "z"} {
			b.Run(name+"/"+kind, func(b *testing.B) {
				times := slices.Repeat([]float64{math.Inf(1)}, 200)
				for b.Loop() {
					for seed := range times {
						tensor, start := draw(seed), time.Now()
						if r := must(wtensor.Eigenvalue(context.WithoutCancel(b.Context()), tensor, wtensor.Options{Kind: kind, Threads: 1})); r.Status != wtensor.Optimal {
							b.Fatalf("seed %d: [%v, %v] is open", seed, r.Lower, r.Upper)
						}
						times[seed] = min(times[seed], time.Since(start).Seconds()*1e3)
					}
				}
				slices.Sort(times)
				b.ReportMetric(times[len(times)/2], "median-ms")
				b.ReportMetric(times[len(times)-1], "worst-ms")
			})
		}
	}
}
