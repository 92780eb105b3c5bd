package entries

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/textio"
)

// ZipMagic starts every .npz file.
const ZipMagic = "PK\x03\x04"

// member is one of the named things in a .mat or .npz file.
type member struct {
	name string
	// sizes is nil if this is not an array of numbers.
	sizes []int64
	// opaque marks an object, which may hold the tensor though it cannot be read.
	opaque bool
	// part says that it is a field of a struct, or a cell.
	part bool
	read func() (Array, error)
	// locate is read for a stack.
	locate func() (*stored, error)
}

// isCandidate is false for single numbers and text, and for a vector within a struct.
func (m member) isCandidate() bool {
	long := len(slices.DeleteFunc(slices.Clone(m.sizes), func(size int64) bool { return size <= 1 }))
	return m.opaque || long > 1 || long == 1 && !m.part
}

func holds(members []member, names ...string) bool {
	return slices.ContainsFunc(members, func(m member) bool { return slices.Contains(names, m.name) })
}

// lastOfEach keeps the last of the variables that have one name, as loading the file
// would. Each variable comes as its members, itself first.
func lastOfEach(f *source.File, variables [][]member) (members []member) {
	last := map[string]int{}
	for i, v := range variables {
		last[v[0].name] = i
	}
	for i, v := range variables {
		if last[v[0].name] == i {
			members = append(members, v...)
		}
	}
	if earlier := len(variables) - len(last); earlier > 0 {
		f.Notef("left out %s whose name is stored again later, as loading the file does", source.Count(earlier, "variable", "variables"))
	}
	return members
}

// readChosen reads one array of a file whose members are listed by list.
func readChosen(f *source.File, list func(*source.File, *io.SectionReader) ([]member, error)) (Array, error) {
	members, err := listInMemory(f, list)
	if err != nil {
		return Array{}, err
	}
	chosen, err := choose(f, members, false)
	if err != nil {
		return Array{}, err
	}
	return chosen.read()
}

func listInMemory(f *source.File, list func(*source.File, *io.SectionReader) ([]member, error)) ([]member, error) {
	data, err := io.ReadAll(f.Content)
	if err != nil {
		return nil, err
	}
	return list(f, io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))))
}

// choose returns the array that the Array option names, or else the only one that may be meant.
func choose(f *source.File, members []member, stack bool) (member, error) {
	chosen := slices.DeleteFunc(slices.Clone(members), func(m member) bool {
		return m.name != f.Array && (f.Array != "" || len(members) > 1 && !m.isCandidate())
	})
	if len(chosen) != 1 || chosen[0].sizes == nil && slices.ContainsFunc(members, func(m member) bool { return m.part && m.isCandidate() }) {
		return member{}, ambiguousArray(f, members, stack)
	}
	if f.Array == "" && len(members) > 1 {
		f.Notef("read the array %s, and left out the rest", textio.Printable(chosen[0].name))
	}
	return chosen[0], nil
}

// ambiguousArray lists what a file holds, with the likeliest arrays first.
func ambiguousArray(f *source.File, members []member, stack bool) error {
	const shown = 12
	var likely, others []string
	var choices []source.Choice
	remedy := "save the array alone"
	for _, m := range members {
		name := textio.Printable(m.name)
		text := fault.Sprintf("%.80s (%s)", name, cmp.Or(shape(m.sizes), "not an array of numbers"))
		if !m.isCandidate() {
			others = append(others, text)
			continue
		}
		likely = append(likely, text)
		if len(m.sizes) < 2 || len(choices) == shown || name != m.name {
			continue
		}
		stacked := isStack(m.sizes, f.Container == source.MAT)
		if stack && stacked || !stack && (slices.Min(m.sizes) == slices.Max(m.sizes) || len(m.sizes) == 2 && f.WantsTable()) {
			choices = append(choices, source.Choice{Options: source.Options{Array: name}})
		}
		if stacked && !stack {
			remedy = fmt.Sprintf("save the array alone; for a stack of tensors, name it with %v and %s", option.Array, stackAdvice())
		}
	}
	all := slices.Concat(likely, others)
	if len(all) > shown {
		all = append(all[:shown], fmt.Sprint("and ", len(all)-shown, " more"))
	}
	cause := "the file holds " + cmp.Or(strings.Join(all, ", "), "nothing")
	if f.Array != "" {
		cause += fault.Sprintf(", and not one %.80q", f.Array)
	}
	return f.Ambiguous(0, cause, remedy, choices...)
}

// ReadNPZ reads one array of a NumPy archive.
func ReadNPZ(f *source.File) (Array, error) { return readChosen(f, npzArrays) }

func npzArrays(f *source.File, data *io.SectionReader) ([]member, error) {
	archive, err := zip.NewReader(data, data.Size())
	if err != nil {
		return nil, f.Errorf(0, "this is not a whole zip archive, as numpy.savez writes; if it is cut short, copy it again")
	}
	var variables [][]member
	for _, file := range archive.File {
		if strings.HasPrefix(file.Name, "xl/") || file.Name == "content.xml" {
			return nil, f.Errorf(0, "this file is an Excel or OpenDocument workbook; save the sheet as CSV")
		}
		name, isArray := strings.CutSuffix(file.Name, ".npy")
		if !isArray {
			continue
		}
		open := func() (*list, error) {
			content, err := file.Open() // it needs no closing
			if err != nil {
				return nil, f.Errorf(0, "cannot unpack %.40q: %w; write the file again with numpy.savez", file.Name, err)
			}
			l := newList(f)
			l.content = bufio.NewReader(textio.Unpacked(content, f.Name))
			return l, nil
		}
		l, err := open()
		if err != nil {
			return nil, err
		}
		_, _, sizes, _ := l.numpyHeader() // a fault matters only in the array that is chosen
		variables = append(variables, []member{{name: name, sizes: sizes, read: func() (Array, error) {
			l, _ := open() // it opened without error above
			return Array{l}, l.readNumPy()
		}, locate: func() (*stored, error) {
			var plain *io.SectionReader
			if start, err := file.DataOffset(); err == nil && file.Method == zip.Store {
				plain = io.NewSectionReader(data, start, int64(file.UncompressedSize64))
			}
			return locateNumPy(open, plain, int64(file.UncompressedSize64))
		}}})
	}
	arrays := lastOfEach(f, variables)
	switch {
	case arrays == nil:
		return nil, f.Errorf(0, "this file is a zip archive with no NumPy array; unpack it")
	case f.Array == "" && holds(arrays, "format") && holds(arrays, "shape") && holds(arrays, "data"):
		return nil, f.Errorf(0, "this file is one of SciPy's sparse matrices; write it with scipy.io.mmwrite")
	}
	return arrays, nil
}
