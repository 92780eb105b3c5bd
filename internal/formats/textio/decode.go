package textio

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
)

// The UTF-32 mark starts with the UTF-16 one, so it comes first.
var byteOrderMarks = []struct {
	mark     string
	encoding encoding.Encoding
}{
	{"\xef\xbb\xbf", unicode.UTF8},
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

// CheckEncoding reports whether name is empty or names a known encoding.
func CheckEncoding(name string) error {
	_, err := findEncoding(name)
	return err
}

func findEncoding(name string) (encoding.Encoding, error) {
	if name == "" {
		return unicode.UTF8, nil
	}
	for _, spelling := range []string{name, strings.ReplaceAll(name, "-", ""), strings.ReplaceAll(name, "_", "-")} {
		if found, err := htmlindex.Get(spelling); err == nil && found != encoding.Replacement {
			return found, nil
		}
		if found, err := ianaindex.IANA.Encoding(spelling); err == nil && found != nil {
			return found, nil
		}
	}
	return nil, fault.Optionf(option.Encoding, "%q is unknown; use a name such as windows-1252, macintosh, cp850, shift_jis, gbk or utf-16le", name)
}

// CheckUTF8 returns an error, without a place, if text is not UTF-8.
func CheckUTF8(text []byte) error {
	if utf8.Valid(text) {
		return nil
	}
	return fault.Errorf("%.40q is not UTF-8; name the file's code page, as in %s", text, option.Encoding.With("windows-1252"))
}

// Decode turns the bytes of the named input into text, as Open does.
func Decode(r io.Reader, name, encodingName string) (io.Reader, error) {
	chosen, err := findEncoding(encodingName)
	if err != nil {
		return nil, err
	}
	buffered := bufio.NewReaderSize(r, peekSize)
	head, err := buffered.Peek(peekSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if err := refuseBinary(head, name); err != nil {
		return nil, err
	}
	if encodingName == "" {
		chosen = unmarkedEncoding(head)
	}
	for _, bom := range byteOrderMarks {
		if bytes.HasPrefix(head, []byte(bom.mark)) {
			chosen = bom.encoding
			_, _ = buffered.Discard(len(bom.mark)) // these bytes were just seen
			break
		}
	}
	if chosen == unicode.UTF8 {
		return &cleaner{r: buffered, name: name}, nil
	}
	return &cleaner{r: chosen.NewDecoder().Reader(buffered), name: name, decoded: true}, nil
}

// unmarkedEncoding recognises UTF-16 without a byte-order mark by the zero byte in
// each ASCII character.
func unmarkedEncoding(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch enough := len(head) / 16; {
	case zeros[1] > enough && zeros[1] > 4*zeros[0]:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case zeros[0] > enough && zeros[0] > 4*zeros[1]:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return unicode.UTF8
}

// cleaner turns CR and CRLF into LF, and stops at what is not text.
type cleaner struct {
	r       io.Reader
	name    string
	decoded bool // r is a decoder, which marks bad bytes with U+FFFD
	lines   int
	afterCR bool
	recent  uint32 // the last three bytes, since a U+FFFD may span two reads
	err     error
}

func (c *cleaner) Read(p []byte) (n int, err error) {
	for n == 0 && c.err == nil && len(p) > 0 {
		n, c.err = c.r.Read(p)
		n = c.normalizeLineEnds(p[:n])
	}
	problem := ""
	if bad := bytes.IndexByte(p[:n], 0); bad >= 0 {
		n, problem = bad, "it holds a NUL byte, so it is not text; check the file, or name its encoding"
	} else if bad := c.undecodable(p[:n]); bad >= 0 {
		n, problem = bad, "some bytes do not fit the encoding; name the right one"
	}
	c.lines += bytes.Count(p[:n], []byte{'\n'})
	if problem != "" {
		c.err = fault.At(c.name, c.lines+1, "%s with %v", problem, option.Encoding)
	}
	return n, c.err
}

func (c *cleaner) undecodable(p []byte) int {
	if !c.decoded {
		return -1
	}
	for i, b := range p {
		if c.recent = (c.recent<<8 | uint32(b)) & 0xffffff; c.recent == 0xefbfbd {
			return i
		}
	}
	return -1
}

func (c *cleaner) normalizeLineEnds(p []byte) int {
	if !c.afterCR && bytes.IndexByte(p, '\r') < 0 {
		return len(p)
	}
	n, afterCR := 0, c.afterCR
	for _, b := range p {
		if b == '\r' {
			p[n] = '\n'
			n++
		} else if b != '\n' || !afterCR {
			p[n] = b
			n++
		}
		afterCR = b == '\r'
	}
	c.afterCR = afterCR
	return n
}
