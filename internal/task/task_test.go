package task

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/ipm"
	"github.com/wtensor/wtensor/model/sdp"
)

func specFor(t *testing.T, task, name, content, options string) Spec {
	t.Helper()
	s := Spec{Task: task, Input: filepath.Join(t.TempDir(), name)}
	var values map[string]json.RawMessage
	err := errors.Join(os.WriteFile(s.Input, []byte(content), 0o600), json.Unmarshal([]byte(options), &values))
	for _, o := range option.Table {
		if values[o.Key] != nil {
			err = errors.Join(err, json.Unmarshal(values[o.Key], o.In(&s).Addr().Interface()))
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

const (
	motzkin = "x^4*y^2 + x^2*y^4 + z^6 - 3*x^2*y^2*z^2"
	cubic   = "x^3 + y^3 + z^3 - 4*x*y*z"
	// The least x with x >= 2.
	smallSDP = "1\n1\n1\n1\n0 1 1 1 2\n1 1 1 1 1\n"
)

func TestEachTaskHasItsReportAndExitCode(t *testing.T) {
	for _, c := range []struct {
		task, name, content, options string
		exit                         int
		field                        string
	}{
		{Eig, "f.poly", "x^2 + 4*x*y + y^2", `{}`, ExitAnswered, `"status":"optimal"`},
		{Eig, "f.poly", motzkin, `{"min":true,"reduce":false}`, ExitBounds, `"status":"bounded"`},
		{Copositive, "f.poly", cubic, `{}`, ExitAnswered, `"witness":{"entries":[{"label":"x","value":1}`},
		{Solve, "p.dat-s", smallSDP, `{"solver":"go"}`, ExitAnswered, `"solve":{"solver":"go","status":"optimal"`},
		{CrossCheck, "g.edges", "a b c d\n", `{}`, ExitAnswered, `"agree":true`},
	} {
		outcome, err := Run(t.Context(), specFor(t, c.task, c.name, c.content, c.options), Env{})
		if err != nil {
			t.Fatal(err)
		}
		if report, _ := json.Marshal(outcome.Report); outcome.Exit != c.exit || !strings.Contains(string(report), c.field) {
			t.Errorf("%s of %s: exit code %d, and %s", c.task, c.content, outcome.Exit, report)
		}
	}
}

func TestAnInvalidValueNamesItsOption(t *testing.T) {
	for options, want := range map[string]string{
		`{"tol":2}`: "tol", `{"effort":11}`: "effort", `{"top":-1}`: "top", `{"threads":-1}`: "threads",
		`{"method":"fast"}`: "method", `{"solver":"mosek"}`: "solver", `{"method":"perron","reduce":false}`: "method",
		`{"format":"xls"}`: "format", `{"order":1}`: "order", `{"set":"a"}`: "set", `{"encoding":"klingon"}`: "encoding",
		`{"scs":{"alpha":3}}`: "scs.alpha", `{"go":{"tolerance":2}}`: "go.tolerance", `{"csdp":{"min-step-fraction":0.99}}`: "csdp.min-step-fraction",
	} {
		err := specFor(t, Eig, "f.poly", "", options).Validate()
		if bad, ok := errors.AsType[*fault.OptionError](err); !ok || bad.Option.Key != want || ExitCode(err) != ExitBadInput {
			t.Errorf("%s: got %#v, want an error in %s", options, err, want)
		}
	}
}

func TestUnsettingWhatDoesNotApplyLetsATaskRun(t *testing.T) {
	s := specFor(t, Eig, "f.poly", cubic, `{"operator":"signless","order":4,"array":"a","solver":"go","reduce":false,"effort":2}`)
	var dropped []string
	for {
		_, err := Run(t.Context(), s, Env{})
		refusal, ok := errors.AsType[*fault.InapplicableError](err)
		if !ok || len(dropped) > 10 {
			if slices.Sort(dropped); err != nil || strings.Join(dropped, " ") != "array operator order reduce" || s.Effort != 2 {
				t.Errorf("after dropping %q: %v", dropped, err)
			}
			return
		}
		if !slices.ContainsFunc(refusal.Options, func(o *option.Option) bool {
			if !s.Unset(o) {
				return false
			}
			dropped = append(dropped, o.Key)
			return true
		}) {
			t.Fatalf("%v names no option that is set", err)
		}
	}
}

// refusingSolver gives every problem the same error.
type refusingSolver struct {
	ipm.Solver
	err error
}

func (s refusingSolver) Solve(context.Context, *sdp.Problem, sdp.Settings) (*sdp.Solution, error) {
	return nil, s.err
}

func TestMemoryIsToldByTheErrorAndNotByItsText(t *testing.T) {
	s := specFor(t, CrossCheck, "p.dat-s", smallSDP, `{}`)
	for err, want := range map[error]bool{errors.New("out of memory"): false, fault.Mark(errors.New("too large"), fault.ErrMemory): true} {
		outcome, failure := Run(t.Context(), s, Env{Solvers: []sdp.Solver{refusingSolver{err: err}}})
		if failure != nil || outcome.ShortOfMemory != want {
			t.Errorf("%v: got %+v, %v", err, outcome, failure)
		}
	}
}

func TestExitCodes(t *testing.T) {
	for err, want := range map[error]int{
		nil: ExitAnswered, errors.New("broken"): ExitFailed, fault.At("f", 1, "bad"): ExitBadInput, context.DeadlineExceeded: ExitBounds,
	} {
		if got := ExitCode(err); got != want {
			t.Errorf("%v gives %d, want %d", err, got, want)
		}
	}
}

func TestTimeoutsAreSecondsOrDurations(t *testing.T) {
	for text, want := range map[string]time.Duration{"90": 90 * time.Second, "0.5": time.Second / 2, "1h30m": 90 * time.Minute, "-1": -1, "soon": -1, "nan": -1} {
		var got Timeout
		if err := got.UnmarshalText([]byte(text)); (err != nil) != (want < 0) || err == nil && time.Duration(got) != want {
			t.Errorf("%s gives %v, %v", text, got, err)
		}
	}
}

func TestAMissingBoundIsNullAndReadsBackAsInfinite(t *testing.T) {
	text, _ := json.Marshal(Bounds{Status: wtensor.Bounded, Lower: Number(math.Inf(-1)), Upper: 0.1})
	var b Bounds
	err := json.Unmarshal(text, &b)
	if lower, upper := b.Interval(); err != nil || !strings.Contains(string(text), `"lower":null`) || !math.IsInf(lower, -1) || upper != 0.1 {
		t.Errorf("%s reads as [%v, %v], %v", text, lower, upper, err)
	}
}
