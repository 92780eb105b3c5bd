package formats

import (
	"errors"
	"io"
)

// Rows is an input that stands for many problems: a form or a matrix with a table
// of its parameters, or a stack. Its methods are for one goroutine at a time.
type Rows struct {
	// Columns is the table's header, or "row" for a stack.
	Columns []string
	// Parameters lists the Columns that give parameters, by their positions.
	Parameters []int
	// Variables has the labels of the vector's entries, which are the same in every row.
	Variables []string
	Format    string
	Order     int
	// Notes say how the files were read.
	Notes []string

	reader rowReader
	done   int
}

// rowReader is a table or a stack.
type rowReader interface {
	io.Closer
	count() int
	// next returns the row of this number, which follows those that were read or skipped.
	next(number int) (Row, error)
	// skip returns the number of rows that it skipped.
	skip(n int) (int, error)
}

// Row is one problem.
type Row struct {
	// Number counts from 1.
	Number int
	// Cells has one text for each of the Columns.
	Cells []string

	input func() (*Input, error)
}

// Input builds the row's tensor. An error is about this row alone. It is safe on any
// goroutine, also after later calls of Next.
func (r Row) Input() (*Input, error) { return r.input() }

// OpenRows opens a form or a matrix with the CSV table of its parameters, or a stack if
// table is "". What is wrong with the files as a whole is an error here, as far as
// their heads and sizes show it.
func OpenRows(use Use, path, table string, o Options) (*Rows, error) {
	if err := Validate(o); err != nil {
		return nil, err
	}
	if o.Format == "auto" {
		o.Format = ""
	}
	if table == "" {
		return openStack(path, o)
	}
	return openTable(use, path, table, o)
}

// Len returns the number of all rows, or -1 if that cannot be known, as in a pipe.
// The first call reads through a table.
func (r *Rows) Len() int { return r.reader.count() }

// Next returns the next row, or io.EOF. Any other error is about the file as a whole.
func (r *Rows) Next() (Row, error) {
	row, err := r.reader.next(r.done + 1)
	if err == nil {
		r.done++
	}
	return row, err
}

// Skip is n calls of Next, but quicker. It returns io.EOF if there are fewer rows.
func (r *Rows) Skip(n int) error {
	skipped, err := r.reader.skip(n)
	if r.done += skipped; err == nil && skipped < n || errors.Is(err, io.EOF) {
		return io.EOF
	}
	return err
}

// Close closes the files.
func (r *Rows) Close() error { return r.reader.Close() }
