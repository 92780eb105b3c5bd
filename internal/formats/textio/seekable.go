package textio

import (
	"errors"
	"io"
	"os"

	"github.com/wtensor/wtensor/internal/fault"
)

// Seekable is a binary input that can be read again and again, without holding it in memory.
type Seekable struct {
	name       string
	file       *os.File
	size       int64
	compressed bool
}

// OpenSeekable opens a file of any size. It copies standard input or a pipe to a temporary file.
func OpenSeekable(path string) (*Seekable, error) {
	if info, err := os.Stat(path); path != "-" && err == nil && info.Mode().IsRegular() {
		if file, err := os.Open(path); err == nil {
			var head [2]byte
			_, _ = file.ReadAt(head[:], 0) // a later read repeats any error
			return &Seekable{path, file, info.Size(), string(head[:]) == gzipMagic}, nil
		}
	}
	raw, err := OpenBytes(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = raw.Close() }() // it was only read
	AllowAnyRatio(raw)
	return Spill(raw, Name(path))
}

// Spill copies the named input to a temporary file. That file has no name, so it
// goes when it is closed, or when the process is killed.
func Spill(r io.Reader, name string) (*Seekable, error) {
	file, err := os.CreateTemp("", "wtensor-*")
	if err == nil {
		_ = os.Remove(file.Name()) // it stays open
		s := &Seekable{name: name, file: file}
		if s.size, err = io.Copy(file, r); err == nil {
			return s, nil
		}
		_ = s.Close() // the error of the copy matters more
	}
	if errors.Is(err, fault.ErrInput) {
		return nil, err
	}
	return nil, fault.At(name, 0, "cannot copy it to a temporary file in %s: %w; set TMPDIR to a folder with room, or give a file that is not compressed", os.TempDir(), Cause(err))
}

// Plain returns the content, or nil if that is compressed with gzip.
func (s *Seekable) Plain() *io.SectionReader {
	if s.compressed {
		return nil
	}
	return io.NewSectionReader(s.file, 0, s.size)
}

// Open returns the content from its start, decompressed.
func (s *Seekable) Open() (io.Reader, error) {
	content, err := decompress(io.NewSectionReader(s.file, 0, s.size), s.name, max(s.size, MaxBytes))
	AllowAnyRatio(content)
	return content, err
}

// Unpack makes the content plain.
func (s *Seekable) Unpack() error {
	if !s.compressed {
		return nil
	}
	content, err := s.Open()
	if err != nil {
		return err
	}
	plain, err := Spill(content, s.name)
	if err == nil {
		_ = s.Close() // it was only read
		*s = *plain
	}
	return err
}

// Close closes the file.
func (s *Seekable) Close() error { return s.file.Close() }
