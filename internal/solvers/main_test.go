package solvers

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"testing"

	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/solvers/sdptest"
	"github.com/wtensor/wtensor/model/sdp"
)

const (
	// parentFlag, followed by a solver's name, makes the test binary a program
	// that solves in a child until it is interrupted.
	parentFlag      = "--parent"
	exitInterrupted = 130
)

func TestMain(m *testing.M) {
	option.UseFlags()
	ServeIfChild()
	if len(os.Args) == 3 && os.Args[1] == parentFlag {
		os.Exit(actAsParent(os.Args[2]))
	}
	os.Exit(m.Run())
}

func actAsParent(name string) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	solver, err := Pick(InProcess(Config{}), name)
	children := &pool{}
	defer children.Close()
	if err == nil {
		_, err = isolated{solver, Config{}, children}.Solve(ctx, longProblem(name), sdp.Settings{
			Threads: 1, Progress: func(sdp.Progress) { fmt.Println("solving") },
		})
	}
	if errors.Is(err, context.Canceled) {
		return exitInterrupted
	}
	fmt.Fprintln(os.Stderr, err)
	return 1
}

// longProblem takes the solver many steps, of which the first come soon.
func longProblem(solver string) *sdp.Problem {
	if solver == "go" { // It would finish a path before a test could disturb it.
		return sdptest.Planted(1, 2, 450).Problem
	}
	return sdptest.Path(map[string]int{"csdp": 700, "scs": 2000}[solver]).Problem
}
