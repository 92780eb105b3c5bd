package stop

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

// Signals returns those that ask the program to end. SIGHUP is left out under
// nohup, since catching it would undo that.
func Signals() []os.Signal {
	if signal.Ignored(syscall.SIGHUP) {
		return []os.Signal{os.Interrupt, syscall.SIGTERM}
	}
	return []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP}
}

// AtSignal returns a context that ends at the first of the Signals. A second
// ends the process at once, unless it is SIGHUP: a terminal that closes sends two.
func AtSignal() context.Context {
	ctx, release := signal.NotifyContext(context.Background(), Signals()...)
	if !signal.Ignored(syscall.SIGHUP) {
		signal.Notify(make(chan os.Signal, 1), syscall.SIGHUP)
	}
	context.AfterFunc(ctx, release)
	return ctx
}
