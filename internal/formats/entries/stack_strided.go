package entries

import (
	"io"
	"slices"
)

// strided reads a NumPy stack in Fortran order. There the first entries of all
// tensors come first, then all second entries, and so on, so it gathers a block of
// tensors at a time.
type strided struct {
	file                 io.ReaderAt
	leading              []int64
	count, entries, size int
	// The block holds the tensors from first on. Entry by entry, it has each at its position.
	block, window []byte
	first         int
	positions     []int
}

const (
	// The tensors of an image lie scattered, so that each block is a pass over the file.
	stridedBlock  = 16 << 20
	stridedWindow = 64 << 10
	stridedRows   = 1 << 16
)

func newStrided(file io.ReaderAt, leading []int64, count, entries, size int) *strided {
	return &strided{file: file, leading: leading, count: count, entries: entries, size: size, window: make([]byte, stridedWindow)}
}

func (s *strided) row(number int) ([]byte, error) {
	if number >= s.first+len(s.positions) {
		if err := s.load(number); err != nil {
			s.positions = s.positions[:0]
			return nil, err
		}
	}
	raw, position := make([]byte, s.entries*s.size), s.positions[number-s.first]
	for entry := range s.entries {
		copy(raw[entry*s.size:][:s.size], s.block[(entry*len(s.positions)+position)*s.size:])
	}
	return raw, nil
}

// offset returns where the file has a tensor among the others. Their numbers follow C's order.
func (s *strided) offset(number int) (offset int64) {
	rest := int64(number)
	for _, size := range slices.Backward(s.leading) {
		offset, rest = offset*size+rest%size, rest/size
	}
	return offset
}

func (s *strided) load(first int) error {
	// Blocks start small, for those who want only a few tensors.
	rows := min(max(stridedBlock/(s.entries*s.size), 1), stridedRows, max(16*len(s.positions), 256), s.count-first)
	offsets := make([]int64, rows)
	for i := range offsets {
		offsets[i] = s.offset(first + i)
	}
	order := make([]int, rows)
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return int(offsets[a] - offsets[b]) })
	slices.Sort(offsets)
	s.first, s.positions = first, make([]int, rows)
	for position, i := range order {
		s.positions[i] = position
	}
	s.block = slices.Grow(s.block[:0], rows*s.entries*s.size)
	size := int64(s.size)
	for entry := range int64(s.entries) {
		for rest := offsets; len(rest) > 0; {
			near, _ := slices.BinarySearch(rest, rest[0]+stridedWindow/size)
			window := s.window[:(rest[near-1]-rest[0]+1)*size]
			if _, err := s.file.ReadAt(window, (entry*int64(s.count)+rest[0])*size); err != nil {
				return err
			}
			for _, offset := range rest[:near] {
				s.block = append(s.block, window[(offset-rest[0])*size:][:size]...)
			}
			rest = rest[near:]
		}
	}
	return nil
}
