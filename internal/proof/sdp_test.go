package proof_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/internal/proof/certificate"
	"github.com/wtensor/wtensor/internal/proof/duality"
	"github.com/wtensor/wtensor/model/sdp"
)

var sdpSamples = map[string]duality.Question{
	"bisection": duality.Optimum, "primal-infeasible": duality.PrimalInfeasible, "dual-infeasible": duality.DualInfeasible,
}

const bisectionOptimum = -0.2

// loadSDP applies the replacements, old and new in turn, to the problem's file.
func loadSDP(t *testing.T, name string, replacements ...string) (*sdp.Problem, []byte) {
	t.Helper()
	file, _ := os.ReadFile(filepath.Join("testdata", name+".dat-s"))
	text, _ := os.ReadFile(filepath.Join("testdata", name+".v3.json"))
	p, err := sdp.ReadProblem(strings.NewReader(strings.NewReplacer(replacements...).Replace(string(file))), name)
	if err != nil {
		t.Fatal(err)
	}
	return p, text
}

func TestSamplesAboutSDPsVerify(t *testing.T) {
	for name, question := range sdpSamples {
		p, text := loadSDP(t, name)
		c := parse(t, text)
		lower, upper, err := c.VerifySDP(p, 1)
		if err != nil || duality.Question(c.Question) != question || lower > bisectionOptimum || upper < bisectionOptimum ||
			question == duality.Optimum && upper-lower > 1e-7 {
			t.Errorf("%s: [%v, %v], %v", name, lower, upper, err)
		}
		for length := range len(bytes.TrimSpace(text)) {
			if _, err := certificate.Read(bytes.NewReader(text[:length])); err == nil {
				t.Fatalf("the first %d bytes of %s pass", length, name)
			}
		}
	}
}

func TestTamperingWithAProofAboutAnSDPIsRejected(t *testing.T) {
	for what, tamper := range map[string]func(*certificate.Certificate, *sdp.Problem){
		"another SDP": func(_ *certificate.Certificate, p *sdp.Problem) {
			p.Entries[0].Value = math.Nextafter(p.Entries[0].Value, 0)
		},
		"another c":         func(_ *certificate.Certificate, p *sdp.Problem) { p.C[0] = 1e-300 },
		"a raised lower":    func(c *certificate.Certificate, _ *sdp.Problem) { c.Lower = moved(c.Lower, 1e-15) },
		"a lowered upper":   func(c *certificate.Certificate, _ *sdp.Problem) { c.Upper = moved(c.Upper, -1e-15) },
		"no claim":          func(c *certificate.Certificate, _ *sdp.Problem) { c.Lower, c.Upper = "", "" },
		"no x":              func(c *certificate.Certificate, _ *sdp.Problem) { c.Points.X = nil },
		"no Y":              func(c *certificate.Certificate, _ *sdp.Problem) { c.Points.Y = nil },
		"no face":           func(c *certificate.Certificate, _ *sdp.Problem) { c.Points.Face = nil },
		"a larger sigma":    func(c *certificate.Certificate, _ *sdp.Problem) { c.Points.Y.Sigma *= 10 },
		"a negative face":   func(c *certificate.Certificate, _ *sdp.Problem) { c.Points.Face[0][0].Weights[0] = -1 },
		"a face with c = 1": func(c *certificate.Certificate, _ *sdp.Problem) { c.Points.Face[0][0].Constraints[0] = 2 },
		"a false sum":       func(c *certificate.Certificate, _ *sdp.Problem) { c.Points.Face[1][0].Constraints[1] = 4 },
		"a new question":    func(c *certificate.Certificate, _ *sdp.Problem) { c.Question = proof.Largest },
	} {
		p, text := loadSDP(t, "bisection")
		c := parse(t, text)
		tamper(c, p)
		if _, _, err := c.VerifySDP(p, 1); err == nil {
			t.Errorf("%s passes", what)
		}
	}
	p, aboutSDP := loadSDP(t, "bisection")
	tensor, aboutTensor := load(t, "weights")
	_, _, asTensor := parse(t, aboutSDP).Verify(tensor)
	if _, _, asSDP := parse(t, aboutTensor).VerifySDP(p, 1); asSDP == nil || asTensor == nil {
		t.Errorf("certificates of the other kind give %v and %v", asSDP, asTensor)
	}
}

// damage changes a few numbers of the evidence, by little or by much.
func damage(random *rand.Rand, e *duality.Evidence) {
	lists := [][]float64{e.X}
	if e.Y != nil {
		sigma := []float64{e.Y.Sigma}
		defer func() { e.Y.Sigma = sigma[0] }()
		lists = append(lists, e.Y.Entries, e.Y.Entries, e.Y.Scales, sigma)
	}
	for _, round := range e.Face {
		if c := round[0]; random.IntN(8) == 0 {
			c.Constraints[random.IntN(len(c.Constraints))] = int32(random.IntN(9) - 1)
			lists = append(lists, c.Weights)
		}
	}
	for range 1 + random.IntN(3) {
		list := lists[random.IntN(len(lists))]
		factor := []float64{0, -1, 1e300, 1e-300, math.Inf(1), math.NaN(), 1 + random.NormFloat64()*math.Pow10(-random.IntN(12))}[min(random.IntN(20), 6)]
		for i, only := 0, random.IntN(2*len(list)+1); i < len(list); i++ {
			if i == only || only >= len(list) {
				list[i] *= factor
			}
		}
	}
}

func TestDamagedEvidenceProvesNothingFalseOfAnSDP(t *testing.T) {
	random, accepted := rand.New(rand.NewPCG(1, 1)), 0
	// The rays are tried on problems that are just feasible.
	for name, edits := range map[string][]string{"bisection": nil, "primal-infeasible": {"0 1 2 2 1", "0 1 2 2 -1.2"}, "dual-infeasible": {"1 1.2", "1 1"}} {
		p, text := loadSDP(t, name, edits...)
		program := duality.Enclose(p.Blocks, p.C, p.Entries)
		for range 2000 {
			e := parse(t, text).Points
			damage(random, e)
			for _, question := range sdpSamples {
				lower, upper, err := duality.Check(t.Context(), program, question, *e, 1)
				if err != nil {
					continue
				}
				if accepted++; question != duality.Optimum || name == "bisection" && !(lower <= bisectionOptimum && bisectionOptimum <= upper) {
					t.Fatalf("%s: %+v proves %s in [%v, %v]", name, e, question, lower, upper)
				}
			}
		}
	}
	if accepted < 100 {
		t.Errorf("only %d were accepted, so the bounds were hardly tested", accepted)
	}
}
