//go:build linux

package batch_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/wtensor/wtensor/internal/batch/plan"
	"github.com/wtensor/wtensor/internal/batch/store"
	"github.com/wtensor/wtensor/internal/rows"
	"github.com/wtensor/wtensor/internal/task"
	"github.com/wtensor/wtensor/internal/testenv"
)

const scanJob = "[[job]]\nname = 'scan'\ntask = 'copositive'\ninput = 'form.poly'\ntable = 'points.csv'\n"

// newScan has a table of random points. The form is copositive where c > -2 sqrt(a).
func newScan(t *testing.T, jobs string, points int) *project {
	p, random := newProject(t, jobs), rand.New(rand.NewPCG(1, uint64(points)))
	var table strings.Builder
	table.WriteString("\"the\npoint\",a,c\n")
	for i := range points {
		fmt.Fprintf(&table, "p%d,%.3f,%.7f\n", i+1, 0.1+4*random.Float64(), 1-5*random.Float64())
	}
	p.write("form.poly", "a*x^4 + y^4 + c*x^2*y^2\n")
	p.write("points.csv", table.String())
	return p
}

func (p *project) table(job int) []row { return p.csv(p.summary()[job]["result"]) }

func (p *project) certificate(job int) string {
	return p.path(p.out, strings.TrimSuffix(p.summary()[job]["result"], ".csv")+".certificate")
}

// hasTableOf compares the first job's table with what a command prints.
func (p *project) hasTableOf(exit int, command ...string) {
	p.Helper()
	if got, want := p.read(p.out, p.summary()[0]["result"]), p.command(command...).ends(exit).stdout.String(); got != want {
		p.Fatalf("the table is\n%.2000s\nand the command prints\n%.2000s", got, want)
	}
}

var scanCommand = []string{"copositive", "form.poly", "--table", "points.csv"}

func (p *project) runsRows(exit, want int, flags ...string) {
	p.Helper()
	if c := p.batch(flags...).ends(exit); c.outcome().RanRows != want {
		p.Fatalf("ran %d rows, want %d\n%s", c.outcome().RanRows, want, &c.stderr)
	}
}

func TestATableIsGatheredAsTheCommandWritesIt(t *testing.T) {
	p := newScan(t, scanJob+"vector = true\ncertificate = true\n", 300)
	p.write("points.csv", p.read("points.csv")+"=bad,1,word\n")
	p.runsRows(1, 301)
	p.hasTableOf(2, append(scanCommand, "--vector", "--certificate", "proofs")...)
	if string(must(os.ReadFile(p.certificate(0)))) != p.read("proofs") {
		t.Error("the certificates differ")
	}
	p.command("verify", "form.poly", p.certificate(0), "--table", "points.csv").ends(0)
	stable := 0
	for _, r := range p.table(0)[:300] {
		want := "not-copositive"
		if number(r["c"]) > -2*math.Sqrt(number(r["a"])) {
			want, stable = "copositive", stable+1
		}
		if r["verdict"] != want {
			t.Errorf("%v should be %s", r, want)
		}
	}
	want := fmt.Sprintf("301 rows: 1 failed, 300 optimal; verdicts: %d copositive, %d not-copositive", stable, 300-stable)
	if r := p.summary()[0]; r["status"] != "failed" || !strings.HasPrefix(r["note"], want) || len(p.results()) != 9 {
		t.Errorf("%d chunks give %v", len(p.results()), r)
	}
	p.runsRows(1, 0) // a bad row is final
	p.editJobs("vector = true", "")
	p.runsRows(1, 301)
	p.hasTableOf(2, scanCommand...)
}

func TestShardsShareTheRowsAndTheRestArePending(t *testing.T) {
	p := newScan(t, scanJob+"chunk = 10\ncertificate = true\n", 45)
	p.runsRows(0, 20, "--shard", "2/2")
	o := p.batch("--gather").ends(3).outcome()
	if o.Pending != 1 || o.Rows.Statuses["pending"] != 25 || o.Certificates != nil {
		t.Errorf("%+v", o)
	}
	for i, r := range p.table(0) {
		if r["the\npoint"] != fmt.Sprint("p", i+1) || (r["status"] == "pending") != (i/10%2 == 0) {
			t.Errorf("row %d is %v", i+1, r)
		}
	}
	if text := p.command("batch", "jobs.toml", "--out", "out", "--dry-run").ends(0).stdout.String(); !strings.Contains(text, "rows: 45, chunks: 5, finished: 2") {
		t.Error(text)
	}
	p.runsRows(0, 25, "--shard", "1/2", "--threads", "1")
	p.hasTableOf(0, scanCommand...)
	check(os.Truncate(must(filepath.Glob(p.path("out/results/*/11-20.csv")))[0], 100))
	p.runsRows(0, 10)
	p.hasTableOf(0, scanCommand...)
	p.write("points.csv", p.read("points.csv")+"more,1,1\n")
	p.runsRows(0, 46)
}

