package sdpaout

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"

	"github.com/wtensor/wtensor/internal/algebra/digits"
	"github.com/wtensor/wtensor/internal/formats/decimal"
)

const rescaled = "a rescaled problem, whose value scales too, and cross-check that one"

// parseNumber returns a number and its significant digits, at least one. Its
// error lacks the subject. What is too small for a float64, as SDPA-GMP's
// numbers can be, is zero.
//
// The formats %g and %f show fewer digits for some numbers than for others, so
// the precision of a list is that of its longest number.
func parseNumber(word []byte) (value float64, significant int, err error) {
	value, err = digits.ParseFloat(string(word))
	switch {
	case errors.Is(err, strconv.ErrRange):
		return 0, 0, fmt.Errorf("holds %.40q, which is too large for double precision; run SDPA on %s", word, rescaled)
	case err != nil || len(bytes.Trim(word, "+-.0123456789eE")) > 0:
		if decimal.IsNotFinite(string(word)) {
			return 0, 0, fmt.Errorf("holds %s, so SDPA broke down; run it with another lambdaStar, or on %s", word, rescaled)
		}
		return 0, 0, fmt.Errorf("holds %.40q where a decimal number belongs; %s, with print formats such as %%+.16e", word, unedited)
	}
	mantissa, exponent := word, bytes.IndexAny(word, "eE")
	if exponent >= 0 {
		mantissa = word[:exponent]
	}
	// In 0.000e+00 the zeros show the precision; in 0.005 they only place the point.
	if mantissa = bytes.TrimLeft(mantissa, "+-"); exponent < 0 || value != 0 {
		mantissa = bytes.TrimLeft(mantissa, "0.")
	}
	return value, max(1, len(mantissa)-bytes.Count(mantissa, []byte("."))), nil
}
