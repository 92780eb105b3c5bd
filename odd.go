package wtensor

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/wtensor/wtensor/internal/bounds"
	"github.com/wtensor/wtensor/internal/bounds/polyweights"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

// This file has the SDP of Export, Inspect and CrossCheck for the H-eigenvalues of
// odd order. It is at a fixed level, and its optimum is a margin.

func isOddH(target proof.Problem) bool { return target.Order%2 == 1 && target.Norm != proof.Z }

func errOddOrder(t *model.Tensor) error {
	return fault.Inapplicable(fault.Inputf("the order is %d, and the paper's literal model is only for even orders; leave out %s",
		t.Order, option.Literal.With(true)), option.Literal)
}

// oddModel returns the SDP at a level just beyond the pair, which may be empty.
func oddModel(target proof.Problem, best search.Pair, c *bounds.Config) (*polyweights.Model, error) {
	switch {
	case c.Literal:
		return nil, errOddOrder(target.Tensor)
	case c.Method == bounds.Perron:
		return nil, errPerronHasNoSDP()
	}
	return c.OddModel(target.Tensor, best)
}

// searchedOddModel takes the best real eigenpair that is found with no SDP. Seed,
// effort and tolerance have no part in that, so that a cross-check meets the SDP that was exported.
func searchedOddModel(ctx context.Context, t *model.Tensor, target proof.Problem, o Options, c *bounds.Config) (*polyweights.Model, error) {
	plain := *c
	plain.Method, plain.Literal, plain.Seed, plain.Effort, plain.Tolerance = bounds.Perron, false, 0, 1, defaultTolerance
	r, err := answer(ctx, t, o.question(), &plain)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	return oddModel(target, search.Pair{Value: target.Answer(r.Value), Vector: r.Vector}, c)
}

func exportOdd(w io.Writer, t *model.Tensor, target proof.Problem, o Options, c *bounds.Config) error {
	m, err := searchedOddModel(context.Background(), t, target, o, c)
	if err != nil {
		return err
	}
	side := "below"
	if o.Min {
		side = "above"
	}
	return sdp.WriteProblem(w, m.Problem,
		fmt.Sprintf("wtensor: %v for a tensor of order %d and dimension %d", m.Shape, t.Order, t.Dimension()),
		fmt.Sprintf("margin = %+g * optimal value; it is not an eigenvalue, nor a bound on one", m.Sign),
		fmt.Sprintf("if the margin is positive, beyond the solver's error, every real H-eigenvalue is %s %v; if not, nothing follows", side, target.Answer(m.Level)))
}
