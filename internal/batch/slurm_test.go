//go:build linux

package batch_test

import (
	"encoding/json"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/wtensor/wtensor/internal/batch/plan"
	"github.com/wtensor/wtensor/internal/batch/store"
)

func TestSlurm(t *testing.T) {
	shared := startCluster(t)
	for name, test := range map[string]func(*testing.T, *cluster){
		"same as here": arrayMatchesLocalRun, "awkward paths": awkwardPathsOnSlurm, "cancel": cancelledArrayResumes,
		"requeue": requeuedTaskGoesOn, "printed script": printedScriptRuns, "refusal": refusalIsPassedOn,
		"inside a job": submittedFromAnotherJob, "variables": variablesApplyAsDocumented, "rows": rowsOnSlurm,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, shared)
		})
	}
}

func (c *cluster) awaitEnd(jobs ...string) {
	c.Helper()
	await(c.T, "the jobs' end", func() bool { return c.ask("squeue", "--noheader", "--jobs="+strings.Join(jobs, ",")) == "" })
}

// hold claims a job, or its first chunk, as another run would, so that a task stays at it.
func (p *project) hold(job int) (release func()) {
	folder := &store.Folder{Path: p.path(p.out), Plan: must(plan.Load(p.path("jobs.toml"), store.Reserved(p.path(p.out))))}
	p.Cleanup(must(folder.Open(false)))
	return folder.Unit(plan.Unit{Job: job}).Claim(p.Context(), false)
}

func (p *project) awaitInLogs(text string) {
	p.Helper()
	await(p.TB, text, func() bool {
		for _, log := range p.files(p.out + "/slurm") {
			if strings.Contains(log, text) {
				return true
			}
		}
		return false
	})
}

const waiting = "waiting for it"

func arrayMatchesLocalRun(t *testing.T, shared *cluster) {
	const comment = `it's "a" #1 \ $(x)`
	local := newProject(t, trees(10)+"[[job]]\ninput = 'bad.poly'\n[slurm]\npartition = 'other'\ntime = '90m'\nmemory = '500M'\naccount = 'lab'\n"+
		"extra = ["+toml("--comment="+comment)+"]\n")
	local.write("bad.poly", "x^4 + ^\n")
	local.runs(1, 21)
	p := local.into("array")
	p.env = append(p.env, "SBATCH_PARTITION=main", "SQUEUE_STATES=FAILED")
	c := shared.join(t, p)
	o := p.batch("--slurm", "--wait").ends(1).outcome()
	p.hasSummaryOf(local)
	job := c.ask("scontrol", "show", "job", o.Slurm.Array)
	for _, want := range []string{"Partition=other", "TimeLimit=01:30:00", "MinMemoryNode=500M", "Account=lab", "Comment=" + comment, "Requeue=1"} {
		if strings.Count(job, want) != maxArraySize {
			t.Errorf("not each of %d tasks has %s:\n%s", maxArraySize, want, job)
		}
	}
}

// This one does not wait, so its summary is the cluster's own work.
func awkwardPathsOnSlurm(t *testing.T, shared *cluster) {
	p := awkwardProject(t)
	local := p.into("local")
	local.runs(0, len(awkward))
	const folder = "a 'b' \"c\" $(touch hit) `touch hit` %j\\\r\n#SBATCH --bad\n#PBS -l bad"
	check(os.Rename(p.dir, p.dir+folder))
	p.dir += folder
	local.dir, p.out = p.dir, "out "+folder
	c := shared.join(t, p)
	defer p.writesOnlyInside()()
	o := p.batch("--slurm").ends(0).outcome()
	c.awaitEnd(o.Slurm.Array, o.Slurm.Gather)
	p.hasSummaryOf(local)
	if log := p.read(p.out, "slurm", o.Slurm.Gather+".log"); !strings.Contains(log, "summary.csv") {
		t.Errorf("the job that gathers says %q", log)
	}
}

func cancelledArrayResumes(t *testing.T, shared *cluster) {
	local := newProject(t, trees(10))
	local.runs(0, 20)
	p := local.into("an 'array'")
	c := shared.join(t, p)
	release := p.hold(7)
	o := p.batch("--slurm").ends(0).outcome()
	p.awaitInLogs(waiting)
	await(t, "the other jobs", func() bool { return len(p.results()) == 19 })
	c.ask("scancel", o.Slurm.Array)
	c.awaitEnd(o.Slurm.Array, o.Slurm.Gather)
	release()
	p.awaitInLogs("CANCELLED")
	p.hasColumn("status", strings.Repeat("optimal|", 7)+"pending"+strings.Repeat("|optimal", 12))
	finished := p.results()
	if o := p.batch("--slurm", "--wait").ends(0).outcome(); o.Slurm.Tasks != 1 {
		t.Errorf("one job was left, and %d tasks were submitted", o.Slurm.Tasks)
	}
	p.keeps(finished)
	p.hasSummaryOf(local)
	p.batch("--slurm").ends(0, "nothing was submitted")
}

