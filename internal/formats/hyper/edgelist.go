package hyper

import (
	"bytes"
	"slices"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/formats/form"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/table"
	"github.com/wtensor/wtensor/internal/machine/lazy"
)

// Where a row's weight stands, if not in a named column.
const (
	noWeight = -1
	lastCell = -2
)

var hashtag = lazy.Regexp(`^[^"#]*\s#[^\s#]`)

type edgeList struct {
	*table.Table
	labels
	g      Graph
	roles  []table.Role
	weight int
	// unusualLines holds the line on which each unusual label first appears.
	unusualLines map[string]int
	// notedHash says that the user was told of a comment that may be a label.
	notedHash bool
	// quoted holds the labels such as NA that the file has in quotes, and so means as text.
	quoted []string
	// maybePadding is a number that may pad short rows, and was read as a vertex.
	maybePadding string
	// maybeRowNumbers says that the first column may hold the numbers of the rows, and was read as vertices.
	maybeRowNumbers bool
}

// ReadEdges reads one edge from each row.
func ReadEdges(f *source.File) (*Graph, error) {
	if HasAttributes(f.Head()) {
		return readNetworkX(f)
	}
	r := &edgeList{Table: table.New(f), unusualLines: map[string]int{}}
	if err := r.SkipHeader(false); err != nil {
		return nil, err
	}
	if err := r.findColumns(); err != nil {
		return nil, err
	}
	if err := r.readRows(); err != nil {
		return nil, err
	}
	return r.graph()
}

func (r *edgeList) graph() (*Graph, error) {
	words := r.known.Words
	codes := r.assign(&r.g)
	if !r.Marked {
		words, codes = r.dropPadding(words, codes)
	}
	if err := r.checkAmbiguity(words, codes); err != nil {
		return nil, err
	}
	return &r.g, nil
}

func (r *edgeList) findColumns() error {
	if r.roles = r.konectColumns(); r.roles == nil {
		r.roles = r.Roles()
	}
	r.NoteExtras()
	r.findRowNumbers()
	if r.weight = slices.Index(r.roles, table.Value); r.weight == noWeight && r.Format == source.WeightedEdges {
		r.weight = lastCell
		for i, role := range r.roles {
			if role == table.Unknown && slices.Contains(r.roles, table.Member) {
				r.weight = i
			}
		}
	}
	var count [table.Extra + 1]int
	for _, role := range r.roles {
		count[role]++
	}
	switch unknown := slices.Index(r.roles, table.Unknown); {
	case count[table.Value] > 1:
		return r.Errorf(r.Names.Line, "the header names more than one column of weights; keep one")
	case count[table.Member] >= 2 && unknown >= 0 && !r.Stated:
		return r.Ambiguous(r.Names.Line, fault.Sprintf("the column %.40q could hold vertices, weights or neither", r.Names.Cells[unknown]),
			"head it weight if it holds weights, or remove it if it holds neither",
			source.As(source.WeightedEdges, "if it holds weights"), asEdges("if it holds vertices"))
	case count[table.Extra] == 1 && count[table.Member]+count[table.Unknown] == 1 && len(r.Sample) > 0 && len(r.Sample[0].Cells) == len(r.roles):
		return r.Ambiguous(r.Names.Line, "each row has one vertex", "name the two columns node and edge", source.As(source.Incidences, "if the other column names its edge"))
	}
	return nil
}

func (r *edgeList) readRows() error {
	onlyMembers := r.weight == noWeight && !slices.Contains(r.roles, table.Extra)
	for number, line := range r.Lines() {
		if r.Skips(number) {
			continue
		}
		r.makeRoom()
		before, done := r.count(), false
		if onlyMembers {
			r.current, done = r.Integers(r.current, line)
		}
		if !done {
			if err := r.readRow(number, line); err != nil {
				return err
			}
		}
		if after := r.count(); after > source.MaxIndices {
			return tooManyMembers(r.File, number)
		} else if after > before {
			r.g.addEdge(number, after-before)
		}
	}
	return r.Finish()
}

func (r *edgeList) readRow(number int, line []byte) error {
	cells, err := r.Split(number, line)
	if err != nil || len(cells) == 0 {
		return err
	}
	if !r.notedHash && !r.Delimited() && bytes.IndexByte(line, '#') >= 0 && hashtag().Match(line) {
		r.notedHash = true
		r.Notef("took # on line %d for the start of a comment; put a label that starts with # in double quotes", number)
	}
	weight, before, hasQuotes := r.weight, r.count(), bytes.IndexByte(line, '"') >= 0
	if weight == lastCell {
		weight = len(cells) - 1
	}
	for i, cell := range cells {
		if i == weight || len(cell) == 0 || (i < len(r.roles) && r.roles[i] == table.Extra) {
			continue
		}
		if hasQuotes && table.IsMissing(cell) && !slices.Contains(r.quoted, string(cell)) && bytes.Contains(line, []byte(`"`+string(cell)+`"`)) {
			r.quoted = append(r.quoted, string(cell))
		}
		if isNew, err := r.add(cell); err != nil {
			return r.Errorf(number, "the label %w", err)
		} else if isNew && (isUnusual(cell) || len(r.unusualLines) == 0) {
			r.unusualLines[string(cell)] = number
		}
	}
	if weight == noWeight {
		return nil
	}
	if weight >= len(cells) || len(cells[weight]) == 0 || r.count() == before {
		return r.Errorf(number, "the row needs vertices and a weight; complete it")
	}
	value, err := r.Value(number, cells[weight])
	if err != nil && !table.IsNumber(cells[weight]) && !bytes.Contains(cells[weight], []byte{','}) {
		return r.Errorf(number, "the weight %.40q is not a finite number; write it like 2, 1.5e-3 or 2/3, or remove the row to leave out its edge", cells[weight])
	}
	r.g.Weights = append(form.Grow(r.g.Weights, 1), value)
	return err
}
