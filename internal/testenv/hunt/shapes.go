package hunt

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/wtensor/wtensor/model"
)

// Shape is a way to lay out edges.
type Shape struct {
	Name string
	thin bool
	draw func(b *builder, edges int)
}

// usualDegree is the mean degree of a well-connected part.
const usualDegree = 15

// Shapes start with the plain random hypergraph.
var Shapes = []Shape{
	{"random", false, func(b *builder, edges int) { b.cluster(edges) }},
	{"sparse", false, func(b *builder, edges int) { b.random(edges, 3, 1) }},
	{"skewed", false, func(b *builder, edges int) { b.random(edges, usualDegree, 1.3) }},
	{"hubs", false, func(b *builder, edges int) { b.random(edges, usualDegree, 3) }},
	{"tied-hub", false, (*builder).tiedHub},
	{"twins", false, (*builder).twins},
	{"communities", false, func(b *builder, edges int) { b.communities(edges, 20) }},
	{"villages", false, func(b *builder, edges int) { b.communities(edges, 200) }},
	{"components", false, func(b *builder, edges int) { b.clusters(edges, max(edges/200, 2)) }},
	{"some-trees", false, func(b *builder, edges int) { b.cluster(edges * 7 / 10); b.grow(edges * 3 / 10) }},
	{"most-trees", false, func(b *builder, edges int) { b.cluster(edges * 3 / 10); b.grow(edges * 7 / 10) }},
	{"tails", false, (*builder).tails},
	{"dumbbell", false, func(b *builder, edges int) {
		ends := b.clusters(edges*9/10, 2)
		b.pad(b.path(ends[0].first, edges/10), ends[1].first)
	}},
	{"handle", false, func(b *builder, edges int) {
		b.cluster(edges * 8 / 10)
		ring := b.band(edges * 2 / 10)
		b.pad(0, ring.first)
		b.pad(1, ring.first+ring.count/2)
	}},
	{"tree", true, func(b *builder, edges int) { b.add(1); b.grow(edges) }},
	{"path", true, func(b *builder, edges int) { b.path(b.add(1).first, edges) }},
	{"ring", true, func(b *builder, edges int) { b.band(edges) }},
	{"grid", true, (*builder).grid},
	{"plane", true, (*builder).plane},
}

// builder is a hypergraph under construction.
type builder struct {
	*rand.Rand
	model.Hypergraph
	mixed  bool
	weight func(*rand.Rand) float64
}

// span is a range of vertices.
type span struct{ first, count int32 }

func (b *builder) add(count int) span {
	b.Vertices += count
	return span{int32(b.Vertices - count), int32(count)}
}

func (b *builder) among(s span) int32 { return s.first + b.Int32N(s.count) }

// edge adds one on the given vertices, fills it up with those that next proposes,
// and returns its last.
func (b *builder) edge(next func() int32, given ...int32) int32 {
	start, size := len(b.Edges), b.Order
	if b.mixed {
		size = 2 + b.IntN(b.Order-1)
	}
	for b.Edges = append(b.Edges, given...); len(b.Edges) < start+size; {
		if v := next(); !slices.Contains(b.Edges[start:], v) {
			b.Edges = append(b.Edges, v)
		}
	}
	b.Sizes, b.Weights = append(b.Sizes, int32(size)), append(b.Weights, b.weight(b.Rand))
	return b.Edges[len(b.Edges)-1]
}

// pad fills an edge up with new vertices.
func (b *builder) pad(given ...int32) int32 {
	return b.edge(func() int32 { return b.add(1).first }, given...)
}

// verticesFor returns how many vertices give the edges this mean degree.
func (b *builder) verticesFor(edges int, degree float64) int {
	size := float64(b.Order)
	if b.mixed {
		size = (size + 2) / 2
	}
	return max(int(float64(edges)*size/degree), 2*b.Order)
}

// random adds edges on new vertices. A skew above one gives the degrees a power law.
func (b *builder) random(edges int, degree, skew float64) span {
	s := b.add(b.verticesFor(edges, degree))
	for range edges {
		b.edge(func() int32 { return s.first + int32(float64(s.count)*math.Pow(b.Float64(), skew)) })
	}
	return s
}

func (b *builder) cluster(edges int) span { return b.random(edges, usualDegree, 1) }

func (b *builder) clusters(edges, count int) (spans []span) {
	for range count {
		spans = append(spans, b.cluster(edges/count))
	}
	return spans
}

// communities are joined by five edges for each.
func (b *builder) communities(edges, count int) {
	spans := b.clusters(edges, count)
	for k := range 5 * count {
		other := spans[(k+1+b.IntN(count-1))%count]
		b.edge(func() int32 { return b.among(other) }, b.among(spans[k%count]))
	}
}

// tiedHub gives one vertex a degree near the signless eigenvalue of the rest.
func (b *builder) tiedHub(edges int) {
	rest, hub := b.cluster(edges), b.add(1).first
	for range 2*usualDegree + b.IntN(8) {
		b.edge(func() int32 { return b.among(rest) }, hub)
	}
}

// twins are two copies of one cluster, with one edge between them.
func (b *builder) twins(edges int) {
	first := b.cluster(edges / 2)
	second := b.add(int(first.count))
	for _, v := range slices.Clone(b.Edges) {
		b.Edges = append(b.Edges, v+second.first)
	}
	b.Sizes, b.Weights = slices.Repeat(b.Sizes, 2), slices.Repeat(b.Weights, 2)
	b.pad(b.among(first), b.among(second))
}

// grow hangs each edge on a random earlier vertex.
func (b *builder) grow(edges int) {
	for range edges {
		b.pad(b.Int32N(int32(b.Vertices)))
	}
}

func (b *builder) path(from int32, edges int) int32 {
	for range edges {
		from = b.pad(from)
	}
	return from
}

// tails hangs paths of many lengths on a cluster.
func (b *builder) tails(edges int) {
	core := b.cluster(edges * 8 / 10)
	for length := edges / 10; length > 0; length /= 2 {
		b.path(b.among(core), length)
	}
}

// band adds a ring, with an edge on each vertex and the next ones.
func (b *builder) band(edges int) span {
	s := b.add(max(edges, 2*b.Order))
	for i := range s.count {
		b.edge(func() int32 {
			i++
			return s.first + i%s.count
		}, s.first+i)
	}
	return s
}

func (b *builder) grid(edges int) {
	side := int32(math.Sqrt(float64(edges) / 2))
	for i := range b.add(int(side * side)).count {
		if i%side > 0 {
			b.pad(i-1, i)
		}
		if i >= side {
			b.pad(i-side, i)
		}
	}
}

// plane draws each edge from a small random window on a square of vertices.
func (b *builder) plane(edges int) {
	const window = 5
	side := max(int32(math.Sqrt(float64(b.verticesFor(edges, usualDegree)))), window)
	b.add(int(side * side))
	for range edges {
		corner := b.Int32N(side-window+1)*side + b.Int32N(side-window+1)
		b.edge(func() int32 { return corner + b.Int32N(window)*side + b.Int32N(window) })
	}
}
