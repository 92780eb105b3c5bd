package source

import (
	"slices"

	"github.com/wtensor/wtensor/internal/machine/lazy"
)

var marker = lazy.Regexp(`(?m)^[ \t]*"?[#%] wtensor format (\d+): ([a-z-]+)( unique)?\b`)

// Marker returns the text of a comment that names a file's format. Writers add it
// where the content alone is ambiguous. The number is the marker's version.
func Marker(format string) string { return "wtensor format 1: " + format }

// ReadMarker fills in unset options from a marker near the start of the file.
func (f *File) ReadMarker() error {
	const near = 1024
	found := marker().FindSubmatch(f.head[:min(len(f.head), near)])
	if found == nil {
		return nil
	}
	format := string(found[2])
	if string(found[1]) != "1" || !slices.Contains([]string{FROSTT, CSV, Edges, WeightedEdges}, format) {
		return f.Errorf(1, "this release does not know the format %s, version %s; use a newer wtensor", format, found[1])
	}
	if f.Marked = true; f.Format == "" || (f.Format == Edges && format == WeightedEdges) {
		f.Format = format
	}
	if f.Entries == "" && found[3] != nil {
		f.Entries = "unique"
	}
	if f.Header == "" && (format == Edges || format == WeightedEdges) {
		f.Header = "no"
	}
	return nil
}
