//go:build linux

package batch_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/batch"
	"github.com/wtensor/wtensor/internal/testenv"
)

var (
	programFolder string
	building      sync.Once
	buildOutput   []byte
	buildError    error
)

func TestMain(m *testing.M) {
	programFolder = must(os.MkdirTemp("", "wtensor"))
	m.Run()
	check(os.RemoveAll(programFolder))
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

// program builds wtensor with the solvers that the tests have.
func program(tb testing.TB) string {
	path := filepath.Join(programFolder, "wtensor")
	building.Do(func() {
		source := filepath.Join(testenv.Root(tb), "cmd", "wtensor")
		must(os.ReadDir(source)) // so that go test's cache sees a change there
		check(os.Chmod(programFolder, 0o755))
		buildOutput, buildError = exec.Command("go", "build", "-tags", strings.Join(wtensor.Solvers()[1:], ","), "-o", path, source).CombinedOutput()
	})
	if buildError != nil {
		tb.Fatalf("%v\n%s", buildError, buildOutput)
	}
	return path
}

// project is a folder with a file of jobs.
type project struct {
	testing.TB
	dir, out string
	// env has no PATH, unless a test adds that of its own cluster: no other can be reached.
	env []string
}

func newProject(tb testing.TB, jobs string) *project {
	program(tb)
	p := &project{TB: tb, dir: tb.TempDir(), out: "out"}
	p.env = slices.DeleteFunc(os.Environ(), func(v string) bool {
		return strings.HasPrefix(v, "SLURM") || strings.HasPrefix(v, "SBATCH") || strings.HasPrefix(v, "PATH=")
	})
	p.write("jobs.toml", jobs)
	return p
}

// into returns the project with another output folder.
func (p project) into(out string) *project {
	p.out = out
	return &p
}

func (p *project) path(names ...string) string { return filepath.Join(p.dir, filepath.Join(names...)) }

func (p *project) write(name, text string) {
	check(os.MkdirAll(filepath.Dir(p.path(name)), 0o777))
	check(os.WriteFile(p.path(name), []byte(text), 0o666))
}

func (p *project) read(names ...string) string { return string(must(os.ReadFile(p.path(names...)))) }

func (p *project) editJobs(from, to string) {
	const name = "jobs.toml"
	if !strings.Contains(p.read(name), from) {
		p.Fatalf("%s lacks %q", name, from)
	}
	p.write(name, strings.Replace(p.read(name), from, to, 1))
}

type process struct {
	*exec.Cmd
	tb             testing.TB
	stdout, stderr bytes.Buffer
}

func (p *project) command(args ...string) *process {
	c := &process{Cmd: exec.Command(program(p.TB), args...), tb: p.TB}
	c.Dir, c.Env, c.Stdout, c.Stderr = p.dir, p.env, &c.stdout, &c.stderr
	c.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	return c
}

func (p *project) batch(flags ...string) *process {
	return p.command(append([]string{"batch", "jobs.toml", "--out", p.out, "--json"}, flags...)...)
}

func (c *process) start() *process {
	check(c.Start())
	c.tb.Cleanup(func() { _ = c.Process.Kill() })
	return c
}

// ends waits for the exit code, and for the words on standard error.
func (c *process) ends(exit int, words ...string) *process {
	c.tb.Helper()
	if c.Process == nil {
		c.start()
	}
	defer time.AfterFunc(3*time.Minute, func() { _ = c.Process.Kill() }).Stop()
	_ = c.Wait()
	lacking := slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(c.stderr.String(), word) })
	if c.ProcessState.ExitCode() != exit || lacking {
		c.tb.Fatalf("%q: %v, want exit code %d and %q\n%s%s", c.Args[1:], c.ProcessState, exit, words, &c.stdout, &c.stderr)
	}
	return c
}

func (c *process) outcome() (o batch.Outcome) {
	check(json.Unmarshal(c.stdout.Bytes(), &o))
	return o
}

// runs runs the batch, which must end with that code after running so many jobs.
func (p *project) runs(exit, jobs int, flags ...string) {
	p.Helper()
	if c := p.batch(flags...).ends(exit); c.outcome().Ran != jobs {
		p.Fatalf("ran %d jobs, want %d\n%s", c.outcome().Ran, jobs, &c.stderr)
	}
}

type row = map[string]string

func (p *project) summary() []row { return p.csv("summary.csv") }

