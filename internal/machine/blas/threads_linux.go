//go:build (csdp || scs) && cgo

package blas

/*
int openblas_get_num_threads(void) __attribute__((weak));
void openblas_set_num_threads(int) __attribute__((weak));

static int set_threads(int threads) {
  if (!openblas_get_num_threads || !openblas_set_num_threads) return 0;
  int before = openblas_get_num_threads();
  if (before != threads) openblas_set_num_threads(threads);
  return before;
}
*/
import "C"

// SetThreads returns the number that OpenBLAS had before, or zero for another BLAS.
func SetThreads(threads int) (before int) { return int(C.set_threads(C.int(threads))) }
