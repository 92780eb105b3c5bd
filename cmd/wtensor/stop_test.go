//go:build linux

package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/task"
)

func childrenOf(pid int) (children []int) {
	lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", pid))
	for _, list := range lists {
		text, _ := os.ReadFile(list)
		for word := range strings.FieldsSeq(string(text)) {
			child, _ := strconv.Atoi(word)
			children = append(children, child)
		}
	}
	return children
}

// stopSolve starts a long solve, calls stop at its first iteration, and checks
// that no process outlives the command.
func stopSolve(t *testing.T, solver string, stop func(parent int, children []int)) (code int, stdout, stderr string) {
	t.Helper()
	edges := map[string]string{"go": "40000", "csdp": "400", "scs": "10000"}[solver]
	input := filepath.Join(t.TempDir(), "path.edges")
	if out, err := exec.Command("wtensor", "generate", "hyperpath", "--edges", edges, "-o", input).CombinedOutput(); err != nil {
		t.Fatal(err, string(out))
	}
	command := exec.Command("wtensor", "eig", input, "--solver", solver, "--json", "--verbose")
	var output bytes.Buffer
	command.Stdout = &output
	pipe, _ := command.StderrPipe()
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	log := bufio.NewReader(pipe)
	if line, _ := log.ReadString('\n'); !strings.Contains(line, solver+": iteration") {
		t.Fatalf("the log starts with %q", line)
	}
	children := childrenOf(command.Process.Pid)
	if (len(children) > 0) != (solver != "go") {
		t.Errorf("solver %s has the child processes %v", solver, children)
	}
	stop(command.Process.Pid, children)
	rest, _ := io.ReadAll(log)
	_ = command.Wait()
	for _, child := range children {
		if syscall.Kill(child, 0) == nil {
			t.Errorf("process %d is left behind", child)
		}
	}
	return command.ProcessState.ExitCode(), output.String(), string(rest)
}

func TestCtrlCPrintsTrueBounds(t *testing.T) {
	for _, solver := range wtensor.Solvers() {
		code, stdout, _ := stopSolve(t, solver, func(parent int, _ []int) { _ = syscall.Kill(parent, syscall.SIGINT) })
		var b task.Bounds
		// The eigenvalue of a long hyperpath of order 4 is just below 3.
		if err := json.Unmarshal([]byte(stdout), &b); err != nil || code != task.ExitBounds || b.Status != wtensor.Bounded || b.Lower > 2.9999 || b.Upper < 3 {
			t.Errorf("%s: exit code %d, %s", solver, code, stdout)
		}
	}
}

func TestAKilledSolverIsOneError(t *testing.T) {
	for _, solver := range wtensor.Solvers()[1:] {
		code, stdout, stderr := stopSolve(t, solver, func(_ int, children []int) { _ = syscall.Kill(children[0], syscall.SIGKILL) })
		if code != task.ExitFailed || stdout != "" || !strings.Contains(stderr, "wtensor: ") || !strings.Contains(stderr, "killed") {
			t.Errorf("%s: exit code %d, %q, %q", solver, code, stdout, stderr)
		}
	}
}

func TestTimeoutEndsAReadThatWouldNever(t *testing.T) {
	command := exec.Command("wtensor", "eig", "-", "--timeout", "0.05")
	if _, err := command.StdinPipe(); err != nil {
		t.Fatal(err)
	}
	out, _ := command.CombinedOutput()
	if command.ProcessState.ExitCode() != task.ExitBounds || !strings.Contains(string(out), "stopped before the input was read") {
		t.Errorf("exit code %d, %s", command.ProcessState.ExitCode(), out)
	}
}

func TestSolvePrintsAnObjectWhenTimeRunsOut(t *testing.T) {
	command := exec.Command("wtensor", "solve", "-", "--timeout", "0.05", "--json")
	if _, err := command.StdinPipe(); err != nil {
		t.Fatal(err)
	}
	out, _ := command.Output()
	var s task.Solved
	if err := json.Unmarshal(out, &s); err != nil || s.Status != wtensor.TimedOut || s.Objective.IsFinite() ||
		strings.Contains(s.Error, "context") || command.ProcessState.ExitCode() != task.ExitBounds {
		t.Errorf("exit code %d, %s", command.ProcessState.ExitCode(), out)
	}
}

func TestASignalEndsEveryCommand(t *testing.T) {
	for _, arguments := range []string{"eig in", "copositive in", "crosscheck in", "solve in", "inspect in", "export in", "convert in out.poly", "verify f in"} {
		// Opening the pipe returns once the command has, and nothing is ever written to it.
		code, _, stderr, files := inShell(t, "mkfifo in; wtensor "+arguments+" & exec 3>in; kill $!; wait $!")
		if code != task.ExitBounds || !strings.Contains(stderr, "stopped") || strings.Contains(stderr, "context") || len(files) != 1 {
			t.Errorf("%s: exit code %d, files %v, %s", arguments, code, files, stderr)
		}
	}
}

func TestAHangUpIsAsSIGTERM(t *testing.T) {
	if signal.Ignored(syscall.SIGHUP) {
		signal.Notify(make(chan os.Signal, 1), syscall.SIGHUP) // or the children would inherit that
	}
	for _, solver := range wtensor.Solvers() {
		code, stdout, _ := stopSolve(t, solver, func(parent int, children []int) {
			for _, pid := range append(children, parent, parent) {
				_ = syscall.Kill(pid, syscall.SIGHUP)
			}
		})
		if code != task.ExitBounds || !strings.Contains(stdout, `"bounded"`) {
			t.Errorf("%s: exit code %d, %s", solver, code, stdout)
		}
	}
	for _, limit := range []string{"", "ulimit -v 4000000; "} {
		const start = "wtensor convert in out.poly & exec 3>in; kill -HUP $! $(cat /proc/$!/task/*/children); "
		if code, _, stderr, files := inShell(t, limit+"mkfifo in; "+start+"wait $!"); code != task.ExitBounds || len(files) != 1 {
			t.Errorf("%sexit code %d, files %v, %s", limit, code, files, stderr)
		}
		if code, _, stderr, files := inShell(t, limit+"mkfifo in; nohup "+start+"echo x^2 >&3; exec 3>&-; wait $!"); code != task.ExitAnswered || len(files) != 2 {
			t.Errorf("%snohup: exit code %d, files %v, %s", limit, code, files, stderr)
		}
	}
}
