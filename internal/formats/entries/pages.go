package entries

import (
	"slices"

	"github.com/wtensor/wtensor/internal/formats/decimal"
)

const pageSize = 1 << 14

// pages hold the entries of a dense tensor that are not zero, by their places in
// the file. Each page is allocated once its entries are known, so memory follows
// the content, and nothing large is ever copied.
type pages struct {
	closed []*page // nil where all are zero
	// open is the page that follows the closed ones. Its memory is used again.
	open  page
	count int
	// annotated says that some entry is more than its float64.
	annotated bool
}

// page holds those among pageSize places that are not zero.
type page struct {
	offsets []uint16 // ascending
	values  []float64
	// written is missing or zero for a value that is exact and has no line.
	written []written
}

// written is an entry as the file has it.
type written struct {
	number decimal.Number
	line   int32
}

// add takes a place after all those so far.
func (p *pages) add(place int, value float64) {
	for len(p.closed) < place/pageSize {
		p.close()
	}
	p.open.offsets, p.open.values = append(p.open.offsets, uint16(place%pageSize)), append(p.open.values, value)
	p.count++
}

// annotate says how the last value was written.
func (p *pages) annotate(w written) {
	for len(p.open.written) < len(p.open.values)-1 {
		p.open.written = append(p.open.written, written{})
	}
	p.open.written, p.annotated = append(p.open.written, w), true
}

func (p *pages) close() {
	if len(p.open.values) == 0 {
		p.closed = append(p.closed, nil)
		return
	}
	closed := &page{values: slices.Clone(p.open.values), written: slices.Clone(p.open.written)}
	if last := len(p.closed) - 1; last >= 0 && p.closed[last] != nil && slices.Equal(p.closed[last].offsets, p.open.offsets) {
		closed.offsets = p.closed[last].offsets // full pages share theirs
	} else {
		closed.offsets = slices.Clone(p.open.offsets)
	}
	p.closed = append(p.closed, closed)
	p.open = page{p.open.offsets[:0], p.open.values[:0], p.open.written[:0]}
}

// all yields each place of the closed pages, and its value.
func (p *pages) all(yield func(int, float64) bool) {
	for number, in := range p.closed {
		for i := 0; in != nil && i < len(in.values); i++ {
			if !yield(number*pageSize+int(in.offsets[i]), in.values[i]) {
				return
			}
		}
	}
}

// find returns the closed page that holds a place, and the position in it. The
// page is nil if the entry is zero.
func (p *pages) find(place int) (*page, int) {
	if place/pageSize >= len(p.closed) || p.closed[place/pageSize] == nil {
		return nil, 0
	}
	in, offset := p.closed[place/pageSize], place%pageSize
	zeros := pageSize - len(in.values)
	if zeros == 0 {
		return in, offset
	}
	// The position is the offset, less the zeros before it.
	first := max(offset-zeros, 0)
	i, found := slices.BinarySearch(in.offsets[first:min(offset+1, len(in.offsets))], uint16(offset))
	if !found {
		return nil, 0
	}
	return in, first + i
}

// writtenAt returns the entry at a place, whose float64 is value.
func (p *pages) writtenAt(place int, value float64) written {
	if in, i := p.find(place); i < len(in.written) && in.written[i].number.Float != 0 {
		return in.written[i]
	}
	return written{number: decimal.Number{Float: value}}
}
