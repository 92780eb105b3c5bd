//go:build !linux

package guard

import "context"

// Supervise has work only on Linux, the one system that enforces ulimit -v.
func Supervise(ctx context.Context, _ string) context.Context { return ctx }
