package guard

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/machine/stop"
)

// descriptorsVariable gives a supervised process its ends of the pipe that
// takes a crash, and of the socket to its supervisor.
const descriptorsVariable = "WTENSOR_SUPERVISOR"

// Supervise guards against the limit of ulimit -v, under which any allocation can
// fail. If there is one, it runs this program again as a child, waits, and exits
// with the child's code. Only the child returns, with a context that also ends
// when the parent's ctx does.
func Supervise(ctx context.Context, subject string) context.Context {
	var crashes, supervisor int
	if _, err := fmt.Sscan(os.Getenv(descriptorsVariable), &crashes, &supervisor); err == nil {
		return attachToSupervisor(ctx, crashes, supervisor)
	}
	if limit := machine.AddressSpace(); !math.IsInf(limit, 1) {
		// Without a second process the work can still be done, unguarded.
		if code, err := supervise(ctx, subject, limit); err == nil {
			os.Exit(code)
		}
	}
	return ctx
}

func supervise(ctx context.Context, subject string, limit float64) (code int, err error) {
	program, err := os.Executable()
	if err != nil {
		return 0, err
	}
	// The child inherits these descriptors under their own numbers. ExtraFiles would
	// renumber them from 3, over any that the user has passed.
	var pipe [2]int
	if err := unix.Pipe(pipe[:]); err != nil {
		return 0, err
	}
	sockets, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM, 0)
	if err != nil {
		return 0, err
	}
	unix.CloseOnExec(pipe[0])
	unix.CloseOnExec(sockets[0])
	child := exec.Command(program, os.Args[1:]...)
	child.Stdin, child.Stdout, child.Stderr = os.Stdin, os.Stdout, os.Stderr
	child.Env = append(os.Environ(), fmt.Sprint(descriptorsVariable, "=", pipe[1], sockets[1]))
	child.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	runtime.LockOSThread() // to Linux, the parent is the thread that started the child
	defer runtime.UnlockOSThread()
	err = child.Start()
	_, _ = unix.Close(pipe[1]), unix.Close(sockets[1])
	if err != nil {
		return 0, err
	}
	context.AfterFunc(ctx, func() { _ = unix.Shutdown(sockets[0], unix.SHUT_WR) })
	// Both reads end with the child, and what they miss changes only the message.
	crashOutput, _ := io.ReadAll(os.NewFile(uintptr(pipe[0]), "crashes"))
	temporaries, _ := io.ReadAll(os.NewFile(uintptr(sockets[0]), "child"))
	_ = child.Wait() // ProcessState tells how it ended
	for path := range strings.SplitSeq(string(temporaries), "\x00") {
		_ = os.Remove(path) // as a rule it has been renamed
	}
	if !child.ProcessState.Success() && RanOut(crashOutput) {
		printOutOfMemory(subject, limit, "ulimit -v")
		return exitBadInput, nil
	}
	_, _ = io.Copy(os.Stderr, bytes.NewReader(crashOutput))
	if status, _ := child.ProcessState.Sys().(syscall.WaitStatus); status.Signaled() {
		return 128 + int(status.Signal()), nil // as a shell reports it
	}
	return child.ProcessState.ExitCode(), nil
}

// attachToSupervisor runs in the child. It sends the Go runtime's crash output to
// the supervisor, and keeps os.Stderr on the original standard error.
func attachToSupervisor(ctx context.Context, crashes, supervisor int) context.Context {
	_ = os.Unsetenv(descriptorsVariable)
	unix.CloseOnExec(crashes)
	unix.CloseOnExec(supervisor)
	if own, err := unix.FcntlInt(uintptr(unix.Stderr), unix.F_DUPFD_CLOEXEC, 0); err == nil && unix.Dup3(crashes, unix.Stderr, 0) == nil {
		runtimeOutput, os.Stderr = os.Stderr, os.NewFile(uintptr(own), "/dev/stderr")
	}
	collectBelow(machine.Memory())
	socket := os.NewFile(uintptr(supervisor), "supervisor")
	textio.ReportTemporaries(func(path string) { _, _ = socket.WriteString(path + "\x00") })
	// One Ctrl-C may arrive both as a signal and through the socket, and would look
	// like two. So the child ignores signals, and the supervisor counts them.
	signal.Notify(make(chan os.Signal, 1), stop.Signals()...)
	ctx, cancel := context.WithCancel(ctx)
	go func() {
		_, _ = socket.Read(make([]byte, 1))
		cancel()
	}()
	return ctx
}

// runtimeOutput keeps the collector from closing descriptor 2.
var runtimeOutput *os.File //nolint:unused // It is only held.
