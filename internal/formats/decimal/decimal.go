// Package decimal reads numbers and keeps them exact beside their nearest
// float64. Proofs assume that a stored coefficient is within a few roundings of
// what the file means, which a float64 sum with cancellation would break.
package decimal

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/machine/lazy"
	"github.com/wtensor/wtensor/model"
)

const (
	// MaxLength limits the characters of one number.
	MaxLength = 1000
	// MaxBits limits the numerator and denominator of an exact result together.
	MaxBits = 1 << 15
)

// ErrRange matches the error for a number whose magnitude a tensor cannot hold.
var ErrRange = errors.New("out of range")

var errTooLong = fmt.Errorf("an exact result needs more than the limit of %d bits; write the fractions as decimals, which rounds them", MaxBits)

// Number is a rational number. The zero value is 0.
type Number struct {
	// Float is the nearest float64. It is zero only if the number is exactly zero.
	Float float64
	// The magnitude is digits * 10^exponent if digits is not zero. Otherwise
	// the value is exact if that is set, and else Float.
	digits   uint64
	exponent int32
	exact    *big.Rat
}

// FromFloat returns x, or an error if a tensor cannot hold it.
func FromFloat(x float64) (Number, error) {
	if x == 0 || inRange(x) {
		return Number{Float: x}, nil
	}
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return Number{}, notFinite(fmt.Sprint(x))
	}
	return Number{}, outOfRange(fmt.Sprint(x))
}

// FromInt returns n.
func FromInt(n int64) Number {
	if n < 0 {
		return Number{Float: float64(n), digits: -uint64(n)}
	}
	return Number{Float: float64(n), digits: uint64(n)}
}

// Times returns n times a count, or an error if a tensor cannot hold that.
func (n Number) Times(count uint64) (Number, error) {
	if count == 1 {
		return n, nil
	}
	overflow, digits := bits.Mul64(n.digits, count)
	// A power of two scales the nearest float64 exactly. Every matrix needs that.
	if x := n.Float * float64(count); count&(count-1) == 0 && overflow == 0 && n.exact == nil && inRange(x) {
		return Number{Float: x, digits: digits, exponent: n.exponent}, nil
	}
	if n.digits == 0 || overflow != 0 {
		value := n.Rat()
		return FromRat(value.Mul(value, new(big.Rat).SetUint64(count)))
	}
	text := make([]byte, 0, 40)
	if n.Float < 0 {
		text = append(text, '-')
	}
	text = append(strconv.AppendUint(text, digits, 10), 'e')
	return parsePlain(strconv.AppendInt(text, int64(n.exponent), 10))
}

// FromRat returns r, which must not change afterwards, or an error if a tensor
// cannot hold it.
func FromRat(r *big.Rat) (Number, error) {
	n := Unchecked(r)
	if r.Sign() != 0 && !inRange(n.Float) {
		return Number{}, outOfRange(new(big.Float).SetRat(r).Text('g', 6))
	}
	return n, nil
}

// Neg returns -n.
func (n Number) Neg() Number {
	if n.Float = -n.Float; n.exact != nil {
		n.exact = new(big.Rat).Neg(n.exact)
	}
	return n
}

// CheckSize refuses a fraction that has grown past MaxBits.
func CheckSize(r *big.Rat) error {
	if Bits(r) > MaxBits {
		return errTooLong
	}
	return nil
}

// Bits returns the size of a fraction.
func Bits(r *big.Rat) int {
	if r.IsInt() {
		return r.Num().BitLen()
	}
	return r.Num().BitLen() + r.Denom().BitLen()
}

// Sum adds the values exactly.
func Sum(values []Number) (Number, error) {
	total := new(big.Rat)
	for _, v := range values {
		if err := CheckSize(total.Add(total, v.Rat())); err != nil {
			return Number{}, err
		}
	}
	return FromRat(total)
}

// Cancels reports whether the values have both signs.
func Cancels(values []Number) bool {
	var positive, negative bool
	for _, v := range values {
		positive, negative = positive || v.Float > 0, negative || v.Float < 0
	}
	return positive && negative
}

// Append writes x with the fewest digits that read back as x.
func Append(text []byte, x float64) []byte {
	if whole := int64(x); math.Abs(x) < 1e15 && float64(whole) == x {
		return strconv.AppendInt(text, whole, 10)
	}
	return strconv.AppendFloat(text, x, 'g', -1, 64)
}

func inRange(x float64) bool {
	return model.MinCoefficient <= math.Abs(x) && math.Abs(x) <= model.MaxCoefficient
}

func outOfRange(text string) error {
	return fault.Mark(fault.Errorf("the number %.40s is outside the magnitudes %g to %g; rescale all numbers by one positive factor, "+
		"which scales every eigenvalue by it and keeps any verdict", text, model.MinCoefficient, model.MaxCoefficient), ErrRange)
}

func notFinite(text string) error {
	return fmt.Errorf("a value is %s; every one must be a finite number", text)
}

// IsNotFinite reports whether a word is a spelling of NaN or infinity.
func IsNotFinite(word string) bool {
	switch strings.ToLower(strings.TrimLeft(word, "+-")) {
	case "nan", "inf", "infinity", "∞":
		return true
	}
	return false
}

var (
	errSyntax = errors.New("not a number")
	// Fortran drops the E to make room for a third digit.
	bareExponent = lazy.Regexp(`^([-+]?\d?\.\d+)([-+]\d{3})$`)
	respelling   = strings.NewReplacer("−", "-", "–", "-", "D", "e", "d", "e", "*^", "e")
)

// Parse reads a decimal with a point, or a fraction of two. It takes Fortran's
// and Mathematica's exponents, a Unicode minus and full-width digits.
func Parse(text []byte) (Number, error) {
	if len(text) > MaxLength {
		return Number{}, fault.Errorf("%.20q is longer than the limit of %d characters for a number; round it", text, MaxLength)
	}
	n, err := parsePlain(text)
	if !errors.Is(err, errSyntax) {
		return n, err
	}
	top, bottom, isFraction := strings.Cut(respelling.Replace(width.Narrow.String(string(bytes.TrimSpace(text)))), "/")
	if n, err = parsePlain([]byte(bareExponent().ReplaceAllString(top, "${1}e$2"))); err == nil && isFraction {
		n, err = divide(n, bottom)
	}
	switch {
	case !errors.Is(err, errSyntax):
		return n, err
	case IsNotFinite(top):
		return n, notFinite(top)
	}
	return n, fault.Errorf("%.40q is %w; write it like -1234.5, 1.5e-3 or 2/3", text, errSyntax)
}

// IsNumber reports whether text is spelled as a number, of whatever magnitude.
func IsNumber(text []byte) bool {
	if len(text) == 0 || len(text) > MaxLength || ('A' <= text[0] && text[0] <= 'z') {
		return false
	}
	_, err := Parse(text)
	return !errors.Is(err, errSyntax)
}

func divide(n Number, text string) (Number, error) {
	divisor, err := parsePlain([]byte(text))
	if err != nil {
		return Number{}, err
	}
	if divisor.Float == 0 {
		return Number{}, errors.New("a fraction divides by zero; correct it")
	}
	return FromRat(new(big.Rat).Quo(n.Rat(), divisor.Rat()))
}
