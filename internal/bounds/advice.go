package bounds

import (
	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/model"
)

// MaxEffort is the most that a user may ask for.
const MaxEffort = 10

// MoreEffort advises the next step of effort for the gain, if there is one.
func (c *Config) MoreEffort(gain string) string {
	if c.Effort >= MaxEffort {
		return option.Effort.String() + " is at its limit"
	}
	return option.Effort.With(c.Effort+1) + " " + gain
}

// SignsNote goes with the verdict that t is copositive, where that is easily taken for
// more: at an even order above 2, with a term that changes sign. Otherwise it is "".
// The test is how to ask for the smallest H-eigenvalue.
func SignsNote(t *model.Tensor, test string) string {
	for k := 0; k < t.Terms() && t.Order%2 == 0 && t.Order > 2; k++ {
		if !monomial.IsSquare(t.Term(k)) {
			return "negative values were not tested, and a variable has an odd power. " +
				"The form is positive for all signs if its smallest H-eigenvalue is positive; to find that, " + test
		}
	}
	return ""
}

// SignsTest is the test of a SignsNote for a caller in Go.
const SignsTest = "call Eigenvalue with Options.Min"
