package main

import (
	"fmt"
	"os"
	"sync"
	"time"

	"golang.org/x/term"
)

const (
	// A run shorter than statusDelay shows no status line.
	statusDelay   = time.Second
	statusRefresh = 200 * time.Millisecond
)

// console writes notes and progress to standard error. On a terminal, progress
// is one line that is rewritten; with --verbose it is a log.
type console struct {
	out            *os.File
	quiet, verbose bool
	start          time.Time

	mutex  sync.Mutex
	notes  []string
	status string
	shown  int // the width of the status line now on the screen
	timer  *time.Timer
	closed bool
}

func newConsole(out *os.File, quiet, verbose bool) *console {
	return &console{out: out, quiet: quiet, verbose: verbose && !quiet, start: time.Now()}
}

func (c *console) note(text string) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.notes = append(c.notes, text); !c.quiet {
		c.erase()
		fmt.Fprintln(c.out, "note:", text)
	}
}

// noted returns the notes so far, also those that --quiet kept back. It is never nil.
func (c *console) noted() []string {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return append([]string{}, c.notes...)
}

func (c *console) progress(text string) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	switch c.status = text; {
	case c.verbose:
		fmt.Fprintln(c.out, c.line())
	case c.timer == nil && !c.quiet && term.IsTerminal(int(c.out.Fd())):
		c.timer = time.AfterFunc(statusDelay, c.refresh)
	}
}

func (c *console) line() string {
	return fmt.Sprintf("%7.2f s  %s", time.Since(c.start).Seconds(), c.status)
}

func (c *console) refresh() {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.closed {
		return
	}
	line := c.line()
	fmt.Fprintf(c.out, "\r%-*s", c.shown, line)
	c.shown = len(line)
	c.timer.Reset(statusRefresh)
}

func (c *console) erase() {
	if c.shown > 0 {
		fmt.Fprintf(c.out, "\r%*s\r", c.shown, "")
		c.shown = 0
	}
}

// close takes the status line away for good. Notes may still follow.
func (c *console) close() {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.closed = true
	c.erase()
}
