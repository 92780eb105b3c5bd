package hyper

import (
	"bytes"
	"slices"

	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/source"
)

// IsMETIS recognises a METIS graph, which would pass for an edge list or for hMETIS.
// It has a header "vertices edges [format [weights]]", and then a line for each vertex
// with its neighbours, each of which names it back.
func IsMETIS(f *source.File) bool {
	var header []int64
	var neighbours [][]int64
	for line := range bytes.Lines(f.Head()) {
		if line[0] == '%' {
			continue
		}
		var row []int64
		for cell := range bytes.FieldsSeq(line) {
			n, isWhole := decimal.Digits(cell)
			if row = append(row, n); !isWhole {
				return false
			}
		}
		switch {
		case header != nil:
			neighbours = append(neighbours, metisNeighbours(header, row))
		case len(row) == 1 || len(row) > 4:
			return false
		case row != nil:
			header = slices.Concat(row, []int64{0, 0})
		}
	}
	var listed, returned int64
	for i, row := range neighbours {
		for _, v := range row {
			seen := v <= int64(len(neighbours))
			if v < 1 || v > header[0] || v == int64(i+1) || seen && !slices.Contains(neighbours[v-1], int64(i+1)) {
				return false
			}
			if listed++; seen {
				returned++
			}
		}
	}
	if f.Short {
		return listed > 0 && returned == listed && listed == 2*header[1]
	}
	const convincing = 20
	return returned >= convincing || listed > 0 && (f.Extension == ".graph" || f.Extension == ".metis")
}

// metisNeighbours leaves out of a row the vertex's size and weights, and those of its edges.
func metisNeighbours(header, row []int64) (neighbours []int64) {
	format := header[2]
	skip := format/100%10 + format/10%10*max(header[3]%100, 1)
	for i := skip; i < int64(len(row)); i += 1 + format%10 {
		neighbours = append(neighbours, row[i])
	}
	return neighbours
}
