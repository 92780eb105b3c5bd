//go:build !(linux && (csdp || scs) && cgo)

package blas

// SetThreads returns zero, since this build cannot reach OpenBLAS.
func SetThreads(int) (before int) { return 0 }
