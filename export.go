package wtensor

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/wtensor/wtensor/internal/bounds"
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
	target, err := proof.NewProblem(t, o.question())
	if err != nil {
		return err
	}
	if isOddH(target) {
		return exportOdd(w, t, target, o, c)
	}
	structure := model.Analyze(target.Tensor)
	m, err := paperModel(target, structure, c)
	if err != nil {
		return err
	}
	extreme, side, relation := "largest", "-1 * optimal value", "<="
	if o.Min {
		extreme, side, relation = "smallest", "+1 * optimal value", ">="
	}
	if isExact(target, structure) {
		relation = "="
	}
	return sdp.WriteProblem(w, m.Exported(),
		fmt.Sprintf("wtensor: SOS program of a tensor of order %d and dimension %d", t.Order, t.Dimension()),
		fmt.Sprintf("%s %s-eigenvalue %s %s", extreme, strings.ToUpper(cmp.Or(o.Kind, "h")), relation, side))
}

// isExact reports whether the SDP is known to give the eigenvalue itself.
func isExact(target proof.Problem, s *model.Structure) bool {
	return target.Norm != proof.Z && s.Class != model.General
}

// paperModel returns the one SDP that Export, Inspect and CrossCheck speak of,
// except where oddModel does.
func paperModel(target proof.Problem, s *model.Structure, c *bounds.Config) (*sos.Model, error) {
	switch {
	case c.Method == bounds.Perron:
		return nil, errPerronHasNoSDP()
	case target.Norm == proof.Z:
		return c.ZModel(target)
	}
	return c.PaperModel(target.Tensor, s)
}

func errPerronHasNoSDP() error {
	return fault.Inputf("%s has no SDP; choose structured or full", option.Method.With(bounds.Perron))
}
