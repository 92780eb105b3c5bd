package entries

import (
	"bufio"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/wtensor/wtensor/internal/algebra/tuples"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/model"
)

const (
	marketBanner = "%%MatrixMarket matrix coordinate real symmetric"
	// maxListed is the most entries for which FROSTT and CSV list every
	// permutation, as other programs expect.
	maxListed = 1 << 20
)

// listing holds the entries of a tensor, one for each orbit.
type listing struct {
	*model.Tensor
	values []float64 // of the terms
	// orbits and entries count what is written without and with permutations.
	orbits, entries float64
	notes           []string
}

func newListing(t *model.Tensor) (*listing, error) {
	s := &listing{Tensor: t, values: make([]float64, t.Terms())}
	rounded := false
	for k, c := range t.Coefficients {
		count := permutations(t.Term(k))
		s.values[k], s.entries = c/count, s.entries+count
		if _, err := decimal.FromFloat(s.values[k]); err != nil || s.values[k] == 0 {
			return nil, fault.Inputf("the coefficient %g, shared by %g permutations, gives entries below %g; write .poly instead", c, count, model.MinCoefficient)
		}
		rounded = rounded || math.FMA(s.values[k], count, -c) != 0
	}
	for range s.rows(false) {
		s.orbits++
	}
	s.entries += s.orbits - float64(t.Terms())
	if rounded {
		s.notes = append(s.notes, "rounded entries, each a coefficient divided by its permutations, to double precision; .poly keeps the coefficients")
	}
	for i := 0; i < t.Dimension() && t.Label != nil; i++ {
		if label, number := t.Label(i), strconv.Itoa(i+1); label != number && label != "x"+number {
			s.notes = append(s.notes, fmt.Sprintf("replaced labels by indices, such as %.40q by %s", label, number))
			break
		}
	}
	return s, nil
}

// rows yields indices, valid until the next row, and their entry. It includes the
// last diagonal entry even if that is zero, since a reader takes the dimension
// from the largest index.
func (s *listing) rows(permuted bool) iter.Seq2[[]int32, float64] {
	return func(yield func([]int32, float64) bool) {
		indices := make([]int32, s.Order)
		for i, d := range s.Diagonal {
			for j := range indices {
				indices[j] = int32(i)
			}
			if (d != 0 || i == s.Dimension()-1) && !yield(indices, d) {
				return
			}
		}
		for k, value := range s.values {
			copy(indices, s.Term(k))
			for more := true; more; more = permuted && tuples.NextPermutation(indices) {
				if !yield(indices, value) {
					return
				}
			}
		}
	}
}

func writeRow(w *bufio.Writer, indices []int32, value float64, separator byte) {
	line := w.AvailableBuffer()
	for _, index := range indices {
		line = append(strconv.AppendInt(line, int64(index)+1, 10), separator)
	}
	w.Write(append(decimal.Append(line, value), '\n'))
}

// WriteFROSTT writes rows of indices and a value.
func WriteFROSTT(w *bufio.Writer, t *model.Tensor) ([]string, error) {
	return writeCoordinates(w, t, source.FROSTT, "", ' ')
}

// WriteCSV writes rows of indices and a value, under a header.
func WriteCSV(w *bufio.Writer, t *model.Tensor) ([]string, error) {
	var header strings.Builder
	for i := range t.Order {
		fmt.Fprintf(&header, "i%d,", i+1)
	}
	return writeCoordinates(w, t, source.CSV, header.String()+"value\n", ',')
}

func writeCoordinates(w *bufio.Writer, t *model.Tensor, format, header string, separator byte) ([]string, error) {
	s, err := newListing(t)
	if err != nil {
		return nil, err
	}
	permuted := s.entries <= maxListed
	if !permuted {
		fmt.Fprintln(w, "#", source.Marker(format), "unique (each entry stands for all permutations of its indices)")
		s.notes = append(s.notes, fmt.Sprintf("wrote one entry for each set of permutations, since all of them make %.3g; other programs will not know that", s.entries))
	}
	w.WriteString(header)
	for indices, value := range s.rows(permuted) {
		writeRow(w, indices, value, separator)
	}
	return s.notes, nil
}

// WriteMarket writes the lower triangle of a matrix.
func WriteMarket(w *bufio.Writer, t *model.Tensor) ([]string, error) {
	if t.Order != 2 {
		return nil, fault.Inputf("Matrix Market holds matrices, and the order is %d; write .poly or .tns instead", t.Order)
	}
	s, err := newListing(t)
	if err != nil {
		return nil, err
	}
	fmt.Fprintf(w, "%s\n%d %d %.0f\n", marketBanner, t.Dimension(), t.Dimension(), s.orbits)
	for indices, value := range s.rows(false) {
		writeRow(w, []int32{indices[1], indices[0]}, value, ' ')
	}
	return s.notes, nil
}

func writeToolboxHeader(w *bufio.Writer, kind string, t *model.Tensor) {
	fmt.Fprintf(w, "%s\n%d\n%s\n", kind, t.Order, strings.Join(slices.Repeat([]string{strconv.Itoa(t.Dimension())}, t.Order), " "))
}

// WriteSparse writes a Tensor Toolbox sptensor, with every permutation.
func WriteSparse(w *bufio.Writer, t *model.Tensor) ([]string, error) {
	s, err := newListing(t)
	if err != nil {
		return nil, err
	}
	if err := s.checkListable(); err != nil {
		return nil, err
	}
	if t.Diagonal[t.Dimension()-1] == 0 {
		s.entries--
	}
	writeToolboxHeader(w, source.Sparse, t)
	fmt.Fprintf(w, "%.0f\n", s.entries)
	for indices, value := range s.rows(true) {
		if value != 0 {
			writeRow(w, indices, value, ' ')
		}
	}
	return s.notes, nil
}

func (s *listing) checkListable() error {
	if s.entries*float64(s.Order) > maxIndices {
		return fault.Inputf("with their permutations the entries have more than the limit of %d indices; write .poly or FROSTT instead", maxIndices)
	}
	return nil
}

// WriteDense writes a Tensor Toolbox tensor.
func WriteDense(w *bufio.Writer, t *model.Tensor) ([]string, error) {
	values, notes, err := allValues(t)
	if err != nil {
		return nil, err
	}
	writeToolboxHeader(w, source.Dense, t)
	for _, value := range values {
		writeRow(w, nil, value, ' ')
	}
	return notes, nil
}

// allValues returns every entry. By symmetry, the order of the modes does not matter.
func allValues(t *model.Tensor) (values []float64, notes []string, err error) {
	const maxWritten = 1 << 27
	g := newGrid(t.Order, int64(t.Dimension()), true)
	if g == nil || g.total > maxWritten {
		return nil, nil, fault.Inputf("%d^%d entries are more than the limit of %d for writing a dense tensor; write .poly or .tns instead", t.Dimension(), t.Order, maxWritten)
	}
	s, err := newListing(t)
	if err == nil {
		err = s.checkListable()
	}
	if err != nil {
		return nil, nil, err
	}
	values = make([]float64, g.total)
	for indices, value := range s.rows(true) {
		place := 0
		for _, index := range indices {
			place = place*t.Dimension() + int(index)
		}
		values[place] = value
	}
	return values, s.notes, nil
}
