//go:build !linux

package machine

import "math"

// Allotment is unlimited where control groups and Slurm do not run.
func Allotment() (bytes float64, source string) { return math.Inf(1), "" }

// Resident is not known here.
func Resident() float64 { return 0 }
