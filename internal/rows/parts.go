package rows

import (
	"context"
	"errors"
	"io"
	"math"

	"github.com/wtensor/wtensor/internal/task"
)

// Parts keeps an input open from one Range to a later one, so that a large file is read
// through once. All calls until Close must be about the same input, read in the same way.
type Parts struct {
	in *input
	// passed is the number of rows that have been read or skipped.
	passed int
}

// Close closes the input. The next call opens one again.
func (p *Parts) Close() {
	if p.in != nil {
		p.in.close()
	}
	*p = Parts{}
}

// with calls do on the input, of which no row of the Range has been read.
func (p *Parts) with(ctx context.Context, s task.Spec, r Range, do func() error) (err error) {
	if p.in == nil || p.passed > r.Skip {
		p.Close()
		if p.in, err = open(ctx, s, s.Use()); err != nil {
			return err
		}
	}
	err = do()
	if p.passed = r.Skip + r.Count; err != nil || p.in.err != nil || r.Count == 0 {
		p.Close()
	}
	return err
}

// skipTo goes forward until so many rows are passed, or all.
func (p *Parts) skipTo(rows int) error {
	if err := p.in.Skip(rows - p.passed); !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

// Run is the function Run.
func (p *Parts) Run(ctx context.Context, s task.Spec, env task.Env, r Range, files Files) (tally *Tally, err error) {
	err = p.with(ctx, s, r, func() (err error) {
		tally, err = p.run(ctx, s, env, r, files)
		return err
	})
	return tally, err
}

// WriteUnsolved writes the results' header if asked to, and then exactly Count rows that have only their
// cells, a status and a note. A row that cannot be read has empty cells.
func (p *Parts) WriteUnsolved(w io.Writer, s task.Spec, r Range, files Files, header bool, status, note string) error {
	return p.with(context.Background(), s, r, func() (err error) {
		out, l, nan := newRenderer(), newLayouts(&s, p.in.Rows, files).results, math.NaN()
		if header {
			_, err = w.Write(out.head(l))
		}
		p.in.err = p.skipTo(r.Skip)
		for i := 0; i < r.Count && err == nil; i++ {
			f := &fields{status: status, note: note, value: nan, lower: nan, upper: nan}
			if p.in.err == nil {
				f.Row, p.in.err = p.in.Next()
			}
			if p.in.err != nil {
				f.Cells = make([]string, len(p.in.Columns))
			}
			_, err = w.Write(out.line(l, f))
		}
		return err
	})
}
