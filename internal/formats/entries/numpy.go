package entries

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/table"
	"github.com/wtensor/wtensor/internal/machine/lazy"
	"github.com/wtensor/wtensor/model"
)

// The format is read here, not by npyio, which panics on a damaged header,
// allocates whatever a header claims, and pads a file cut short with zeros.

// NumPyMagic starts every .npy file.
const NumPyMagic = "\x93NUMPY"

const maxNumPyHeader = 1 << 16

var (
	numpyType  = lazy.Regexp(`['"]descr['"]\s*:\s*['"]([<>|=]?)(\w+)['"]`)
	numpyOrder = lazy.Regexp(`['"]fortran_order['"]\s*:\s*(True|False)`)
	numpyShape = lazy.Regexp(`['"]shape['"]\s*:\s*\(([\d\s,L]*)\)`)
	numpyTypes = strings.Fields("f8 f4 f2 i8 i4 i2 i1 u8 u4 u2 u1 b1")
)

// element is how an array stores one number.
type element struct {
	kind      byte
	size      int
	bigEndian bool
}

// ReadNumPy reads an array of floats, integers or booleans.
func ReadNumPy(f *source.File) (Array, error) {
	l := newList(f)
	return Array{l}, l.readNumPy()
}

func (l *list) readNumPy() error {
	e, firstFastest, sizes, err := l.numpyHeader()
	if err == nil {
		err = l.setShape(0, sizes)
	}
	if err == nil {
		err = l.startDense(0, firstFastest)
	}
	if err != nil {
		return err
	}
	if err := l.readElements(e); err != nil {
		return err
	}
	if _, err := l.content.Peek(1); err == nil {
		return l.errSurplus()
	} else if !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

func (l *list) errSurplus() error {
	return l.Errorf(0, "more bytes follow the array; save one array in each file")
}

// locateNumPy finds the entries of an array that open starts. Plain is nil if the
// array is compressed, and its length is -1 if that is not known.
func locateNumPy(open func() (*list, error), plain *io.SectionReader, length int64) (s *stored, err error) {
	s = &stored{length: length, endsFile: true}
	if s.list, err = open(); err != nil {
		return nil, err
	}
	if s.element, s.firstFastest, s.sizes, err = s.numpyHeader(); err != nil {
		return nil, err
	}
	if length >= 0 {
		s.length -= s.header
	}
	if plain != nil {
		s.plain = io.NewSectionReader(plain, s.header, s.length)
	}
	s.open = func() (io.Reader, error) {
		l, err := open()
		if err != nil {
			return nil, err
		}
		_, err = l.numpyDictionary()
		return l.content, err
	}
	return s, nil
}

// readElements reads every entry of a dense array.
func (l *list) readElements(e element) error {
	for l.grid.done < l.grid.total {
		block, err := l.content.Peek(max(e.size, l.content.Buffered()))
		if errors.Is(err, io.EOF) {
			return l.checkCount(l.grid.done, l.grid.total)
		} else if err != nil {
			return err
		}
		block = block[:min(int64(len(block)/e.size), l.grid.total-l.grid.done)*int64(e.size)]
		if err := l.addElements(e, block); err != nil {
			return err
		}
		_, _ = l.content.Discard(len(block)) // these bytes were just seen
	}
	return nil
}

// addElements takes the next entries. It counts them, and leaves the grid's index behind.
func (l *list) addElements(e element, block []byte) error {
	for ; len(block) > 0; block, l.grid.done = block[e.size:], l.grid.done+1 {
		word := e.word(block)
		if word == 0 {
			continue
		}
		value, err := e.value(word)
		if err != nil && l.WantsTable() && math.IsNaN(e.float(word)) {
			value.Float = math.NaN() // it may pad a short edge
		} else if err != nil {
			l.grid.indicesAt(l.grid.index, int(l.grid.done))
			return l.Errorf(0, "at %s, %w", l.place(l.grid.index), err)
		}
		if value.Float == 0 {
			continue
		}
		if err := l.keep(0, int(l.grid.done), value.Float); err != nil {
			return err
		}
		if e.kind != 'f' && math.Abs(value.Float) >= 1<<53 { // the float64 may be rounded
			l.original.recordDigits(value)
			l.pages.annotate(written{number: value})
		}
	}
	return nil
}

func (l *list) numpyHeader() (e element, firstFastest bool, sizes []int64, err error) {
	header, err := l.numpyDictionary()
	if err != nil {
		return e, false, nil, err
	}
	kind, order, shape := numpyType().FindSubmatch(header), numpyOrder().FindSubmatch(header), numpyShape().FindSubmatch(header)
	if order == nil || shape == nil {
		return e, false, nil, l.Errorf(0, "the NumPy header is damaged; write the file again with numpy.save")
	}
	sizes, err = table.Plain(l.File).Wholes(nil, 0, bytes.FieldsFunc(shape[1], func(r rune) bool { return r < '0' || r > '9' }))
	if kind == nil || !slices.Contains(numpyTypes, string(kind[2])) {
		return e, false, sizes, l.unreadType(kind)
	}
	e = element{kind: kind[2][0], size: int(kind[2][1] - '0'), bigEndian: string(kind[1]) == ">"}
	if l.IndexBase != "1" {
		l.base = 0
	}
	if e.kind == 'f' && e.size < 8 {
		l.rounding = singleRounding
	}
	return e, string(order[1]) == "True", sizes, err
}

// onlyReal ends the refusal of complex numbers.
const onlyReal = "and only real ones are read; its real part has other eigenvalues, so save that only if the imaginary part is 0. " +
	"A Hermitian matrix X + iY has those of the real matrix [X -Y; Y X]"

// unreadType takes what numpyType found, if anything.
func (l *list) unreadType(kind [][]byte) error {
	switch {
	case kind != nil && kind[2][0] == 'c':
		return l.Errorf(0, "the array is complex, %s", onlyReal)
	case kind != nil && kind[2][0] == 'f':
		return l.Errorf(0, "the array holds long doubles, which are not read; astype(float) rounds them to a type that is")
	}
	return l.Errorf(0, "the array holds objects, text or records, which are not read; save real numbers as an array of floats, and edges as text with one on each line")
}

// numpyDictionary consumes the start of the array, and returns what describes it.
func (l *list) numpyDictionary() ([]byte, error) {
	const versionAt = len(NumPyMagic)
	start, _ := l.content.Peek(versionAt + 6) // a read error is reported below
	if !bytes.HasPrefix(start, []byte(NumPyMagic)) && len(start) > 0 {
		return nil, l.Errorf(0, "this is not a NumPy file; write it with numpy.save, or check %v", option.Format)
	}
	start = append(slices.Clone(start), make([]byte, versionAt+6)...)
	skip, length := versionAt+4, int(binary.LittleEndian.Uint16(start[versionAt+2:]))
	if start[versionAt] > 1 {
		skip, length = versionAt+6, int(min(binary.LittleEndian.Uint32(start[versionAt+2:]), maxNumPyHeader+1))
	}
	if start[versionAt] > 3 || length > maxNumPyHeader {
		return nil, l.Errorf(0, "the NumPy header has an unknown version, or is longer than the limit of %d bytes; write the file again with numpy.save", maxNumPyHeader)
	}
	header := make([]byte, skip+length)
	if _, err := io.ReadFull(l.content, header); errors.Is(err, fault.ErrInput) {
		return nil, err
	} else if err != nil {
		return nil, l.Errorf(0, "the file ends within its header; if it is cut short, copy it again")
	}
	l.header = int64(len(header))
	return header[skip:], nil
}

// word returns the first element of raw as an unsigned integer.
func (e element) word(raw []byte) (word uint64) {
	switch e.size {
	case 8:
		word = binary.LittleEndian.Uint64(raw)
	case 4:
		word = uint64(binary.LittleEndian.Uint32(raw))
	case 2:
		word = uint64(binary.LittleEndian.Uint16(raw))
	default:
		word = uint64(raw[0])
	}
	if e.bigEndian {
		return bits.ReverseBytes64(word) >> (64 - 8*e.size)
	}
	return word
}

func (e element) value(word uint64) (decimal.Number, error) {
	spare := 64 - 8*e.size
	switch {
	case word == 0:
		return decimal.Number{}, nil
	case e.kind == 'f':
		return decimal.FromFloat(e.float(word))
	case e.kind == 'b':
		return decimal.Number{Float: 1}, nil
	case e.kind == 'u' && word > math.MaxInt64:
		return decimal.FromRat(new(big.Rat).SetUint64(word))
	case e.kind == 'u':
		return decimal.FromInt(int64(word)), nil
	}
	return decimal.FromInt(int64(word) << spare >> spare), nil
}

// float is for the elements of kind f.
func (e element) float(word uint64) float64 {
	switch e.size {
	case 8:
		return math.Float64frombits(word)
	case 4:
		return float64(math.Float32frombits(uint32(word)))
	}
	return halfPrecision(word)
}

func halfPrecision(word uint64) float64 {
	sign, exponent, fraction := 1-2*float64(word>>15), int(word>>10&31), float64(word&1023)
	switch exponent {
	case 0:
		return math.Ldexp(sign*fraction, -24)
	case 31:
		return math.NaN()
	}
	return math.Ldexp(sign*(1024+fraction), exponent-25)
}

// WriteNumPy writes every entry as a float64.
func WriteNumPy(w *decimal.Writer, t *model.Tensor) ([]string, error) {
	const maxAxes, alignment = 32, 64
	if t.Order > maxAxes {
		return nil, fault.Inputf("NumPy holds at most %d axes, and the order is %d; write .poly or .tns instead", maxAxes, t.Order)
	}
	w.Holds = decimal.Floats
	s, positions, err := allValues(w, t)
	if err != nil {
		return nil, err
	}
	shape := strings.Join(slices.Repeat([]string{strconv.Itoa(t.Dimension())}, t.Order), ", ")
	header := fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%s), }", shape)
	header += strings.Repeat(" ", alignment-1-(len(NumPyMagic)+4+len(header))%alignment) + "\n"
	w.Write(binary.LittleEndian.AppendUint16([]byte(NumPyMagic+"\x01\x00"), uint16(len(header))))
	w.WriteString(header)
	for _, k := range positions {
		w.Write(binary.LittleEndian.AppendUint64(w.AvailableBuffer(), math.Float64bits(s.values[k])))
	}
	return s.notes, nil
}
