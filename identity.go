package wtensor

import (
	"context"
	"fmt"

	"github.com/wtensor/wtensor/internal/bounds"
	"github.com/wtensor/wtensor/internal/bounds/identity"
)

// maxIdentity is the most characters that anyone would paste into a paper.
const maxIdentity = 20_000

// Identity writes a form, perhaps times a power of the sum of the squares of its
// variables, as a sum of squares. For copositivity the variables themselves may
// multiply the squares, and make up that sum. The checker has passed it in exact
// arithmetic. Parts of the form that share no variable may have a line each.
type Identity struct {
	Text  string `json:"text"`
	LaTeX string `json:"latex"`
}

// addIdentity sets r.Identity, or a note that says why there is none.
func (p *prover) addIdentity(ctx context.Context, r *Result) {
	note := func(format string, args ...any) {
		r.Notes = append(r.Notes[:len(r.Notes):len(r.Notes)], "there is no identity: "+fmt.Sprintf(format, args...))
	}
	if _, upper := p.target.Orient(r.Lower, r.Upper); upper > 0 || p.target.Order%2 == 1 {
		note("the form is not proved to keep its sign")
		return
	}
	all := bounds.Identities(ctx, p.target, &p.config, r.evidence...)
	form, err := p.target.Form()
	if err != nil {
		note("%v", err)
		return
	}
	if all == nil {
		note("no sum of squares with rational coefficients was found; %s", p.config.MoreEffort("tries larger ones"))
		return
	}
	if text := identity.Print(ctx, form, all, identity.Text); len(text) <= maxIdentity {
		r.Identity = &Identity{text, identity.Print(ctx, form, all, identity.LaTeX)}
	} else {
		note("the one that was found is too long to print, with %d characters", len(text))
	}
}
