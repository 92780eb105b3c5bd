package poly

import (
	"bytes"

	"github.com/wtensor/wtensor/internal/machine/lazy"
)

var (
	// A statement that declares names, in MATLAB, Python, Sage or Julia.
	declaration = lazy.Regexp(`^(?:(?:syms|sdpvar|pvar|@polyvar|@variables|@syms|@vars)(?:[ \t,]+\pL[\pL\pN_]*(?:\[[\d:, ]+\])?)+(?:[ \t]+\[[\d, ]+\])?` +
		`|\w+\.<[\pL\pN_, ]+>[ \t]*=[ \t]*(?:(?:QQ|ZZ|RR|RDF|AA)\[[\w'", ]*\]|PolynomialRing\((?:QQ|ZZ|RR|RDF|AA)\b[^()\n]*\))` +
		`|import [\w. ,]+|from [\w.]+ import [\w *,]+|using \pL[\w, ]*` +
		`|(?:[\pL\pN_, ()\[\]]+=[ \t]*)?(?:\w+\.)?(?:symbols|Symbol|var|sym|sdpvar|IndexedBase)\([^()\n]*\))` +
		`[ \t]*(?:;|(?:[#%].*)?\n)`)
	// What may stand before the form: "f =", "f(x, y) =", "f[x_] :=", "def f(x): return",
	// and then "@(x)", "lambda x:" or "x ->". The groups hold the arguments.
	leftSide = lazy.Regexp(`^(?:def \w+(\([^()]*\))[^:\n]*:\s*return\b|\pL[\pL\pN_]*(?:\{\d+\})?[ \t]*(\([^()=]*\)|\[[^\[\]=]*\])?\s*:?=)?\s*` +
		`(?:@(\([^()]*\))|lambda[ \t]+([\pL\pN_, ]+):|(\pL\w*|\([\pL\pN_, ]*\))[ \t]*->)?`)
)

// skipPreamble skips the declarations and the left side. A name that is only
// declared is not a variable of the form.
func (p *parser) skipPreamble() {
	skip := func(text []byte) {
		p.line, p.rest = p.line+bytes.Count(text, []byte{'\n'}), p.rest[len(text):]
	}
	for p.skipBlanks(); declaration().Match(p.rest); p.skipBlanks() {
		skip(declaration().Find(p.rest))
	}
	found := leftSide().FindSubmatch(p.rest)
	p.arguments = string(bytes.Join(found[1:], nil))
	skip(found[0])
}
