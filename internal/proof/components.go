package proof

import (
	"context"
	"fmt"

	"github.com/wtensor/wtensor/internal/algebra/subtensor"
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
	s := model.AnalyzeContext(ctx, t)
	components = make([]Component, s.Components)
	for number, sub := range subtensor.Split(t, s.Component, s.Components) {
		c := Component{Subtensor: sub, X: x.Select(sub.Variables)}
		if c.Lower, c.Upper, err = Check(ctx, sub.Tensor, Weights{W: c.X}, Vector{c.X}); err != nil {
			return nil, err
		}
		components[number] = c
	}
	return components, nil
}

// ClaimComponents adds a claim about each component, in the order of CheckComponents.
func (c *Certificate) ClaimComponents(bounds [][2]float64) {
	for _, b := range bounds {
		c.Components, c.Version = append(c.Components, []Claim{NewClaim(b[0]), NewClaim(b[1])}), max(c.Version, 5)
	}
}

func (c *Certificate) verifyComponents(t *model.Tensor) error {
	if len(c.Components) == 0 {
		return nil
	}
	proved, err := CheckComponents(context.Background(), t, c.Weights)
	if err != nil {
		return err
	}
	if len(proved) != len(c.Components) || c.Question != Largest {
		return fmt.Errorf("the certificate claims %d components for the question %q, but the largest H-eigenvalue has %d", len(c.Components), c.Question, len(proved))
	}
	for i, claimed := range c.Components {
		if len(claimed) != 2 {
			return fmt.Errorf("component %d has not one lower and one upper bound", i)
		}
		if err := checkClaims(claimed[0], claimed[1], proved[i].Lower, proved[i].Upper); err != nil {
			return fmt.Errorf("component %d: %w", i, err)
		}
	}
	return nil
}
