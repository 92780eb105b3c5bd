package prefetch

import (
	"slices"

	"golang.org/x/sys/unix"
)

// populate fails on kernels before 5.14, and the pages then come as they are used. It goes
// in pieces, since no other thread can map memory meanwhile, not even to end the run in time.
func populate(memory []byte) {
	for piece := range slices.Chunk(memory, 16<<20) {
		_ = unix.Madvise(piece, unix.MADV_POPULATE_WRITE)
	}
}
