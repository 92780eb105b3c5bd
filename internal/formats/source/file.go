// Package source holds what every reader starts from: the open file with its
// name and lines, the user's options, the notes for the user, and the limits.
package source

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"path/filepath"
	"strings"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/model"
)

const (
	// MaxLine limits a line, in the formats that are read line by line.
	MaxLine = 64 << 20
	// MaxIndices limits the members of all edges.
	MaxIndices = 1 << 28
	// MaxUnused limits how far a dimension may exceed the number of indices in the
	// file, so that a small file cannot demand much memory.
	MaxUnused = 1 << 22

	headSize = 64 << 10
)

// File is an input that is being read.
type File struct {
	Options
	Name string
	// Path is where the file was opened, or "" if the caller gave a reader.
	Path string
	// Extension is the name's, in lower case and without .gz.
	Extension string
	// Stated says that an option or a marker named the format, so it was not guessed.
	Stated bool
	// Marked says that wtensor wrote the file, so that every cell is what its marker says.
	Marked bool
	// Formulas says that the entries of a matrix hold parameters.
	Formulas bool
	// Container is the format that the content declares itself to have, if any. It
	// differs from Format where an array is read as a hypergraph.
	Container string
	// Notes say what was left out or merged.
	Notes []string
	// Inexact says that different numbers were taken for one, because their floats
	// are equal. The file then defines no exact tensor.
	Inexact bool
	// Content yields the text, or the bytes of a binary format.
	Content *bufio.Reader
	// Short says that Head is the whole file.
	Short bool
	// Try reads the file again with these options added, and is false if that fails.
	// It is nil within such a trial.
	Try func(Options) bool
	// AllowAnyRatio lifts the limit on how far gzip may expand the file. It is for a
	// reader that drops zeros as they come, and limits what it keeps.
	AllowAnyRatio func()

	head          []byte
	err           error
	notedCodePage bool
}

// New wraps content, whose reader must repeat an error once it has given one.
func New(name string, content io.Reader, o Options) *File {
	f := &File{Options: o, Name: name, Extension: Extension(name), AllowAnyRatio: func() {}}
	// A small file gets small buffers, since a batch reads many of them.
	head, err := io.ReadAll(io.LimitReader(content, headSize)) // the next read repeats any error
	f.Content = bufio.NewReaderSize(io.MultiReader(bytes.NewReader(head), content), min(len(head)+1, headSize))
	f.head, f.Short = head, err == nil && len(head) < headSize
	if end := bytes.LastIndexByte(head, '\n'); !f.Short && end >= 0 {
		f.head = head[:end+1]
	}
	return f
}

// Extension returns the extension of a path, in lower case and without .gz.
func Extension(path string) string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
}

// Errorf returns an input error at a line; 0 stands for the whole file. After a
// read error it returns that error instead, since it is the real cause.
func (f *File) Errorf(line int, format string, args ...any) error {
	if f.err != nil {
		return f.err
	}
	return fault.At(f.Name, line, format, args...)
}

// Err returns the error that ended Lines early, if any.
func (f *File) Err() error { return f.err }

// Notef adds a note.
func (f *File) Notef(format string, args ...any) {
	f.Notes = append(f.Notes, fault.Sprintf(format, args...))
}

// Head returns the start of the content, cut after a whole line if there is
// one. It must not be changed.
func (f *File) Head() []byte { return f.head }

// Lines yields each line with its number. A line is valid until the next one.
// Check Err afterwards.
func (f *File) Lines() iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		for number := 1; ; number++ {
			if line, ok := f.Line(number); !ok || !yield(number, line) {
				return
			}
		}
	}
}

// Line is one step of Lines. The number is for messages.
func (f *File) Line(number int) (line []byte, ok bool) {
	line, err := f.Content.ReadSlice('\n')
	if err != nil {
		if line = f.finishLine(number, line, err); len(line) == 0 {
			return nil, false
		}
	}
	return line[:len(line)-1], true
}

// finishLine completes a line that outgrew the buffer or has no line end.
func (f *File) finishLine(number int, start []byte, err error) []byte {
	line := bytes.Clone(start)
	for errors.Is(err, bufio.ErrBufferFull) {
		start, err = f.Content.ReadSlice('\n')
		if line = append(line, start...); len(line) > MaxLine {
			err = f.Errorf(number, "the line is longer than the limit of %d MiB; check the line ends, and %v", MaxLine>>20, option.Format)
		}
	}
	switch {
	case err == nil:
		return line
	case !errors.Is(err, io.EOF):
		f.err = err
	case len(line) > 0:
		return append(line, '\n')
	}
	return nil
}

// CheckDimension refuses a dimension beyond the limits, given how many indices
// the file holds.
func (f *File) CheckDimension(line int, dimension int64, indices int) error {
	const renumber = "renumber the indices from 1, which leaves out the eigenvalue 0 that each unused one adds"
	if dimension > model.MaxDimension {
		return f.Errorf(line, "the dimension %d is above the limit of %d; "+renumber, dimension, model.MaxDimension)
	}
	if dimension > int64(indices)+MaxUnused {
		return f.Errorf(line, "the dimension %d leaves more than the limit of %d indices unused; "+renumber, dimension, MaxUnused)
	}
	return nil
}

// Count returns "1 edge" or "2 edges".
func Count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}
