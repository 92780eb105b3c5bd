package entries

import (
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/tuples"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/table"
)

// maxDense limits the entries of a dense tensor, zeros included.
const maxDense = 1 << 30

// grid walks the places of a dense tensor.
type grid struct {
	index []int32
	// size is that of the fastest axis, which in a tensor is that of all.
	size         int32
	firstFastest bool
	// triangle keeps to a matrix's lower triangle, column by column.
	triangle    bool
	done, total int64
}

// newGrid returns nil if there are too many entries. The first axis has its own length, as a table's may.
func newGrid(order int, first, size int64, firstFastest bool) *grid {
	total := float64(first) * math.Pow(float64(size), float64(order-1))
	if total > maxDense {
		return nil
	}
	if firstFastest {
		size = first
	}
	return &grid{index: make([]int32, order), size: int32(size), firstFastest: firstFastest, total: int64(math.Round(total))}
}

func (g *grid) advance() {
	g.done++
	for i := range g.index {
		if !g.firstFastest {
			i = len(g.index) - 1 - i
		}
		if g.index[i]++; g.index[i] < g.size {
			break
		}
		g.index[i] = 0
	}
	if g.triangle {
		g.index[0] = max(g.index[0], g.index[1])
	}
}

// place numbers the current entry as if the file gave them all.
func (g *grid) place() int {
	if g.triangle {
		return int(g.index[1])*int(g.size) + int(g.index[0])
	}
	return int(g.done)
}

// indicesAt sets indices to those of the entry at a place.
func (g *grid) indicesAt(indices []int32, place int) {
	if tuples.At(indices, place, int(g.size)); g.firstFastest {
		slices.Reverse(indices)
	}
}

// startDense prepares a list, whose shape is set, to take every entry in turn.
func (l *list) startDense(line int, firstFastest bool) error {
	if l.grid = newGrid(l.Order, l.rows, l.size, firstFastest); l.grid == nil {
		return l.Errorf(line, "there are more entries than the limit of %d for a full array; list those that are not zero, as FROSTT or Matrix Market", maxDense)
	}
	l.AllowAnyRatio()
	if l.IndexBase == "0" {
		l.base = 0
	}
	return nil
}

func (l *list) addNext(line int, value decimal.Number) error {
	if l.grid.done == l.grid.total {
		return l.Errorf(line, "there are more values than the %d that the size calls for; correct one or the other", l.grid.total)
	}
	if value.Float != 0 {
		if err := l.keep(line, l.grid.place(), value.Float); err != nil {
			return err
		}
		l.original.recordDigits(value)
		l.pages.annotate(written{value, int32(line)})
	}
	l.grid.advance()
	return nil
}

// keep stores a value that is not zero.
func (l *list) keep(line, place int, value float64) error {
	if (l.pages.count+1)*l.Order > maxIndices {
		return l.errTooMany(line)
	}
	if size := math.Abs(value); size > l.largest {
		l.largest = size
	}
	l.original.recordFloat(value)
	l.pages.add(place, value)
	return nil
}

func (l *list) addValues(t *table.Table, line int, cells [][]byte) error {
	for _, cell := range cells {
		value, err := t.Value(line, cell)
		if err == nil {
			err = l.addNext(line, value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (l *list) checkCount(found, declared int64) error {
	if found < declared {
		return l.Errorf(0, "the file ends after %d of its %d entries; if it is cut short, copy it again", found, declared)
	}
	return nil
}
