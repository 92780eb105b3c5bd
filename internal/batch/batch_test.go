//go:build linux

package batch_test

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/batch/store"
	"github.com/wtensor/wtensor/internal/testenv"
)

func (p *project) result(i int) (r store.Result) {
	check(json.Unmarshal([]byte(p.read(p.out, p.summary()[i]["result"])), &r))
	return r
}

func TestEveryTask(t *testing.T) {
	p := newProject(t, `
[defaults]
input = "q.poly"
vector = true
certificate = true
output = true
solver = "go"
[[job]]
name = "eig"
min = [false, true]
[[job]]
name = "negative"
task = "copositive"
input = "negative.poly"
[[job]]
name = "check"
task = "crosscheck"
[[job]]
name = "sdp"
task = "solve"
input = "q.dat-s"
`)
	p.write("q.poly", quartic)
	p.write("negative.poly", "x^4 + y^4 - 6*x^2*y^2\n")
	p.command("export", "q.poly", "-o", "q.dat-s").ends(0)
	p.runs(0, 5)
	p.hasColumn("name", "eig min=false|eig min=true|negative|check|sdp")
	p.hasColumn("status", "optimal|optimal|optimal|agree|optimal")
	p.hasColumn("min", "false|true|||")
	if header := "name,status,value,lower,upper,verdict,solver,seconds,min,"; !strings.HasPrefix(p.read("out/summary.csv"), header) {
		t.Errorf("the summary does not start with %s", header)
	}
	rows := p.summary()
	for i, want := range []float64{1.5, 0.5, -2, 1.5, -1.5} {
		if !(math.Abs(number(rows[i]["value"])-want) < 1e-5) || i < 3 && !(number(rows[i]["lower"]) <= want && want <= number(rows[i]["upper"])) {
			t.Errorf("%v, want %v", rows[i], want)
		}
	}
	if rows[2]["verdict"] != "not-copositive" || rows[3]["solver"] != strings.Join(wtensor.Solvers(), " ")+" perron" {
		t.Errorf("%v\n%v", rows[2], rows[3])
	}
	r := p.result(0)
	if r.Version != store.Version || r.Inputs[0].SHA256 != fmt.Sprintf("%x", sha256.Sum256([]byte(quartic))) || r.Options.Solver != "go" ||
		r.Versions["wtensor"] == "" || len(r.Versions) != 1+len(wtensor.Solvers()) {
		t.Errorf("the result is %+v", r)
	}
	p.command("verify", "q.poly", "out/results/"+r.Files["certificate"]).ends(0)
	p.command("crosscheck", "q.dat-s", "--solution", "out/results/"+p.result(4).Files["output"]).ends(0)
	if vector := p.read("out/results", r.Files["vector"]); !strings.HasPrefix(vector, "label,value\nx,") {
		t.Errorf("the vector is %s", vector)
	}
	p.runs(0, 0)
	check(os.Remove(p.path("out/results", r.Files["vector"])))
	p.runs(0, 1)
}

func TestRerunDoesWhatIsMissingFailedOrChanged(t *testing.T) {
	p := newProject(t, "[defaults]\ntol = 1e-7\ntimeout = '1h'\n[[job]]\ninput = '*.poly'\n"+stars)
	p.write("a.poly", quartic)
	p.write("b.poly", "x^4 + ^\n")
	p.runs(1, 5)
	p.hasColumn("status", "optimal|failed|optimal|optimal|optimal")
	p.runs(1, 1)
	p.write("b.poly", "x^4 + 3*y^4\n")
	p.runs(0, 1)
	first, table := p.results(), p.read("out/summary.csv")

	p.write("a.poly", quartic) // a new date alone is no change, nor is a timeout that was never reached
	p.editJobs("'1h'", "'2h'\nthreads = 1")
	p.runs(0, 0)

	p.write("a.poly", "x^4 + )\n")
	p.runs(1, 1)
	if r := p.summary()[0]; r["value"] != "" || !strings.Contains(r["note"], "before the job changed is results/a-poly.") {
		t.Errorf("the broken input gives %v", r)
	}
	p.write("a.poly", quartic)
	p.editJobs("1e-7", "1e-6")
	p.runs(0, 5)
	p.editJobs("1e-6", "1e-7")
	p.runs(0, 0)
	p.keeps(first)
	if p.read("out/summary.csv") != table {
		t.Error("undoing the changes did not bring the summary back")
	}

	check(os.Remove(p.path("out", p.summary()[2]["result"])))
	p.write("out/"+p.summary()[3]["result"], `{"version": 1, "na`)
	p.runs(0, 2)
	moved := *p
	moved.dir = filepath.Join(t.TempDir(), "moved")
	check(os.Rename(p.dir, moved.dir))
	moved.runs(0, 0)
}

