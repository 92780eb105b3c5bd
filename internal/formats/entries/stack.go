package entries

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/model"
)

// stored says where and how a file holds the entries of a full array.
type stored struct {
	*list
	element
	sizes        []int64
	firstFastest bool
	// open starts at the first entry. Plain holds the entries, unless they are compressed.
	open  func() (io.Reader, error)
	plain *io.SectionReader
	// length counts the bytes from the first entry on, or is -1 if that is not known.
	length int64
	// endsFile says that nothing may follow the entries.
	endsFile bool
}

// bytes returns the length that the sizes call for. A float cannot overflow.
func (s *stored) bytes() float64 {
	total := float64(s.element.size)
	for _, size := range s.sizes {
		total *= float64(size)
	}
	return total
}

// Stack is an array that holds many tensors, which are read one by one.
type Stack struct {
	*layout
	// Count is the number of tensors.
	Count int

	array *stored
	// leading has the sizes of the axes that index the tensors, the slowest first.
	leading []int64
	next    int
	// A stack whose tensors lie one after the other is read from stream, and any other from strided.
	stream  io.Reader
	strided *strided
	spilled io.Closer
}

// OpenStack opens the stack in a file whose Container is set.
func OpenStack(f *source.File, in *textio.Seekable) (*Stack, error) {
	array, err := locate(f, in)
	if err != nil {
		return nil, err
	}
	s := &Stack{array: array}
	if err := s.chooseShape(); err != nil {
		_ = s.Close() // it was only read
		return nil, err
	}
	array.noteMeans()
	return s, nil
}

func locate(f *source.File, in *textio.Seekable) (*stored, error) {
	if f.Container == source.NPY {
		plain, length := in.Plain(), int64(-1)
		if plain != nil {
			length = plain.Size()
		}
		return locateNumPy(func() (*list, error) {
			content, err := in.Open()
			l := newList(f)
			l.content = bufio.NewReader(content)
			return l, err
		}, plain, length)
	}
	if err := in.Unpack(); err != nil {
		return nil, err
	}
	list := npzArrays
	if f.Container == source.MAT {
		list = matArrays
	}
	members, err := list(f, in.Plain())
	if err != nil {
		return nil, err
	}
	chosen, err := choose(f, members, true)
	if err != nil {
		return nil, err
	}
	return chosen.locate()
}

// checkLength refuses a file whose length shows that it is cut short.
func (s *stored) checkLength() error {
	switch wanted := s.bytes(); {
	case wanted >= 1<<53:
		return s.Errorf(0, "the sizes %.200s are more than any file holds; write the file again", shape(s.sizes))
	case s.length >= 0 && s.length < int64(wanted):
		return s.checkCount(s.length/int64(s.element.size), int64(wanted)/int64(s.element.size))
	case s.length > int64(wanted):
		return s.errSurplus()
	}
	return nil
}

// start goes to the first tensor, where those have this order.
func (s *Stack) start(order int) (err error) {
	a := s.array
	axes := stackAxes(a.sizes, a.Container == source.MAT)
	size := axes[len(axes)-1]
	if math.Pow(float64(size), float64(order)) > maxIndices/float64(order) {
		return a.Errorf(0, "each tensor has more than the limit of %d indices in all; save them one by one, as FROSTT", maxIndices)
	}
	s.layout = newLayout(a.list, order, int(size), a.firstFastest)
	s.leading, s.next = axes[:len(axes)-order], 0
	if s.Count = int(a.bytes()) / s.rowBytes(); !a.firstFastest || a.Container == source.MAT {
		return s.openStream()
	}
	if a.plain == nil {
		if err := s.spill(); err != nil {
			return err
		}
	}
	s.strided = newStrided(a.plain, s.leading, s.Count, s.entries(), a.element.size)
	return nil
}

const streamBuffer = 64 << 10

