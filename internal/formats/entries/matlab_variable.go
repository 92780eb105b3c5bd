package entries

import (
	"bufio"
	"cmp"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/textio"
)

// variable is a MATLAB variable that has been read up to its name, or to that of an
// array within it. It keeps its first error.
type variable struct {
	*list
	order binary.ByteOrder
	flags uint32
	name  string
	sizes []int64
	// offset counts the bytes that were taken, and start and end are those of the array.
	offset, start, end int64
	// padding follows the field that was started last.
	padding int
	// plain is the variable's field, unless that is compressed.
	plain *io.SectionReader
	err   error
}

func openVariable(f *source.File, order binary.ByteOrder, field *io.SectionReader, compressed bool) *variable {
	v := &variable{list: newList(f), order: order}
	var content io.Reader = io.NewSectionReader(field, 0, field.Size())
	if compressed {
		unpacked, err := zlib.NewReader(io.NewSectionReader(field, 8, field.Size()-8))
		if err != nil {
			return &variable{err: damaged(f)}
		}
		content = textio.Unpacked(unpacked, f.Name)
	} else {
		v.plain = field
	}
	v.content = bufio.NewReader(content)
	v.startArray()
	return v
}

// startArray reads an array's flags, sizes and name.
func (v *variable) startArray() {
	const longestName = 1 << 12
	v.start = v.offset + int64(v.padding)
	kind, length := v.startField()
	v.require(kind == matMatrix)
	if v.padding, v.end, v.flags, v.sizes = 0, v.offset+length, 0, nil; length == 0 { // an empty cell or field
		return
	}
	flags := v.wholes(2)
	if v.require(len(flags) == 2); v.err != nil {
		return
	}
	if v.flags = uint32(flags[0]); v.flags&0xff != classOpaque {
		v.sizes = v.wholes(longestName)
	}
	_, length = v.startField()
	if v.require(length <= longestName); v.err == nil {
		v.name = string(v.take(int(length)))
	}
}

func (v *variable) skipTo(offset int64) {
	_, err := v.content.Discard(int(offset - v.offset))
	v.check(err)
	v.offset, v.padding = offset, 0
}

func (v *variable) require(sound bool) {
	if !sound && v.err == nil {
		v.err = damaged(v.File)
	}
}

// take returns the next few bytes, which are zero after an error.
func (v *variable) take(count int) []byte {
	data := make([]byte, count)
	_, err := io.ReadFull(v.content, data)
	v.check(err)
	v.offset += int64(count)
	return data
}

func (v *variable) check(err error) {
	if v.err == nil && errors.Is(err, fault.ErrInput) {
		v.err = err
	}
	v.require(err == nil)
}

// startField reads a field's type and length. In the short form, they and up to
// four bytes of data take eight bytes in all.
func (v *variable) startField() (kind uint32, length int64) {
	v.take(v.padding)
	kind = v.order.Uint32(v.take(4))
	if short := kind >> 16; short != 0 {
		v.require(short <= 4)
		v.padding = int(-short & 3)
		return kind & 0xffff, int64(short)
	}
	length = int64(v.order.Uint32(v.take(4)))
	v.padding = int(-length & 7)
	return kind, length
}

// startNumbers starts a field of numbers, and gives its length in bytes. MATLAB stores them in the smallest
// type that holds them, whatever the array's class.
func (v *variable) startNumbers() (e element, length int64) {
	kind, length := v.startField()
	e, known := matElements[kind]
	if v.require(known); v.err != nil {
		return element{size: 1}, 0
	}
	e.bigEndian = v.order == binary.BigEndian
	return e, length
}

// wholes reads a field of sizes or indices, up to the given number.
func (v *variable) wholes(most int64) (list []int64) {
	e, length := v.startNumbers()
	count := length / int64(e.size)
	for v.require(count <= most && e.kind != 'f'); v.err == nil && int64(len(list)) < count; {
		n, _ := e.value(e.word(v.take(e.size))) // only floats can be out of range
		v.require(n.Float >= 0 && n.Float <= math.MaxUint32)
		list = append(list, int64(n.Float))
	}
	return list
}

