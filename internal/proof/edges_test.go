package proof_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/internal/formats"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/internal/proof/certificate"
	"github.com/wtensor/wtensor/model"
)

// The largest eigenvalue of the sample, to its last digit.
const mixedValue, mixedSlack = 2.39739045658, 5e-12

func loadMixed(t *testing.T) (*model.Tensor, []byte) {
	t.Helper()
	in, err := formats.Read("testdata/mixed.edges", formats.Options{Sizes: "all", Operator: "adjacency"})
	if err != nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile("testdata/mixed.v5.json")
	if err != nil {
		t.Fatal(err)
	}
	return in.Tensor, text
}

func TestTheSampleWithEdgesVerifiesUnlessItIsTamperedWith(t *testing.T) {
	tensor, text := loadMixed(t)
	c := parse(t, text)
	if lower, upper, err := c.Verify(tensor); err != nil || math.Abs(lower-mixedValue)+math.Abs(upper-mixedValue) > 2*mixedSlack {
		t.Errorf("got [%v, %v], %v", lower, upper, err)
	}
	if again := certificate.New(tensor, c.Question, 0, 0, c.Evidence(false)...); again.Version != 5 {
		t.Errorf("it is written as version %d", again.Version)
	}
	for what, tamper := range map[string]func(*certificate.Certificate, *model.Tensor){
		"another weight":  func(_ *certificate.Certificate, t *model.Tensor) { t.Edges.Weights[3] = 0.5 },
		"another member":  func(_ *certificate.Certificate, t *model.Tensor) { t.Edges.Members[1] = 2 },
		"no edges":        func(_ *certificate.Certificate, t *model.Tensor) { t.Edges = nil },
		"a raised lower":  func(c *certificate.Certificate, _ *model.Tensor) { c.Lower = moved(c.Lower, 1e-13) },
		"a lowered upper": func(c *certificate.Certificate, _ *model.Tensor) { c.Upper = moved(c.Upper, -1e-13) },
		"a raised component": func(c *certificate.Certificate, _ *model.Tensor) {
			c.Components[1][0] = moved(c.Components[1][0], 1e-13)
		},
		"a lowered component": func(c *certificate.Certificate, _ *model.Tensor) {
			c.Components[1][1] = moved(c.Components[1][1], -1e-13)
		},
		"a missing component": func(c *certificate.Certificate, _ *model.Tensor) { c.Components = c.Components[:1] },
		"short weights":       func(c *certificate.Certificate, _ *model.Tensor) { c.Weights.Exponent = nil },
	} {
		tensor, text := loadMixed(t)
		c := parse(t, text)
		tamper(c, tensor)
		if _, _, err := c.Verify(tensor); err == nil {
			t.Errorf("%s passes", what)
		}
	}
}

func TestNoEvidenceProvesAFalseBoundOnEdges(t *testing.T) {
	tensor, text := loadMixed(t)
	random, accepted := rand.New(rand.NewPCG(5, 6)), 0
	for range 3000 {
		c := parse(t, text)
		for range 1 + random.IntN(4) {
			x, i := c.Vector, random.IntN(tensor.Dimension())
			if random.IntN(2) == 0 {
				x = c.Weights
			}
			if random.IntN(3) == 0 {
				x.Exponent[i] = []int32{math.MinInt32, math.MaxInt32, -1001, 1001, -250, 2}[random.IntN(6)]
			} else {
				changes := []float64{0, -x.Mantissa[i], math.NaN(), x.Mantissa[i] + math.Ldexp(random.NormFloat64(), -random.IntN(50))}
				x.Mantissa[i] = changes[min(random.IntN(12), len(changes)-1)]
			}
		}
		lower, upper, err := proof.Check(t.Context(), tensor, c.Evidence(false)...)
		if err != nil {
			continue
		}
		if accepted++; !(lower <= mixedValue+mixedSlack && mixedValue-mixedSlack <= upper) {
			t.Fatalf("%+v proves [%v, %v]", c.StoredEvidence, lower, upper)
		}
	}
	if accepted < 1000 {
		t.Errorf("only %d changed proofs reached the arithmetic", accepted)
	}
}

// These would be checked against the diagonal alone.
func TestEdgesAdmitNoOtherEvidenceOrQuestion(t *testing.T) {
	tensor, text := loadMixed(t)
	w := parse(t, text).Weights
	target, _ := proof.NewProblem(tensor, proof.Largest)
	point := make([]*big.Int, tensor.Dimension())
	for i := range point {
		point[i] = big.NewInt(int64(min(i, 1)))
	}
	for _, evidence := range []proof.Evidence{
		proof.Unfolded{W: w}, proof.PolynomialWeights{W: w}, proof.Eigenpair{X: w}, proof.Point{X: point}, proof.Identities{},
		proof.Weights{W: w, Parts: []proof.Part{{}}},
	} {
		if lower, upper, err := target.Check(t.Context(), evidence); err == nil {
			t.Errorf("a %T proves [%v, %v]", evidence, lower, upper)
		}
	}
	even := new(*tensor)
	even.Order += even.Order % 2
	negative := wide.FromFloats(slices.Repeat([]float64{-1}, tensor.Dimension()))
	for _, evidence := range []proof.Evidence{proof.Vector{X: negative}, proof.Weights{W: w, Parts: []proof.Part{{}}}} {
		if _, _, err := proof.Check(t.Context(), even, evidence); err == nil {
			t.Errorf("a %T passes at even order", evidence)
		}
	}
	if _, err := target.Form(); err == nil {
		t.Error("there is an exact form without the edges")
	}
	for _, question := range []proof.Question{proof.Smallest, proof.LargestZ, proof.SmallestZ, proof.Margin} {
		if _, err := proof.NewProblem(tensor, question); err == nil {
			t.Errorf("%s has a target", question)
		}
	}
	tensor.Edges.Weights[0] = -1
	if _, _, err := proof.Check(t.Context(), tensor, proof.Vector{X: w}); err == nil {
		t.Error("a vector proves a bound at odd order, beside a negative edge")
	}
}
