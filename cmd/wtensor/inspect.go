package main

import (
	"cmp"
	"fmt"
	"io"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/task"
)

func (in *invocation) inspect() error {
	t, input, err := in.Tensor(in.cli.Context, in.env())
	if err != nil {
		return err
	}
	inspection, err := wtensor.Inspect(t, in.Library(in.env()))
	if err != nil {
		return in.AtInput(err)
	}
	return present(in, inspected{inspection, input}, describeInspection)
}

type inspected struct {
	*wtensor.Inspection
	Input *task.Input `json:"input"`
}

func describeInspection(w io.Writer, in inspected) {
	describeInput(w, in.Input)
	terms := fmt.Sprint(in.Terms, " mixed terms")
	if in.Terms < 0 {
		terms = "too many terms to list"
	}
	row(w, "tensor", "order %d, dimension %d, %s", in.Order, in.Dimension, terms)
	row(w, "class", "%s", in.Class)
	if in.Obstacle != "" {
		row(w, "not a W-tensor", "%s", in.Obstacle)
	}
	row(w, "components", "%d", in.Components)
	if in.Blocks >= 0 {
		row(w, "blocks", "%d", in.Blocks)
	}
	if in.SDP == nil {
		row(w, "sdp", "none: %s", in.NoSDP)
		return
	}
	row(w, "sdp", "%d constraints, %d blocks of size up to %d", in.SDP.Constraints, in.SDP.Blocks, in.SDP.LargestBlock)
	if degree := in.SDP.WeightDegree; degree != nil {
		row(w, "", "for weights of degree %d at one level; its optimum is a margin, and not the eigenvalue", *degree)
	}
	for _, cost := range in.SDP.Solvers {
		remark := ""
		if !cost.Fits {
			remark = ", which does not fit in memory"
		}
		row(w, "solver "+cost.Solver, "roughly %.2g s and %.3g MB%s", cost.Seconds, cost.Bytes/1e6, remark)
	}
}

func (in *invocation) export() error {
	if err := in.checkOutputs(in.Output); err != nil {
		return err
	}
	t, _, err := in.Tensor(in.cli.Context, in.env())
	if err != nil {
		return err
	}
	return textio.WriteFile(cmp.Or(in.Output, "-"), func(w io.Writer) error { return in.AtInput(wtensor.Export(w, t, in.Library(in.env()))) })
}
