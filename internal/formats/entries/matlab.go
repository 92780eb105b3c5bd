package entries

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/source"
)

// A MAT-file of version 5 to 7 is a header and a list of variables. Everything
// after the header is a field: a type, a length in bytes, and those bytes.

// MATHeader is the length of the header, which ends in a version and a byte-order mark.
const MATHeader = 128

// The types of fields, the classes of arrays, and their flags.
const (
	matInt32      = 5
	matMatrix     = 14
	matCompressed = 15

	classCell   = 1
	classStruct = 2
	classObject = 3
	classSparse = 5
	classSingle = 7
	classUint64 = 15
	classOpaque = 17

	flagLogical = 0x200
	flagComplex = 0x800
)

var matElements = map[uint32]element{
	1: {kind: 'i', size: 1}, 2: {kind: 'u', size: 1}, 3: {kind: 'i', size: 2}, 4: {kind: 'u', size: 2}, 5: {kind: 'i', size: 4}, 6: {kind: 'u', size: 4},
	7: {kind: 'f', size: 4}, 9: {kind: 'f', size: 8}, 12: {kind: 'i', size: 8}, 13: {kind: 'u', size: 8},
}

// IsMAT reports whether head starts a MAT-file of version 5 or later.
func IsMAT(head []byte) bool {
	return len(head) >= MATHeader && head[0] != 0 &&
		slices.Contains([]string{"\x00\x01IM", "\x01\x00MI", "\x00\x02IM", "\x02\x00MI"}, string(head[MATHeader-4:MATHeader])) ||
		bytes.HasPrefix(head, []byte("MATLAB 5.0 MAT")) || bytes.HasPrefix(head, []byte("MATLAB 7.3 MAT"))
}

// ReadMAT reads one full or sparse array of a MAT-file.
func ReadMAT(f *source.File) (Array, error) { return readChosen(f, matArrays) }

// RefuseMAT returns the error for a MAT-file where an SDP belongs.
func RefuseMAT(f *source.File) error {
	_, err := listInMemory(f, matArrays)
	return cmp.Or(err, f.Errorf(0, "this is a MATLAB file, and no SDPA file; "+fromSeDuMi))
}

const fromSeDuMi = "for a problem in SeDuMi's format, write SDPA's with writesdpa('problem.dat-s', A, b, c, K), which comes with CSDP"

func matArrays(f *source.File, file *io.SectionReader) ([]member, error) {
	data, err := io.ReadAll(io.NewSectionReader(file, 0, MATHeader))
	switch {
	case err != nil:
		return nil, err
	case !IsMAT(data):
		return nil, f.Errorf(0, "this is not a MAT-file of version 5 to 7; save it again with save -v7, or check %v", option.Format)
	case bytes.HasPrefix(data, []byte("MATLAB 7.3")) || len(data) >= MATHeader && data[MATHeader-4]|data[MATHeader-3] == 2:
		return nil, f.Errorf(0, "this is a MATLAB 7.3 file, which is HDF5; save it again with save -v7")
	case len(data) < MATHeader:
		return nil, damaged(f)
	}
	var order binary.ByteOrder = binary.LittleEndian
	if data[MATHeader-2] == 'M' {
		order = binary.BigEndian
	}
	var variables [][]member
	for start := int64(MATHeader); start < file.Size(); {
		var tag [8]byte
		_, err := file.ReadAt(tag[:], start)
		field := io.NewSectionReader(file, start, 8+int64(order.Uint32(tag[4:])))
		if start += field.Size(); err != nil || start > file.Size() {
			return nil, damaged(f)
		}
		open := func() *variable { return openVariable(f, order, field, order.Uint32(tag[:]) == matCompressed) }
		v := open()
		if v.err != nil {
			return nil, v.err
		}
		if v.name != "" { // MATLAB stores the data of objects in a variable with no name
			found := v.members(nil, v.name, 0, open)
			found[0].opaque = found[0].opaque || v.err != nil // a fault matters only in the array that is chosen
			variables = append(variables, found)
		}
	}
	arrays := lastOfEach(f, variables)
	if f.Array == "" && holds(arrays, "K") && holds(arrays, "A", "At") && holds(arrays, "b") && holds(arrays, "c", "C") {
		return nil, f.Errorf(0, "this MATLAB file holds an SDP, and no tensor or SDPA text; "+fromSeDuMi)
	}
	return arrays, nil
}

func damaged(f *source.File) error {
	return f.Errorf(0, "the MAT-file is damaged or cut short; copy it again")
}

// maxMATDepth is how deep structs and cells are searched.
const maxMATDepth = 32

// members lists the variable and the arrays within it, each stored as a variable is.
// A name is MATLAB's: Problem.A, cells{2} or runs(3).A. open starts the variable again.
func (v *variable) members(list []member, name string, depth int, open func() *variable) []member {
	start, end, class := v.start, v.end, v.flags&0xff
	reopen := func() *variable {
		again := open()
		if start > 0 {
			again.skipTo(start)
			again.startArray()
		}
		again.name = name
		return again
	}
	m := member{name: name, sizes: v.sizes, opaque: class == classObject, part: depth > 0, read: func() (Array, error) {
		again := reopen()
		return Array{again.list}, again.read()
	}, locate: func() (*stored, error) { return locateMAT(reopen) }}
	if class < classSparse || class > classUint64 {
		m.sizes = nil
	}
	if depth == 0 || m.isCandidate() || name == v.Array {
		list = append(list, m)
	}
	if class != classCell && class != classStruct || depth == maxMATDepth || v.Array != "" && !strings.HasPrefix(v.Array, name) {
		return list
	}
	var fields []string
	if class == classStruct {
		fields = v.fieldNames()
	}
	single := !slices.ContainsFunc(v.sizes, func(size int64) bool { return size != 1 })
	for i := 0; v.err == nil && v.offset+int64(v.padding) < end && (class == classCell || fields != nil); i++ {
		inner := fmt.Sprintf("%s{%d}", name, i+1)
		if class == classStruct && single {
			inner = name + "." + fields[i%len(fields)]
		} else if class == classStruct {
			inner = fmt.Sprintf("%s(%d).%s", name, i/len(fields)+1, fields[i%len(fields)])
		}
		v.startArray()
		innerEnd := v.end
		if list = v.members(list, inner, depth+1, open); innerEnd < end {
			v.skipTo(innerEnd)
		} else {
			break
		}
	}
	return list
}

// fieldNames reads the names of a struct's fields, which are padded to one length.
func (v *variable) fieldNames() (names []string) {
	const longest = 1 << 24
	width := v.wholes(1)
	_, length := v.startField()
	if v.require(len(width) == 1 && length <= longest); v.err != nil || width[0] == 0 {
		return nil
	}
	for padded := range slices.Chunk(v.take(int(length)), int(width[0])) {
		name, _, _ := bytes.Cut(padded, []byte{0})
		names = append(names, string(name))
	}
	return names
}
