package hyper

import (
	"cmp"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/form"
	"github.com/wtensor/wtensor/internal/formats/source"
)

// maxFaceMembers limits the members of all added faces, on top of an allowance
// that grows with the file.
const maxFaceMembers = 1 << 24

// appendFaces adds each edge's proper subsets with the given sizes, under its
// weight. If they are too many it adds none, and returns false.
func (g *Graph) appendFaces(smallest, largest int) bool {
	work := 0.0
	for _, size := range g.Sizes {
		for face := smallest; face <= min(largest, int(size)-1) && work <= source.MaxIndices; face++ {
			work += float64(float64(face) * monomial.Count(int(size)-face+1, face))
		}
	}
	if work > float64(min(maxFaceMembers+16*len(g.Members), source.MaxIndices-len(g.Members))) {
		return false
	}
	listed := *g
	for k, edge := range listed.edges() {
		for face := smallest; face <= min(largest, len(edge)-1); face++ {
			subset := make([]int, face)
			for subsets := combin.NewCombinationGenerator(len(edge), face); subsets.Next(); {
				for _, i := range subsets.Combination(subset) {
					g.Members = append(form.Grow(g.Members, 1), edge[i])
				}
				if g.Sizes = append(form.Grow(g.Sizes, 1), int32(face)); g.Weights != nil {
					g.Weights = append(form.Grow(g.Weights, 1), g.Weights[k])
				}
			}
		}
	}
	return true
}

// replaceByFaces replaces the edges by their subsets of size Order. A face of several
// edges is a repeated edge, so it counts once unless there are weights to add up.
func (g *Graph) replaceByFaces(f *source.File) error {
	edges := len(g.Sizes)
	if !g.appendFaces(f.Order, f.Order) {
		return f.Errorf(0, "the faces of size %d have more than the limit of %d members; give a lower %v, or keep the edges whole with %s",
			f.Order, maxFaceMembers, option.Order, option.Sizes.With(source.AllSizes))
	}
	g.keepEdges(func(k int) bool { return int(g.Sizes[k]) == f.Order })
	f.Notef("took the %d subsets of size %d of %s", len(g.Sizes), f.Order, source.Count(edges, "edge", "edges"))
	return nil
}

// addComplexFaces adds the faces that the options ask for. Every subset of a simplex
// belongs to a simplicial complex, whether the file lists it or not. Like XGI, it
// adds no single vertices.
func (g *Graph) addComplexFaces(f *source.File) error {
	smallest, largest := f.Order, f.Order
	switch {
	case f.Sizes == source.AllSizes:
		smallest, largest = 2, cmp.Or(f.Order, source.MaxIndices)
	case f.Order == 0:
		f.Notef("took the simplices as they are listed; %v adds their faces of that size", option.Order)
		return nil
	case f.Sizes == source.Faces:
		f.Sizes = source.ExactSize // the complex holds each face already
	}
	listed, weights := len(g.Sizes), g.Weights
	g.Weights = nil // the faces come last, so the weights of the rest stay in place
	if !g.appendFaces(smallest, largest) {
		return f.Errorf(0, `the faces have more than the limit of %d members; give a lower %v, or to take only the simplices listed, set network-type to "undirected"`,
			maxFaceMembers, option.Order)
	}
	repeated := g.repeated()
	g.keepEdges(func(k int) bool { return k < listed || !repeated[k] })
	g.Weights = weights
	added := source.Count(len(g.Sizes)-listed, "face", "faces")
	switch {
	case len(g.Sizes) == listed:
	case g.Weights != nil:
		return f.Errorf(0, `the simplicial complex has weights, but none for %s of larger simplices; list them, or to take only the simplices listed, set network-type to "undirected"`, added)
	default:
		f.Notef("added %s of larger simplices, since the file is a simplicial complex", added)
	}
	return nil
}
