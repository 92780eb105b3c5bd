package ordering_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wtensor/wtensor/internal/algebra/ordering"
)

func pattern(n int, cliques [][]int) *ordering.Cliques {
	p := &ordering.Cliques{N: n, Start: []int{0}}
	for _, clique := range cliques {
		for _, v := range clique {
			p.Members = append(p.Members, int32(v))
		}
		p.Start = append(p.Start, len(p.Members))
	}
	return p
}

// fill orders p, checks the tree against elimination on a full adjacency matrix,
// and returns the number of entries that the elimination adds.
func fill(t *testing.T, p *ordering.Cliques) (added int) {
	t.Helper()
	tree, err := ordering.Order(t.Context(), p)
	if err != nil || len(tree.Order) != p.N {
		t.Fatalf("%d of %d variables are ordered: %v", len(tree.Order), p.N, err)
	}
	adjacent, done := make([]bool, p.N*p.N), make([]bool, p.N)
	join := func(clique []int32) (count int) {
		for _, u := range clique {
			for _, v := range clique {
				if entry := &adjacent[int(u)*p.N+int(v)]; u != v && !*entry {
					*entry = true
					count++
				}
			}
		}
		return count / 2
	}
	for c := range p.Len() {
		join(p.At(c))
	}
	for _, v := range tree.Order {
		if parent := tree.Parent[v]; done[v] || parent == v || parent != ordering.None && done[parent] {
			t.Fatalf("variable %d comes twice, or not before its parent", v)
		}
		done[v] = true
		var rows []int32 // the neighbours that are ancestors
		for u := tree.Parent[v]; u != ordering.None; u = tree.Parent[u] {
			if adjacent[int(v)*p.N+int(u)] {
				rows = append(rows, u)
			}
		}
		for u := range p.N {
			if !done[u] && adjacent[int(v)*p.N+u] && !slices.Contains(rows, int32(u)) {
				t.Fatalf("row %d of column %d is not an ancestor", u, v)
			}
		}
		if int(tree.Below[v]) != len(rows) {
			t.Fatalf("column %d has %d rows, and Below says %d", v, len(rows), tree.Below[v])
		}
		added += join(rows)
	}
	return added
}

func TestRandomPatterns(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		n := 1 + random.IntN(40)
		cliques := make([][]int, random.IntN(2*n))
		for c := range cliques {
			cliques[c] = random.Perm(n)[:random.IntN(min(n, 5)+1)]
		}
		fill(t, pattern(n, cliques))
	}
}

func TestTreesOfCliquesHaveNoFill(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 1))
	var cliques [][]int
	for v := 1; v < 201; v += 2 {
		cliques = append(cliques, []int{random.IntN(v), v, v + 1})
	}
	if added := fill(t, pattern(201, cliques)); added != 0 {
		t.Errorf("the fill is %d", added)
	}
}

// The least fill of a wheel is that of triangulating its rim. Its centre is in
// so many cliques that its degree is updated lazily.
func TestWheel(t *testing.T) {
	const rim = 100
	var cliques [][]int
	for v := 1; v <= rim; v++ {
		cliques = append(cliques, []int{0, v}, []int{v, v%rim + 1})
	}
	if added := fill(t, pattern(rim+1, cliques)); added != rim-3 {
		t.Errorf("the fill is %d, want %d", added, rim-3)
	}
}

func TestGridFillsFarLessThanItsBand(t *testing.T) {
	const side = 20
	var cliques [][]int
	for i := range side {
		for j := range side - 1 {
			cliques = append(cliques, []int{i*side + j, i*side + j + 1}, []int{j*side + i, (j+1)*side + i})
		}
	}
	const band = (side - 1) * (side - 1) * (side - 1) // the fill of going row by row
	if added := fill(t, pattern(side*side, cliques)); added > band/2 {
		t.Errorf("the fill is %d, against %d row by row", added, band)
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := ordering.Order(ctx, pattern(3, [][]int{{0, 1}, {1, 2}, {2, 0}})); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's error", err)
	}
}
