package textio

import (
	"io"
	"math"
	"os"
)

// OpenLarge is Open for text that is streamed, and so may pass MaxBytes if it is in a regular file.
func OpenLarge(path string) (io.ReadCloser, error) {
	if info, err := os.Stat(path); path == "-" || err != nil || !info.Mode().IsRegular() {
		return Open(path, "")
	}
	file, err := os.Open(path)
	if err != nil {
		return Open(path, "") // for its message
	}
	text, err := decompress(file, path, math.MaxInt64)
	if err == nil {
		text, err = Decode(text, path, "")
	}
	if err != nil {
		_ = file.Close() // it was only read
		return nil, err
	}
	return readCloser{text, file}, nil
}
