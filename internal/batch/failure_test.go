//go:build linux

package batch_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/testenv"
)

func TestKilledAtRandomMoments(t *testing.T) {
	testenv.Slow(t)
	const jobs = 120
	calm := newProject(t, trees(jobs/2)+"vector = true\n")
	calm.runs(0, jobs)
	p, random := calm.into("killed"), rand.New(rand.NewPCG(8, 0))
	finished, kills := map[string]string{}, 0
	for len(finished) < jobs-20 {
		c := p.batch().start()
		if kills%3 > 0 { // the other kills come as it starts
			await(t, "another result", func() bool { return len(must(filepath.Glob(p.path("killed/results/*.json")))) > len(finished) })
		}
		time.Sleep(time.Duration(random.Int64N(int64(10 * time.Millisecond))))
		_ = syscall.Kill([]int{c.Process.Pid, -c.Process.Pid}[kills%2], syscall.SIGKILL) // alone, or with its workers
		_ = c.Wait()
		kills++
		p.keeps(finished)
		finished = p.results()
		for name, text := range finished {
			if !json.Valid([]byte(text)) {
				t.Fatalf("%s is broken: %q", name, text)
			}
		}
	}
	p.runs(0, jobs-len(finished))
	p.keeps(finished)
	p.hasSummaryOf(calm)
	want := calm.files("out")
	for name, text := range p.files("killed") {
		if _, found := want[name]; !found || strings.HasSuffix(name, ".vector.csv") && text != want[name] {
			t.Errorf("after %d kills, %s is a leftover or differs", kills, name)
		}
	}
}

func TestTwoRunsShareAFolder(t *testing.T) {
	testenv.Slow(t)
	calm := newProject(t, trees(50))
	calm.runs(0, 100)
	p := calm.into("shared")
	first, second := p.batch().start(), p.batch().start()
	if a, b := first.ends(0).outcome(), second.ends(0).outcome(); a.Ran+b.Ran != 100 {
		t.Errorf("they ran %d and %d of 100 jobs", a.Ran, b.Ran)
	}
	p.hasSummaryOf(calm)
}

func TestInterruptedWorkIsNotStored(t *testing.T) {
	testenv.Slow(t)
	for name, send := range map[string]func(pid int) error{
		"Ctrl-C":  func(pid int) error { return syscall.Kill(-pid, syscall.SIGINT) },
		"SIGTERM": func(pid int) error { return syscall.Kill(pid, syscall.SIGTERM) },
		"SIGHUP":  func(pid int) error { return syscall.Kill(-pid, syscall.SIGHUP) },
		"SIGTERM to the worker first": func(pid int) error {
			worker := childOf(t, pid, "--worker")
			check(syscall.Kill(worker, syscall.SIGTERM))
			await(t, "the worker's end", func() bool { return len(stat(worker)) == 0 })
			return syscall.Kill(pid, syscall.SIGTERM)
		},
	} {
		p := newProject(t, stars+endless)
		c := p.batch("--threads", "1").start()
		await(t, "the small jobs", func() bool { return len(p.results()) == 3 })
		time.Sleep(50 * time.Millisecond)
		check(send(c.Process.Pid))
		if o := c.ends(3).outcome(); !o.Interrupted || len(p.results()) != 3 {
			t.Errorf("%s: %+v, with %d results", name, o, len(p.results()))
		}
		p.hasColumn("status", "optimal|optimal|optimal|pending")
	}
}

func TestWorkersEndWithTheirParent(t *testing.T) {
	p := newProject(t, endless+"vector = true\n")
	c := p.batch().start()
	worker := c.worker()
	await(t, "the job to be under way", func() bool { return processorTime(worker) > 200*time.Millisecond })
	check(c.Process.Kill())
	await(t, "the worker's end", func() bool { return len(stat(worker)) == 0 || stat(worker)[0] == "Z" })
	_ = c.Wait()
	// The vector is written by the worker itself, at the end of the job.
	for name := range p.files("out/results") {
		t.Errorf("the worker went on, and wrote %s", name)
	}
}

func TestACrashCostsOneJob(t *testing.T) {
	for signal, want := range map[syscall.Signal]string{syscall.SIGKILL: "was killed", syscall.SIGABRT: "ended without an answer"} {
		p := newProject(t, endless+stars)
		c := p.batch("--threads", "1").start()
		check(syscall.Kill(c.worker(), signal))
		c.ends(1, want)
		p.hasColumn("status", "failed|optimal|optimal|optimal")
	}
}

func TestAHungJobIsKilledAfterItsTimeout(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	p := newProject(t, endless+"timeout = 1\n"+stars)
	c := p.batch("--threads", "1").start()
	check(syscall.Kill(c.worker(), syscall.SIGSTOP))
	c.ends(3, "did not stop at its timeout")
	p.hasColumn("status", "timeout|optimal|optimal|optimal")
}

func TestTimeoutKeepsBoundsThroughAFailedRerun(t *testing.T) {
	testenv.Slow(t)
	p := newProject(t, "[[job]]\nfamily = 'hyperpath'\nedges = 5\nmethod = 'full'\nreduce = false\nsolver = 'go'\ntimeout = '300ms'\n")
	p.runs(3, 1)
	before := p.summary()[0]
	if before["status"] != "bounded" || !(number(before["lower"]) < 3 && 2 < number(before["upper"])) {
		t.Fatalf("the row is %v", before)
	}
	p.runs(3, 0)
	p.editJobs("300ms", "1h")
	c := p.batch().start()
	check(syscall.Kill(c.worker(), syscall.SIGABRT))
	c.ends(1)
	if r := p.summary()[0]; r["lower"] != before["lower"] || r["upper"] != before["upper"] || !strings.Contains(r["note"], "kept over a later attempt") {
		t.Errorf("the row was %v, and is %v", before, r)
	}
}

