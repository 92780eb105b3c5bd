package decimal

import (
	"bufio"
	"math"
	"math/big"

	"github.com/wtensor/wtensor/model"
)

// Origin says where the numbers come from, and so how many digits they deserve.
type Origin int

const (
	// Text was written by someone, and keeps all its digits.
	Text Origin = iota
	// Binary numbers keep them only if they are whole: the float 0.1 has 55.
	Binary
	// Generated numbers are written as their floats, unchecked.
	Generated
)

// Capacity says which numbers a format holds.
type Capacity int

// A format holds terminating decimals, fractions too, or only float64s.
const (
	Decimals Capacity = iota
	Fractions
	Floats
)

// Writer is the output of a format. It spells numbers, and remembers if one changed.
type Writer struct {
	*bufio.Writer
	Origin Origin
	// Holds is for the format's writer to set.
	Holds Capacity
	// Unsure says that the exact value of some number is not known.
	Unsure  bool
	rounded bool
}

// Notes says if numbers were rounded.
func (w *Writer) Notes() []string {
	switch {
	case w.rounded && w.Origin == Binary && w.Holds != Floats:
		return []string{"rounded binary numbers to the shortest decimals that give the same floats"}
	case w.rounded && w.Holds != Fractions:
		return []string{"rounded to double precision the numbers that this format cannot hold; .poly keeps fractions and long decimals"}
	case w.rounded:
		return []string{"rounded to double precision the numbers that are too long to read back"}
	case w.Unsure:
		return []string{"wrote numbers in double precision, so some may be rounded; the input's exact ones were not kept"}
	}
	return nil
}

// AppendNumber writes n as exactly as the format allows.
func (w *Writer) AppendNumber(text []byte, n Number) []byte {
	return AppendDigits(text, w.format(n), n.Float)
}

// AppendDigits writes the result of Format, or x if that is "".
func AppendDigits(text []byte, spelled string, x float64) []byte {
	if spelled == "" {
		return Append(text, x)
	}
	return append(text, spelled...)
}

// Format returns the text of an exact number, or "" if its float x is to be written.
// The number is nil if it is not known.
func (w *Writer) Format(x float64, exact *big.Rat) string {
	if exact == nil {
		w.Unsure = true
		return ""
	}
	return w.format(Number{Float: x, exact: exact})
}

// FormatFloat is Format for a float that is the number itself.
func (w *Writer) FormatFloat(x float64) string { return w.format(Number{Float: x}) }

// FormatStored is Format for float k of a tensor, which is x.
func (w *Writer) FormatStored(t *model.Tensor, k int, x float64) string {
	if t.Exact == nil || w.Origin == Generated {
		return w.FormatFloat(x)
	}
	return w.Format(x, t.Exact(k, x))
}

func (w *Writer) format(n Number) string {
	const longestWhole = 0x1p80 // room for sums of 64-bit integers
	size := math.Abs(n.Float)
	switch {
	case w.Origin == Generated, n.IsFloat() && (w.Holds == Floats || size < 1e15 && size == math.Trunc(size)):
		return ""
	case w.Origin == Binary && w.rounded && size < 1e15: // nothing is left to find out
		return ""
	}
	written := Number{Float: n.Float}
	if w.Holds != Floats {
		written, _ = parsePlain(Append(make([]byte, 0, 32), n.Float)) // a tensor's floats are in range
	}
	if written.Equal(n) {
		return ""
	}
	exact := n.Rat()
	if w.Holds != Floats && (w.Origin == Text || exact.IsInt() && size < longestWhole) {
		if places, ends := exact.FloatPrec(); ends {
			if text := exact.FloatString(places); len(text) <= MaxLength {
				return text
			}
		}
		// A reader takes the two parts as numbers, so each must be in range.
		if w.Holds == Fractions && max(exact.Num().BitLen(), exact.Denom().BitLen()) <= math.Ilogb(model.MaxCoefficient) {
			return exact.String()
		}
	}
	w.rounded = true
	return ""
}
