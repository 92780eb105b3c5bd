package formats

import (
	"bytes"
	"compress/gzip"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
)

// A sample is a file and what it means. The fuzz targets start from them too.
type sample struct {
	name, text string
	options    Options
	want       monomials
	note       string
}

// laplacian spells out Definition 4.1 for edges such as "a,b,c" or "a,b,c=2.5".
func laplacian(edges ...string) monomials {
	form := monomials{}
	for _, edge := range edges {
		members, weightText, _ := strings.Cut(edge, "=")
		weight, err := strconv.ParseFloat(weightText, 64)
		if err != nil {
			weight = 1
		}
		labels := slices.Sorted(strings.SplitSeq(members, ","))
		form[strings.Join(labels, " ")] -= float64(len(labels)) * weight
		for _, label := range labels {
			form[strings.Join(slices.Repeat([]string{label}, len(labels)), " ")] += weight
		}
	}
	return form
}

func (m monomials) withZero(key string) monomials {
	more := maps.Clone(m)
	more[key] = 0
	return more
}

func (s sample) check(t *testing.T, in *Input, err error) {
	t.Helper()
	if err != nil {
		t.Errorf("%s %.80q: %v", s.name, s.text, err)
		return
	}
	if got := monomialsOf(in.Tensor); !maps.EqualFunc(got, s.want, near) {
		t.Errorf("%s %.80q as %s:\n got %v\nwant %v", s.name, s.text, in.Format, got, s.want)
	}
	if notes := strings.Join(in.Notes, "\n"); !strings.Contains(notes, s.note) {
		t.Errorf("%s %.80q: the notes %q lack %q", s.name, s.text, notes, s.note)
	}
}

func (s sample) isText() bool { return utf8.ValidString(s.text) && !strings.Contains(s.text, "\x00") }

func samples() []sample {
	return slices.Concat(formSamples, tensorSamples, matrixSamples, archiveSamples, arraySamples, hypergraphSamples, frameSamples)
}

func TestSamples(t *testing.T) {
	for _, s := range samples() {
		in, err := readText(s.name, s.text, s.options)
		s.check(t, in, err)
	}
}

func zipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(text)) // writing to a buffer cannot fail
	_ = w.Close()
	return packed.String()
}

func TestSamplesSavedOtherwise(t *testing.T) {
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) func(string) string {
		return func(text string) string {
			wide, err := unicode.UTF16(order, mark).NewEncoder().String(text)
			must(t, err)
			return wide
		}
	}
	for name, change := range map[string]func(string) string{
		"CRLF":            func(text string) string { return strings.ReplaceAll(text, "\n", "\r\n") },
		"CR":              func(text string) string { return strings.ReplaceAll(text, "\n", "\r") },
		"padded":          func(text string) string { return strings.NewReplacer("...\n", "...  \n", "\n", "  \n\n").Replace(text) },
		"no last newline": func(text string) string { return strings.TrimSuffix(text, "\n") },
		"BOM":             func(text string) string { return "\ufeff" + text },
		"UTF-16":          utf16(unicode.LittleEndian, unicode.UseBOM),
		"unmarked UTF-16": utf16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		t.Run(name, func(t *testing.T) {
			for _, s := range samples() {
				if s.note = ""; s.isText() {
					in, err := readText(s.name, change(s.text), s.options)
					s.check(t, in, err)
				}
			}
		})
	}
}

// setStdin makes text the standard input until the test ends.
func setStdin(t *testing.T, text string) {
	t.Helper()
	file, err := os.Open(fileWith(t, "stdin", text))
	must(t, err)
	before := os.Stdin
	os.Stdin = file
	t.Cleanup(func() {
		os.Stdin = before
		must(t, file.Close())
	})
}

func TestGzipAndStandardInput(t *testing.T) {
	for _, s := range samples() {
		t.Run(s.name, func(t *testing.T) {
			in, err := Read(fileWith(t, s.name+".gz", zipped(s.text)), s.options)
			if s.check(t, in, err); err != nil {
				return
			}
			// Without a name, a file means the same, or we ask for the format.
			setStdin(t, zipped(s.text))
			piped, err := Read("-", s.options)
			if s.note = ""; err != nil {
				wantRefusal(t, err, "standard input", "--format "+in.Format)
				setStdin(t, s.text)
				s.options.Format = in.Format
				piped, err = Read("-", s.options)
			}
			s.check(t, piped, err)
		})
	}
}

func TestNumberingIsFixed(t *testing.T) {
	// Certificates refer to variables and terms by number, in every release.
	for _, c := range []struct {
		name, text, labels string
		indices            []int32
	}{
		{"a.edges", "9 b 5\n100000000000 5 a\na 9 b\n", "9 b 5 100000000000 a", []int32{0, 1, 2, 2, 3, 4, 0, 1, 4}},
		{"a.poly", "x10*y + x2*x10 + y*x10 + y^2", "x2 x10 y", []int32{1, 2, 0, 1}},
		{"a.tns", "3 2 1\n1 2 1\n2 1 1\n2 3 1\n", "1 2 3", []int32{1, 2, 0, 1}},
		{"a.hgr", "2 3\n3 2\n1 2\n", "1 2 3", []int32{1, 2, 0, 1}},
		{"a.json", `{"incidences": [{"edge": 2, "node": "a"}, {"edge": 1, "node": "a"}, {"edge": 1, "node": "c"}, {"edge": 2, "node": "b"}],
			"nodes": [{"node": "c"}]}`, "c a b", []int32{1, 2, 0, 1}},
	} {
		in, err := readText(c.name, c.text, Options{})
		must(t, err)
		var labels []string
		for i := range in.Tensor.Dimension() {
			labels = append(labels, in.Tensor.Name(i))
		}
		if strings.Join(labels, " ") != c.labels || !slices.Equal(in.Tensor.Indices, c.indices) {
			t.Errorf("%s: got %v and %v, want %s and %v", c.name, labels, in.Tensor.Indices, c.labels, c.indices)
		}
	}
}