func TestAJobMayNeedAllTheMemory(t *testing.T) {
	testenv.Slow(t)
	if machine.Cores() < 2 {
		t.Skip("one core gives every job all the memory")
	}
	p := newProject(t, "[[job]]\nfamily = 'hyperstar'\nedges = 2000\nsolver = 'go'\n"+stars)
	// Find an allocation that is enough, while half of it is not.
	allocate := func(mebibytes int) { p.env = append(p.env, fmt.Sprint("SLURM_MEM_PER_NODE=", mebibytes)) }
	for mebibytes := 1; ; mebibytes *= 2 {
		allocate(mebibytes)
		if c := p.into("alone").batch("--threads", "1"); c.Run() == nil && mebibytes > 1 {
			break
		} else if !strings.Contains(c.stderr.String(), "memory") {
			t.Fatalf("with %d MiB: %s", mebibytes, &c.stderr)
		}
	}
	p.batch("--threads", "2").ends(0, "one at a time")
}

func TestAFilesNameIsNeverTakenForTheCauseOfAnError(t *testing.T) {
	p := newProject(t, "[defaults]\nsolver = 'go'\n[[job]]\ninput = ['memory.edges', 'only even orders have an SDP.edges']\n"+stars)
	p.write("memory.edges", "a b\nb c d\n")
	p.write("only even orders have an SDP.edges", "a b\nb c d\n")
	if said := p.batch("--threads", "2").ends(1).stderr.String(); strings.Contains(said, "one at a time") || p.result(1).Notes != nil {
		t.Errorf("the batch said %q, and noted %q", said, p.result(1).Notes)
	}
}

func TestBLASGetsTheJobsShareOfCores(t *testing.T) {
	if !slices.Contains(wtensor.Solvers(), "csdp") || machine.Cores() < 2 {
		t.Skip("this needs CSDP and two cores")
	}
	for seeds, want := range map[int]string{1: "2", 2: "1"} {
		p := newProject(t, fmt.Sprint("[[job]]\nfamily = 'hyperpath'\nedges = 600\nsolver = 'csdp'\nseeds = ", seeds))
		p.env = append(p.env, "OPENBLAS_NUM_THREADS=64")
		c := p.batch("--threads", "2").start()
		solver := childOf(t, c.worker(), "--solver-child")
		env := strings.Split(string(must(os.ReadFile(fmt.Sprint("/proc/", solver, "/environ")))), "\x00")
		check(c.Process.Signal(syscall.SIGTERM))
		if c.ends(3); !slices.Contains(env, "OPENBLAS_NUM_THREADS="+want) {
			t.Errorf("with %d jobs, the solver does not have %s threads", seeds, want)
		}
	}
}

// The limit on a file's size stands for a full disk, since it needs no privileges.
func TestFullDisk(t *testing.T) {
	testenv.Slow(t)
	for _, blocks := range []string{"0", "1", "8"} { // too small for anything, for a result, and for a vector
		p := newProject(t, stars)
		p.runs(0, 3)
		before, table := p.results(), p.read("out/summary.csv")
		p.write("jobs.toml", stars+"[[job]]\nfamily = 'hyperstar'\nedges = 500\nvector = true\n")
		c := p.batch()
		c.Path, c.Args = "/bin/sh", append([]string{"sh", "-c", "ulimit -f " + blocks + `; exec "$@"`, "sh"}, c.Args...)
		c.ends(2, "cannot write", "free space")
		p.keeps(before)
		if p.read("out/summary.csv") != table || len(p.files("out/results")) != len(p.results()) || (len(p.results()) == 4) != (blocks == "8") {
			t.Errorf("%s blocks: the summary changed, or the files are %q", blocks, slices.Collect(maps.Keys(p.files("out"))))
		}
		p.runs(0, 1)
	}
}

func TestReadOnlyFolder(t *testing.T) {
	p := newProject(t, stars)
	p.runs(0, 3)
	before := p.files("out")
	p.editJobs("3]", "3, 4]")
	c := p.batch()
	check(os.Chmod(p.path("out/results"), 0o555))
	defer func() { check(os.Chmod(p.path("out/results"), 0o755)) }()
	if os.Getuid() == 0 { // root may write anywhere
		const nobody = 65534
		c.SysProcAttr.Credential = &syscall.Credential{Uid: nobody, Gid: nobody}
		check(os.Chmod(filepath.Dir(p.dir), 0o755))
	}
	c.ends(2, "cannot write to this folder", "permission denied")
	if !maps.Equal(before, p.files("out")) {
		t.Error("the folder has changed")
	}
}

func TestAJobThatFillsTheMemoryIsOneLine(t *testing.T) {
	testenv.Slow(t)
	p := newProject(t, "[[job]]\nfamily = 'hyperstar'\nedges = 6000000\n"+stars)
	p.env = append(p.env, "SLURM_MEM_PER_NODE=250")
	p.batch("--threads", "1").ends(1)
	p.hasColumn("status", "failed|optimal|optimal|optimal")
	if r := p.result(0); r.Exit != 2 || !strings.Contains(r.Error, "ran out of memory") || r.Notes != nil {
		t.Errorf("the result is %+v", r)
	}
}

func TestNoJobRunsForASummaryThatCannotBeWritten(t *testing.T) {
	for _, name := range []string{"summary.csv", "report.html"} {
		p := newProject(t, stars)
		check(os.MkdirAll(p.path("out", name), 0o777))
		if p.batch().ends(2, name+": this is a folder"); len(p.results()) > 0 {
			t.Errorf("jobs ran, though %s cannot be written", name)
		}
	}
}