func TestNewerResultIsRefusedAndKept(t *testing.T) {
	p := newProject(t, stars)
	p.runs(0, 3)
	p.write("out/"+p.summary()[1]["result"], `{"version": 99, "status": {"new": true}}`)
	before := p.files("out")
	p.batch().ends(2, "has version 99", "newer wtensor")
	if !maps.Equal(before, p.files("out")) {
		t.Error("the folder has changed")
	}
}

func TestDefaultsThatDoNotSuitAnInput(t *testing.T) {
	p := newProject(t, `
[defaults]
operator = "adjacency"
entries = "all"
order = 4
solver = "go"
[[job]]
input = ["cubic.poly", "edge.edges", "matrix.txt", "q.poly"]
[[job]]
name = "own"
input = "q.poly"
operator = "adjacency"
`)
	p.write("cubic.poly", "3*x*y*z\n")
	p.write("edge.edges", "a b c d\n")
	p.write("matrix.txt", "1 1 2.5\n2 2 2.5\n1 2 0.5\n2 1 0.5\n")
	p.write("q.poly", quartic)
	p.runs(1, 5)
	p.hasColumn("status", "optimal|optimal|optimal|optimal|failed")
	for i, want := range []float64{1, 1, 3, 1.5} {
		if r := p.summary()[i]; !(math.Abs(number(r["value"])-want) < 1e-7) || !strings.Contains(r["note"], "does not suit") {
			t.Errorf("%v, want %v", r, want)
		}
	}
}

func TestBoundsAreNoAnswer(t *testing.T) {
	p := newProject(t, "[[job]]\ninput = 'm.poly'\nmin = true\nmethod = 'perron'\n")
	p.write("m.poly", "x^4*y^2 + x^2*y^4 + z^6 - 3*x^2*y^2*z^2 + x^5*y + y^5*z + z^5*x + x^3*y^3 - x*y^5\n")
	p.runs(3, 1)
	if r := p.summary()[0]; r["status"] != "bounded" || r["value"] != "" || !(number(r["lower"]) < number(r["upper"])) {
		t.Errorf("the row is %v", r)
	}
	if page := p.read("out/report.html"); !strings.Contains(page, "Left open") || strings.Contains(page, "<th>value") {
		t.Errorf("the page is\n%s", page)
	}
	p.runs(3, 0)
}

func TestShards(t *testing.T) {
	whole := newProject(t, trees(5))
	whole.runs(0, 10)
	p := whole.into("parts")
	p.runs(0, 3, "--shard", "3/3")
	p.runs(3, 0, "--gather")
	p.hasColumn("status", "pending|pending|optimal|pending|pending|optimal|pending|pending|optimal|pending")
	p.runs(0, 4, "--shard", "1/3")
	p.runs(0, 3, "--shard", "2/3")
	p.hasSummaryOf(whole)
	p.runs(0, 0, "--shard", "12/12")
}

func TestUsageAndDryRun(t *testing.T) {
	p := newProject(t, stars)
	for flags, want := range map[string]string{
		"--shard 0/2": "I from 1 to N", "--shard 3/2": "I from 1 to N", "--shard 1": "I/N", "--shard=": "empty", "--wait": "is for --slurm",
		"--slurm --shard 1/2": "do not go together", "--gather": "no such folder", "--out=": "add --out DIR", "--config /dev/null": "[defaults]",
	} {
		p.batch(strings.Fields(flags)...).ends(2, want)
	}
	listed := p.command("batch", "jobs.toml", "--dry-run").ends(0).stdout.String()
	p.batch("--dry-run").ends(0)
	p.batch("--dry-run", "--slurm").ends(0)
	p.write("typo.toml", stars+"[[job]]\nfamily = 'hyperstar'\negdes = 3\n")
	p.command("batch", "typo.toml", "--out", "out").ends(2, "typo.toml:8:", `did you mean "edges"`)
	if _, err := os.Stat(p.path("out")); err == nil || strings.Count(listed, "to run    eig         stars edges=") != 3 {
		t.Errorf("the output folder exists, or the list is\n%s", listed)
	}
	p.batch("--slurm").ends(2, "sbatch is not on the PATH")
	p.runs(0, 3)
	if listed := p.command("batch", "jobs.toml", "--dry-run", "--out", "out").ends(0).stdout.String(); strings.Count(listed, "finished") != 3 {
		t.Errorf("the list is\n%s", listed)
	}
}

