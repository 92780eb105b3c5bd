// Package worker runs jobs in long-lived copies of this program. A crash or a
// hang then costs one job, and a small job does not pay for a process.
package worker

import (
	"context"
	"encoding/gob"
	"encoding/json"
	"errors"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/wtensor/wtensor/internal/batch/plan"
	"github.com/wtensor/wtensor/internal/batch/store"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/machine/guard"
	"github.com/wtensor/wtensor/internal/rows"
	"github.com/wtensor/wtensor/internal/solvers"
	"github.com/wtensor/wtensor/model/sdp"
)

// Flag makes the batch command call Serve. Its number is that of the wire, so a
// program that was replaced during a run refuses one that it does not speak.
const Flag = "worker-4"

const stoppedBySignal = "stopped by a signal"

// Request is a job, with its share of the machine.
type Request struct {
	Job plan.Definition
	// Defaults are the keys that may be dropped if they do not suit the input.
	Defaults []string
	// Rows are those of a chunk, or nil. Question is the same for the chunks of one job.
	Rows     *rows.Range
	Question string
	Threads  int
	Memory   float64
	// Files has the path for each of those that the job asks for.
	Files map[string]string
}

// Reply is what came of a Request.
type Reply struct {
	// Result lacks what store.Entry.Save adds.
	Result *store.Result
	// Unwritten is the error with a file that was asked for, if any.
	Unwritten string
	// ShortOfMemory says that more memory might have given a better result.
	ShortOfMemory bool
}

// message is a Request or a Reply on the wire. Gob alone would lose a pointer
// to false, and JSON alone a path that is not UTF-8.
type message struct {
	JSON  []byte
	Files map[string]string
}

func send(wire *gob.Encoder, body any, files map[string]string) error {
	text, err := json.Marshal(body)
	if err != nil {
		return err
	}
	return wire.Encode(message{text, files})
}

func receive(wire *gob.Decoder, body any) (files map[string]string, err error) {
	var m message
	if err := wire.Decode(&m); err != nil {
		return nil, err
	}
	return m.Files, json.Unmarshal(m.JSON, body)
}

// Serve answers requests until in or ctx ends, and then returns at once, even
// during a job: the process is to end with its parent.
func Serve(ctx context.Context, in io.Reader, out io.Writer) error {
	for _, name := range threadVariables {
		_ = os.Unsetenv(name) // or a solver's process would take it for the user's limit
	}
	guard.Watch("")
	requests, ended := make(chan Request), make(chan error, 2)
	go func() {
		for wire := gob.NewDecoder(in); ; {
			var r Request
			files, err := receive(wire, &r)
			if err != nil {
				ended <- err
				return
			}
			r.Files = files
			requests <- r
		}
	}()
	go func() {
		s, wire := server{release: func() {}}, gob.NewEncoder(out)
		for r := range requests {
			reply := s.answer(ctx, r)
			if ctx.Err() != nil { // what was cut short is no result
				return
			}
			if err := send(wire, reply, reply.Result.Files); err != nil {
				ended <- err
				return
			}
		}
	}()
	select {
	case <-ctx.Done():
		return errors.New(stoppedBySignal)
	case err := <-ended:
		if errors.Is(err, io.EOF) {
			return nil
		}
		return err
	}
}

// server keeps the solvers' own processes from one job to the next.
type server struct {
	config  solvers.Config
	solvers []sdp.Solver
	release func()
	// parts is the input of the last chunk, and question that of its Request.
	parts    rows.Parts
	question string
}

// largeJob is the time from which a job may have left much memory to give back.
const largeJob = 500 * time.Millisecond

func (s *server) answer(ctx context.Context, r Request) (reply Reply) {
	// The solvers take their BLAS threads from machine.Cores, which follows this.
	runtime.GOMAXPROCS(r.Threads)
	machine.LimitMemory(r.Memory)
	debug.SetMemoryLimit(int64(r.Memory))
	if s.solvers == nil || s.config != r.Job.Config {
		s.release()
		s.config = r.Job.Config
		s.solvers, s.release = solvers.Isolated(s.config)
	}
	start := time.Now()
	if r.Rows != nil {
		reply = s.performChunk(ctx, r)
	} else {
		s.parts.Close()
		reply = perform(ctx, r, s.solvers)
	}
	if time.Since(start) > largeJob {
		s.release()
		s.solvers = nil
		debug.FreeOSMemory()
	}
	return reply
}
