package rows

import (
	"context"
	"errors"
	"io"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/wtensor/wtensor/internal/formats"
	"github.com/wtensor/wtensor/internal/machine/stop"
	"github.com/wtensor/wtensor/internal/task"
)

// input is an open table or stack.
type input struct {
	*formats.Rows
	// tensorBytes is the memory that a row holds beside its cells.
	tensorBytes int
	// err is what ended the rows early.
	err error
}

func open(ctx context.Context, s task.Spec, use formats.Use) (*input, error) {
	rows, err := stop.Abandon(ctx, "stopped before the input was read", func() (*formats.Rows, error) {
		return formats.OpenRows(use, s.Input, s.Table, s.ReadOptions)
	})
	if err != nil {
		return nil, err
	}
	in := &input{Rows: rows}
	if s.Stack {
		in.tensorBytes = int(min(8*math.Pow(float64(len(rows.Variables)), float64(rows.Order)), math.MaxInt32))
	}
	return in, nil
}

func (in *input) close() { _ = in.Close() } // it was only read

// rows returns the next rows, up to a limit.
func (in *input) rows(limit int) iter.Seq[formats.Row] {
	return func(yield func(formats.Row) bool) {
		for range limit {
			row, err := in.Next()
			if err != nil && !errors.Is(err, io.EOF) {
				in.err = err
			}
			if err != nil || !yield(row) {
				return
			}
		}
	}
}

// bytes estimates the memory of a row.
func (in *input) bytes(row formats.Row) int {
	const perRow, perCell = 256, 16
	total := perRow + in.tensorBytes
	for _, cell := range row.Cells {
		total += perCell + len(cell)
	}
	return total
}

// Input says what the rows were taken for.
type Input struct {
	task.Input
	Order     int `json:"order"`
	Dimension int `json:"dimension"`
	// Columns are those of a table that give a parameter.
	Columns []string `json:"parameter_columns,omitempty"`
}

func (in *input) describe(s task.Spec) Input {
	described := Input{Input: task.Input{Format: in.Format, Parameters: s.Parameters()}, Order: in.Order, Dimension: len(in.Variables)}
	for _, i := range in.Parameters {
		described.Columns = append(described.Columns, in.Columns[i])
	}
	if namesVariables(in.Rows) {
		described.Variables = in.Variables
	}
	return described
}

// namesVariables reports whether the variables have names, and not only numbers.
func namesVariables(in *formats.Rows) bool {
	return slices.ContainsFunc(in.Variables, func(name string) bool { return strings.Trim(name, "0123456789") != "" })
}
