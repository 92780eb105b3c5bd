package acceptance_test

import (
	"testing"

	"github.com/wtensor/wtensor"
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
