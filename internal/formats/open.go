package formats

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/entries"
	"github.com/wtensor/wtensor/internal/formats/hyper"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/machine/lazy"
)

var pairName = lazy.Regexp(`^(|.*[-_.])(nverts|simplices)((?:\.txt)?)(\.gz)?$`)

// Sources returns every file that Read would open: path, or both files of an
// nverts/simplices pair, in that order whichever is named.
func Sources(path string) []string {
	if nverts, simplices, whole := pairOf(path); whole {
		return []string{nverts, simplices}
	}
	return []string{path}
}

// pairOf returns the files of the pair that path belongs to by its name, if
// any, and whether the other one exists. Either may be compressed.
func pairOf(path string) (nverts, simplices string, whole bool) {
	folder, name := filepath.Split(path)
	parts := pairName().FindStringSubmatch(name)
	if parts == nil {
		return "", "", false
	}
	role := "nverts"
	if parts[2] == role {
		role = "simplices"
	}
	stem := folder + parts[1] + role + parts[3]
	other := stem + parts[4]
	for _, candidate := range []string{other, stem, stem + ".gz"} {
		if _, err := os.Stat(candidate); err == nil {
			other, whole = candidate, true
			break
		}
	}
	if role == "nverts" {
		return other, path, whole
	}
	return path, other, whole
}

// readSimplices opens the other file of a pair. If there is no path, or it
// does not name one of a pair, the input must hold both files joined.
func readSimplices(f *source.File) (*hyper.Graph, error) {
	nverts, other, whole := pairOf(f.Path)
	if nverts == "" {
		return hyper.ReadJoinedPair(f)
	}
	if nverts != f.Path {
		other = nverts
	}
	if !whole {
		return nil, f.Errorf(0, "this is one file of a pair; put %s beside it", filepath.Base(strings.TrimSuffix(other, ".gz")))
	}
	text, err := textio.Open(other, f.Encoding)
	if err != nil {
		return nil, err
	}
	defer func() { _ = text.Close() }() // it was only read
	partner := source.New(other, text, f.Options)
	if other == nverts {
		return hyper.ReadPair(f, partner, f)
	}
	return hyper.ReadPair(f, f, partner)
}

func load(path string, o Options, use Use) (content, error) {
	if err := Validate(o); err != nil {
		return content{}, err
	}
	raw, err := textio.OpenBytes(path)
	if err != nil {
		return content{}, err
	}
	defer func() { _ = raw.Close() }() // it was only read
	return loadFrom(raw, textio.Name(path), path, o, use)
}

// loadFrom parses decompressed bytes. With the path "" it opens no other file.
func loadFrom(raw io.Reader, name, path string, o Options, use Use) (content, error) {
	if o.Format == "auto" {
		o.Format = ""
	}
	start := bufio.NewReaderSize(raw, signatureSize)
	head, _ := start.Peek(signatureSize) // the next read repeats any error
	container := containerBy(head, name)
	switch forSDP := use == ForSDP || o.Format == SDPA; {
	case forSDP && container == matlab:
		return content{}, entries.RefuseMAT(source.New(name, start, o))
	case forSDP && container == npz:
		container = "" // a zip archive may hold anything
	case forSDP && container != "":
		return content{}, fault.At(name, 0, "this is a .%s file, which holds an array and no SDP; %s", container,
			option.Either("give it to eig or copositive", "read it as a tensor"))
	}
	var body io.Reader = start
	if container == "" && (byName(o.Format).signature == nil || use == ForSDP) {
		var err error
		if body, err = textio.Decode(start, name, o.Encoding); err != nil {
			return content{}, err
		}
	}
	f := source.New(name, body, o)
	f.Path, f.Container, f.AllowAnyRatio = path, container, func() { textio.AllowAnyRatio(raw) }
	return detectAndParse(withTrials(f, use), use)
}

// containerBy returns the binary format that a file starts with, or "".
func containerBy(head []byte, name string) string {
	container := bySignature(head).name
	if container == "" && source.Extension(name) == ".mat" && isMAT4(head) {
		return matlab // its reader says how to convert the file
	}
	return container
}

func detectAndParse(f *source.File, use Use) (content, error) {
	if err := detectWith(f, use, nil); err != nil {
		return content{}, err
	}
	c, err := parse(f, use)
	if err != nil && f.Set == "" && f.Short && f.Try != nil && entries.LacksValues(f) {
		err = fmt.Errorf("%w. If the names in the matrix are parameters, give their values with %s, or a table of them with %v", err, option.Set.With("NAME=VALUE"), option.CSV)
	}
	return c, err
}

// isMAT4 recognises a MAT-file of version 4. It has no signature, but starts with
// a small 32-bit number.
func isMAT4(head []byte) bool { return bytes.Contains(head[:min(len(head), 4)], []byte{0, 0}) }

// withTrials sets f.Try, so that a reader can test options before it advises them.
// A trial reads only the head of the file. If the file is longer, options that
// need all of it are assumed to work. Trials do not nest.
func withTrials(f *source.File, use Use) *source.File {
	given, binary := f.Options, f.Container
	f.Try = func(added Options) bool {
		needsAll := added.Array+added.Entries != "" || added.Format == source.HMETIS || added.Format != "" && byName(added.Format).readGraph == nil
		if !f.Short && (needsAll || f.Container != "") {
			return true
		}
		trial := source.New(f.Name, bytes.NewReader(f.Head()), added.WithDefaults(given))
		trial.Path, trial.Container = f.Path, binary
		_, err := detectAndParse(trial, use)
		return err == nil
	}
	return f
}
