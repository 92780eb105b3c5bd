package proof

import (
	"context"

	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/algebra/unionfind"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/model"
)

// Component is a connected component, with bounds on its own largest H-eigenvalue.
type Component struct {
	subtensor.Subtensor
	X            wide.Vector
	Lower, Upper float64
}

// CheckComponents checks each component of t as a tensor of its own, with its part
// of x as both the Vector and the Weights. They come in the order of their first variables.
func CheckComponents(ctx context.Context, t *model.Tensor, x wide.Vector) (components []Component, err error) {
	if err := checkVector("weights", x, t.Dimension()); err != nil {
		return nil, err
	}
	of, sizes := findComponents(t)
	components = make([]Component, len(sizes))
	for number, sub := range subtensor.Split(t, of, len(sizes)) {
		c := Component{Subtensor: sub, X: x.Select(sub.Variables)}
		if c.Lower, c.Upper, err = Check(ctx, sub.Tensor, Weights{W: c.X}, Vector{c.X}); err != nil {
			return nil, err
		}
		components[number] = c
	}
	return components, nil
}

// findComponents returns the component of each variable, and the size of each component.
func findComponents(t *model.Tensor) (of, sizes []int32) {
	groups, _ := subtensor.Groups(t)
	return unionfind.Components(t.Dimension(), groups).Sets()
}
