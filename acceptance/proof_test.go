package acceptance_test

import (
	"bytes"
	"context"
	"encoding/json"
	"math"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/solvers"
	"github.com/wtensor/wtensor/internal/solvers/sdptest"
	"github.com/wtensor/wtensor/internal/testenv"
	"github.com/wtensor/wtensor/model/sdp"
)

// prove also checks that the stored certificate proves the same.
func prove(t *testing.T, p *sdp.Problem, solver string) *wtensor.Run {
	t.Helper()
	run, err := wtensor.Solve(t.Context(), p, wtensor.Options{Solver: solver, Prove: true})
	if err != nil {
		t.Fatal(err)
	}
	if run.Objective < run.Lower || run.Objective > run.Upper {
		t.Errorf("the objective %v is outside [%v, %v]", run.Objective, run.Lower, run.Upper)
	}
	if certificate := run.Certificate(); certificate != nil {
		var file bytes.Buffer
		if err := certificate.Write(&file); err != nil {
			t.Fatal(err)
		}
		proved, err := must(wtensor.ReadCertificate(&file)).VerifySDP(p)
		if err != nil || proved.Lower != run.Lower || proved.Upper != run.Upper {
			t.Errorf("the certificate proves %+v, %v; want [%v, %v]", proved, err, run.Lower, run.Upper)
		}
	} else if run.Proved != "" || !math.IsInf(run.Lower, -1) || !math.IsInf(run.Upper, 1) {
		t.Errorf("there is no certificate for %+v", run.Proof)
	}
	return run
}

func holdsExactly(p wtensor.Proof, value *big.Rat) bool {
	return (p.Proved == "" || p.Proved == sdp.Optimal) &&
		(math.IsInf(p.Lower, -1) || new(big.Rat).SetFloat64(p.Lower).Cmp(value) <= 0) &&
		(math.IsInf(p.Upper, 1) || new(big.Rat).SetFloat64(p.Upper).Cmp(value) >= 0)
}

func TestProvedBoundsHoldAPlantedOptimum(t *testing.T) {
	// Each shape has the share of problems on which the go solver must close the bounds.
	for name, c := range map[string]struct {
		sdptest.Shape
		share float64
	}{
		"plain":     {sdptest.Shape{}, 0.9},
		"decimals":  {sdptest.Shape{Decimals: true}, 0.9},
		"scaled":    {sdptest.Shape{Decimals: true, Scaled: true}, 0.8},
		"pinned":    {sdptest.Shape{Pinned: true, Decimals: true}, 0.9},
		"dependent": {sdptest.Shape{Dependent: true}, 0.9},
		"both":      {sdptest.Shape{Dependent: true, Pinned: true}, 0.9},
		"bare":      {sdptest.Shape{Bare: true}, 0},
		"all":       {sdptest.Shape{Decimals: true, Scaled: true, Pinned: true, Dependent: true, Bare: true}, 0},
	} {
		for _, solver := range wtensor.Solvers() {
			// CSDP suffers from the scaling of these problems, and SCS takes long.
			seeds, closed := map[string]int{"go": 30, "csdp": 30, "scs": 1}[solver], 0
			share := c.share * map[string]float64{"go": 1, "csdp": 0.6}[solver]
			for seed := range uint64(seeds) {
				p, optimum := sdptest.Rational(t, seed, c.Shape)
				run := prove(t, p, solver)
				if !holdsExactly(run.Proof, optimum) {
					t.Errorf("%s %d on %s: %q [%v, %v] does not hold %v", name, seed, solver, run.Proved, run.Lower, run.Upper, optimum)
				}
				if run.Proved == sdp.Optimal {
					closed++
				}
			}
			if float64(closed) < share*float64(seeds) {
				t.Errorf("%s on %s: only %d of %d closed", name, solver, closed, seeds)
			}
		}
	}
}

