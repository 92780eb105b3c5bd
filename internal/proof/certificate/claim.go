package certificate

import (
	"encoding/json"
	"fmt"
	"math"
	"math/big"

	"github.com/wtensor/wtensor/internal/algebra/digits"
)

// Claim is a bound with every digit that the file gives it. "" claims nothing.
type Claim string

// NewClaim claims the shortest decimal of a checked bound, and nothing for an infinite one.
func NewClaim(bound float64) Claim {
	text, _ := json.Marshal(bound) // only infinity fails
	return Claim(text)
}

// MarshalJSON writes a number, or null.
func (c Claim) MarshalJSON() ([]byte, error) {
	if c == "" {
		return []byte("null"), nil
	}
	return []byte(c), nil
}

// UnmarshalJSON reads null, or a number of any length.
func (c *Claim) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		return nil
	}
	*c = Claim(text)
	_, err := digits.ParseFloat(string(text))
	return err
}

// follows reports whether the claim is no stronger than a checked bound: a lower one for
// the sign 1, and an upper one for -1. Such a bound holds as a float64 and as its shortest decimal.
func (c Claim) follows(bound float64, sign int) bool {
	if c == "" || c == NewClaim(bound) {
		return true
	}
	rounded, err := digits.ParseFloat(string(c))
	if err != nil || rounded != bound || math.IsInf(bound, 0) {
		return err == nil && float64(sign)*rounded < float64(sign)*bound
	}
	claimed, isNumber := new(big.Rat).SetString(string(c))
	shortest, _ := new(big.Rat).SetString(string(NewClaim(bound)))
	return isNumber && (claimed.Cmp(shortest) != sign || claimed.Cmp(new(big.Rat).SetFloat64(bound)) != sign)
}

// checkClaims returns an error unless the proved bounds imply the claimed ones.
func checkClaims(from, to Claim, lower, upper float64) error {
	if !from.follows(lower, 1) {
		return fmt.Errorf("the certificate claims the lower bound %s but proves only %v", from.short(), lower)
	}
	if !to.follows(upper, -1) {
		return fmt.Errorf("the certificate claims the upper bound %s but proves only %v", to.short(), upper)
	}
	return nil
}

// short leaves out the middle of a long claim, which keeps its exponent.
func (c Claim) short() Claim {
	if len(c) > 50 {
		return c[:30] + "..." + c[len(c)-10:]
	}
	return c
}
