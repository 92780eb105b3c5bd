package task

import (
	"errors"
	"testing"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/model/sdp"
)

func TestBoundsThatLackedMemorySaySo(t *testing.T) {
	s := specFor(t, Eig, "f.poly", "3*x^2*y^2*z^2 - x^4*y^2 - x^2*y^4 - z^6", `{"kind": "z"}`)
	for err, want := range map[error]bool{errors.New("it crashed"): false, fault.Mark(errors.New("too large"), fault.ErrMemory): true} {
		outcome, failure := Run(t.Context(), s, Env{Solvers: []sdp.Solver{refusingSolver{err: err}}})
		if failure != nil || outcome.Exit != ExitBounds || outcome.ShortOfMemory != want {
			t.Errorf("%v: got %+v, %v", err, outcome, failure)
		}
	}
}
