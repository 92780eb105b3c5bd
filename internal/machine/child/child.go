// Package child starts, reuses and ends the processes that work for this one.
package child

import (
	"context"
	"io"
	"os/exec"
	"runtime"
	"slices"
	"sync"
	"syscall"
	"time"
)

// Process is a command that has been started.
type Process struct {
	*exec.Cmd
	// Ended is closed once the process is gone and its output is whole.
	Ended chan struct{}
	pipes []io.Closer
}

// Start starts cmd. The pipes are the parent's ends, which are closed on an error or by Stop.
func Start(cmd *exec.Cmd, pipes ...io.Closer) (*Process, error) {
	p, started := &Process{cmd, make(chan struct{}), pipes}, make(chan error)
	go func() {
		// To Linux, the parent is the thread that started the child: keep it alive.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		defer close(p.Ended)
		err := cmd.Start()
		if started <- err; err == nil {
			_ = cmd.Wait() // ProcessState tells how it ended
		}
	}()
	if err := <-started; err != nil {
		Close(pipes...)
		return nil, err
	}
	return p, nil
}

// Close closes pipes, which have nothing to flush.
func Close(pipes ...io.Closer) {
	for _, pipe := range pipes {
		_ = pipe.Close()
	}
}

// Kill does not wait.
func (p *Process) Kill() { _ = p.Process.Kill() } // it may be gone already

// Stop returns once the process is gone.
func (p *Process) Stop() {
	p.Kill()
	<-p.Ended
	Close(p.pipes...)
}

// Alive reports whether the process has not ended.
func (p *Process) Alive() bool {
	select {
	case <-p.Ended:
		return false
	default:
		return true
	}
}

// Signal returns the one that ended a stopped process, or -1.
func (p *Process) Signal() syscall.Signal {
	status, _ := p.ProcessState.Sys().(syscall.WaitStatus)
	return status.Signal()
}

// WasInterrupted reports whether the signal is one that a terminal or Slurm sends.
func (p *Process) WasInterrupted() bool {
	return slices.Contains([]syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP}, p.Signal())
}

// AwaitInterrupt gives the signal that ended a child a second to end ctx too.
// Terminals and Slurm signal every process, in any order.
func AwaitInterrupt(ctx context.Context) {
	select {
	case <-ctx.Done():
	case <-time.After(time.Second):
	}
}

// Pool keeps idle processes for reuse. P is a type that embeds a Process.
type Pool[P interface {
	Alive() bool
	Stop()
}] struct {
	mutex  sync.Mutex
	idle   []P
	closed bool
}

// Take returns the last idle process that suits and is alive, or else one from start.
func (p *Pool[P]) Take(suits func(P) bool, start func() (P, error)) (P, error) {
	p.mutex.Lock()
	for i := len(p.idle) - 1; i >= 0; i-- {
		if process := p.idle[i]; suits(process) {
			if p.idle = slices.Delete(p.idle, i, i+1); process.Alive() {
				p.mutex.Unlock()
				return process, nil
			}
			process.Stop()
		}
	}
	p.mutex.Unlock()
	return start()
}

// Put makes a process idle, or stops it if the pool is closed.
func (p *Pool[P]) Put(process P) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.closed {
		process.Stop()
	} else {
		p.idle = append(p.idle, process)
	}
}

// Close stops the idle processes, and the busy ones as they come back.
func (p *Pool[P]) Close() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for _, process := range p.idle {
		process.Stop()
	}
	p.idle, p.closed = nil, true
}
