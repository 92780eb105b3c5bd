package proof_test

import (
	"math/big"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/internal/proof/certificate"
	"github.com/wtensor/wtensor/model"
)

// The samples of exact evidence, with their true values.
var exactSamples = map[string]float64{"faces": 0, "identities": 0, "means": 0, "point": -5e-21}

func TestExactSamplesVerify(t *testing.T) {
	for name, want := range exactSamples {
		tensor, text := load(t, name)
		c := parse(t, text)
		lower, upper, err := c.Verify(tensor)
		if err != nil || lower > want || upper < want || upper > want*0.99 || want == 0 && lower != 0 {
			t.Errorf("%s: [%v, %v], %v; want %v", name, lower, upper, err, want)
		}
		if again := certificate.New(tensor, c.Question, 0, 0, c.Evidence(false)...); again.Version != 5 || again.Exact != c.Exact {
			t.Errorf("%s is written as version %d, with the fingerprint %q", name, again.Version, again.Exact)
		}
	}
}

// shifted returns t + shift*I, for a shift that no float shows.
func shifted(t *model.Tensor, shift *big.Rat) *model.Tensor {
	moved := new(*t)
	moved.Exact = func(k int, rounded float64) *big.Rat {
		number := new(big.Rat).SetFloat64(rounded)
		if t.Exact != nil {
			number = t.Exact(k, rounded)
		}
		if k < t.Dimension() {
			number.Add(number, shift)
		}
		return number
	}
	return moved
}

var numberOrName = regexp.MustCompile(`-?\d+(/\d+)?|\[\d,\d,\d\]`)

// Each sample is tried on its form shifted by 1e-19 either way, as it is and with damage.
func TestNoExactEvidenceProvesAFalseBound(t *testing.T) {
	words := []string{"0", "1", "-1", "2", "3", "1/2", "null", "[]", "99", "-9223372036854775808", "100000000000000000000000"}
	for name, value := range exactSamples {
		tensor, text := load(t, name)
		random := rand.New(rand.NewPCG(5, 6))
		head := strings.Index(string(text), `"reading"`)
		checked := 0
		for trial := range 1200 {
			damaged := slices.Clone(text)
			for range trial / 2 % 4 {
				places := numberOrName.FindAllIndex(damaged[head:], -1)
				if len(places) == 0 {
					break
				}
				at := places[random.IntN(len(places))]
				damaged = slices.Replace(damaged, head+at[0], head+at[1], []byte(words[random.IntN(len(words))])...)
			}
			c, err := certificate.Read(strings.NewReader(string(damaged)))
			if err != nil {
				continue
			}
			sign := int64(1 - trial%2*2)
			target, _ := proof.NewProblem(shifted(tensor, new(big.Rat).Mul(big.NewRat(sign, 1e18), big.NewRat(1, 10))), c.Question)
			want := value + float64(sign)*1e-19
			for _, evidence := range c.Evidence(false) {
				checked++
				lower, upper, err := target.Check(t.Context(), evidence)
				if lower, upper = target.Orient(lower, upper); err == nil && !(lower <= want && want <= upper) {
					t.Fatalf("%s proves [%v, %v] for %v", damaged, lower, upper, want)
				}
			}
		}
		if checked < 600 {
			t.Errorf("%s: only %d pieces of evidence were checked", name, checked)
		}
	}
}

func TestExactEvidenceNeedsTheVeryNumbers(t *testing.T) {
	for name := range exactSamples {
		tensor, text := load(t, name)
		c := parse(t, text)
		if _, _, err := c.Verify(shifted(tensor, big.NewRat(1, 1e18))); err == nil {
			t.Errorf("%s passes for other numbers", name)
		}
		// A tensor that was cut out of another, or scaled, has only floats.
		target, _ := proof.NewProblem(tensor, c.Question)
		if _, _, err := proof.Check(t.Context(), target.Tensor, c.Evidence(false)...); err == nil {
			t.Errorf("%s passes for bare floats", name)
		}
		tensor.Exact = func(int, float64) *big.Rat { return nil }
		if _, _, err := c.Verify(tensor); err == nil {
			t.Errorf("%s passes for unknown numbers", name)
		}
	}
}

// These hold on the orthant, or of H-eigenvalues, and are false elsewhere.
func TestExactEvidenceKeepsToItsQuestion(t *testing.T) {
	for _, c := range []struct {
		name     string
		question proof.Question
	}{{"faces", proof.Smallest}, {"faces", proof.Largest}, {"means", proof.SmallestZ}, {"means", proof.Largest}, {"identities", proof.Largest}} {
		tensor, text := load(t, c.name)
		target, _ := proof.NewProblem(tensor, c.question)
		if _, _, err := target.Check(t.Context(), parse(t, text).Evidence(false)[0]); err == nil {
			t.Errorf("%s passes for %s", c.name, c.question)
		}
	}
	// x^3 + y^3 vanishes at (1, -1), and has no eigenvalue but 1.
	cubes := &model.Tensor{Order: 3, Diagonal: []float64{1, 1}}
	for _, question := range []proof.Question{proof.Smallest, proof.Margin} {
		target, _ := proof.NewProblem(cubes, question)
		if _, _, err := target.Check(t.Context(), proof.Point{X: []*big.Int{big.NewInt(1), big.NewInt(-1)}}); err == nil {
			t.Errorf("a zero passes for %s", question)
		}
	}
}
