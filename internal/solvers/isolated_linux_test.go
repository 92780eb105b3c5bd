package solvers

import (
	"bufio"
	"context"
	"errors"
	"fmt"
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

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/solvers/sdptest"
	"github.com/wtensor/wtensor/model/sdp"
)

// promised is how soon a solve ends once it is to.
const promised = 2 * time.Second

// inChildren tests each C solver, or in a build with none the Go solver, in child processes.
func inChildren(t *testing.T, test func(*testing.T, sdp.Solver)) {
	for i, inProcess := range InProcess(Config{}) {
		solvers, release := Isolated(Config{})
		solver := solvers[i]
		if len(solvers) == 1 {
			children := &pool{}
			solver, release = isolated{inProcess, Config{}, children}, children.Close
		} else if i == 0 {
			continue
		}
		t.Run(solver.Name(), func(t *testing.T) { test(t, solver) })
		release()
		wantChildren(t, os.Getpid(), 0)
	}
}

// stat returns a process's state and parent, or nothing if it is gone.
func stat(pid int) (state string, parent int) {
	text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	_, _ = fmt.Sscan(string(text[strings.LastIndex(string(text), ")")+1:]), &state, &parent)
	return state, parent
}

// wantChildren counts zombies too.
func wantChildren(t *testing.T, of, count int) []int {
	t.Helper()
	var pids []int
	folders, _ := filepath.Glob("/proc/[0-9]*")
	for _, folder := range folders {
		pid, _ := strconv.Atoi(filepath.Base(folder))
		if _, parent := stat(pid); parent == of {
			pids = append(pids, pid)
		}
	}
	if len(pids) != count {
		t.Fatalf("the children are %v, want %d", pids, count)
	}
	return pids
}

func kill(t *testing.T, pid int, signal syscall.Signal) {
	t.Helper()
	if err := syscall.Kill(pid, signal); err != nil {
		t.Fatal(err)
	}
}

func waitForDeath(t *testing.T, pid int) {
	t.Helper()
	for start := time.Now(); time.Since(start) < promised; time.Sleep(5 * time.Millisecond) {
		if state, _ := stat(pid); state == "" || state == "Z" {
			return
		}
	}
	kill(t, pid, syscall.SIGKILL)
	t.Errorf("process %d was left behind", pid)
}

func TestContractHoldsInChildren(t *testing.T) {
	if len(InProcess(Config{})) == 1 {
		t.Skip("this build has no C solver")
	}
	inChildren(t, sdptest.Contract)
}

// disturb starts a long solve, calls act at its first step, and returns the
// solve's error. The solver must be of use afterwards.
func disturb(ctx context.Context, t *testing.T, solver sdp.Solver, act func(child int)) error {
	t.Helper()
	var acted time.Time
	_, err := solver.Solve(ctx, longProblem(solver.Name()), sdp.Settings{Threads: 1, Progress: func(sdp.Progress) {
		if acted.IsZero() {
			act(wantChildren(t, os.Getpid(), 1)[0])
			acted = time.Now()
		}
	}})
	if took := time.Since(acted); took > promised {
		t.Errorf("the solve took %v to end, with %v", took, err)
	}
	wantChildren(t, os.Getpid(), 0)
	return err
}

func TestADeadChildCostsOneError(t *testing.T) {
	inChildren(t, func(t *testing.T, solver sdp.Solver) {
		for signal, want := range map[syscall.Signal]string{
			syscall.SIGKILL: "if memory ran out", syscall.SIGSEGV: "SIGSEGV", syscall.SIGABRT: "SIGABRT", syscall.SIGTERM: "terminated",
		} {
			err := disturb(t.Context(), t, solver, func(child int) { kill(t, child, signal) })
			if text := fmt.Sprint(err); !strings.Contains(text, want) || !strings.Contains(text, "the "+solver.Name()+" solver") ||
				strings.Contains(text, "\n") || errors.Is(err, fault.ErrInput) || errors.Is(err, fault.ErrMemory) != (signal == syscall.SIGKILL) {
				t.Errorf("after %v, got %q, want one line with the solver's name and %q", signal, text, want)
			}
		}
		sdptest.Check(t, solver, sdptest.Path(5))
	})
}

func TestAHungChildEndsWithTheContext(t *testing.T) {
	inChildren(t, func(t *testing.T, solver sdp.Solver) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		err := disturb(ctx, t, solver, func(child int) {
			kill(t, child, syscall.SIGSTOP)
			time.AfterFunc(50*time.Millisecond, cancel)
		})
		if !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	})
}

