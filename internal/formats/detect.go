package formats

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/entries"
	"github.com/wtensor/wtensor/internal/formats/hyper"
	"github.com/wtensor/wtensor/internal/formats/poly"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/machine/lazy"
)

var (
	toolboxStart   = lazy.Regexp(`(?i)^(\s|[#%].*\n|` + "```.*\n" + `)*(tensor|sptensor|matrix|ktensor|ttensor|symtensor)[ \t]*\n\s*\d+[ \t]*\n`)
	jsonStart      = lazy.Regexp(`^\s*(` + "```.*" + `\s*)?(\{\s*("([^"\\]|\\.)*"\s*:|\}\s*$)|\[\s*[\[{])`)
	octaveMatrix   = lazy.Regexp(`^(\s|#.*\n)*# type: (\w+ )?matrix\s`)
	endOfRow       = lazy.Regexp(`(?m)^[^#%\n]*([\]}],|;)`)
	severalOnALine = lazy.Regexp(`^(\s|[#%].*\n)*[^\s#%,;]+[ \t,;]+[^\s#,;]`)
)

// detect sets the format of a file. In order, it goes by what the content
// declares, the Format option, a marker, the extension, and the shape of the rows.
func detect(f *source.File, use Use) error {
	head := f.Head()
	if use == ForSDP || f.Format == SDPA {
		f.Format = SDPA
		return refuseForeign(f)
	}
	if byName(f.Format).signature != nil && f.Container == "" {
		return nil // its reader says that the file is something else
	}
	if f.Short && len(bytes.TrimSpace(head)) == 0 {
		return f.Errorf(0, "the file is empty; give a tensor, a form or a hypergraph")
	}
	family := ""
	if slices.Contains(formatFamilies, f.Format) {
		family, f.Format = "."+f.Format, ""
	}
	extension := cmp.Or(family, f.Extension)
	named := byExtension(extension).name
	if f.Container == "" {
		if err := f.ReadMarker(); err != nil {
			return err
		}
		if err := checkForeign(f); err != nil {
			return err
		}
		f.Container = containerOf(f)
	}
	if f.Stated = f.Format != ""; f.Container != "" {
		return reconcileFormat(f)
	} else if f.Stated {
		return nil
	}
	nverts, _, _ := pairOf(f.Path)
	switch {
	case entries.IsLiteral(head) && named != Poly && !poly.Resembles(head), octaveMatrix().Match(head):
		f.Format = source.Matrix
	case jsonStart().Match(head) && named != Poly:
		f.Format = hif // its reader tells HIF from XGI
	case nverts != "" && !severalOnALine().Match(head):
		f.Format = nvertsPair
	case hyper.IsBipartite(head):
		f.Format = source.Incidences
	case extension == ".edges":
		f.Format = source.Edges
		if hyper.HasIncidenceHeader(firstRows(f)) {
			f.Format = source.Incidences
		}
	case named != "" && extension != ".txt" && extension != ".csv":
		f.Format = named
	case isSDPA(f):
		f.Format = SDPA
	case hyper.HasAttributes(head):
		f.Format = source.Edges
	case poly.Resembles(head):
		f.Format = Poly
	default:
		return byRows(f, use)
	}
	return nil
}

// detectWith is detect for a file that may have parameters. The header is nil without a table.
func detectWith(f *source.File, use Use, header *poly.Header) error {
	set, _ := source.Parameters(f.Set) // it has been validated
	given := header != nil
	if !given && set != nil {
		mentions := poly.Mentions(f.Head())
		given = slices.ContainsFunc(set, func(p source.Parameter) bool { return mentions(p.Name) })
	}
	if f.Formulas = given && isMatrixOfFormulas(f, header); f.Formulas {
		f.Format = source.Matrix
		return nil
	}
	return detect(f, use)
}

// isMatrixOfFormulas is false for a text that also reads as a form.
func isMatrixOfFormulas(f *source.File, header *poly.Header) bool {
	if f.Container != "" || f.NamesHypergraph() || f.Format != "" {
		return f.Container == "" && f.Format == source.Matrix
	}
	if f.Extension == ".poly" && !entries.IsLiteral(f.Head()) || !entries.HasFormulas(headOf(f)) {
		return false
	}
	if !f.Short {
		return !poly.Resembles(f.Head()) || endOfRow().Match(f.Head())
	}
	var err error
	if header == nil {
		_, err = poly.Read(headOf(f))
	} else {
		_, err = poly.ReadTemplate(headOf(f), *header)
	}
	return err != nil
}

// headOf returns the head of a file as a file of its own, for a trial.
func headOf(f *source.File) *source.File {
	return source.New(f.Name, bytes.NewReader(f.Head()), f.Options)
}

// containerOf returns the format that a text declares by its first lines, or "".
// Such lines are never data.
func containerOf(f *source.File) string {
	switch head := f.Head(); {
	case f.Marked:
	case toolboxStart().Match(head):
		return source.Dense // its reader tells dense from sparse
	case entries.MarketBanner().Match(head) && !isBareMarketList(f):
		return matrixMarket
	case hyper.IsDIMACS(head):
		return dimacs
	case (f.Format == "" || f.WantsTable()) && entries.IsLiteral(head) && !entries.LiteralHasNames(head) && !hyper.HasAttributes(head):
		return source.Matrix
	}
	return ""
}

// isBareMarketList reports whether the rows below a Matrix Market banner are all data of the
// format that was named. Some collections drop the size line, and the Header option skips it.
func isBareMarketList(f *source.File) bool {
	words := strings.Fields(strings.ToLower(string(entries.MarketBanner().FindSubmatch(f.Head())[1])))
	has := func(word string) bool { return slices.Contains(words, word) }
	fits := has("pattern") && (f.Format == source.Edges || f.Format == source.Incidences) || !has("pattern") && has("symmetric") && f.Format == source.WeightedEdges
	if !fits || !has("coordinate") {
		return false
	}
	rows := firstRows(f).Sample
	return f.Header == "yes" || len(rows) > 0 && (len(rows[0].Cells) == 2 || f.Format == source.WeightedEdges && len(rows[0].Cells) == 3 && !bytes.Equal(rows[0].Cells[0], rows[0].Cells[1]))
}

// reconcileFormat chooses between the format that was named and the one that the content declares.
func reconcileFormat(f *source.File) error {
	declared := byName(f.Container)
	switch isText := declared.signature == nil; {
	case f.Format == f.Container, f.WantsTable() && declared.readArray != nil && f.Container != source.Dense:
		return nil
	case f.Format == "", f.Format == source.Sparse && f.Container == source.Dense:
	case f.Format == source.Matrix && declared.readArray != nil,
		isText && declared.readArray != nil && (f.Format == source.FROSTT || f.Format == source.CSV),
		declared.readGraph != nil && (f.Format == source.Edges || f.Format == source.WeightedEdges):
		f.Notef("read the file in the format %s, which it declares, so that its header is not taken for data", f.Container)
	default:
		return f.Errorf(0, "the file declares the format %s, and cannot be read as %s; drop %v, to read it as what it is", f.Container, f.Format, option.Format)
	}
	f.Format = f.Container
	return nil
}
