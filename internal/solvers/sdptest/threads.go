package sdptest

import (
	"reflect"
	"testing"

	"github.com/wtensor/wtensor/internal/machine/blas"
	"github.com/wtensor/wtensor/model/sdp"
)

// SameOnAnyBLASThreads checks that a solver in C repeats its solution bit for bit,
// on a problem that is large enough for OpenBLAS to use its threads.
func SameOnAnyBLASThreads(t *testing.T, solver sdp.Solver) {
	t.Helper()
	before := blas.SetThreads(1)
	if before == 0 {
		t.Skip("the BLAS is not OpenBLAS")
	}
	defer blas.SetThreads(before)
	c := Planted(1, 130, 25, 7)
	alone := Check(t, solver, c)
	for _, threads := range []int{2, 3, 8} {
		if blas.SetThreads(threads); !reflect.DeepEqual(alone, Check(t, solver, c)) {
			t.Errorf("%d threads give another solution than one", threads)
		}
		if blas.SetThreads(threads) == 1 && before > 1 {
			t.Errorf("the solve left one thread in place of %d", threads)
		}
	}
}
