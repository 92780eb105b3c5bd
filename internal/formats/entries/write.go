package entries

import (
	"fmt"
	"iter"
	"math"
	"math/big"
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
	// values holds the entries of the diagonal, and then of the terms.
	values []float64
	// spelled has the text of those that need other digits than their floats have.
	spelled map[int]string
	// orbits and entries count what is written without and with permutations.
	orbits, entries float64
	notes           []string
}

func newListing(w *decimal.Writer, t *model.Tensor) (*listing, error) {
	s := &listing{Tensor: t, values: slices.Concat(t.Diagonal, t.Coefficients), spelled: map[int]string{}}
	for i, d := range t.Diagonal {
		if text := w.FormatStored(t, i, d); text != "" {
			s.spelled[i] = text
		}
	}
	text, lastCount := "", 0.0
	for j, c := range t.Coefficients {
		k, count := t.Dimension()+j, permutations(t.Term(j))
		s.values[k], s.entries = c/count, s.entries+count
		if _, err := decimal.FromFloat(s.values[k]); err != nil || s.values[k] == 0 {
			return nil, fault.Inputf("the coefficient %g, shared by %g permutations, gives entries below %g; write .poly instead", c, count, model.MinCoefficient)
		}
		// The edges of a large hypergraph all have one entry, which is spelled once.
		if t.Exact != nil || count != lastCount || count > exactCount || c != t.Coefficients[j-1] {
			text, lastCount = s.formatEntry(w, j, count), count
		}
		if text != "" {
			s.spelled[k] = text
		}
	}
	for range s.rows(false) {
		s.orbits++
	}
	s.entries += s.orbits - float64(t.Terms())
	for i := 0; i < t.Dimension() && t.Label != nil; i++ {
		if label, number := t.Label(i), strconv.Itoa(i+1); label != number && label != "x"+number {
			s.notes = append(s.notes, fault.Sprintf("replaced labels by indices, such as %.40q by %s", label, number))
			break
		}
	}
	return s, nil
}

// formatEntry is Format for the coefficient of term j, divided by its count of permutations.
func (s *listing) formatEntry(w *decimal.Writer, j int, count float64) string {
	c, k := s.Coefficients[j], s.Dimension()+j
	var exact *big.Rat
	switch {
	case w.Origin == decimal.Generated, s.Exact == nil && count <= exactCount && math.FMA(s.values[k], count, -c) == 0:
		return w.FormatFloat(s.values[k])
	case s.Exact == nil:
		exact = new(big.Rat).SetFloat64(c)
	default:
		exact = s.Exact(k, c)
	}
	if exact != nil {
		exact.Quo(exact, new(big.Rat).SetInt(exactPermutations(s.Term(j))))
	}
	return w.Format(s.values[k], exact)
}

// rows yields indices, valid until the next row, and the position of their value.
// It includes the last diagonal entry even if that is zero, since a reader takes
// the dimension from the largest index.
func (s *listing) rows(permuted bool) iter.Seq2[[]int32, int] {
	return func(yield func([]int32, int) bool) {
		indices := make([]int32, s.Order)
		for i, d := range s.Diagonal {
			for j := range indices {
				indices[j] = int32(i)
			}
			if (d != 0 || i == s.Dimension()-1) && !yield(indices, i) {
				return
			}
		}
		for k := range s.Terms() {
			copy(indices, s.Term(k))
			for more := true; more; more = permuted && tuples.NextPermutation(indices) {
				if !yield(indices, s.Dimension()+k) {
					return
				}
			}
		}
	}
}

func (s *listing) writeRow(w *decimal.Writer, indices []int32, k int, separator byte) {
	line := w.AvailableBuffer()
	for _, index := range indices {
		line = append(strconv.AppendInt(line, int64(index)+1, 10), separator)
	}
	w.Write(append(decimal.AppendDigits(line, s.spelled[k], s.values[k]), '\n'))
}

