// Package stop returns promptly once a context has ended, even from work that
// cannot check the context.
package stop

import (
	"context"
	"fmt"
	"time"
)

// Grace is the time that work gets to return a partial result once its context has
// ended. It leaves time for the remaining steps, so that the program can stop
// within two seconds.
const Grace = 750 * time.Millisecond

// Await returns the result of work, unless that takes until grace after ctx
// has ended. Then it runs fallback too, and returns whichever result comes
// first. The other function runs on in the background. A panic reaches the caller.
func Await[T any](ctx context.Context, grace time.Duration, work, fallback func() (T, error)) (T, error) {
	if ctx.Done() == nil {
		return work()
	}
	type result struct {
		value T
		err   error
		panic *Panic
	}
	results := make(chan result, 2)
	run := func(f func() (T, error)) {
		var r result
		r.panic = Catch(func() { r.value, r.err = f() })
		results <- r
	}
	go run(work)
	var late <-chan time.Time
	for ended := ctx.Done(); ; {
		select {
		case r := <-results:
			if r.panic != nil {
				panic(r.panic)
			}
			return r.value, r.err
		case <-ended:
			ended, late = nil, time.After(grace)
		case <-late:
			go run(fallback)
		}
	}
}

// Abandon is Await for work that leaves nothing of use if it is cut short.
func Abandon[T any](ctx context.Context, message string, work func() (T, error)) (T, error) {
	return Await(ctx, 0, work, func() (none T, err error) { return none, Errorf(ctx, "%s", message) })
}

// Errorf returns an error that matches that of the ended ctx, but does not
// repeat its words, which mean nothing to a user.
func Errorf(ctx context.Context, format string, args ...any) error {
	return stopped{fmt.Sprintf(format, args...), ctx.Err()}
}

type stopped struct {
	message string
	cause   error
}

func (s stopped) Error() string { return s.message }
func (s stopped) Unwrap() error { return s.cause }
