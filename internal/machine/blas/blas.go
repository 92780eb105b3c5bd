// Package blas holds the BLAS of the C solvers to one thread. A threaded BLAS
// splits its sums by the number of threads, and so rounds differently with each.
package blas

import "sync"

var state struct {
	sync.Mutex
	holders, threads int
}

// Serial keeps OpenBLAS on one thread, in the whole process, until the last
// caller has released it. It has no effect on another BLAS.
func Serial() (release func()) {
	state.Lock()
	defer state.Unlock()
	if state.holders++; state.holders == 1 {
		state.threads = SetThreads(1)
	}
	return func() {
		state.Lock()
		defer state.Unlock()
		if state.holders--; state.holders == 0 {
			SetThreads(state.threads)
		}
	}
}