func TestAKilledScanGoesOn(t *testing.T) {
	p := newScan(t, scanJob, 3000)
	for i, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGINT} {
		c := p.batch().start()
		await(t, "some chunks", func() bool { return len(p.results()) > 4*i })
		_ = syscall.Kill(-c.Process.Pid, signal) // it may have ended
		_ = c.Wait()
	}
	finished := p.results()
	p.batch().ends(0)
	p.keeps(finished)
	p.hasTableOf(0, scanCommand...)
}

// The draft is made from another table, so that the rows show which run wrote them.
func TestAChunkGoesOnFromTheDraftOfAnotherNode(t *testing.T) {
	p := newScan(t, scanJob+"chunk = 10\n", 12)
	p.write("other.csv", "\"the\npoint\",a,c\n"+strings.Repeat("drafted,1,1\n", 10))
	folder := &store.Folder{Path: p.path(p.out), Plan: must(plan.Load(p.path("jobs.toml"), store.Reserved(p.path(p.out))))}
	entry := folder.Unit(plan.Unit{})
	paths, _ := entry.Stage()
	spec := folder.Plan.SpecHere(entry.Job)
	spec.Table = p.path("other.csv")
	// The link keeps the journal, as a kill just before the end would.
	journal := paths[store.Table] + rows.JournalSuffix
	env := task.Env{Progress: func(string) { _ = os.Link(journal, p.path("journal")) }}
	must(rows.Run(t.Context(), spec, env, *entry.Range, rows.Files{Results: paths[store.Table], NamedForInputs: true}))
	check(os.Rename(p.path("journal"), journal))
	draft := filepath.Dir(paths[store.Table])
	check(os.Rename(draft, strings.TrimSuffix(draft, store.DraftSuffix)+"-elsewhere"+store.DraftSuffix))
	p.runs(0, 1, "--threads", "1")
	if got := column(p.table(0), "the\npoint"); got != strings.Repeat("drafted|", 10)+"p11|p12" || strings.Contains(p.summary()[0]["note"], "unfinished") {
		t.Errorf("the rows are %s, with the note %q", got, p.summary()[0]["note"])
	}
	if left := must(filepath.Glob(p.path("out/results/*/*" + store.DraftSuffix))); left != nil {
		t.Errorf("%s are left", left)
	}
}

func TestRowsThatRanOutOfTimeRunAgainWithMore(t *testing.T) {
	p := newScan(t, scanJob+"timeout = '1ns'\n", 20)
	p.runsRows(3, 20)
	p.runsRows(3, 0)
	p.editJobs("'1ns'", "'1h'")
	p.batch().ends(0)
	if got := column(p.table(0), "verdict"); strings.Count(got, "copositive") != 20 {
		t.Error(got)
	}
}

func TestFaultyRowsStopTheBatchBeforeAnyWork(t *testing.T) {
	for jobs, want := range map[string]string{
		strings.Replace(scanJob, "points", "absent", 1): "does not exist",
		strings.Replace(scanJob, "points", "short", 1):  "column",
		scanJob + "chunk = 0\n":                         "chunk is the number of rows",
		scanJob + "stack = true\n":                      "do not go together",
		"[[job]]\ninput = 'form.poly'\nstack = true\n":  ".npy",
		"[[job]]\ninput = 'form.poly'\nchunk = 5\n":     "chunk has no part",
		"[[job]]\nfamily = 'hyperstar'\nstack = true\n": "stack has no part",
	} {
		p := newScan(t, stars+jobs, 3)
		p.write("short.csv", "a,b\n1,2\n")
		p.batch("--dry-run").ends(2, "jobs.toml:", want)
		if p.batch().ends(2, want); len(p.results()) > 0 {
			t.Errorf("work was done for\n%s", jobs)
		}
	}
}