func (s *Stack) openStream() error {
	content, err := s.array.open()
	s.stream = bufio.NewReaderSize(content, streamBuffer)
	return err
}

// spill unpacks the entries into a temporary file, where they can be read in any order.
func (s *Stack) spill() error {
	a := s.array
	content, err := a.open()
	if err != nil {
		return err
	}
	file, err := textio.Spill(content, a.Name)
	if err != nil {
		return err
	}
	s.spilled, a.plain, a.length = file, file.Plain(), file.Plain().Size()
	return a.checkLength()
}

func (s *Stack) rowBytes() int { return s.entries() * s.array.element.size }

// Next returns the bytes of the next tensor, or io.EOF.
func (s *Stack) Next() (raw []byte, err error) {
	if s.next == s.Count {
		return nil, s.finish()
	}
	if s.strided != nil {
		raw, err = s.strided.row(s.next)
	} else {
		raw, err = s.take(s.rowBytes())
	}
	if err != nil {
		return nil, s.brokenOff(err)
	}
	s.next++
	return raw, nil
}

// take lets memory follow what the stream holds, whatever the header claims.
func (s *Stack) take(count int) (raw []byte, err error) {
	if count > streamBuffer && s.array.plain == nil {
		if raw, err = io.ReadAll(io.LimitReader(s.stream, int64(count))); err == nil && len(raw) < count {
			err = io.ErrUnexpectedEOF
		}
		return raw, err
	}
	raw = make([]byte, count)
	_, err = io.ReadFull(s.stream, raw)
	return raw, err
}

// finish reads to the end, where a compressed array has its checksum.
func (s *Stack) finish() error {
	if s.stream == nil || s.array.plain != nil && s.array.Container == source.MAT {
		return io.EOF
	}
	switch left, err := io.Copy(io.Discard, s.stream); {
	case err != nil:
		return s.brokenOff(err)
	case left > 0 && s.array.endsFile:
		return s.array.errSurplus()
	}
	return io.EOF
}

func (s *Stack) brokenOff(err error) error {
	if errors.Is(err, fault.ErrInput) {
		return err
	}
	return s.array.Errorf(0, "the file ends before the last of its %d tensors; if it is cut short, copy it again", s.Count)
}

// Skip passes over n tensors, or as many as are left, and returns their number.
func (s *Stack) Skip(n int) (int, error) {
	n = min(n, s.Count-s.next)
	switch plain, size := s.array.plain, int64(s.rowBytes()); {
	case s.strided != nil || n <= 0:
	case plain != nil:
		start := int64(s.next+n) * size
		s.stream = bufio.NewReaderSize(io.NewSectionReader(plain, start, plain.Size()-start), streamBuffer)
	default:
		if _, err := io.CopyN(io.Discard, s.stream, int64(n)*size); err != nil {
			return 0, s.brokenOff(err)
		}
	}
	s.next += max(n, 0)
	return max(n, 0), nil
}

// Close removes any temporary file.
func (s *Stack) Close() error {
	if s.spilled == nil {
		return nil
	}
	return s.spilled.Close()
}

// Tensor makes a tensor of what Next returned. The row is for messages. It is safe on any goroutine.
func (s *Stack) Tensor(row int, raw []byte) (t *model.Tensor, notes []string, err error) {
	e := s.array.element
	name := func() string { return fmt.Sprintf("%s, row %d", s.array.Name, row) }
	return s.tensor(name, e.decode(raw), func(place int) (decimal.Number, error) { return e.value(e.word(raw[place*e.size:])) })
}

// decode returns the nearest float64 of each element.
func (e element) decode(raw []byte) []float64 {
	list := make([]float64, len(raw)/e.size)
	for i := range list {
		if word := e.word(raw[i*e.size:]); e.kind == 'f' {
			list[i] = e.float(word)
		} else {
			value, _ := e.value(word) // only floats can be out of range
			list[i] = value.Float
		}
	}
	return list
}
