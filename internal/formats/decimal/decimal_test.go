package decimal

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

var spellings = map[string]string{
	"0": "0", "-0.0e999999999999": "0", "+12.50": "25/2", ".5": "1/2", "5.": "5", "1E-3": "1/1000", "2/3": "2/3", "-1.5/0.25": "-6",
	"1.5D+02": "150", "0.15-100": "15e-102", "1.5*^3": "1500", "−2": "-2", "１２": "12",
	"18446744073709551616": "18446744073709551616", "0.10000000000000000000000001": "0.10000000000000000000000001", "1000000000000000000000000": "1e24",
	strings.Repeat("3", 850) + "e-850": "0." + strings.Repeat("3", 850),
}

func TestParseIsExact(t *testing.T) {
	for text, value := range spellings {
		want, _ := new(big.Rat).SetString(value)
		nearest, _ := want.Float64()
		if n, err := Parse([]byte(text)); err != nil || n.Rat().Cmp(want) != 0 || n.Float != nearest {
			t.Errorf("%s: got %v and %v, want %s", text, n, err, value)
		}
	}
	for _, text := range []string{"", ".", "-", "e5", "1e", "1.2.3", "0x10", "1_000", "1 000", "1-2", "1/0", "1/", "NaN", "-inf", "1e151", "1e-151", "1e-999"} {
		if n, err := Parse([]byte(text)); err == nil {
			t.Errorf("%q was read as %v", text, n.Float)
		}
	}
}

func TestFromInt(t *testing.T) {
	for _, n := range []int64{0, -1, 1<<53 + 1, math.MinInt64, math.MaxInt64} {
		if got := FromInt(n).Rat(); got.Cmp(big.NewRat(n, 1)) != 0 {
			t.Errorf("got %v, want %d", got, n)
		}
	}
}

// FuzzParse compares numbers and their multiples with math/big.
func FuzzParse(f *testing.F) {
	for text := range spellings {
		f.Add(text, uint64(24))
	}
	f.Fuzz(func(t *testing.T, text string, count uint64) {
		n, err := Parse([]byte(text))
		if err != nil {
			return
		}
		want := n.Rat()
		if _, err := parsePlain([]byte(text)); err == nil && n.Float != 0 {
			want, _ = new(big.Rat).SetString(text)
		}
		check := func(n Number) {
			if nearest, _ := want.Float64(); n.Rat().Cmp(want) != 0 || n.Float != nearest {
				t.Fatalf("got %v, want %v", n, want)
			}
		}
		check(n)
		if n, err = n.Times(count); err == nil {
			want.Mul(want, new(big.Rat).SetUint64(count))
			check(n)
		}
	})
}

func TestNumbersRoundAsTheLibraryRoundsThem(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	// The first ones lie halfway between two floats, or just beside that.
	texts := []string{"9007199254740993", "9007199254740995", "4503599627370496.5", "4503599627370496.501", "18446744073709551599", "1e-27", "1e-28"}
	for range 100_000 {
		whole := 1 + random.Uint64()>>random.IntN(64)>>1
		texts = append(texts, fmt.Sprintf("-%de-%d", whole, random.IntN(30)), fmt.Sprintf("%d.%d", whole>>11|1<<52, 5*random.IntN(2)))
	}
	for _, text := range texts {
		want, _ := strconv.ParseFloat(text, 64)
		if got, err := Parse([]byte(text)); got.Float != want || err != nil {
			t.Fatalf("%s is read as %v, %v", text, got.Float, err)
		}
	}
}