func TestSmallProofs(t *testing.T) {
	const none = "none"
	for name, c := range map[string]struct {
		text    string
		proved  sdp.Status
		optimum string
	}{
		"a tenth":                  {"1;1;1;1;0 1 1 1 0.1;1 1 1 1 1", sdp.Optimal, "1/10"},
		"no objective":             {"1;1;2;1;1 1 1 1 1;1 1 2 2 1", sdp.Optimal, "0"},
		"no constraints":           {"0;1;2;;0 1 1 1 -1;0 1 2 2 -1", sdp.Optimal, "0"},
		"an empty constraint":      {"2;1;1;1 0;0 1 1 1 3;1 1 1 1 1", sdp.Optimal, "3"},
		"an unused row":            {"1;1;2;1;0 1 1 1 3;1 1 1 1 1", sdp.Optimal, "3"},
		"Y is zero":                {"1;1;2;0;0 1 1 2 1;1 1 1 1 1;1 1 2 2 1", sdp.Optimal, "0"},
		"a value that is not met":  {"2;1;2;1 0;0 1 1 2 -1;1 1 1 1 1;2 1 2 2 1", sdp.Optimal, "0"},
		"an equation on x":         {"1;1;-2;1;0 1 1 1 2;0 1 2 2 -2;1 1 1 1 1;1 1 2 2 -1", sdp.Optimal, "2"},
		"x >= 1 and x <= 0":        {"1;1;-2;1;0 1 1 1 1;1 1 1 1 1;1 1 2 2 -1", sdp.PrimalInfeasible, none},
		"a negative constant":      {"1;1;2;1;0 1 1 1 1;1 1 2 2 1", sdp.PrimalInfeasible, none},
		"a negative diagonal of Y": {"2;1;2;-1 1;1 1 1 1 1;2 1 2 2 1", sdp.DualInfeasible, none},
		"0 = 1":                    {"2;1;1;1 1;1 1 1 1 1", sdp.DualInfeasible, none},
		"Y = 1 and Y = 2":          {"2;1;1;1 2;1 1 1 1 1;2 1 1 1 1", sdp.DualInfeasible, none},
	} {
		for _, solver := range wtensor.Solvers() {
			run := prove(t, sdptest.Parse(t, c.text), solver)
			optimum, isFeasible := new(big.Rat).SetString(c.optimum)
			if run.Proved != c.proved || run.Status != c.proved || isFeasible && !holdsExactly(run.Proof, optimum) {
				t.Errorf("%s on %s: %s, proved %q in [%v, %v]", name, solver, run.Status, run.Proved, run.Lower, run.Upper)
			}
		}
	}
}

// Each of these reads as float64s that are feasible, and is not feasible as written.
func TestAProofIsOfTheDecimalsAsWritten(t *testing.T) {
	for _, solver := range wtensor.Solvers() {
		for _, above := range []string{"2.00000000000000000001", "2.00000000000000000001D0"} {
			if run := prove(t, sdptest.Parse(t, "1;1;-2;1;0 1 1 1 "+above+";0 1 2 2 -2;1 1 1 1 1;1 1 2 2 -1"), solver); !math.IsInf(run.Upper, 1) {
				t.Errorf("%s finds an x between %s and 2", solver, above)
			}
		}
		if run := prove(t, sdptest.Parse(t, "1;1;1;-1e-400;1 1 1 1 1"), solver); !math.IsInf(run.Lower, -1) {
			t.Errorf("%s finds a negative Y to be semidefinite", solver)
		}
	}
}

// The primal value is 0 and the dual -1, so no proof may close.
func TestADualityGapStaysOpen(t *testing.T) {
	p := sdptest.Parse(t, "2;1;3;1 0;0 1 3 3 -1;1 1 1 2 1;1 1 3 3 1;2 1 2 2 1")
	for _, solver := range wtensor.Solvers() {
		if run := prove(t, p, solver); !holdsExactly(run.Proof, big.NewRat(0, 1)) || !holdsExactly(run.Proof, big.NewRat(-1, 1)) || run.Proved != "" {
			t.Errorf("%s: %+v", solver, run.Proof)
		}
	}
}

func readProblem(t *testing.T, name string) *sdp.Problem {
	return must(sdp.ReadProblem(bytes.NewReader(must(os.ReadFile(testenv.Data(t, name)))), name))
}

func TestProofsOnSDPLIB(t *testing.T) {
	testenv.Slow(t)
	for _, row := range testenv.Table(t, "sdplib-proofs/expected.tsv") {
		name := strings.TrimSuffix(filepath.Base(row["file"]), ".dat-s")
		for _, solver := range wtensor.Solvers() {
			large := name == "maxG51" || name == "theta3" || name == "arch0"
			if solver != "go" && large || solver == "scs" && !slices.Contains([]string{"theta1", "truss1", "infp1", "infd1"}, name) {
				continue
			}
			run := prove(t, readProblem(t, filepath.Join("sdplib-proofs", row["file"])), solver)
			listed, _, _ := strings.Cut(row["optimum"], ";")
			optimum, err := strconv.ParseFloat(listed, 64)
			width, _ := strconv.ParseFloat(row["vsdp_relative_width"], 64)
			_, decimals, _ := strings.Cut(listed, ".")
			unit := math.Pow10(-len(decimals))
			var fine bool
			switch {
			case strings.HasSuffix(listed, "infeasible"):
				fine = run.Proved == sdp.Status(listed)
			case err != nil: // SDPLIB's 0.2 for hinf12 is far too large
				fine = run.Upper < 0.01
			case width > 0 || strings.HasPrefix(name, "gpp"):
				fine = run.Upper-run.Lower <= max(width, 1e-7)*math.Abs(optimum) && run.Lower <= optimum+unit && run.Upper >= optimum-unit
			default:
				fine = math.Abs(run.Upper-optimum) <= unit+1e-4*math.Abs(optimum)
			}
			if !fine || name == "maxG51" && run.Lower <= 4003.809 {
				t.Errorf("%s on %s: %q [%v, %v], want %s", name, solver, run.Proved, run.Lower, run.Upper, row["optimum"])
			}
		}
	}
}

