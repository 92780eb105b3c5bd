package entries

import (
	"bytes"
	"slices"
	"strings"

	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/form"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/table"
	"github.com/wtensor/wtensor/internal/machine/lazy"
)

// declared reads the formats whose header gives the shape and the number of
// entries: Tensor Toolbox text and Matrix Market.
type declared struct {
	*list
	table *table.Table
	// header is called with each row until it reports that the header is complete.
	header func(line int, cells [][]byte) (complete bool, err error)
	// count is the number of entries that a sparse file declares.
	count int64
	// pattern says that entries have no value, and stand for 1.
	pattern bool
}

func (d *declared) read() error {
	complete := false
	for line, cells := range d.table.Rows() {
		var err error
		switch {
		case !complete:
			complete, err = d.header(line, cells)
		case d.grid != nil:
			err = d.addValues(d.table, line, cells)
		default:
			err = d.addEntry(line, cells)
		}
		if err != nil {
			return err
		}
	}
	if err := d.table.Finish(); err != nil {
		return err
	}
	if !complete {
		return d.Errorf(0, "the file ends within its header; if it is cut short, copy it again")
	}
	if d.grid != nil {
		return d.checkCount(d.grid.done, d.grid.total)
	}
	return d.checkCount(int64(len(d.Values)), d.count)
}

func (d *declared) addEntry(line int, cells [][]byte) (err error) {
	if int64(len(d.Values)) == d.count {
		return d.Errorf(line, "there are more entries than the %d that the header declares; correct one or the other", d.count)
	}
	// A file that has come this far is trusted to hold what it declares.
	if have := len(d.Values); int64(have) == d.count/16 && d.count*int64(d.Order) <= maxIndices {
		rest := int(d.count) - have
		d.Indices, d.Values, d.lines = form.Grow(d.Indices, rest*d.Order), form.Grow(d.Values, rest), form.Grow(d.lines, rest)
	}
	if d.pattern {
		if len(cells) != d.Order {
			return d.Errorf(line, "the row has %s, but a pattern lists two indices and no value; correct it, or the header", source.Count(len(cells), "cell", "cells"))
		}
		err = d.addCells(line, cells, decimal.Number{Float: 1})
	} else {
		err = d.addRow(d.table, line, cells)
	}
	if err == nil && d.mirrored {
		pair := d.Term(len(d.Values) - 1)
		pair[0], pair[1] = max(pair[0], pair[1]), min(pair[0], pair[1])
	}
	return err
}

// wholes reads a row of the header that must hold count whole numbers.
func (d *declared) wholes(line int, cells [][]byte, count int, what string) ([]int64, error) {
	if len(cells) != count {
		return nil, d.Errorf(line, "this row must hold %s, but has %s; correct it", what, source.Count(len(cells), "cell", "cells"))
	}
	return d.table.Wholes(nil, line, cells)
}

// ReadToolbox reads what Tensor Toolbox and pyttb export: a line each for the
// kind, the order, the sizes and, if it is sparse, the number of entries.
func ReadToolbox(f *source.File) (Array, error) {
	d, row := &declared{list: newList(f), table: table.Plain(f)}, 0
	d.sumsRepeats = true
	d.header = func(line int, cells [][]byte) (bool, error) {
		switch row++; row {
		case 1:
			return false, toolboxKind(f, line, cells)
		case 2:
			order, err := d.wholes(line, cells, 1, "the order")
			if err != nil {
				return false, err
			}
			return false, d.setOrder(line, order[0])
		case 3:
			sizes, err := d.wholes(line, cells, d.Order, "a size for each mode")
			if err == nil {
				err = d.setShape(line, sizes)
			}
			if err != nil || f.Format == source.Sparse {
				return false, err
			}
			return true, d.startDense(line, true)
		}
		count, err := d.wholes(line, cells, 1, "the number of entries")
		if err == nil {
			d.count = count[0]
		}
		return true, err
	}
	return Array{d.list}, d.read()
}

// toolboxKind lets the first word choose between dense and sparse.
func toolboxKind(f *source.File, line int, cells [][]byte) error {
	switch kind := strings.ToLower(string(bytes.Join(cells, []byte{' '}))); kind {
	case "tensor", "matrix":
		f.Format = source.Dense
	case "sptensor":
		f.Format = source.Sparse
	case "ktensor", "ttensor", "symtensor":
		return f.Errorf(line, "a %s does not list a tensor's entries; export full(X) instead", kind)
	default:
		return f.Errorf(line, "a Tensor Toolbox file starts with tensor, sptensor or matrix, not %.40q; check %v", kind, option.Format)
	}
	return nil
}

// MarketBanner matches the first line of a Matrix Market file.
var MarketBanner = lazy.Regexp(`(?i)^(?:\s|` + "```.*\n" + `|[#%].*\n)*?%%? ?MatrixMarket\b(.*)`)

// ReadMarket reads a real Matrix Market matrix, sparse or dense.
func ReadMarket(f *source.File) (Array, error) {
	var words []string
	if found := MarketBanner().FindSubmatch(f.Head()); found != nil {
		words = strings.Fields(strings.ToLower(string(found[1])))
	}
	if err := checkBanner(f, words); err != nil {
		return Array{}, err
	}
	d := &declared{list: newList(f), table: table.Plain(f), pattern: words[2] == "pattern"}
	if d.mirrored = words[3] != "general"; d.mirrored {
		f.Entries = "unique"
	}
	d.header = func(line int, cells [][]byte) (bool, error) {
		count, what := 3, "the numbers of rows, columns and entries"
		if words[1] == "array" {
			count, what = 2, "the numbers of rows and columns"
		}
		sizes, err := d.wholes(line, cells, count, what)
		if err == nil {
			err = d.setShape(line, sizes[:2])
		}
		if err == nil && d.mirrored && d.rows != d.size {
			err = f.Errorf(line, "a symmetric matrix cannot have the sizes %s; correct them, or the banner", shape(sizes[:2]))
		}
		if err != nil {
			return false, err
		}
		if words[1] != "array" {
			d.count = sizes[2]
		} else if err = d.startDense(line, true); err == nil && d.mirrored {
			d.grid.triangle, d.grid.total = true, d.size*(d.size+1)/2
		}
		return true, err
	}
	return Array{d.list}, d.read()
}

func checkBanner(f *source.File, words []string) error {
	switch {
	case slices.Contains(words, "complex"):
		return f.Errorf(1, "the matrix is complex, %s", onlyReal)
	case slices.Contains(words, "skew-symmetric"):
		return f.Errorf(1, "the matrix is not symmetric but skew-symmetric, so its form is zero and its eigenvalues are imaginary; only symmetric matrices are read")
	case len(words) != 4 || words[0] != "matrix",
		!slices.Contains([]string{"coordinate", "array"}, words[1]),
		!slices.Contains([]string{"real", "double", "integer", "unsigned-integer", "pattern"}, words[2]),
		!slices.Contains([]string{"general", "symmetric", "hermitian"}, words[3]),
		words[1] == "array" && words[2] == "pattern":
		return f.Errorf(1, "the first line is not a banner such as %q; correct it, or check %v", marketBanner, option.Format)
	}
	return nil
}
