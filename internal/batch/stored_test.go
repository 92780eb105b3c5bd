//go:build linux

package batch_test

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/batch/store"
)

// openSample runs a folder that a version of the format wrote. The samples must never change.
func openSample(t *testing.T, name string, exit int) *project {
	p := newProject(t, "")
	check(os.Remove(p.path("jobs.toml")))
	check(os.CopyFS(p.dir, os.DirFS("testdata/"+name)))
	stored := p.results()
	p.runs(exit, 0)
	p.keeps(stored)
	for name, text := range stored {
		var result store.Result
		var want, got any
		check(json.Unmarshal([]byte(text), &result))
		check(json.Unmarshal([]byte(text), &want))
		check(json.Unmarshal(must(json.Marshal(result)), &got))
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s changes in reading:\n%s", name, diff)
		}
	}
	return p
}

func TestResultsOfVersion1OpenWhole(t *testing.T) {
	p := openSample(t, "v1", 0)
	p.hasColumn("status", "optimal|optimal|optimal|agree|optimal|optimal")
	p.hasColumn("lower", "1.4999999999999925|0.49999999999932465|0.49999999999968514|||1.9999999999999913")
	p.hasColumn("note", "|||||")
	p.command("verify", "q.poly", "out/results/"+p.result(0).Files["certificate"]).ends(0)
}

func TestAStoredValueWithNoDigitIsNotShown(t *testing.T) {
	p := openSample(t, "v1-loose", 0)
	if r := p.summary()[0]; r["status"] != "bounded" || r["value"] != "" || r["upper"] == "" || !strings.Contains(r["note"], "run the batch again") {
		t.Errorf("the row is %v", r)
	}
}

func TestResultsOfVersion2OpenWhole(t *testing.T) {
	p := openSample(t, "v2", 0)
	p.hasColumn("status", "optimal|optimal|optimal")
	p.hasColumn("note", "||the sign is open: the interval holds zero")
	if !strings.Contains(p.read("out/report.html"), "the sign is open") {
		t.Error("the report does not say that a sign is open")
	}
	star, dented := p.result(0).Bounds, p.result(1).Bounds
	if star.Input.Edges != 8 || len(star.Leading) != 2 || star.Leading[0].Label != "1" || dented.Witness.Entries[1].Label != "q" {
		t.Errorf("%+v\n%+v", star, dented)
	}
}

func TestResultsOfVersion3OpenWhole(t *testing.T) {
	p := openSample(t, "v3", 3)
	p.hasColumn("status", "optimal|bounded|agree")
	rows := p.summary()
	if !(number(rows[0]["lower"]) <= 0.3 && number(rows[0]["upper"]) >= 0.3) || rows[1]["value"] != "" || rows[1]["lower"] == "" || rows[2]["upper"] == "" {
		t.Errorf("the rows are %v", rows)
	}
	p.command("verify", "floor.dat-s", "out/results/"+p.result(0).Files["certificate"]).ends(0)
}

func TestResultsOfVersion4OpenWhole(t *testing.T) {
	p := openSample(t, "v4", 0)
	p.hasColumn("kind", "h|z")
	h, z := p.result(0).Bounds, p.result(1).Bounds
	if h.Kind != "h" || z.Kind != "z" || math.Abs(float64(h.Value)-1) > 1e-9 || math.Abs(float64(z.Value)-2.0/3) > 1e-9 {
		t.Errorf("%+v\n%+v", h, z)
	}
	p.command("verify", "diagonal.poly", "out/results/"+p.result(1).Files["certificate"]).ends(0)
}

func TestResultsOfVersion5OpenWhole(t *testing.T) {
	p := openSample(t, "v5", 0)
	p.hasColumn("status", "no-real-eigenvalue|no-real-eigenvalue|agree")
	// The cross-check's objectives are margins, which must not pass for the eigenvalue.
	for _, column := range []string{"value", "lower", "upper"} {
		p.hasColumn(column, "||")
	}
	page := p.read("out/report.html")
	if !strings.Contains(page, "proved to have no real H-eigenvalue") || !strings.Contains(page, "not eigenvalues") || strings.Contains(page, "Inf") {
		t.Errorf("the page is\n%s", page)
	}
	p.command("verify", "pairless.poly", "out/results/"+p.result(1).Files["certificate"]).ends(0)
}

func TestADefaultCertificateLeavesAStoredSolveAlone(t *testing.T) {
	p := openSample(t, "v1", 0)
	p.editJobs("[defaults]", "[defaults]\ncertificate = true")
	p.runs(0, 2) // copositive and the star
	p.editJobs("output = true", "output = true\ncertificate = true")
	p.runs(0, 1)
	p.command("verify", "q.dat-s", "out/results/"+p.result(4).Files["certificate"]).ends(0)
}

func TestResultsOfVersion6OpenWhole(t *testing.T) {
	p := openSample(t, "v6", 1)
	p.hasColumn("verdict", "|positive")
	if got := column(p.table(0), "verdict") + " " + column(p.table(0), "status"); got != "copositive|not-copositive| optimal|optimal|failed" {
		t.Errorf("the rows are %s", got)
	}
	p.command("verify", "form.poly", p.certificate(0), "--table", "points.csv").ends(0)
}

// Tasks may wait in the queue while wtensor is upgraded.
func TestSubmittedPlansOfEveryVersionRun(t *testing.T) {
	for plan, c := range map[string]struct {
		sample string
		exit   int
	}{"plan-1.json": {"v5", 0}, "plan-2.json": {"v6", 1}} {
		want := openSample(t, c.sample, c.exit)
		p := want.into("queued")
		statuses := column(want.summary(), "status")
		if len(wtensor.Solvers()) == 1 && strings.Contains(statuses, "agree") { // a cross-check needs two
			statuses, c.exit = strings.ReplaceAll(statuses, "agree", "unconfirmed"), 3
		}
		p.runs(c.exit, len(want.summary()), "--frozen-plan", must(filepath.Abs("testdata/"+plan)), "--shard", "1/1")
		p.hasColumn("status", statuses)
	}
}