func TestAProofOutweighsAMajority(t *testing.T) {
	p, optimum := sdptest.Rational(t, 1, sdptest.Shape{})
	honest := solvers.InProcess(solvers.Config{})[0]
	// They scale x and Y alike, so that their errors stay small enough to give an opinion.
	biased := func(name string) sdp.Solver {
		return variant{honest, name, liar{honest, func(x float64) float64 { return (1 + 5e-5) * x }}.Solve}
	}
	got := must(wtensor.CrossCheckSDP(t.Context(), p, "", wtensor.Options{Solvers: []sdp.Solver{biased("a"), biased("b"), honest}}))
	if !slices.Equal(got.Wrong, []string{"a", "b"}) || !slices.Equal(got.Outliers, got.Wrong) || got.Agree || !holdsExactly(got.Proof, optimum) {
		t.Errorf("%s, in [%v, %v]; %+v", got.Verdict, got.Lower, got.Upper, got.Runs)
	}
	if _, err := got.Certificate().VerifySDP(p); err != nil {
		t.Error(err)
	}
}

func TestOnlyProveSpendsFurtherSolves(t *testing.T) {
	p, _ := sdptest.Rational(t, 3, sdptest.Shape{Pinned: true})
	honest := solvers.InProcess(solvers.Config{})[0]
	for _, further := range []bool{false, true} {
		solves := 0
		rough := variant{honest, "rough", func(ctx context.Context, p *sdp.Problem, s sdp.Settings) (*sdp.Solution, error) {
			if solves++; solves == 1 {
				s.Tolerance = 1e-3
			}
			return honest.Solve(ctx, p, s)
		}}
		got := must(wtensor.CrossCheckSDP(t.Context(), p, "", wtensor.Options{Solvers: []sdp.Solver{rough}, Prove: further}))
		if (solves > 1) != further || (got.Proved == sdp.Optimal) != further {
			t.Errorf("with Prove %v: %d solves, and %q [%v, %v]", further, solves, got.Proved, got.Lower, got.Upper)
		}
	}
}

func TestAProofThatIsStoppedKeepsItsBounds(t *testing.T) {
	p, optimum := sdptest.Rational(t, 3, sdptest.Shape{})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	honest, first := solvers.InProcess(solvers.Config{})[0], true
	once := variant{honest, "once", func(ctx context.Context, p *sdp.Problem, _ sdp.Settings) (*sdp.Solution, error) {
		if !first {
			cancel()
			<-t.Context().Done()
		}
		first = false
		return honest.Solve(ctx, p, sdp.Settings{Tolerance: 1e-4})
	}}
	run := must(wtensor.Solve(ctx, p, wtensor.Options{Solvers: []sdp.Solver{once}, Prove: true}))
	if ctx.Err() == nil || run.Proved != "" || math.IsInf(run.Upper-run.Lower, 0) || !holdsExactly(run.Proof, optimum) {
		t.Errorf("the context says %v, and the proof is %+v", ctx.Err(), run.Proof)
	}
}

func TestARunStillEncodesAsJSON(t *testing.T) {
	p, _ := sdptest.Rational(t, 1, sdptest.Shape{})
	if _, err := json.Marshal(must(wtensor.Solve(t.Context(), p, wtensor.Options{Solver: "go"}))); err != nil {
		t.Error(err)
	}
}

func TestAnySolutionGivesATrueProof(t *testing.T) {
	p, optimum := sdptest.Rational(t, 2, sdptest.Shape{Pinned: true, Dependent: true})
	honest := solvers.InProcess(solvers.Config{})[0]
	for name, spoil := range map[string]func(*sdp.Solution){
		"short":   func(s *sdp.Solution) { s.X, s.Y = s.X[1:], s.Y[1:] },
		"empty":   func(s *sdp.Solution) { *s = sdp.Solution{Status: sdp.DualInfeasible} },
		"NaN":     func(s *sdp.Solution) { s.X[0], s.Y[0] = math.NaN(), math.Inf(1) },
		"huge":    func(s *sdp.Solution) { s.X[0], s.Y[0] = 1e308, 1e308 },
		"zero":    func(s *sdp.Solution) { clear(s.X); clear(s.Y) },
		"negated": func(s *sdp.Solution) { floats.Scale(-1, s.X); floats.Scale(-1, s.Y) },
	} {
		spoilt := variant{honest, name, func(ctx context.Context, p *sdp.Problem, settings sdp.Settings) (*sdp.Solution, error) {
			s := must(honest.Solve(ctx, p, settings))
			spoil(s)
			return s, nil
		}}
		run := must(wtensor.Solve(t.Context(), p, wtensor.Options{Solvers: []sdp.Solver{spoilt}, Prove: true}))
		if !holdsExactly(run.Proof, optimum) {
			t.Errorf("%s: %+v", name, run.Proof)
		}
	}
}
