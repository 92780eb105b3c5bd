// Package textio is the one place where files become text and text becomes
// files. Readers get UTF-8 with "\n" line ends, whatever the compression,
// encoding and line ends on disk; writers never leave half a file.
//
// Bytes that are not UTF-8 pass through unchanged, so that a comment in a
// legacy code page does no harm. A reader that keeps text, such as a label,
// checks it with CheckUTF8.
package textio

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"unicode"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/machine/lazy"
)

// MaxBytes limits the size of an input after decompression.
const MaxBytes int64 = 4 << 30

// Past freeBytes, gzip may expand a file maxExpansion times. Real edge lists expand
// some 3 to 30 times, and a file made to fill memory 1000 times. So does a tensor
// that is mostly zeros, whose reader therefore calls AllowAnyRatio.
const (
	freeBytes    = 128 << 20
	maxExpansion = 200
)

const (
	gzipMagic  = "\x1f\x8b"
	bufferSize = 64 << 10
	// peekSize suits a buffer that is only there to look ahead: larger reads bypass it.
	peekSize = 1024
)

// Name returns what messages call the input at path.
func Name(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// PipeIn is the advice for a formula that stands in place of a file's name.
const PipeIn = "a formula goes in a file, or on standard input: echo 'x^2 + y^2' | wtensor eig -"

var formula = lazy.Regexp(`[\pL\d)}] ?(\^|\*\*?) ?[\pL\d({]|[\pL\d)] [-+] [\pL\d(]|\pL[²³⁴]|[<>]=|^[\[{]+ ?-?\d.*[\]}]$`)

// IsFormula reports whether text is more likely a form or a matrix than a path.
func IsFormula(text string) bool {
	hasExtension := len(filepath.Ext(text)) > 1 && unicode.IsLetter(rune(filepath.Ext(text)[1]))
	return !hasExtension && formula().MatchString(text)
}

type readCloser struct {
	io.Reader
	io.Closer
}

// Open opens a text file, or standard input for "-". The encoding may be
// empty; a byte-order mark overrules it. Every error, from Read too, is a
// fault that names the file.
func Open(path, encoding string) (io.ReadCloser, error) {
	raw, err := OpenBytes(path)
	if err != nil {
		return nil, err
	}
	text, err := Decode(raw, Name(path), encoding)
	if err != nil {
		_ = raw.Close()
		return nil, err
	}
	return readCloser{text, raw}, nil
}

// OpenBytes is Open for a file that may be binary: it only decompresses.
func OpenBytes(path string) (io.ReadCloser, error) {
	file := io.NopCloser(os.Stdin)
	if path != "-" {
		info, err := os.Stat(path)
		if err == nil && info.IsDir() {
			return nil, fault.At(path, 0, "this is a folder; name a file in it")
		}
		if err == nil && info.Size() > MaxBytes {
			return nil, tooLarge(path, MaxBytes)
		}
		if err != nil && IsFormula(path) {
			return nil, fault.Inputf("there is no file %.80q; %s", path, PipeIn)
		}
		if file, err = os.Open(path); err != nil {
			return nil, fault.At(path, 0, "cannot open it: %w; check the name and its permissions", Cause(err))
		}
	}
	plain, err := Decompress(file, Name(path))
	if err != nil {
		_ = file.Close()
		return nil, err
	}
	return readCloser{plain, file}, nil
}

// Decompress is OpenBytes for an input that is already open.
func Decompress(r io.Reader, name string) (io.Reader, error) { return decompress(r, name, MaxBytes) }

func decompress(r io.Reader, name string, limit int64) (io.Reader, error) {
	stored := &guard{r: r, name: name, limit: limit}
	buffered := bufio.NewReaderSize(stored, peekSize)
	head, _ := buffered.Peek(2) // the guard repeats any error at the next Read
	if !bytes.HasPrefix(head, []byte(gzipMagic)) {
		return buffered, nil
	}
	unzipped, err := gzip.NewReader(bufio.NewReaderSize(buffered, bufferSize/4))
	if err != nil {
		return nil, unreadable(name, err)
	}
	return &guard{r: unzipped, name: name, limit: limit, packed: stored}, nil
}

// AllowAnyRatio leaves only the limit of MaxBytes on what OpenBytes or Decompress returned.
func AllowAnyRatio(r io.Reader) {
	switch r := r.(type) {
	case readCloser:
		AllowAnyRatio(r.Reader)
	case *guard:
		r.packed = nil
	}
}

// Unpacked limits r, which unpacks an array of the named file, to MaxBytes. Every
// error is a fault that names the file.
func Unpacked(r io.Reader, name string) io.Reader { return &guard{r: r, name: name, limit: MaxBytes} }

// guard enforces the size limits and turns errors into faults. After an error,
// every Read returns it again.
type guard struct {
	r           io.Reader
	name        string
	read, limit int64
	packed      *guard // the compressed bytes, if r unpacks them
	err         error
}

func (g *guard) Read(p []byte) (n int, err error) {
	if g.err != nil {
		return 0, g.err
	}
	n, err = g.r.Read(p)
	if g.err = err; err != io.EOF && errors.Is(err, io.EOF) {
		g.err = errors.New(err.Error()) // a failure that wraps EOF must not pass for the end of the input
	}
	if g.read += int64(n); g.read > g.limit {
		g.err = tooLarge(g.name, g.limit)
	} else if g.packed != nil && g.read > max(freeBytes, maxExpansion*g.packed.read) {
		g.err = fault.At(g.name, 0, "it unpacks to more than the limit of %d MiB and %d times its size; if that is meant, pipe it in through zcat", freeBytes>>20, maxExpansion)
	}
	if g.err != nil && !errors.Is(g.err, io.EOF) && !errors.Is(g.err, fault.ErrInput) {
		g.err = unreadable(g.name, g.err)
	}
	return n, g.err
}

func tooLarge(name string, limit int64) error {
	return fault.At(name, 0, "it holds more than the limit of %d MiB; a tensor that is mostly zeros is smaller as a list of its entries", limit>>20)
}

func unreadable(name string, err error) error {
	return fault.At(name, 0, "cannot read it to the end: %w; if it is damaged or cut short, copy it again", Cause(err))
}

// Cause drops the operation and path, which our messages give in their own way.
func Cause(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}
