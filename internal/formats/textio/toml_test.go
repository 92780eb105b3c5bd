package textio

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/BurntSushi/toml"
	"golang.org/x/text/encoding/unicode"

	"github.com/wtensor/wtensor/internal/fault"
)

type run struct {
	Tol     float64 `toml:"tol"`
	Timeout string  `toml:"timeout"`
}

type config struct {
	run
	Name   *string
	Jobs   []map[string]any
	Runs   []run
	Solver struct {
		Steps int `toml:"max-steps"`
	}
}

func (c *config) keys() map[string]any {
	return map[string]any{"tol": &c.Tol, "timeout": &c.Timeout, "name": &c.Name, "job": &c.Jobs, "run": &c.Runs, "solver": &c.Solver}
}

const sampleTOML = `tol = 1e-3 # a "comment
name = """
[[job]]
é = 1"""
run = [
  {tol = 1.5},
  {timeout = "2s"},
]
[[job]]
tol = 1
[[job]]
"t\u006fl" = 2
[job.inner]
a.b = [1,
  2]
[solver]
max-steps = 3
`

func fileWith(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "in")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestTOMLValuesAndLines(t *testing.T) {
	crlf := strings.ReplaceAll(sampleTOML, "\n", "\r\n")
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(crlf)
	for _, text := range []string{sampleTOML, "\ufeff" + crlf, wide, sampleTOML + "# caf\xe9"} {
		var c config
		file, err := DecodeTOML(fileWith(t, text), c.keys())
		if err != nil {
			t.Fatal(err)
		}
		if c.Tol != 1e-3 || *c.Name != "[[job]]\né = 1" || c.Jobs[1]["tol"] != int64(2) || c.Runs[1].Timeout != "2s" || c.Solver.Steps != 3 {
			t.Errorf("decoded %+v", c)
		}
		for path, want := range map[string]int{
			"tol": 1, "timeout": 0, "run 1 timeout": 7, "job 0 tol": 10, "job 1 tol": 12, "job 1 absent": 11,
			"job 1 inner a b 1": 15, "solver max-steps": 17,
		} {
			if got := file.Line(strings.Fields(path)...); got != want {
				t.Errorf("%s is on line %d, want %d", path, got, want)
			}
		}
	}
}

var badTOML = map[string]string{
	"\ntolerance = 1":                        `:2: unknown key "tolerance"; did you mean "tol"?`,
	"Tol = 1":                                `:1: unknown key "Tol"; did you mean "tol"?`,
	"[solver]\nmax_steps = 1":                `:2: unknown key "max_steps"; did you mean "max-steps"?`,
	"[solver]\nflavour = 1":                  `:2: unknown key "flavour"; the keys here are max-steps`,
	"[[run]]\ntol = 'x'\n[[run]]\ntol = 1":   `:2: tol cannot be the text "x"; give a number`,
	"timeout = 60":                           `:1: timeout cannot be 60; give text`,
	"[job]\ntol = 1":                         `:1: job cannot be a table; give tables, each under a [[heading]]`,
	"solver = 'csdp'":                        `:1: solver cannot be the text "csdp"; give a table`,
	"job = [1]":                              `:1: an element of job cannot be 1`,
	"\nname = “x”":                           ":2: typographic quotes",
	"name = 'caf\xe9'":                       "save the file as UTF-8",
	"tol = 1\nname = csdp":                   ":2: this is not valid TOML",
	"tol = 1\ntol = 2":                       "give each key and table once",
	`name = "C:\data"`:                       "single quotes",
	"job = " + strings.Repeat("[", 1000):     "limit of 32",
	strings.Repeat("a.", 1000) + "a = false": "limit of 32",
}

func TestTOMLErrors(t *testing.T) {
	for text, want := range badTOML {
		_, err := DecodeTOML(fileWith(t, text), new(config).keys())
		if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzTOML(f *testing.F) {
	f.Add(sampleTOML)
	for text := range badTOML {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := decodeTOML("in", text, new(config).keys()); err != nil && !errors.Is(err, fault.ErrInput) {
			t.Fatalf("%v is not an input error", err)
		}
		var keys map[string]any
		_, _ = toml.Decode(text, &keys) // with an error, the text is refused below too
		for key := range keys {
			keys[key] = new(any)
		}
		if file, err := decodeTOML("in", text, keys); err == nil {
			for key := range keys {
				if file.Line(key) == 0 {
					t.Fatalf("the key %q has no line", key)
				}
			}
		}
	})
}
