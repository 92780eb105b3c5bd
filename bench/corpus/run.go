package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"time"
)

// The statuses of a run that did not end with one of the program's own.
const (
	failed   = "error"
	timedOut = "timeout"
)

// An answer is what a run printed, and what it took.
type answer struct {
	Status, Verdict string
	Lower, Upper    *float64
	Identity        *struct{}
	VectorOpen      bool `json:"vector_open"`
	Components      []answer

	output    []byte
	complaint string // the first line of standard error, if it failed
	cpu, wall time.Duration
}

// run returns an error only if the program could not be started.
func run(program string, args []string) (a answer, err error) {
	ctx, limited := context.Background(), slices.Contains(args, "--timeout")
	if limited { // A build that overruns its limit must not hang the check.
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, *limit+30*time.Second)
		defer cancel()
	}
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Stderr, cmd.WaitDelay = &stderr, time.Second
	start := time.Now()
	a.output, err = cmd.Output()
	state := cmd.ProcessState
	if state == nil {
		return a, err
	}
	a.cpu, a.wall = state.UserTime()+state.SystemTime(), time.Since(start)
	if code := state.ExitCode(); code != 0 && code != 3 || json.Unmarshal(a.output, &a) != nil {
		line, _, _ := strings.Cut(stderr.String(), "\n")
		a.Status, a.complaint = failed, fmt.Sprintf("%v: %s", state, line)
	} else if limited && a.wall >= *limit && !a.closed() {
		a.Status = timedOut
	}
	return a, nil
}

func (a answer) closed() bool { return a.Status == "optimal" || a.Status == "no-real-eigenvalue" }

// interval has an infinite end where nothing was proved.
func (a answer) interval() (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if a.Lower != nil {
		lower = *a.Lower
	}
	if a.Upper != nil {
		upper = *a.Upper
	}
	return lower, upper
}

func (a answer) String() string {
	if a.Status == failed {
		return fmt.Sprintf("%s (%s)", failed, a.complaint)
	}
	lower, upper := a.interval()
	return strings.TrimSpace(fmt.Sprintf("%s %s [%v, %v]", a.Verdict, a.Status, lower, upper))
}

func (a answer) times() string {
	return fmt.Sprintf("%.3f s CPU, %.3f s wall", a.cpu.Seconds(), a.wall.Seconds())
}

var plainWord = regexp.MustCompile(`^[\w./=+-]+$`)

// commandLine can be pasted into a shell.
func commandLine(program string, args []string) string {
	words := append([]string{program}, args...)
	for i, word := range words {
		if !plainWord.MatchString(word) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}
