package source

import "strings"

// Choice is one way to read an ambiguous file, with the options that select it.
type Choice struct {
	Options
	// If completes the advice, as in "if the last column holds weights".
	If string
}

// As returns the choice of a format.
func As(format, condition string) Choice { return Choice{Options{Format: format}, condition} }

// AsEntries returns the choices that read rows as a tensor's entries, the
// plainest first.
func AsEntries() []Choice {
	return []Choice{
		As(FROSTT, "if the rows are a tensor's entries"),
		{Options{Format: FROSTT, Entries: "unique"}, "if each row is a tensor's entry and stands for its permutations"},
	}
}

// AsMatrix is AsEntries for the rows of a matrix.
func AsMatrix() []Choice {
	return []Choice{
		As(Matrix, "if the rows make a matrix"),
		{Options{Format: Matrix, Entries: "symmetrize"}, "if the rows make a matrix whose symmetric part is meant, which has other eigenvalues"},
	}
}

// AsHypergraph returns the choices that make a hypergraph of an array.
func AsHypergraph() []Choice {
	return []Choice{
		As(Edges, "if each row of a full array, or each entry of a sparse one, is an edge"),
		AsIncidenceMatrix(),
	}
}

// AsIncidenceMatrix returns the choice that takes each entry but 0 for a membership.
func AsIncidenceMatrix() Choice {
	return As(IncidenceMatrix, "if each row is a vertex and each column an edge")
}

// Reads reports whether a trial read the whole file with these options added.
func (f *File) Reads(o Options) bool { return f.Short && f.Try != nil && f.Try(o) }

// MayRead is false only if a trial with these options added failed.
func (f *File) MayRead(o Options) bool { return f.Try == nil || f.Try(o) }

// Ambiguous returns the error for an ambiguous file. It tries each choice, and advises
// those that read the file: the first for each format or array. The remedy is
// advice that needs no option, such as a change to the file.
func (f *File) Ambiguous(line int, cause, remedy string, choices ...Choice) error {
	var ways []string
	named := map[string]bool{}
	for _, c := range choices {
		if reading := c.Format + c.Array + c.IndexBase; !named[reading] && f.MayRead(c.Options) {
			named[reading] = true
			ways = append(ways, strings.TrimSpace(c.Flags()+" "+c.If))
		}
	}
	if ways == nil {
		return f.Errorf(line, "%s; %s", cause, remedy)
	}
	return f.Errorf(line, "%s; pass %s, or %s", cause, strings.Join(ways, ", or "), remedy)
}