// WriteFROSTT writes rows of indices and a value.
func WriteFROSTT(w *decimal.Writer, t *model.Tensor) ([]string, error) {
	return writeCoordinates(w, t, source.FROSTT, "", ' ')
}

// WriteCSV writes rows of indices and a value, under a header.
func WriteCSV(w *decimal.Writer, t *model.Tensor) ([]string, error) {
	var header strings.Builder
	for i := range t.Order {
		fmt.Fprintf(&header, "i%d,", i+1)
	}
	return writeCoordinates(w, t, source.CSV, header.String()+"value\n", ',')
}

func writeCoordinates(w *decimal.Writer, t *model.Tensor, format, header string, separator byte) ([]string, error) {
	s, err := newListing(w, t)
	if err != nil {
		return nil, err
	}
	permuted := s.entries <= maxListed
	if !permuted {
		fmt.Fprintln(w, "#", source.Marker(format), "unique (each entry stands for all permutations of its indices)")
		s.notes = append(s.notes, fmt.Sprintf("wrote one entry for each set of permutations, since all of them make %.3g; other programs will not know that", s.entries))
	}
	w.WriteString(header)
	for indices, k := range s.rows(permuted) {
		s.writeRow(w, indices, k, separator)
	}
	return s.notes, nil
}

// WriteMarket writes the lower triangle of a matrix.
func WriteMarket(w *decimal.Writer, t *model.Tensor) ([]string, error) {
	if t.Order != 2 {
		return nil, fault.Inputf("Matrix Market holds matrices, and the order is %d; write .poly or .tns instead", t.Order)
	}
	s, err := newListing(w, t)
	if err != nil {
		return nil, err
	}
	fmt.Fprintf(w, "%s\n%d %d %.0f\n", marketBanner, t.Dimension(), t.Dimension(), s.orbits)
	for indices, k := range s.rows(false) {
		s.writeRow(w, []int32{indices[1], indices[0]}, k, ' ')
	}
	return s.notes, nil
}

func writeToolboxHeader(w *decimal.Writer, kind string, t *model.Tensor) {
	fmt.Fprintf(w, "%s\n%d\n%s\n", kind, t.Order, strings.Join(slices.Repeat([]string{strconv.Itoa(t.Dimension())}, t.Order), " "))
}

// WriteSparse writes a Tensor Toolbox sptensor, with every permutation.
func WriteSparse(w *decimal.Writer, t *model.Tensor) ([]string, error) {
	s, err := newListing(w, t)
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
	for indices, k := range s.rows(true) {
		if s.values[k] != 0 {
			s.writeRow(w, indices, k, ' ')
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
func WriteDense(w *decimal.Writer, t *model.Tensor) ([]string, error) {
	s, positions, err := allValues(w, t)
	if err != nil {
		return nil, err
	}
	writeToolboxHeader(w, source.Dense, t)
	for _, k := range positions {
		s.writeRow(w, nil, int(k), ' ')
	}
	return s.notes, nil
}

// allValues returns the position of every entry among the listing's values. By
// symmetry, the order of the modes does not matter.
func allValues(w *decimal.Writer, t *model.Tensor) (*listing, []int32, error) {
	const maxWritten = 1 << 27
	g := newGrid(t.Order, int64(t.Dimension()), int64(t.Dimension()), true)
	if g == nil || g.total > maxWritten {
		return nil, nil, fault.Inputf("%d^%d entries are more than the limit of %d for writing a dense tensor; write .poly or .tns instead", t.Dimension(), t.Order, maxWritten)
	}
	s, err := newListing(w, t)
	if err == nil {
		err = s.checkListable()
	}
	if err != nil {
		return nil, nil, err
	}
	positions := slices.Repeat([]int32{int32(len(s.values))}, int(g.total))
	s.values = append(s.values, 0) // for the entries that no row has
	for indices, k := range s.rows(true) {
		place := 0
		for _, index := range indices {
			place = place*t.Dimension() + int(index)
		}
		positions[place] = int32(k)
	}
	return s, positions, nil
}
