package formats

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/table"
)

// symmetric holds the first rows of a table that starts as a symmetric matrix.
type symmetric struct {
	table.Grid
	rows [][]float64
}

// symmetricTable returns nil for any other table.
func symmetricTable(g table.Grid) *symmetric {
	if len(g.Sample) < 2 {
		return nil
	}
	size := len(g.Numbers(g.Sample[0].Cells))
	if size < len(g.Sample) || (g.Short && size > len(g.Sample)) {
		return nil
	}
	m, largest := &symmetric{g, make([][]float64, len(g.Sample))}, 0.0
	for i, row := range g.Sample {
		if len(g.Numbers(row.Cells)) != size {
			return nil
		}
		for _, cell := range g.Numbers(row.Cells) {
			value, err := g.Value(row.Line, cell)
			if errors.Is(err, decimal.ErrRange) { // the matrix's reader reports it
				value.Float, _ = strconv.ParseFloat(string(cell), 64)
			} else if err != nil {
				return nil
			}
			m.rows[i], largest = append(m.rows[i], value.Float), max(largest, math.Abs(value.Float))
		}
	}
	for i := range m.rows {
		for j := range i {
			if math.Abs(m.rows[i][j]-m.rows[j][i]) > 1e-9*largest {
				return nil
			}
		}
	}
	return m
}

func (m *symmetric) all(holds func(row []float64) bool) bool {
	return !slices.ContainsFunc(m.rows, func(row []float64) bool { return !holds(row) })
}

func areWhole(row []float64) bool {
	return !slices.ContainsFunc(row, func(x float64) bool { return x < 0 || x != math.Trunc(x) })
}

func distinct(values []float64) []float64 {
	return slices.Compact(slices.Sorted(slices.Values(values)))
}

// choose sets the format to matrix, or returns an error if the rows are ambiguous.
// It leaves the format unset if they are edges or entries.
func (m *symmetric) choose(f *source.File, use Use) error {
	line := m.Sample[0].Line
	indices := m.all(func(row []float64) bool { return areWhole(row[:len(row)-1]) })
	sets := m.all(func(row []float64) bool { return areWhole(row) && len(distinct(row)) == len(row) })
	if names := m.NumericNames(); m.Labelled { // as an edge, a row would include its name
		for i, name := range names {
			sets = sets && !slices.Contains(m.rows[i], name)
		}
	}
	switch {
	case namesRowsAndColumnsAlike(m.Grid) && !m.HasZerosAndOnes():
	case indices && slices.Contains(m.Roles(), table.Value) && !slices.Contains(m.Roles(), table.Unknown), indices && m.NamesVertices(),
		sets && (f.NamesHypergraph() || f.Entries != "" || f.Order > 2 || f.Order == 2 && len(m.rows) == 2):
		return nil
	case m.HasZerosAndOnes() && (f.Operator != "" || m.couldBeIncidences() && !namesRowsAndColumnsAlike(m.Grid)):
		remedy := "list each edge's vertices on a line"
		if f.Operator != "" {
			remedy = fmt.Sprintf("drop %v to ask about the matrix as it stands, or %s", option.Operator, remedy)
		}
		return f.Ambiguous(line, "the zeros and ones could be a hypergraph's incidences, or a symmetric matrix", remedy, source.AsIncidenceMatrix(), source.AsMatrix()[0])
	case indices && f.NamesHypergraph() && !m.all(areWhole):
		return nil // edges with weights
	case indices && !sets && len(m.rows[0]) > 2 && (!m.Labelled || m.NumericNames() != nil) && f.Reads(source.Options{Format: source.FROSTT}):
		return f.Ambiguous(line, "the rows could be a matrix or a tensor's entries", "name the columns in a header", source.AsMatrix()[0], source.AsEntries()[0])
	case sets:
		return m.chooseForSets(f, use)
	}
	f.Format = source.Matrix
	return nil
}

// couldBeIncidences reports whether the columns could be edges of one size.
func (m *symmetric) couldBeIncidences() bool {
	loops := false // which a graph's adjacency matrix does not have
	for i, row := range m.rows {
		loops = loops || row[i] != 0
	}
	return loops && floats.Sum(m.rows[0]) > 1 && !slices.Equal(m.rows[0], m.rows[1]) && m.all(func(row []float64) bool { return floats.Sum(row) == floats.Sum(m.rows[0]) })
}

// chooseForSets decides for rows that could each be an edge. A small edge list is
// often symmetric by accident, because people number vertices consecutively and
// list them in ascending order.
func (m *symmetric) chooseForSets(f *source.File, use Use) error {
	labels, size := distinct(slices.Concat(m.rows...)), len(m.rows[0])
	inTurn := true
	for i := 2; i < len(labels); i++ {
		inTurn = inTurn && labels[i]-labels[i-1] == labels[1]-labels[0]
	}
	rising := m.all(slices.IsSorted)
	near := labels[len(labels)-1]-labels[0] < float64(2*len(labels))
	names := m.NumericNames() // which may as well be vertices
	if f.Header == "yes" && !m.Labelled {
		names = nil
	}
	// Rows in no order are hardly symmetric by accident.
	unordered := size > 2 && !rising
	switch {
	case len(names) == size && slices.Equal(names[1:], m.rows[0][:size-1]): // a path or a cycle
	case names == nil && (use == ForCopositivity || m.Sized || unordered || len(labels) == size):
		f.Format = source.Matrix
		f.Notef("read the rows as the symmetric matrix that they make; %s reads them as edges", option.Format.With(source.Edges))
	case use != ForCopositivity && !unordered && (inTurn || near && (rising || names != nil)):
		f.Notef("read the rows as edges; %s reads them as the symmetric matrix that they also make", option.Format.With(source.Matrix))
	default:
		return f.Ambiguous(m.Sample[0].Line, "the rows make a symmetric matrix, and could also be edges", "put brackets round the matrix",
			source.AsMatrix()[0], source.As(source.Edges, "if they are edges"))
	}
	return nil
}