func (p *project) csv(name string) (rows []row) {
	records := must(csv.NewReader(strings.NewReader(p.read(p.out, name))).ReadAll())
	for _, record := range records[1:] {
		r := row{}
		for i, cell := range record {
			r[records[0][i]] = cell
		}
		rows = append(rows, r)
	}
	return rows
}

// column returns its cells, parted by |.
func column(rows []row, name string) string {
	var cells []string
	for _, r := range rows {
		cells = append(cells, r[name])
	}
	return strings.Join(cells, "|")
}

// hasColumn compares a column of the summary with cells that are parted by |.
func (p *project) hasColumn(name, want string) {
	p.Helper()
	if got := column(p.summary(), name); got != want {
		p.Fatalf("%s is %s, want %s\n%s", name, got, want, p.read(p.out, "summary.csv"))
	}
}

func (p *project) hasSummaryOf(other *project) {
	p.Helper()
	got, want := p.summary(), other.summary()
	for _, r := range slices.Concat(got, want) {
		delete(r, "seconds")
	}
	if diff := cmp.Diff(want, got); diff != "" || len(got) == 0 {
		p.Fatalf("the summaries differ:\n%s", diff)
	}
}

// files returns the content of all under a folder, by their paths from it.
func (p *project) files(folder string) map[string]string {
	found := map[string]string{}
	_ = filepath.WalkDir(p.path(folder), func(path string, _ fs.DirEntry, _ error) error {
		if text, err := os.ReadFile(path); err == nil {
			found[must(filepath.Rel(p.path(folder), path))] = string(text)
		}
		return nil
	})
	return found
}

func (p *project) results() map[string]string {
	found := p.files(filepath.Join(p.out, "results"))
	for name := range found {
		if filepath.Ext(name) != ".json" {
			delete(found, name)
		}
	}
	return found
}

// keeps shows too that no job was run again, since a result holds its own time.
func (p *project) keeps(earlier map[string]string) {
	p.Helper()
	now := p.results()
	for name, text := range earlier {
		if now[name] != text {
			p.Fatalf("%s was\n%s\nand is\n%s", name, text, now[name])
		}
	}
}

func await(tb testing.TB, what string, happened func() bool) {
	tb.Helper()
	start := time.Now()
	for !happened() {
		if time.Since(start) > time.Minute {
			tb.Fatalf("gave up waiting for %s", what)
		}
		time.Sleep(2*time.Millisecond + time.Since(start)/20)
	}
}

// stat returns the fields of /proc/PID/stat from the state on, or none.
func stat(pid int) []string {
	text, _ := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/stat")
	return strings.Fields(string(text[bytes.LastIndexByte(text, ')')+1:]))
}

// processorTime is how long a process has run in user mode, or 0 if it is gone.
func processorTime(pid int) time.Duration {
	const field, tick = 11, 10 * time.Millisecond
	if fields := stat(pid); len(fields) > field {
		return time.Duration(must(strconv.Atoi(fields[field]))) * tick
	}
	return 0
}

// childOf waits for a child process whose command line has the word.
func childOf(tb testing.TB, parent int, word string) (child int) {
	await(tb, "a child process", func() bool {
		return slices.ContainsFunc(must(os.ReadDir("/proc")), func(entry fs.DirEntry) bool {
			child, _ = strconv.Atoi(entry.Name())
			if fields := stat(child); len(fields) < 2 || fields[1] != strconv.Itoa(parent) {
				return false
			}
			line, _ := os.ReadFile("/proc/" + entry.Name() + "/cmdline")
			return bytes.Contains(line, []byte(word))
		})
	})
	return child
}

func (c *process) worker() int { return childOf(c.tb, c.Process.Pid, "--worker") }

func number(text string) float64 { return must(strconv.ParseFloat(text, 64)) }

// toml quotes text, in the way that JSON and TOML share.
func toml(text string) string { return string(must(json.Marshal(text))) }

const (
	// quartic has the eigenvalues 1 - 1/2 and 1 + 1/2, at (1, 1) and (1, -1).
	quartic = "x^4 + y^4 - 0.5*x^3*y - 0.5*x*y^3\n"

	stars = `
[[job]]
name = "stars"
family = "hyperstar"
edges = [1, 2, 3]
`
	// endless takes far longer than any test lets it run.
	endless = `
[[job]]
name = "endless"
family = "hyperpath"
edges = 200000
method = "structured"
solver = "go"
`
)

func trees(seeds int) string {
	return "[[job]]\nname = 'trees'\nfamily = 'hypertree'\nedges = [5, 40]\nthreads = 1\nsolver = 'go'\nseeds = " + strconv.Itoa(seeds) + "\n"
}