func TestTimeout(t *testing.T) {
	inChildren(t, func(t *testing.T, solver sdp.Solver) {
		p := longProblem(solver.Name())
		// The shorter ones end while the child starts or reads.
		for _, limit := range []time.Duration{time.Millisecond, 10 * time.Millisecond, 50 * time.Millisecond} {
			start := time.Now()
			ctx, cancel := context.WithTimeout(t.Context(), limit)
			_, err := solver.Solve(ctx, p, sdp.Settings{})
			cancel()
			if took := time.Since(start); !errors.Is(err, context.DeadlineExceeded) || took > limit+promised {
				t.Errorf("a limit of %v gave %v after %v", limit, err, took)
			}
			wantChildren(t, os.Getpid(), 0)
		}
	})
}

func TestNoChildOutlivesItsParent(t *testing.T) {
	inChildren(t, func(t *testing.T, solver sdp.Solver) {
		for name, c := range map[string]struct {
			act  func(parent, child int)
			exit int
		}{
			"Ctrl-C":  {func(parent, _ int) { kill(t, -parent, syscall.SIGINT) }, exitInterrupted},
			"kill -9": {func(parent, child int) { kill(t, child, syscall.SIGSTOP); kill(t, parent, syscall.SIGKILL) }, -1},
		} {
			parent := exec.CommandContext(t.Context(), os.Args[0], parentFlag, solver.Name())
			parent.Stderr, parent.SysProcAttr = os.Stderr, &syscall.SysProcAttr{Setpgid: true}
			output, err := parent.StdoutPipe()
			if err != nil {
				t.Fatal(err)
			}
			if err := parent.Start(); err != nil || !bufio.NewScanner(output).Scan() {
				t.Fatal("the parent did not start to solve:", err)
			}
			child := wantChildren(t, parent.Process.Pid, 1)[0]
			c.act(parent.Process.Pid, child)
			waitForDeath(t, parent.Process.Pid)
			waitForDeath(t, child)
			if err := parent.Wait(); parent.ProcessState.ExitCode() != c.exit {
				t.Errorf("%s: the parent ended with %v, want the code %d", name, err, c.exit)
			}
		}
	})
}

func TestSolvesRunSideBySide(t *testing.T) {
	inChildren(t, func(t *testing.T, solver sdp.Solver) {
		ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
		defer cancel()
		// With the first child stopped in the middle of its solve, a second solve must finish.
		var second sync.Once
		_, err := solver.Solve(ctx, longProblem(solver.Name()), sdp.Settings{Threads: 1, Progress: func(sdp.Progress) {
			second.Do(func() {
				kill(t, wantChildren(t, os.Getpid(), 1)[0], syscall.SIGSTOP)
				if _, err := solver.Solve(ctx, sdptest.Path(5).Problem, sdp.Settings{}); err != nil {
					t.Error(err)
				}
				wantChildren(t, os.Getpid(), 2)
				cancel()
			})
		}})
		if !errors.Is(err, context.Canceled) {
			t.Errorf("the first solve gave %v", err)
		}
	})
}

func TestAnIdleChildIsUsedAgainUnlessItDied(t *testing.T) {
	inChildren(t, func(t *testing.T, solver sdp.Solver) {
		solve := func() int {
			sdptest.Check(t, solver, sdptest.Path(5))
			return wantChildren(t, os.Getpid(), 1)[0]
		}
		first := solve()
		if second := solve(); second != first {
			t.Errorf("processes %d and %d served two solves in a row", first, second)
		}
		children := solver.(isolated).children
		idle, _ := children.Take(func(*server) bool { return true }, nil)
		children.Put(idle)
		kill(t, first, syscall.SIGKILL)
		<-idle.Ended
		solve()
	})
}

func TestBLASThreadsFollowTheSettings(t *testing.T) {
	t.Setenv("OMP_NUM_THREADS", "")
	t.Setenv("OPENBLAS_NUM_THREADS", "64")
	t.Setenv("MKL_NUM_THREADS", "2")
	inChildren(t, func(t *testing.T, solver sdp.Solver) {
		if _, err := solver.Solve(t.Context(), sdptest.Path(5).Problem, sdp.Settings{Threads: 3}); err != nil {
			t.Fatal(err)
		}
		text, err := os.ReadFile(fmt.Sprintf("/proc/%d/environ", wantChildren(t, os.Getpid(), 1)[0]))
		for _, want := range []string{"OMP_NUM_THREADS=3", "OPENBLAS_NUM_THREADS=3", "MKL_NUM_THREADS=2"} {
			if !slices.Contains(strings.Split(string(text), "\x00"), want) {
				t.Errorf("the child's environment lacks %s (%v)", want, err)
			}
		}
	})
}
