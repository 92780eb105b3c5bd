package worker

import (
	"bytes"
	"context"
	"encoding/gob"
	"fmt"
	"os"
	"os/exec"
	"syscall"
	"time"

	"github.com/wtensor/wtensor/internal/batch/store"
	"github.com/wtensor/wtensor/internal/machine/child"
	"github.com/wtensor/wtensor/internal/machine/guard"
	"github.com/wtensor/wtensor/internal/machine/lazy"
	"github.com/wtensor/wtensor/internal/task"
)

// After its timeout a job has this grace, and a tenth of the timeout, to prove its bounds.
const grace = 3 * time.Second

// Pool starts a worker when a job finds none idle.
type Pool struct {
	// Folder is where the workers run, so that messages name inputs as the plan does.
	Folder string
	child.Pool[*process]
}

// Do runs a job. A job's own failure is in the reply. The error is that of ctx,
// or that no worker could be started.
func (p *Pool) Do(ctx context.Context, r Request) (Reply, error) {
	w, err := p.Take(func(*process) bool { return true }, func() (*process, error) { return start(p.Folder) })
	if err != nil {
		return Reply{}, fmt.Errorf("cannot start a worker process: %w", err)
	}
	start, limited := time.Now(), ctx
	if r.Job.Timeout > 0 {
		var cancel context.CancelFunc
		limited, cancel = context.WithTimeout(ctx, r.patience())
		defer cancel()
	}
	cancelKill := context.AfterFunc(limited, w.Kill)
	reply, err := w.ask(r)
	if cancelKill() && err == nil && !reply.Result.TimedOut { // a read that timed out may still be going on
		p.Put(w)
		return reply, nil
	}
	w.Stop()
	if err == nil {
		return reply, nil
	}
	reply = w.replyAfterExit(limited.Err() != nil)
	reply.Result.Seconds = time.Since(start).Seconds()
	if w.WasInterrupted() || bytes.Contains(w.stderr, []byte(stoppedBySignal)) {
		child.AwaitInterrupt(ctx)
	}
	return reply, ctx.Err()
}

// patience returns the time after which the worker is killed. In a chunk, the timeout is for each row.
func (r Request) patience() time.Duration {
	const longest, toReachAChunk = 1 << 62, 10 * time.Minute
	all := 1.1*float64(r.Job.Timeout) + float64(grace)
	if r.Rows != nil {
		all = all*float64(r.Rows.Count) + float64(toReachAChunk)
	}
	return time.Duration(min(all, longest))
}

type process struct {
	*child.Process
	requests *gob.Encoder
	replies  *gob.Decoder
	stderr   outputHead
}

// threadVariables are 1 while a worker starts, since libraries start a thread
// for each core as they load. A job raises what it needs.
var threadVariables = []string{"GOMAXPROCS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"}

func start(folder string) (*process, error) {
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(program, "batch", "--"+Flag, "-")
	cmd.Env = os.Environ()
	for _, name := range threadVariables {
		cmd.Env = append(cmd.Env, name+"=1")
	}
	// Wait would close a StdoutPipe with a reply still in it.
	replies, theirs, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer child.Close(theirs)
	requests, err := cmd.StdinPipe()
	if err != nil {
		child.Close(replies)
		return nil, err
	}
	w := &process{requests: gob.NewEncoder(requests), replies: gob.NewDecoder(replies)}
	cmd.Dir, cmd.Stdout, cmd.Stderr = folder, theirs, &w.stderr
	w.Process, err = child.Start(cmd, replies)
	return w, err
}

func (w *process) ask(r Request) (reply Reply, err error) {
	if err := send(w.requests, r, r.Files); err != nil {
		return reply, err
	}
	files, err := receive(w.replies, &reply)
	if err == nil {
		reply.Result.Files = files
	}
	return reply, err
}

var cause = lazy.Regexp(`(?m)^(panic:|fatal error:|SIG|wtensor:).*`)

// replyAfterExit stands in for the reply of a worker that has been stopped.
func (w *process) replyAfterExit(overdue bool) Reply {
	result := &store.Result{Status: store.Failed, Exit: task.ExitFailed, Versions: store.ThisBuild()}
	reply := Reply{Result: result}
	switch said := cause().Find(w.stderr); {
	case overdue:
		result.Status, result.Exit, result.TimedOut = store.Timeout, task.ExitBounds, true
		result.Error = "the job did not stop at its timeout, and was killed; allow more time"
	case guard.RanOut(w.stderr):
		result.Exit, result.Error = task.ExitBadInput, "the job ran out of memory; "+guard.Advice
		return Reply{Result: result, ShortOfMemory: true}
	case said == nil && w.Signal() == syscall.SIGKILL:
		result.Error, reply.ShortOfMemory = "the job's process was killed; if memory ran out, ask for more", true
	case said == nil:
		result.Error = fmt.Sprintf("the job's process ended without an answer (%v)", w.ProcessState)
	default:
		result.Error = fmt.Sprintf("the job's process ended without an answer, after %.200q", said)
	}
	if len(w.stderr) > 0 {
		result.Notes = []string{string(w.stderr)}
	}
	return reply
}

// outputHead keeps the start of what a worker prints, which is nothing until it crashes.
type outputHead []byte

func (w *outputHead) Write(p []byte) (int, error) {
	const keep = 4 << 10
	*w = append(*w, p[:min(len(p), keep-len(*w))]...)
	return len(p), nil
}
