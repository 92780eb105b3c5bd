package wtensor

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/wtensor/wtensor/internal/bounds"
	"github.com/wtensor/wtensor/internal/bounds/polyweights"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/bounds/sos"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

// Export writes the SDP of t in SDPA's sparse format. Its optimal value is
// minus the bound on the largest eigenvalue or, with Options.Min, the bound on
// the smallest; a comment says which, and whether the bound is exact. Of the
// other options it uses Kind, Method and Literal.
//
// For an H-eigenvalue of odd order the optimal value is a margin, and no
// eigenvalue. The comment gives the level that a positive margin is a bound at.
func Export(w io.Writer, t *model.Tensor, o Options) error {
	o.Solver = ""
	t, c, err := o.admit(t, false)
	if err != nil {
		return err
	}
	problem, err := proof.NewProblem(t, o.question())
	if err != nil {
		return err
	}
	if problem.Is(proof.OddH) {
		return exportOdd(w, t, problem, o, c)
	}
	structure := model.Analyze(problem.Tensor)
	m, err := paperModel(problem, structure, c)
	if err != nil {
		return err
	}
	extreme, side, relation := "largest", "-1 * optimal value", "<="
	if o.Min {
		extreme, side, relation = "smallest", "+1 * optimal value", ">="
	}
	if isExact(problem, structure) {
		relation = "="
	}
	return sdp.WriteProblem(w, m.Exported(),
		fmt.Sprintf("wtensor: SOS program of a tensor of order %d and dimension %d", t.Order, t.Dimension()),
		fmt.Sprintf("%s %s-eigenvalue %s %s", extreme, strings.ToUpper(cmp.Or(o.Kind, "h")), relation, side))
}

// isExact reports whether the SDP is known to give the eigenvalue itself.
func isExact(problem proof.Problem, s *model.Structure) bool {
	return problem.Norm != proof.Z && s.Class != model.General
}

// paperModel returns the one SDP that Export, Inspect and CrossCheck speak of,
// except where oddModel does.
func paperModel(problem proof.Problem, s *model.Structure, c *bounds.Settings) (*sos.Model, error) {
	if c.Method == bounds.Perron {
		return nil, errPerronHasNoSDP()
	}
	return c.PaperModel(problem, s)
}

func errPerronHasNoSDP() error {
	return fault.Inputf("%s has no SDP; choose structured or full", option.Method.With(bounds.Perron))
}

func errOddOrder(t *model.Tensor) error {
	return fault.Inapplicable(fault.Inputf("the order is %d, and the paper's literal model is only for even orders; leave out %s",
		t.Order, option.Literal.With(true)), option.Literal)
}

// oddModel returns the SDP for an H-eigenvalue of odd order. Its optimum is a margin at
// a level just beyond the pair, which may be empty.
func oddModel(problem proof.Problem, best search.Pair, c *bounds.Settings) (*polyweights.Model, error) {
	switch {
	case c.Literal:
		return nil, errOddOrder(problem.Tensor)
	case c.Method == bounds.Perron:
		return nil, errPerronHasNoSDP()
	}
	return bounds.OddModel(problem.Tensor, bounds.NewUnits(problem, c.Tolerance), best)
}

// searchedOddModel takes the best real eigenpair that is found with no SDP. Seed,
// effort and tolerance have no part in that, so that a cross-check meets the SDP that was exported.
func searchedOddModel(ctx context.Context, t *model.Tensor, problem proof.Problem, o Options, c *bounds.Settings) (*polyweights.Model, error) {
	plain := *c
	plain.Method, plain.Literal, plain.Seed, plain.Effort, plain.Tolerance = bounds.Perron, false, 0, 1, defaultTolerance
	r, _, err := answer(ctx, t, o.question(), &plain)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	return oddModel(problem, search.Pair{Value: problem.Answer(r.Value), Vector: r.Vector}, c)
}

func exportOdd(w io.Writer, t *model.Tensor, problem proof.Problem, o Options, c *bounds.Settings) error {
	m, err := searchedOddModel(context.Background(), t, problem, o, c)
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
		fmt.Sprintf("if the margin is positive, beyond the solver's error, every real H-eigenvalue is %s %v; if not, nothing follows", side, problem.Answer(m.Level)))
}
