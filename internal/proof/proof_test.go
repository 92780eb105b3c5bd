package proof_test

import (
	"bytes"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/formats"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/internal/proof/certificate"
	"github.com/wtensor/wtensor/model"
)

// The samples, one for each kind of evidence, with their true values.
var samples = map[string]float64{
	"weights":    1 + math.Pow(27, 0.25),
	"squares":    0,
	"eigenpair":  4.0731570874329162, // 2 - 2t + 2t^2, where 2t^4 - 2t^3 - 4t + 1 = 0
	"margin":     -1.0 / 3,
	"scales":     1, // at (0, 1, -1)
	"matrix":     2 * math.Cos(math.Pi/130),
	"gram":       math.Pow(11.0/15, 5.5) * 16 / 225,
	"level":      6.0 / 11,
	"unfolding":  2,
	"polynomial": -1.4213089590748456, // -t^2 - 2t - 2, where t^4 + 2t^3 + 3t^2 - 2t - 1 = 0
}

func load(t *testing.T, name string) (*model.Tensor, []byte) {
	t.Helper()
	in, err := formats.Read(filepath.Join("testdata", name+".poly"), formats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	paths, _ := filepath.Glob(filepath.Join("testdata", name+".v?.json"))
	text, err := os.ReadFile(paths[0])
	if err != nil {
		t.Fatal(err)
	}
	return in.Tensor, text
}

func parse(t *testing.T, text []byte) *certificate.Certificate {
	t.Helper()
	c, err := certificate.Read(bytes.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestSamplesOfEveryVersionVerify(t *testing.T) {
	for name, want := range samples {
		tensor, text := load(t, name)
		lower, upper, err := parse(t, text).Verify(tensor)
		if err != nil || lower > want || upper < want || want-lower > 1e-6 {
			t.Errorf("%s: [%v, %v], %v; want %v", name, lower, upper, err, want)
		}
	}
}

// The first release rounded one product differently on these two, and each
// sample's claim holds only with the rounding of the machine that wrote it.
func TestCertificatesOfOtherMachinesVerify(t *testing.T) {
	for _, name := range []string{"from-amd64", "from-arm64"} {
		tensor, text := load(t, name)
		if _, _, err := parse(t, text).Verify(tensor); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestALongClaimIsReadRightly(t *testing.T) {
	tensor, text := load(t, "weights")
	// This is 30, and far above the eigenvalue. Package json reads a tiny number.
	long := regexp.MustCompile(`"lower":[^,]*`).ReplaceAll(text, []byte(`"lower":3`+strings.Repeat("0", 900)+"e-899"))
	if _, _, err := parse(t, long).Verify(tensor); err == nil || !strings.Contains(err.Error(), "lower bound 3000") {
		t.Errorf("got %v", err)
	}
}

func TestAProofIsWrittenInTheEarliestVersionThatHoldsIt(t *testing.T) {
	for name := range samples {
		tensor, text := load(t, name)
		stored := parse(t, text)
		if again := certificate.New(tensor, stored.Question, 0, 0, stored.Evidence(false)...); again.Version != stored.Version {
			t.Errorf("%s is written as version %d", name, again.Version)
		}
	}
}

func weightsOf(c *certificate.Certificate) *wide.Vector {
	if c.Unfolded.Len() > 0 {
		return &c.Unfolded
	}
	return &c.Weights
}

func TestTamperingIsRejected(t *testing.T) {
	for name := range samples {
		for what, tamper := range map[string]func(*certificate.Certificate, *model.Tensor){
			"another tensor":  func(_ *certificate.Certificate, t *model.Tensor) { t.Diagonal[0] = math.Nextafter(t.Diagonal[0], -1) },
			"a raised lower":  func(c *certificate.Certificate, _ *model.Tensor) { c.Lower = moved(c.Lower, 1e-12) },
			"a lowered upper": func(c *certificate.Certificate, _ *model.Tensor) { c.Upper = moved(c.Upper, -1e-12) },
			"no claim":        func(c *certificate.Certificate, _ *model.Tensor) { c.Lower, c.Upper = "", "" },
			"a new question":  func(c *certificate.Certificate, _ *model.Tensor) { c.Question = "second-largest" },
			"a changed weight": func(c *certificate.Certificate, _ *model.Tensor) {
				switch {
				case c.Weighted != nil:
					c.Weighted[0].Weights[0][0] += 0.1
				case c.Parts == nil:
					weightsOf(c).Exponent[weightsOf(c).Len()-1] += 5
				case c.Parts[0].NeedsFactor():
					c.Parts[0].Shares[0] -= 0.1
				default:
					c.Parts[0].Squares[0].Polynomials[0][0] += 0.1
				}
			},
			"a changed vector":  func(c *certificate.Certificate, _ *model.Tensor) { c.Vector.Set(c.Vector.Len()-1, 0.123, 9) },
			"a negative weight": func(c *certificate.Certificate, _ *model.Tensor) { weightsOf(c).Mantissa[weightsOf(c).Len()-1] *= -1 },
			"short weights":     func(c *certificate.Certificate, _ *model.Tensor) { weightsOf(c).Exponent = nil },
			"no vector":         func(c *certificate.Certificate, _ *model.Tensor) { c.Vector = wide.Vector{} },
		} {
			tensor, text := load(t, name)
			c := parse(t, text)
			tamper(c, tensor)
			if _, _, err := c.Verify(tensor); err == nil {
				t.Errorf("%s with %s passes", name, what)
			}
		}
	}
}

func TestCutOffAndNewerFilesAreRefused(t *testing.T) {
	_, text := load(t, "weights")
	for length := range len(bytes.TrimSpace(text)) {
		if _, err := certificate.Read(bytes.NewReader(text[:length])); err == nil {
			t.Fatalf("the first %d bytes pass", length)
		}
	}
	newer := strings.Replace(string(text), `"version":1`, `"version":99`, 1)
	if _, err := certificate.Read(strings.NewReader(newer)); !errors.Is(err, fault.ErrInput) {
		t.Errorf("a newer version gives %v", err)
	}
}

// numbersIn returns every floating-point number of the evidence.
func numbersIn(e *proof.StoredEvidence) (numbers []*float64) {
	lists := [][]float64{e.Vector.Mantissa, e.Weights.Mantissa, e.Unfolded.Mantissa}
	for k, part := range e.Parts {
		lists, numbers = append(lists, part.Shares, part.Scales), append(numbers, &e.Parts[k].Level)
		if part.Gram != nil {
			lists = append(lists, part.Gram.Steps)
		}
		for _, squares := range part.Squares {
			lists = append(lists, squares.Polynomials...)
		}
	}
	for k, c := range e.Weighted {
		lists, numbers = append(append(lists, c.P.Steps, c.Q.Steps), c.Weights...), append(numbers, &e.Weighted[k].Level)
	}
	for _, list := range lists {
		for i := range list {
			numbers = append(numbers, &list[i])
		}
	}
	if p := e.Enclosure; p != nil {
		numbers = append(numbers, &p.Value, &p.ValueRadius, &p.VectorRadius)
	}
	return numbers
}

func TestNoEvidenceProvesAFalseBound(t *testing.T) {
	for name, want := range samples {
		random := rand.New(rand.NewPCG(3, 4)) // a map's order would change what each sample draws
		tensor, text := load(t, name)
		accepted, trials := 0, min(1500, 1_500_000/len(text)) // large samples get fewer
		for range trials {
			c := parse(t, text)
			numbers := numbersIn(&c.StoredEvidence)
			for range 1 + random.IntN(3) {
				x := numbers[random.IntN(len(numbers))]
				changes := []float64{0, -*x, 1e308, -1e308, 5e-324, *x * 1e6, *x + math.Ldexp(random.NormFloat64(), -random.IntN(50))}
				*x = changes[min(random.IntN(12), len(changes)-1)]
			}
			target, _ := proof.NewProblem(tensor, c.Question)
			lower, upper, err := target.Check(t.Context(), c.Evidence(false)...)
			if err != nil {
				continue
			}
			accepted++
			if lower, upper = target.Orient(lower, upper); !(lower <= want && want <= upper) {
				t.Fatalf("%s: %+v proves [%v, %v] for %v", name, c.StoredEvidence, lower, upper, want)
			}
		}
		if accepted < trials/15 {
			t.Errorf("%s: only %d changed proofs reached the arithmetic", name, accepted)
		}
	}
}

func TestCheckingSquaresEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	tensor, text := load(t, "squares")
	if _, _, err := proof.Check(ctx, tensor, parse(t, text).Evidence(false)...); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestEvidenceIsStoredAndReadBackAsItsKind(t *testing.T) {
	for name, want := range map[string]proof.Evidence{"weights": proof.Vector{}, "eigenpair": proof.Eigenpair{}} {
		tensor, text := load(t, name)
		c := parse(t, text)
		if got := c.Evidence(false)[1]; reflect.TypeOf(got) != reflect.TypeOf(want) {
			t.Errorf("%s holds a %T", name, got)
		}
		if again := certificate.New(tensor, c.Question, 0, 0, c.Evidence(false)...); !reflect.DeepEqual(again.StoredEvidence, c.StoredEvidence) {
			t.Errorf("%s is stored as %+v", name, again.StoredEvidence)
		}
	}
}

func TestAnUnknownQuestionHasNoTarget(t *testing.T) {
	tensor, _ := load(t, "weights")
	for _, question := range []proof.Question{"", "Largest", "largest-h"} {
		if target, err := proof.NewProblem(tensor, question); err == nil {
			t.Errorf("%q is taken for %+v", question, target)
		}
	}
}
