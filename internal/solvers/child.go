package solvers

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/machine/child"
	"github.com/wtensor/wtensor/internal/machine/guard"
)

// server is a running copy of this program that serves one solve at a time.
type server struct {
	*child.Process
	*wire
	threads int
	output  outputTail
}

func startChild(threads int) (*server, error) {
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	childIn, parentOut, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer child.Close(childIn)
	parentIn, childOut, err := os.Pipe()
	if err != nil {
		child.Close(parentOut)
		return nil, err
	}
	defer child.Close(childOut)
	c, cmd := &server{wire: newWire(parentIn, parentOut), threads: threads}, exec.Command(program, childFlag)
	cmd.Env, cmd.ExtraFiles = childEnvironment(threads), []*os.File{childIn, childOut}
	cmd.Stdout, cmd.Stderr, cmd.SysProcAttr = &c.output, &c.output, dieWithParent()
	c.Process, err = child.Start(cmd, parentIn, parentOut)
	return c, err
}

// childEnvironment limits the threads of the common BLAS libraries. Where the
// user's own variables ask for fewer, they stand.
func childEnvironment(threads int) []string {
	if threads <= 0 {
		threads = machine.Cores()
	}
	const fallback = "OMP_NUM_THREADS"
	env := os.Environ()
	for _, name := range []string{fallback, "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"} {
		own, _ := strconv.Atoi(cmp.Or(os.Getenv(name), os.Getenv(fallback)))
		if own < 1 || own > threads {
			own = threads
		}
		env = append(env, name+"="+strconv.Itoa(own))
	}
	return env
}

// exitError says why a stopped child gave no answer.
func (c *server) exitError(ctx context.Context, solver string) error {
	if c.WasInterrupted() {
		child.AwaitInterrupt(ctx)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	cause := fmt.Sprintf("the %s solver's process ended without an answer (%v%s)", solver, c.ProcessState, c.output.quote())
	if c.Signal() == syscall.SIGKILL { // as the kernel sends when memory runs out
		return fault.Mark(fmt.Errorf("%s; if memory ran out, ask for more or try another solver", cause), fault.ErrMemory)
	}
	err := fmt.Errorf("%s; try another solver", cause)
	if guard.RanOut(c.output.text) {
		return fault.Mark(err, fault.ErrMemory)
	}
	return err
}

// outputTail keeps the end of what a child prints.
type outputTail struct{ text []byte }

func (w *outputTail) Write(p []byte) (int, error) {
	const keep = 1 << 16
	w.text = append(w.text, p...)
	w.text = w.text[max(0, len(w.text)-keep):]
	return len(p), nil
}

// quote returns the line that names a crash of the Go runtime, or else the
// last line, ready to follow the exit status.
func (w *outputTail) quote() string {
	last := ""
	for line := range strings.Lines(strings.TrimSpace(string(w.text))) {
		last = fmt.Sprintf(", after %.200q", strings.TrimSpace(line))
		if strings.HasPrefix(line, "SIG") || strings.HasPrefix(line, "fatal error:") || strings.HasPrefix(line, "panic:") {
			break
		}
	}
	return last
}