func TestDefaultsAndSweepsWithRows(t *testing.T) {
	voxels := toml(filepath.Join(testenv.Root(t), "examples", "voxels.npy"))
	p := newProject(t, "[defaults]\ntable = 'tables/*.csv'\nverdict-only = true\ntop = 2\noperator = 'signless'\n"+
		"[[job]]\nname = 'form'\ninput = 'form.poly'\nmin = true\nset.a = [1, 4]\n"+
		"[[job]]\ninput = "+voxels+"\nstack = true\n[[job]]\nfamily = 'hyperstar'\nedges = 2\n[[job]]\ninput = 'path.edges'\n")
	p.write("path.edges", "a b c d\nd e f g\n")
	p.write("form.poly", "a*x^4 + y^4 + c*x^2*y^2\n")
	p.write("tables/1.csv", "c\n-3\n-5\n")
	p.write("tables/2.csv", "c\n1\n")
	if o := p.batch().ends(0).outcome(); o.Jobs != 8 || o.Rows.Rows != 9 || *p.result(7).Options.Top != 2 {
		t.Fatalf("%+v", o)
	}
	for job, want := range []string{"negative|negative", "positive", "positive|negative", "positive"} {
		if got := column(p.table(job), "verdict"); got != want {
			t.Errorf("%s has %s, want %s", p.summary()[job]["name"], got, want)
		}
	}
}

func TestTablesExample(t *testing.T) {
	p := newProject(t, "")
	p.command("batch", filepath.Join(testenv.Root(t), "examples", "tables.toml"), "--out", "out").ends(0)
	// Hadeler's criterion for a matrix of size 3.
	for _, r := range p.table(0) {
		root := func(key string) float64 { return math.Sqrt(number(r[key])) }
		a, b, c := number(r["l12"])/2/root("l1")/root("l2"), number(r["l13"])/2/root("l1")/root("l3"), number(r["l23"])/2/root("l2")/root("l3")
		if want := min(a, b, c) >= -1 && 1+a+b+c+math.Sqrt(2*(1+a)*(1+b)*(1+c)) >= 0; want != (r["verdict"] == "copositive") {
			t.Errorf("%v", r)
		}
	}
	if page := p.read("out/report.html"); strings.Count(page, "<figure data-map") != 3 || strings.Count(page, "histogram of the values") != 3 {
		t.Errorf("the page is\n%.3000s", page)
	}
}

// This one does not wait, so the tables are the work of the job that gathers.
func rowsOnSlurm(t *testing.T, shared *cluster) {
	data := testenv.Data(t, "tables") + "/"
	p := newProject(t, "[defaults]\nkind = 'z'\nmin = true\ncertificate = true\n[[job]]\ninput = "+toml(data+"two-doublets.poly")+
		"\ntable = "+toml(data+"two-doublets.csv")+"\n[[job]]\nstack = true\ninput = "+toml(data+"kurtosis.npy")+"\n")
	c := shared.join(t, p)
	release := p.hold(0)
	o := p.batch("--slurm").ends(0).outcome()
	p.awaitInLogs(waiting)
	jobs := must(plan.Load(p.path("jobs.toml"), store.Reserved(p.path(p.out))))
	await(t, "the other chunks", func() bool { return len(p.results()) == jobs.Chunks(0)+jobs.Chunks(1)-1 })
	c.ask("scancel", o.Slurm.Array)
	c.awaitEnd(o.Slurm.Array, o.Slurm.Gather)
	release()
	if p.hasColumn("status", "pending|optimal"); o.Slurm.Tasks != maxArraySize {
		t.Errorf("%d tasks had the chunks", o.Slurm.Tasks)
	}
	o = p.batch("--slurm").ends(0).outcome()
	if c.awaitEnd(o.Slurm.Array, o.Slurm.Gather); o.Slurm.Tasks != 1 {
		t.Errorf("one chunk was left, and %d tasks were submitted", o.Slurm.Tasks)
	}
	for job, name := range []string{"two-doublets", "kurtosis"} {
		got := p.table(job)
		for i, want := range testenv.Table(t, "tables/"+name+".tsv") {
			if least := number(want["z_min"]); !(number(got[i]["lower"]) < least+1e-8 && math.Abs(number(got[i]["value"])-least) < 1e-6) {
				t.Errorf("%s has %v, want %v", name, got[i], least)
			}
		}
	}
	p.command("verify", data+"two-doublets.poly", p.certificate(0), "--table", data+"two-doublets.csv").ends(0)
	p.command("verify", data+"kurtosis.npy", p.certificate(1)).ends(0)
}
