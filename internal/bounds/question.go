package bounds

import "github.com/wtensor/wtensor/internal/proof"

// EigenvalueQuestion returns the question about an eigenvalue of the kind "z", or else of an H-eigenvalue.
func EigenvalueQuestion(kind string, smallest bool) proof.Question {
	switch {
	case kind == "z" && smallest:
		return proof.SmallestZ
	case kind == "z":
		return proof.LargestZ
	case smallest:
		return proof.Smallest
	}
	return proof.Largest
}
