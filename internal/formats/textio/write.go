package textio

import (
	"bufio"
	"compress/gzip"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/wtensor/wtensor/internal/fault"
)

// WriteFile stores what write produces at path, or on standard output for "-",
// compressed if the name ends in .gz. A regular file appears whole or not at
// all; devices and pipes are written directly, and symbolic links followed.
// An error of write's own comes back unchanged.
func WriteFile(path string, write func(io.Writer) error) error {
	standard, old, err := destination(path)
	switch {
	case err != nil:
		return err
	case path == "-":
		return stream(standard, "standard output", write)
	case standard != nil:
		return stream(standard, path, write)
	case old == nil || old.Mode().IsRegular():
		return replace(path, old, write)
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return unwritable(path, err)
	}
	return closeAfter(file, path, stream(file, path, write))
}

// destination returns the standard stream that path leads to, or else the file that is there, if any.
func destination(path string) (standard *os.File, old fs.FileInfo, err error) {
	if path == "-" {
		return os.Stdout, nil, nil
	}
	old, err = os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, nil, nil
	case errors.Is(err, syscall.ENOTDIR):
		return nil, nil, noFolder(path)
	case errors.Is(err, syscall.ENAMETOOLONG):
		return nil, nil, fault.At(path, 0, "this name is too long for the file system; choose a shorter one")
	case err != nil:
		return nil, nil, unwritable(path, err)
	case old.IsDir():
		return nil, nil, fault.At(path, 0, "this is a folder; name a file to write")
	}
	// /dev/stdout may lead to a regular file that the shell holds open.
	for _, standard := range []*os.File{os.Stdout, os.Stderr} {
		if open, err := standard.Stat(); err == nil && os.SameFile(old, open) {
			return standard, nil, nil
		}
	}
	return nil, old, nil
}

// tryOpening finds that a file is write-protected, which a rename would not.
func tryOpening(path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return unwritable(path, err)
	}
	return closeAfter(file, path, nil)
}

// createBeside begins a temporary file in the folder that path leads to.
func createBeside(path string) (*os.File, error) {
	folder, _ := filepath.Split(followLinks(path))
	file, err := createTemporary(folder + ".wtensor-" + rand.Text()[:12] + ".tmp")
	if errors.Is(err, fs.ErrNotExist) {
		return nil, noFolder(path)
	}
	return file, unwritable(path, err)
}

func noFolder(path string) error {
	return fault.At(path, 0, "the folder %s does not exist; create it, or choose another place", filepath.Dir(followLinks(path)))
}

// replace writes a temporary file beside the target, and renames it.
func replace(path string, old fs.FileInfo, write func(io.Writer) error) error {
	if old != nil {
		if err := tryOpening(path); err != nil {
			return err
		}
	}
	target := followLinks(path)
	file, err := createBeside(path)
	if err != nil {
		return err
	}
	defer removeTemporary(file.Name())
	if old != nil {
		_ = file.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	if err = stream(file, path, write); err == nil {
		err = unwritable(path, file.Sync())
	}
	if err = closeAfter(file, path, err); err != nil {
		return err
	}
	return unwritable(path, os.Rename(file.Name(), target))
}

// followLinks returns the file that path stands for, which need not exist yet.
func followLinks(path string) string {
	const maxLinks = 255
	for range maxLinks {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			folder, _ := filepath.Split(path) // Join would remove ".." without following links
			target = folder + target
		}
		path = target
	}
	return path
}

func closeAfter(file *os.File, name string, err error) error {
	if closeErr := file.Close(); err == nil {
		return unwritable(name, closeErr)
	}
	return err
}

func stream(file io.Writer, name string, write func(io.Writer) error) error {
	out := bufio.NewWriterSize(faultWriter{file, name}, bufferSize)
	if strings.EqualFold(filepath.Ext(name), ".gz") {
		zipped := gzip.NewWriter(out)
		if err := write(zipped); err != nil {
			return err
		}
		if err := zipped.Close(); err != nil {
			return err
		}
	} else if err := write(out); err != nil {
		return err
	}
	return out.Flush()
}

type faultWriter struct {
	w    io.Writer
	name string
}

func (f faultWriter) Write(p []byte) (int, error) {
	n, err := f.w.Write(p)
	return n, unwritable(f.name, err)
}

// unwritable turns an error of the file system into a fault, and keeps nil.
func unwritable(name string, err error) error {
	if err == nil {
		return nil
	}
	return fault.At(name, 0, "cannot write it: %w; check permissions and free space, or choose another place", Cause(err))
}
