package decimal

import (
	"math"
	"math/big"
	"math/bits"
	"strconv"

	"github.com/wtensor/wtensor/internal/algebra/digits"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
)

// parsePlain reads a number such as -12.5e3.
func parsePlain(text []byte) (Number, error) {
	n, fits, rest, ok := scanMantissa(unsigned(text))
	if len(rest) > 0 {
		ok = ok && rest[0]|0x20 == 'e' && isDigits(unsigned(rest[1:]))
	}
	switch {
	case !ok:
		return Number{}, errSyntax
	case n.digits == 0:
		return Number{}, nil
	}
	exponent := int(n.exponent)
	if len(rest) > 0 {
		shift, _ := strconv.ParseInt(string(rest[1:]), 10, 32) // one that is out of range shows in Float
		exponent += int(shift)
	}
	if fits && exponent <= 0 && -exponent < len(powersOfFive) {
		if n.Float = nearest(n.digits, -exponent); text[0] == '-' {
			n.Float = -n.Float
		}
	} else if n.Float, _ = digits.ParseFloat(string(text)); !inRange(n.Float) { // the syntax is valid
		return Number{}, outOfRange(string(text))
	}
	if !fits {
		exact, _ := new(big.Rat).SetString(string(text))
		return Number{Float: n.Float, exact: exact}, nil
	}
	n.exponent = int32(exponent)
	return n, nil
}

var powersOfFive = func() (powers [28]uint64) {
	powers[0] = 1
	for k := 1; k < len(powers); k++ {
		powers[k] = 5 * powers[k-1]
	}
	return powers
}()

// nearest rounds whole / 10^places, which spares most numbers a second scan. The
// quotient has at least 63 bits, and its last says whether anything was left over.
func nearest(whole uint64, places int) float64 {
	divisor := powersOfFive[places]
	up, down := bits.LeadingZeros64(whole), bits.LeadingZeros64(divisor)
	quotient, rest := bits.Div64(whole<<up>>1, whole<<up<<63, divisor<<down)
	return float64(float64(quotient|min(rest, 1)) * math.Float64frombits(uint64(1023+down-up-63-places)<<52))
}

// scanMantissa reads digits with at most one point. It reports whether they
// fit n without loss, and whether there was a digit at all.
func scanMantissa(text []byte) (n Number, fits bool, rest []byte, ok bool) {
	fits = true
	afterPoint := false
	for i, c := range text {
		if c == '.' && !afterPoint {
			afterPoint = true
			continue
		}
		if c-'0' > 9 {
			return n, fits, text[i:], ok
		}
		ok = true
		if n.digits < math.MaxUint64/10 {
			n.digits = n.digits*10 + uint64(c-'0')
		} else {
			n.exponent++
			fits = fits && c == '0'
		}
		if afterPoint {
			n.exponent--
		}
	}
	return n, fits, nil, ok
}

func unsigned(text []byte) []byte {
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		return text[1:]
	}
	return text
}

func isDigits(text []byte) bool {
	for _, c := range text {
		if c-'0' > 9 {
			return false
		}
	}
	return len(text) > 0
}

// Digits returns the value of up to 18 digits, with nothing around them.
func Digits(text []byte) (value int64, ok bool) {
	for _, c := range text {
		if c-'0' > 9 {
			return 0, false
		}
		value = value*10 + int64(c-'0')
	}
	return value, len(text) > 0 && len(text) <= 18
}

// Whole reads an index or a count, also one that was saved as 3.0 or 3e+00.
func Whole(text []byte) (int64, error) {
	if value, ok := Digits(text); ok {
		return value, nil
	}
	n, err := Parse(text)
	if err != nil || n.Float < 0 || !n.Rat().IsInt() {
		return 0, fault.Errorf("%.40q stands where a whole number of 0 or more belongs; correct it, or check %v", text, option.Format)
	}
	if n.Float >= 1e18 {
		return 0, fault.Errorf("%.40s is far above the limit for an index or a count; renumber from 1", text)
	}
	return n.Rat().Num().Int64(), nil
}
