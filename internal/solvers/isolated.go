package solvers

import (
	"cmp"
	"context"
	"fmt"
	"runtime"

	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/machine/child"
	"github.com/wtensor/wtensor/model/sdp"
)

// Isolated is InProcess with the C solvers running in child processes of this
// program, which must call ServeIfChild. A child is started when a solve finds
// none idle, and is kept for the next. Release ends the idle children, and the
// busy ones as their solves return.
func Isolated(config Config) (solvers []sdp.Solver, release func()) {
	solvers, children := InProcess(config), &pool{}
	if runtime.GOOS != "windows" { // There a child inherits no descriptors.
		for i, solver := range solvers {
			if find(solver.Name()).inC {
				solvers[i] = isolated{solver, config, children}
			}
		}
	}
	return solvers, children.Close
}

type isolated struct {
	sdp.Solver
	config   Config
	children *pool
}

func (s isolated) Solve(ctx context.Context, p *sdp.Problem, settings sdp.Settings) (*sdp.Solution, error) {
	if err := cmp.Or(ctx.Err(), p.Validate()); err != nil {
		return nil, err
	}
	// A child's BLAS keeps the threads that it was started with.
	c, err := s.children.Take(
		func(c *server) bool { return c.threads == settings.Threads },
		func() (*server, error) { return startChild(settings.Threads) })
	if err != nil {
		return nil, fmt.Errorf("starting a process for the %s solver: %w", s.Name(), err)
	}
	cancelKill := context.AfterFunc(ctx, c.Kill)
	var last reply
	var solution *sdp.Solution
	err = send(c.wire, request{
		Solver: s.Name(), Config: s.config, Tolerance: settings.Tolerance, Memory: machine.Memory(),
		WantProgress: settings.Progress != nil, Blocks: len(p.Blocks), Constraints: len(p.C), Entries: len(p.Entries),
	}, problemBytes(p))
	if err == nil {
		last, solution, err = c.receiveAnswer(p, settings.Progress)
	}
	if !cancelKill() || err != nil {
		c.Stop()
		return nil, c.exitError(ctx, s.Name())
	}
	s.children.Put(c)
	if last.Error != nil {
		return nil, last.Error.unpack()
	}
	return solution, nil
}

type pool = child.Pool[*server]
