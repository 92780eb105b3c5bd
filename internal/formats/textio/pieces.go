package textio

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"strings"
)

// Pieces is an output that is written in place, so that what it has been given outlasts a kill.
// If its name ends in .gz, each piece is a gzip member, and the file is valid after any of them.
type Pieces struct {
	file                  *os.File
	name                  string
	isRegular, isStandard bool
	zipper                *gzip.Writer
	zipped                bytes.Buffer
}

// IsRegular reports whether an output at path is a file of its own, and no device, pipe or standard stream.
func IsRegular(path string) bool {
	standard, old, err := destination(path)
	return err == nil && standard == nil && (old == nil || old.Mode().IsRegular())
}

// OpenPieces opens or creates the output at path, or standard output for "-". It keeps the content.
func OpenPieces(path string) (*Pieces, error) {
	standard, _, err := destination(path)
	if err != nil {
		return nil, err
	}
	p := &Pieces{file: standard, name: path, isStandard: standard != nil, isRegular: IsRegular(path)}
	if path == "-" {
		p.name = "standard output"
	}
	if strings.EqualFold(filepath.Ext(path), ".gz") {
		p.zipper, _ = gzip.NewWriterLevel(&p.zipped, gzip.BestSpeed) // the level is valid
	}
	if standard == nil {
		if p.file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666); err != nil {
			return nil, unwritable(path, err)
		}
	}
	return p, nil
}

// Keep cuts a regular file off after so many bytes, where the next piece then goes.
func (p *Pieces) Keep(size int64) error {
	if !p.isRegular {
		return nil
	}
	err := p.file.Truncate(size)
	if err == nil {
		_, err = p.file.Seek(size, io.SeekStart)
	}
	return unwritable(p.name, err)
}

// Add writes a piece, and returns the bytes that it became, which last until the next call.
func (p *Pieces) Add(piece []byte) ([]byte, error) {
	if len(piece) == 0 {
		return nil, nil
	}
	if p.zipper != nil {
		p.zipped.Reset()
		p.zipper.Reset(&p.zipped)
		_, _ = p.zipper.Write(piece) // a buffer takes everything
		_ = p.zipper.Close()
		piece = p.zipped.Bytes()
	}
	_, err := p.file.Write(piece)
	return piece, unwritable(p.name, err)
}

// Sync waits until a regular file is on its disk.
func (p *Pieces) Sync() error {
	if !p.isRegular {
		return nil
	}
	return unwritable(p.name, p.file.Sync())
}

// Close leaves a standard stream open.
func (p *Pieces) Close() error {
	if p.isStandard {
		return nil
	}
	return closeAfter(p.file, p.name, nil)
}