// checkClass refuses what is no array of real numbers.
func (v *variable) checkClass() error {
	switch name, class := textio.Printable(v.name), v.flags&0xff; {
	case v.err != nil:
		return v.err
	case class < classSparse || class > classUint64:
		return v.Errorf(0, "%.80s is text, an object, or a struct or cell array that holds no matrix; save an array of numbers, "+
			"such as double(X) for Tensor Toolbox's X, or edges as text with one on each line", name)
	case v.flags&flagComplex != 0:
		return v.Errorf(0, "the array %.80s is complex, %s", name, onlyReal)
	case class == classSingle:
		v.rounding = singleRounding
	}
	return nil
}

// locateMAT finds the entries of a full array. open starts it.
func locateMAT(open func() *variable) (*stored, error) {
	v := open()
	if err := v.checkClass(); err != nil {
		return nil, err
	}
	if v.isSparse() {
		return nil, v.Errorf(0, "the array %.80s is one sparse matrix, and no stack; drop %v", textio.Printable(v.name), option.Stack)
	}
	s := &stored{list: v.list, sizes: v.sizes, firstFastest: true, open: func() (io.Reader, error) {
		again := open()
		again.startNumbers()
		return again.content, again.err
	}}
	if s.element, s.length = v.startNumbers(); v.plain != nil {
		s.plain = io.NewSectionReader(v.plain, v.offset, s.length)
		v.require(v.offset+s.length <= v.plain.Size())
	}
	if v.require(float64(s.length) == s.bytes()); v.IndexBase == "0" {
		v.base = 0
	}
	return s, v.err
}

func (v *variable) read() error {
	if err := v.checkClass(); err != nil {
		return err
	}
	if err := v.setShape(0, v.sizes); err != nil {
		return err
	}
	read := v.readFull
	if v.isSparse() {
		read = v.readSparse
	}
	if err := cmp.Or(read(), v.err); err != nil {
		return err
	}
	left, err := io.Copy(io.Discard, v.content) // zlib's checksum comes last
	v.require(v.grid == nil || v.start > 0 || left <= int64(v.padding))
	return cmp.Or(err, v.err)
}

// isSparse allows for Octave, which gives a sparse logical array the class of a
// full one. Its first field then holds indices.
func (v *variable) isSparse() bool {
	next, _ := v.content.Peek(v.padding + 4) // if it is short, reading fails
	return v.flags&0xff == classSparse || v.flags&flagLogical != 0 && len(next) == v.padding+4 && v.order.Uint32(next[v.padding:])&0xffff == matInt32
}

func (v *variable) readFull() error {
	if err := v.startDense(0, true); err != nil {
		return err
	}
	e, length := v.startNumbers()
	if v.require(length/int64(e.size) == v.grid.total); v.err != nil {
		return v.err
	}
	return v.readElements(e)
}

// readSparse reads the row of each entry, where each column starts among them, and their values.
func (v *variable) readSparse() error {
	rows := v.wholes(maxIndices / 2)
	starts := v.wholes(v.size + 1)
	e, length := v.startNumbers()
	if v.require(v.Order == 2 && int64(len(starts)) == v.size+1 && starts[0] == 0 && slices.IsSorted(starts) && starts[v.size] <= int64(len(rows))); v.err != nil {
		return v.err
	}
	// MATLAB stores a logical value in a byte, and may tag it as a double.
	needed := starts[v.size]
	if v.flags&flagLogical != 0 && (length < needed*int64(e.size) || length == int64(len(rows))) {
		e = element{kind: 'b', size: 1}
	}
	if v.require(needed*int64(e.size) <= length); v.IndexBase == "0" {
		v.base = 0
	}
	for column := int64(0); v.err == nil && column < v.size; column++ {
		for _, row := range rows[starts[column]:starts[column+1]] {
			value, err := e.value(e.word(v.take(e.size)))
			if v.flags&flagLogical != 0 && value.Float != 0 {
				value = decimal.FromInt(1)
			}
			indices := []int32{int32(row) + v.base, int32(column) + v.base}
			if v.require(row < v.rows); v.err != nil {
				return v.err
			} else if err != nil {
				return v.Errorf(0, "at %s, %w", v.place([]int32{int32(row), int32(column)}), err)
			}
			if err := v.add(0, indices, value); err != nil {
				return err
			}
		}
	}
	return nil
}
