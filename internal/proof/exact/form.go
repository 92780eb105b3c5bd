// Package exact is the part of the checker that works in rational numbers. It
// proves what rounding would hide: that a form with a zero is nonnegative, and
// the sign of a form at a point. docs/methods/exact-proofs.md has the arguments.
package exact

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"math/big"
	"slices"

	"github.com/wtensor/wtensor/model"
)

// ErrNotKept says that only the roundings of a tensor's numbers are at hand.
var ErrNotKept = errors.New("the exact numbers of the input were not kept")

// Form is a tensor's form, or minus that, with the input's own numbers.
type Form struct {
	// Tensor gives the monomials. Its floats play no part in a proof.
	*model.Tensor
	// Orthant says that only x >= 0 counts.
	Orthant bool
	// Numbers has the coefficients of the x_i^m, and then those of the terms.
	Numbers []*big.Rat
}

// New returns the form of t, or with negate its negative.
func New(t *model.Tensor, negate, orthant bool) (*Form, error) {
	if t.Edges != nil {
		return nil, errors.New("exact proofs need the tensor's edges expanded into terms")
	}
	f := &Form{Tensor: t, Orthant: orthant}
	for k, rounded := range slices.Concat(t.Diagonal, t.Coefficients) {
		var number *big.Rat
		if t.Exact == nil {
			number = ratOf(rounded)
		} else if number = t.Exact(k, rounded); number == nil {
			return nil, ErrNotKept
		}
		if negate {
			number = new(big.Rat).Neg(number)
		}
		f.Numbers = append(f.Numbers, number)
	}
	return f, nil
}

func ratOf(x float64) *big.Rat {
	if -1e18 < x && x < 1e18 && x == float64(int64(x)) { // which needs no reducing
		return new(big.Rat).SetInt64(int64(x))
	}
	return new(big.Rat).SetFloat64(x)
}

// Monomial returns the variables that Numbers[k] multiplies.
func (f *Form) Monomial(k int) []int32 {
	if k < f.Dimension() {
		return slices.Repeat([]int32{int32(k)}, f.Order)
	}
	return f.Term(k - f.Dimension())
}

// Fingerprint returns the SHA-256 of the numbers, each as "p" or "p/q" and a line feed.
func (f *Form) Fingerprint() string {
	hash := sha256.New()
	for _, number := range f.Numbers {
		_, _ = hash.Write([]byte(number.RatString() + "\n")) // a hash never fails
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// Whole returns the numbers times their least common denominator, and that.
func Whole(numbers []*big.Rat) (whole []*big.Int, denominator *big.Int) {
	denominator = big.NewInt(1)
	var rest big.Int
	for _, r := range numbers {
		if !r.IsInt() && rest.Rem(denominator, r.Denom()).Sign() != 0 {
			denominator.Mul(denominator, rest.Quo(r.Denom(), rest.GCD(nil, nil, denominator, r.Denom())))
		}
	}
	whole = make([]*big.Int, len(numbers))
	for k, r := range numbers {
		if r.IsInt() {
			whole[k] = new(big.Int).Mul(r.Num(), denominator)
		} else {
			whole[k] = new(big.Int).Mul(r.Num(), rest.Quo(denominator, r.Denom()))
		}
	}
	return whole, denominator
}
