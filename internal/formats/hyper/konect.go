package hyper

import (
	"bytes"

	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/table"
	"github.com/wtensor/wtensor/internal/machine/lazy"
)

var konectStart = lazy.Regexp(`^\s*"?% ?(bip|a?sym)(?:[ \t,;]*\n|[ \t,;]+(?:unweighted|positive|dynamic|(?:multi)?(?:posweighted|weighted|signed))\b)`)

// IsKONECT reports whether a text starts as KONECT's files do.
func IsKONECT(head []byte) bool { return konectKind(head) != "" }

// IsBipartite reports whether a text starts as KONECT's lists of incidences do.
func IsBipartite(head []byte) bool { return konectKind(head) == "bip" }

func konectKind(head []byte) string {
	if bytes.IndexByte(head, '%') >= 0 {
		if found := konectStart().FindSubmatch(head); found != nil {
			return string(found[1])
		}
	}
	return ""
}

// konectColumns returns the roles in one of KONECT's graphs, or nil: two vertices,
// and then perhaps a weight and a time.
func (r *edgeList) konectColumns() []table.Role {
	kind := konectKind(r.Head())
	if kind == "" || r.Marked || r.Names.Line != 0 || len(r.Sample) == 0 {
		return nil
	}
	switch kind {
	case "asym":
		r.Notef("left out the directions of the edges")
	case "bip":
		r.Notef("took equal numbers in both columns for one vertex, though KONECT numbers them apart; drop %v to read the rows as incidences", option.Format)
	}
	roles := []table.Role{table.Member, table.Member, table.Value, table.Extra}
	if roles = roles[:min(len(roles), len(r.Sample[0].Cells))]; len(roles) > 2 {
		r.Notef("read the third column as weights, as KONECT has them, and left out any times")
	}
	return roles
}
