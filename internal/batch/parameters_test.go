//go:build linux

package batch_test

import (
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/wtensor/wtensor/internal/testenv"
)

func example(tb testing.TB, name string) string {
	return string(must(os.ReadFile(filepath.Join(testenv.Root(tb), "examples", name))))
}

func TestCouplingsFindTheBoundary(t *testing.T) {
	p := newProject(t, example(t, "couplings.toml"))
	p.write("couplings.poly", example(t, "couplings.poly"))
	p.editJobs("from = 0.04, to = 4, step = 0.04", "from = 0.2, to = 4, step = 0.2")
	p.editJobs("from = -4.95, to = 0, step = 0.05", "from = -4.5, to = 0, step = 0.5")
	p.runs(0, 200)
	counts := map[string]int{}
	for _, r := range p.summary() {
		// With lambda2 = 1 and lambda3 <= 0, the boundary is lambda3^2 = 4 lambda1.
		lambda1, _ := new(big.Rat).SetString(r["set.lambda1"])
		lambda3, _ := new(big.Rat).SetString(r["set.lambda3"])
		side := lambda3.Mul(lambda3, lambda3).Cmp(lambda1.Mul(lambda1, big.NewRat(4, 1)))
		want := []string{"copositive", "copositive", "not-copositive"}[side+1]
		if counts[want]++; r["verdict"] != want {
			t.Errorf("%v, want %s", r, want)
		}
	}
	for _, want := range []string{
		"verdict over lambda1 and lambda3",
		fmt.Sprintf("copositive (%d)", counts["copositive"]), fmt.Sprintf("not copositive (%d)", counts["not-copositive"]),
	} {
		if !strings.Contains(p.read("out/report.html"), want) {
			t.Errorf("the report lacks %q", want)
		}
	}
}

func TestParametersAreExactAndKnownByValue(t *testing.T) {
	p := newProject(t, `
[defaults]
certificate = true
set.b = 0.3
[[job]]
name = "f"
input = "f.poly"
min = true
set.a = { from = 0.1, to = 0.45, step = 0.1 }
[[job]]
name = "matrix"
input = "matrix.txt"
`)
	p.write("f.poly", "(a - b)*x^2 + y^2\n")
	p.write("matrix.txt", "[2 0; 0 1]\n")
	p.runs(0, 5)
	p.hasColumn("set.a", "0.1|0.2|0.3|0.4|")
	p.hasColumn("value", "-0.2|-0.1|0|0.1|2")
	p.command("verify", "f.poly", filepath.Join(p.out, "results", p.result(0).Files["certificate"])).ends(0)
	p.editJobs("{ from = 0.1, to = 0.45, step = 0.1 }", `[0.4, "4/5", 0.300000000000000000001]`)
	p.runs(0, 2)
	p.hasColumn("value", "0.1|0.5|1e-21|2")
}

func TestFaultyParameters(t *testing.T) {
	for line, want := range map[string]string{
		`set = "a=1"`:                                 "set.a = 1.5",
		`set.a = "one"`:                               "not a number",
		`set.a = true`:                                "number",
		`set.a = nan`:                                 "nan",
		`set.a = []`:                                  "no value",
		`set.a = [1, 1]`:                              "twice",
		`set."<b>" = 1`:                               "name",
		`set.a = { from = 0, to = 1 }`:                "not a range",
		`set.a = { from = 0, to = 1, step = 0 }`:      "correct the step",
		`set.a = { from = 0, to = 1, step = -1 }`:     "correct the step",
		`set.a = { from = 0, to = 1, step = 1e-100 }`: "limit",
	} {
		p := newProject(t, "[[job]]\ninput = 'f.poly'\n"+line+"\n")
		p.write("f.poly", "a*x^2\n")
		p.batch().ends(2, "jobs.toml:3: ", want)
	}
	newProject(t, stars+"set.a = 1\n").batch().ends(2, "set.a has no part")
}

func TestAKeyThatIsIgnoredGetsANote(t *testing.T) {
	const solve = "task = 'solve'\ninput = 'jobs.toml'\n"
	for job, want := range map[string]string{
		solve + "identity = true":                                       "jobs.toml:4: identity has no part in a job with the task solve, and is ignored",
		solve + "seeds = 2":                                             "seed has no part",
		solve + "solver = 'go'\ncsdp.tolerance = 1e-9":                  "csdp.tolerance has no part",
		"task = 'crosscheck'\ninput = 'jobs.toml'\nidentity = true":     "identity has no part",
		"family = 'blocks'\nedges = 2\nblocks = 3":                      "blocks has no part",
		solve + "identity = false":                                      "",
		solve + "solver = ['go', 'auto']\ncsdp.tolerance = 1e-9":        "",
		solve + "[defaults]\nidentity = true":                           "",
		"task = ['eig', 'solve']\ninput = 'jobs.toml'\nidentity = true": "",
	} {
		if notes := newProject(t, "[[job]]\n"+job).batch("--dry-run").ends(0, want).stderr.String(); want == "" && notes != "" {
			t.Errorf("%s: %s", job, notes)
		}
	}
}
