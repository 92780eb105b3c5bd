// Package hunt draws seeded hypergraphs on which Perron iteration may be slow, for
// tests and benchmarks, and holds the plain iteration that it is compared with.
package hunt

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/wtensor/wtensor/model"
)

// Recipe describes a hypergraph and one of its tensors.
type Recipe struct {
	// Shape is the name of one of the Shapes, and Weights of one of the Laws.
	Shape, Weights string
	Order          int
	// Mixed gives the edges all sizes from two to the order.
	Mixed    bool
	Operator model.Operator
	Seed     uint64
}

// Law draws the weight of an edge.
type Law struct {
	Name string
	draw func(*rand.Rand) float64
}

func logNormal(sigma float64) func(*rand.Rand) float64 {
	return func(r *rand.Rand) float64 { return math.Exp(sigma * r.NormFloat64()) }
}

// Laws are the laws of the weights.
var Laws = []Law{
	{"unweighted", func(*rand.Rand) float64 { return 1 }},
	{"uniform", func(r *rand.Rand) float64 { return 0.5 + r.Float64() }},
	{"lognormal1", logNormal(1)},
	{"lognormal2", logNormal(2)},
	{"lognormal3", logNormal(3)},
	{"pareto", func(r *rand.Rand) float64 { return math.Floor(math.Pow(1-r.Float64(), -1/1.5)) }},
	// The heaviest edges of these tie, all over the hypergraph.
	{"capped", func(r *rand.Rand) float64 { return min(math.Floor(1/(1-r.Float64())), 1000) }},
}

// Draw returns the recipe with this number. Successive ones take the Shapes in turn.
func Draw(number int) Recipe {
	random := rand.New(rand.NewPCG(uint64(number), 1))
	r := Recipe{
		Shape: Shapes[number%len(Shapes)].Name, Weights: Laws[max(random.IntN(len(Laws)+2)-2, 0)].Name, Order: 2 + random.IntN(7),
		Operator: []model.Operator{model.Adjacency, model.Signless}[random.IntN(2)], Seed: uint64(number),
	}
	r.Mixed = r.Order > 2 && random.IntN(3) == 0
	return r
}

// Even returns the recipe that r is measured against: the same tensor of an
// unweighted random hypergraph.
func (r Recipe) Even() Recipe {
	r.Shape, r.Weights, r.Seed = Shapes[0].Name, Laws[0].Name, 0
	return r
}

func (r Recipe) String() string {
	sizes := "order"
	if r.Mixed {
		sizes = "mixed"
	}
	return fmt.Sprintf("%s/%s/%s%d/%s", r.Shape, r.Weights, sizes, r.Order, r.Operator)
}

func (r Recipe) shape() Shape {
	return Shapes[slices.IndexFunc(Shapes, func(s Shape) bool { return s.Name == r.Shape })]
}

// IsThin reports whether the hypergraph has no well-connected part.
func (r Recipe) IsThin() bool { return r.shape().thin }

// Hypergraph draws one with about that many edges.
func (r Recipe) Hypergraph(edges int) *model.Hypergraph {
	b := &builder{Rand: rand.New(rand.NewPCG(r.Seed, 2)), Hypergraph: model.Hypergraph{Order: r.Order}, mixed: r.Mixed}
	b.weight = Laws[slices.IndexFunc(Laws, func(l Law) bool { return l.Name == r.Weights })].draw
	r.shape().draw(b, edges)
	if r.Weights == Laws[0].Name {
		b.Weights = nil
	}
	return &b.Hypergraph
}
