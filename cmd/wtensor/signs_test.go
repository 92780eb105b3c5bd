package main

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/wtensor/wtensor/internal/testenv"
)

// Each input is h^4 + s^4 + 3 h^3 s, which is copositive, and negative where the signs differ.
func TestTheNoteOnSignsGivesACommandThatTestsThem(t *testing.T) {
	const entries = "1 1 1 1 1\n2 2 2 2 1\n1 1 1 2 0.75\n"
	want, advised := 1-3*math.Pow(27, 0.25)/4, regexp.MustCompile(`negative values were not tested.*: (wtensor eig .*)`)
	for _, c := range []struct{ file, content, command string }{
		{"v.poly", "h^4 + s^4 + 3*h^3*s", "copositive v.poly --method perron --identity"},
		{"it's $a.poly", "c[1,2]*h^4 + s^4 + k*h^3*s", `copositive "it's \$a.poly" --set 'c[1,2]=1' --set k=6/2`},
		{"-v.tns", entries, "copositive --entries unique -- -v.tns"},
		{"v.txt", entries, "copositive - --format frostt --entries unique < v.txt"},
		{"v.poly", "h^4 + s^4 + k*h^3*s", "copositive v.poly --set k=3 --quiet --certificate c.json && wtensor verify v.poly c.json"},
	} {
		folder := t.TempDir()
		if err := os.WriteFile(filepath.Join(folder, c.file), []byte(c.content), 0o600); err != nil {
			t.Fatal(err)
		}
		shell := func(line string) []byte {
			command := exec.Command(testenv.Program(t, "sh"), "-c", line)
			command.Dir, command.Stdin = folder, strings.NewReader(c.content)
			out, err := command.CombinedOutput()
			if err != nil {
				t.Fatalf("%s: %v\n%s", line, err, out)
			}
			return out
		}
		out := shell("wtensor " + c.command)
		advice := advised.FindSubmatch(out)
		if advice == nil {
			t.Fatalf("%s gives no command:\n%s", c.command, out)
		}
		var result struct{ Lower, Upper float64 }
		out = shell(string(advice[1]) + " --json --quiet")
		if err := json.Unmarshal(out, &result); err != nil || math.Abs(result.Lower-want) > 1e-9 || math.Abs(result.Upper-want) > 1e-9 {
			t.Errorf("%s: %v\n%s", advice[1], err, out)
		}
	}
}
