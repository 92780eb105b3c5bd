//go:build linux

package main

import (
	"bytes"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/wtensor/wtensor/internal/task"
	"github.com/wtensor/wtensor/internal/testenv"
)

// inShell runs a script in an empty folder, and returns what it leaves there too.
func inShell(t *testing.T, script string) (code int, stdout, stderr string, files []os.DirEntry) {
	t.Helper()
	var out, errs bytes.Buffer
	command := exec.Command(testenv.Program(t, "sh"), "-c", script)
	command.Dir, command.Stdout, command.Stderr = t.TempDir(), &out, &errs
	// Each thread of the BLAS takes address space as it loads.
	command.Env = append(os.Environ(), "OMP_NUM_THREADS=1")
	_ = command.Run()
	files, _ = os.ReadDir(command.Dir)
	return command.ProcessState.ExitCode(), out.String(), errs.String(), files
}

func TestTooLittleMemoryIsOneLine(t *testing.T) {
	for script, want := range map[string]string{
		// The first of each pair is refused in advance. The hypergraph of the second fits, and its tensor does not.
		"ulimit -v 2000000; exec wtensor generate hypertree --order 40 --edges 6000000 -o t.edges": "needs about 960 MB",
		"ulimit -v 2500000; exec wtensor generate hyperstar --order 40 --edges 2500000 -o t.poly":  "that ulimit -v allows",
		"SLURM_MEM_PER_NODE=150 exec wtensor generate hypertree --edges 12000000 -o t.edges":       "needs about 192 MB",
		"SLURM_MEM_PER_NODE=150 exec wtensor generate hyperstar --edges 6000000 -o t.poly":         "that Slurm allows",
	} {
		code, stdout, stderr, files := inShell(t, script)
		if code != task.ExitBadInput || stdout != "" || strings.Count(stderr, "\n") != 1 || !strings.Contains(stderr, want) || len(files) > 0 {
			t.Errorf("%s: exit code %d, files %v, %.300s", script, code, files, stderr)
		}
	}
}

func TestAFileOfJobsThatFillsTheMemoryIsOneLine(t *testing.T) {
	testenv.Slow(t)
	for _, limit := range []string{"ulimit -v 2000000;", "SLURM_MEM_PER_NODE=150"} {
		code, stdout, stderr, files := inShell(t, "yes '[[job]]' | head -n 8000000 >jobs.toml; "+limit+" exec wtensor batch jobs.toml --out out")
		if code != task.ExitBadInput || stdout != "" || strings.Count(stderr, "\n") != 1 || !strings.Contains(stderr, "jobs.toml: out of memory") || len(files) != 1 {
			t.Errorf("%s exit code %d, files %v, %.300s", limit, code, files, stderr)
		}
	}
}

func TestALimitChangesNothingThatFits(t *testing.T) {
	for script, want := range map[string]int{
		"echo 'x^2 - 3*x*y' | wtensor copositive - --verbose | grep -q not-copositive":   task.ExitAnswered,
		"echo 'x^4 + y^4' >f; wtensor eig /dev/fd/3 3<f --vector v.csv && test -s v.csv": task.ExitAnswered,
		"echo 'x^3 + 2*y^3 - 7*x^2*y + 5*x*y^2' | wtensor eig - --method perron":         task.ExitBounds,
		"wtensor eig absent.poly 2>log; grep -q absent.poly log":                         task.ExitAnswered,
		`printf '[[job]]\nfamily = "hyperstar"\nedges = 2' | wtensor batch - --out out`:  task.ExitAnswered,
		// The signal goes to the supervisor alone, once the input has been opened.
		"mkfifo in; wtensor convert in out.poly & exec 3>in; kill $!; wait $!": task.ExitBounds,
	} {
		if code, _, stderr, _ := inShell(t, "ulimit -v 4000000; "+script); code != want {
			t.Errorf("%s: exit code %d, want %d; %.300s", script, code, want, stderr)
		}
	}
}
