package cholesky_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/wtensor/wtensor/internal/algebra/ordering"
	"github.com/wtensor/wtensor/internal/machine/team"
	"github.com/wtensor/wtensor/ipm/internal/cholesky"
)

// randomCliques draws each clique from a window, whose width decides the fill.
// Half of the patterns also have a few variables in very many cliques.
func randomCliques(random *rand.Rand, n int) *ordering.Cliques {
	p := &ordering.Cliques{N: n, Start: []int{0}}
	window, largest := 2+random.IntN(1+n>>random.IntN(8)), 2+random.IntN(3)
	hubs := random.IntN(2) * random.IntN(min(n, 12))
	for range 1 + random.IntN(2*n) {
		first, size := random.IntN(n), 1+random.IntN(largest)
		if random.IntN(200) == 0 {
			size = 40
		}
		clique := make([]int32, size)
		for i := range clique {
			clique[i] = int32((first + random.IntN(window)) % n)
		}
		if hubs > 0 {
			clique[0] = int32(random.IntN(hubs))
		}
		slices.Sort(clique)
		p.Members = append(p.Members, slices.Compact(clique)...)
		p.Start = append(p.Start, len(p.Members))
	}
	return p
}

// The matrix is the identity plus aa' for a random a on each clique, so its
// product with the planted solution needs no factor.
func TestSolvesPlantedSystems(t *testing.T) {
	crew := team.New(t.Context(), 2)
	defer crew.Close()
	for seed := range uint64(600) {
		random := rand.New(rand.NewPCG(seed, 0))
		n := 1 + random.IntN(2000>>random.IntN(7))
		p := randomCliques(random, n)
		tree, err := ordering.Order(t.Context(), p)
		if err != nil {
			t.Fatal(err)
		}
		f, err := cholesky.Analyse(crew, p, tree)
		if err != nil {
			t.Fatal(err)
		}
		want := make([]float64, n)
		for j := range int32(n) {
			want[j], f.Values[f.Index(j, j)] = random.NormFloat64(), 1
		}
		x, a := slices.Clone(want), make([]float64, n)
		for c := range p.Len() {
			for _, i := range p.At(c) {
				a[i] = random.NormFloat64()
			}
			for _, i := range p.At(c) {
				for _, j := range p.At(c) {
					if x[i] += a[i] * a[j] * want[j]; i >= j {
						f.Values[f.Index(i, j)] += a[i] * a[j]
					}
				}
			}
		}
		ok := f.Factorise(0)
		f.Forward(x)
		if f.Backward(x); !ok || !floats.EqualApprox(x, want, 1e-10) {
			t.Errorf("seed %d: the solution of size %d is off by %.1e", seed, n, floats.Distance(x, want, 2))
		}
	}
}
