package ipm

import (
	"testing"

	"github.com/wtensor/wtensor/internal/machine/team"
	"github.com/wtensor/wtensor/model/sdp"
)

// SolveOn is Solve on exactly so many threads, whatever the machine and the problem's size.
func SolveOn(t *testing.T, p *sdp.Problem, threads int) *sdp.Solution {
	t.Helper()
	o, err := newOutline(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	crew := team.New(t.Context(), threads)
	defer crew.Close()
	m, err := newMethod(crew, o, sdp.Settings{Tolerance: defaultTolerance})
	if err != nil {
		t.Fatal(err)
	}
	solution, err := m.run(defaultIterations)
	if err != nil {
		t.Fatal(err)
	}
	return solution
}