func requeuedTaskGoesOn(t *testing.T, shared *cluster) {
	local := newProject(t, trees(3)+"[slurm]\ntasks = 1\n")
	local.runs(0, 6)
	p := local.into("array")
	c := shared.join(t, p)
	release := p.hold(2)
	submitter := p.batch("--slurm", "--wait").start()
	p.awaitInLogs(waiting)
	check(submitter.Process.Signal(syscall.SIGINT)) // this ends only the wait
	o := submitter.ends(3).outcome()
	finished := p.results()
	p.write("jobs.toml", "a typo made while the job is in the queue")
	c.ask("scontrol", "requeue", o.Slurm.Array)
	p.awaitInLogs("unfinished")
	release()
	c.awaitEnd(o.Slurm.Array, o.Slurm.Gather)
	p.keeps(finished)
	p.hasSummaryOf(local)
}

func printedScriptRuns(t *testing.T, shared *cluster) {
	const comment = `it's "a" #1 \ $(x)`
	local := newProject(t, trees(4)+"[slurm]\nextra = ["+toml("--comment="+comment)+"]\n")
	local.runs(0, 8)
	p := local.into("by hand")
	c := shared.join(t, p)
	var printed struct{ Script string }
	check(json.Unmarshal(p.batch("--slurm", "--dry-run").ends(0).stdout.Bytes(), &printed))
	if _, err := os.Stat(p.path(p.out)); err == nil {
		t.Error("printing the script made the folder")
	}
	p.write("script", printed.Script)
	id := c.ask("sbatch", "--parsable", p.path("script"))
	c.awaitEnd(id)
	p.hasSummaryOf(local)
	if job := c.ask("scontrol", "show", "job", id); !strings.Contains(job, "Comment="+comment) {
		t.Errorf("the job lacks its comment:\n%s", job)
	}
}

func refusalIsPassedOn(t *testing.T, shared *cluster) {
	p := newProject(t, stars+"[slurm]\npartition = 'absent'\n")
	shared.join(t, p)
	p.batch("--slurm").ends(2, "invalid partition", "[slurm]")
}

// The outer job's memory is too little for any of the batch's jobs.
func submittedFromAnotherJob(t *testing.T, shared *cluster) {
	p := newProject(t, "[[job]]\nfamily = 'hyperstar'\nedges = 2000\nsolver = 'go'\n[slurm]\ntime = '2h'\nmemory = '2G'\nextra = ['--qui', '--mincpus=2']\n")
	p.env = append(p.env, "SLURM_JOB_ID=99999", "SLURM_MEM_PER_CPU=1", "SBATCH_WAIT=1", "SBATCH_ARRAY_INX=0-1")
	c := shared.join(t, p)
	o := p.batch("--slurm").ends(0).outcome()
	c.awaitEnd(o.Slurm.Array, o.Slurm.Gather)
	p.hasColumn("status", "optimal")
	job := c.ask("scontrol", "show", "job", o.Slurm.Gather)
	for text, want := range map[string]bool{"TimeLimit=00:10:00": true, "MinMemoryNode=1G": true, "MinCPUsNode=1": true, "ExitCode=0:0": true, "ArrayJobId": false} {
		if strings.Contains(job, text) != want {
			t.Errorf("the job that gathers has %s: %v\n%s", text, !want, job)
		}
	}
}

// The manual says which variables apply, and what to write for those that do not.
func variablesApplyAsDocumented(t *testing.T, shared *cluster) {
	for extra, wanted := range map[string]string{
		"":                                  "JobName=wtensor Requeue=1",
		"'--job-name=ours', '--no-requeue'": "JobName=ours Requeue=0",
	} {
		p := newProject(t, stars+"[slurm]\ntasks = 1\nextra = ['--hold', "+extra+"]\n")
		p.env = append(p.env, "SBATCH_JOB_NAME=theirs", "SBATCH_NO_REQUEUE=1",
			"SBATCH_PARTITION=other", "SBATCH_ACCOUNT=lab", "SBATCH_TIMELIMIT=77", "SBATCH_MEM_PER_NODE=300")
		c := shared.join(t, p)
		o := p.batch("--slurm").ends(0).outcome()
		job := strings.Fields(c.ask("scontrol", "show", "job", o.Slurm.Array))
		c.ask("scancel", o.Slurm.Gather, o.Slurm.Array)
		for want := range strings.FieldsSeq(wanted + " CPUs/Task=1 Partition=other Account=lab TimeLimit=01:17:00 MinMemoryNode=300M") {
			if !slices.Contains(job, want) {
				t.Errorf("the array lacks %s: %s", want, job)
			}
		}
	}
}