// awkward is text that a shell, Slurm, a browser or a spreadsheet could act on.
var awkward = []string{
	`a b 'c' "d"`, "$(touch hit) `touch hit`", "../../hit", "/hit", "<script>alert(1)</script>", "=1+1", "-x", "@a",
	"100%j %A", "two\r\n#SBATCH --bad\nlines", `back\slash`, "a[1]*?", "..", "данные", strings.Repeat("long", 50),
}

// awkwardProject has a job of each awkward name, on a file of that name.
func awkwardProject(t *testing.T) *project {
	p := newProject(t, "")
	jobs := ""
	for _, text := range awkward {
		file := strings.ReplaceAll(text, "/", "_") + ".poly"
		p.write(file, quartic)
		jobs += fmt.Sprintf("[[job]]\nname = %s\ninput = [%s]\nvector = true\n", toml(text), toml(file))
	}
	p.write("jobs.toml", jobs)
	return p
}

// writesOnlyInside returns a check that nothing outside the output folder changes.
func (p *project) writesOnlyInside() func() {
	before := p.files("..")
	return func() {
		p.Helper()
		after := p.files("..")
		maps.DeleteFunc(after, func(name, _ string) bool {
			return strings.HasPrefix(name, filepath.Join(filepath.Base(p.dir), p.out)+"/")
		})
		if !maps.Equal(before, after) {
			p.Errorf("outside the output folder there are now %q", slices.Sorted(maps.Keys(after)))
		}
	}
}

func TestAwkwardNamesStayText(t *testing.T) {
	p := awkwardProject(t).into("o u't $(x) %j")
	defer p.writesOnlyInside()()
	if log := p.batch().ends(0).stderr.String(); strings.Count(log, "\n") != len(awkward) {
		t.Errorf("the log is not a line for each job:\n%s", log)
	}
	for i, r := range p.summary() {
		want := strings.ReplaceAll(awkward[i], "\r\n", "\n") // as the CSV reader has it
		if strings.ContainsAny(want[:1], "=-@") {
			want = "'" + want
		}
		if !strings.HasPrefix(r["name"], want+" input=") || strings.ContainsAny(r["input"][:1], "=-@") || filepath.Dir(r["result"]) != "results" {
			t.Errorf("%q gives %q", awkward[i], r)
		}
	}
	if page := p.read(p.out, "report.html"); strings.Contains(page, "<script") || !strings.Contains(page, "&lt;script&gt;alert(1)") {
		t.Errorf("the page is\n%s", page)
	}
}

func TestCrossCheckExample(t *testing.T) {
	p, examples := newProject(t, ""), filepath.Join(testenv.Root(t), "examples")
	o := p.command("batch", filepath.Join(examples, "crosscheck.toml"), "--out", "out", "--json")
	if got := o.ends(0).outcome(); got.Jobs != len(must(os.ReadDir(filepath.Join(examples, "inputs")))) || got.Statuses["agree"] != got.Jobs {
		t.Errorf("the outcome is %+v", got)
	}
}

func TestPaperExample(t *testing.T) {
	testenv.Slow(t)
	text := string(must(os.ReadFile(filepath.Join(testenv.Root(t), "examples", "paper.toml"))))
	const draws = 20
	p := newProject(t, strings.ReplaceAll(text, "seeds = 100", fmt.Sprint("seeds = ", draws)))
	eigenvalues, cells := testenv.Table(t, "paper/tables-1-3.tsv"), testenv.Table(t, "paper/table-4.tsv")
	p.runs(0, len(eigenvalues)+draws*len(cells))
	rows := p.summary()
	for i, want := range eigenvalues {
		r, value := rows[i], number(want["lambda_max"])
		if r["dimension"] != want["dimension"] || r["method"] != "structured" || r["status"] != "optimal" ||
			!(number(r["lower"]) <= value*(1+1e-15) && value*(1-1e-15) <= number(r["upper"])) {
			t.Errorf("%v, want %v", r, want)
		}
	}
	for i, want := range cells {
		count, share := 0.0, number(want["percent_of_40000"])/100
		for _, r := range rows[len(eigenvalues)+i*draws:][:draws] {
			if r["order"] != want["order"] || r["diagonal"] != want["diagonal"] || number(r["dimension"]) != number(want["blocks"])*number(want["block_size"]) {
				t.Fatalf("%v, want %v", r, want)
			}
			if r["verdict"] == "copositive" {
				count++
			}
		}
		cell := fmt.Sprintf(`>%s</td><td class="number">%d</td><td class="number">%.1f%%`, want["diagonal"], draws, 100*count/draws)
		if math.Abs(count-draws*share) > 3*math.Sqrt(draws*share*(1-share))+1 || !strings.Contains(p.read("out/report.html"), cell) {
			t.Errorf("%v of %d are copositive, against %v, or the page lacks %s", count, draws, want, cell)
		}
	}
	if plots := strings.Count(p.read("out/report.html"), "<svg"); plots != 3*2+4 {
		t.Errorf("the page has %d plots", plots)
	}
}

func TestAMeanThatLacksASeedIsMarked(t *testing.T) {
	p := newProject(t, "[[job]]\nfamily = 'hypertree'\nedges = [20, 40]\nmethod = ['perron', 'structured']\nseeds = 3\n")
	p.runs(0, 12)
	if strings.Contains(p.read("out/report.html"), "A mark such as") {
		t.Error("a point is marked, and no seed is missing")
	}
	check(os.Remove(p.path("out", p.summary()[11]["result"])))
	p.batch("--gather").ends(3)
	// Both methods have a mark, in the plot of values and in that of times.
	if page := p.read("out/report.html"); strings.Count(page, ">2/3<") != 4 || !strings.Contains(page, "A mark such as 2/3") {
		t.Errorf("there are %d marks", strings.Count(page, ">2/3<"))
	}
}

func TestTheSummaryHasNoBoundsForATensorsCrossCheck(t *testing.T) {
	p := newProject(t, "[[job]]\ntask = 'crosscheck'\nfamily = 'hyperstar'\nedges = 3\nprove = true")
	p.runs(0, 1)
	if p.hasColumn("lower", ""); !p.result(0).CrossCheck.HasBound() {
		t.Error("the result has no bounds")
	}
}

func TestTheSummaryHasOnlyTheDigitsThatHold(t *testing.T) {
	p := newProject(t, "[[job]]\ntask = 'crosscheck'\ninput = 'f.poly'\n[[job]]\ntask = ['crosscheck', 'solve']\ninput = '*.dat-s'")
	p.write("f.poly", "x^4 + y^4 + 0.3*x^3*y + 0.3*x*y^3\n")
	p.write("interior.dat-s", "1\n1\n2\n1\n0 1 1 1 1\n0 1 1 2 1\n1 1 1 1 1\n1 1 2 2 1\n")
	p.write("pinned.dat-s", "1\n1\n-2\n1\n0 1 1 1 0.1\n0 1 2 2 -0.1\n1 1 1 1 3\n1 1 2 2 -3\n")
	_ = p.batch().start().Wait() // With one solver, a cross-check of an SDP is unconfirmed.
	for i, want := range []float64{1.3, math.Phi, 0.1 / 3, math.Phi, 0.1 / 3} {
		r := p.summary()[i]
		if r["status"] == "unconfirmed" && len(wtensor.Solvers()) == 1 {
			continue
		}
		_, decimals, _ := strings.Cut(r["value"], ".")
		value := number(r["value"])
		if math.Abs(value-want) > min(math.Pow10(-len(decimals)), 1e-6) || r["lower"] != "" && value < number(r["lower"]) || r["upper"] != "" && value > number(r["upper"]) ||
			!strings.Contains(p.read("out/report.html"), "<td>"+r["value"]+"</td>") {
			t.Errorf("%v, want %v", r, want)
		}
	}
}

func TestTheSummaryHasNoValueForAnIllPosedSDP(t *testing.T) {
	p := newProject(t, "[[job]]\ntask = ['solve', 'crosscheck']\ninput = 'gap.dat-s'\nscs.max-iterations = 100")
	p.write("gap.dat-s", "4\n1\n5\n1 0 0 0\n0 1 1 1 -1\n1 1 1 1 1\n1 1 3 5 1\n2 1 2 4 1\n2 1 3 3 1\n3 1 4 4 1\n4 1 5 5 1\n")
	if p.batch().start().Wait() == nil {
		t.Error("the batch ends as answered")
	}
	for _, r := range p.summary() {
		if r["status"] == "optimal" || r["status"] == "agree" || r["value"] != "" || !strings.Contains(r["note"], "may be ill-posed") {
			t.Errorf("the row is %v", r)
		}
	}
}
