package wtensor

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/formats/sdpaout"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/model/sdp"
)

// fileRun is the solver's name for a solution that was made elsewhere.
const fileRun = "file"

// solutionFiles lists each path once.
func (o Options) solutionFiles(first string) (paths []string) {
	for _, path := range append([]string{first}, o.Solutions...) {
		if path != "" && !slices.Contains(paths, path) {
			paths = append(paths, path)
		}
	}
	return paths
}

// readSolutions returns a run for each file.
func readSolutions(paths []string, p *sdp.Problem, tolerance float64) ([]Run, error) {
	var runs []Run
	for _, path := range paths {
		run, err := readSolution(path, p, tolerance)
		if err != nil {
			return nil, err
		}
		if run.fromFile = true; len(paths) > 1 {
			run.Solver += ":" + textio.Name(path)
		}
		runs = append(runs, run)
	}
	return runs, nil
}

func readSolution(path string, p *sdp.Problem, tolerance float64) (Run, error) {
	file, err := textio.Open(path, "")
	if err != nil {
		return Run{}, err
	}
	defer func() { _ = file.Close() }() // it was only read
	text, err := io.ReadAll(file)
	if err != nil {
		return Run{}, err
	}
	if sdpaout.Is(text) {
		result, err := sdpaout.Read(text, textio.Name(path), p)
		if err != nil {
			return Run{}, err
		}
		return runOfSDPA(result, textio.Name(path), p, tolerance), nil
	}
	solution, err := sdp.ReadSolution(bytes.NewReader(text), textio.Name(path), p)
	if err != nil {
		return Run{}, err
	}
	return assess(fileRun, p, solution, tolerance), nil
}

// runOfSDPA takes the objective that the file states, since that is what gets quoted.
func runOfSDPA(r *sdpaout.Result, name string, p *sdp.Problem, tolerance float64) Run {
	run, s := unanswered(fileRun, Stated, nil), r.Solution
	claimsValue := r.Claim != sdp.PrimalInfeasible && r.Claim != sdp.DualInfeasible
	// The errors add up over many rounded numbers, so those need digits to spare.
	if s != nil && s.Slack != nil && s.Y != nil && float64(r.Digits) >= 4-math.Log10(tolerance) {
		run = assess(fileRun, p, s, tolerance)
	}
	// SDPA stops on infeasibility before its point is much like a ray.
	if run.Status == Stated || !claimsValue && !run.isSettled() {
		run.Status, run.Objective, run.Solution, run.claim = Stated, math.NaN(), s, r.Claim
		run.Note = fmt.Sprintf("%s has no point with enough correct digits to assess, so only what it states is judged: %s", name, r.Phase)
	}
	if s != nil {
		run.Iterations = s.Iterations
	}
	if !claimsValue || run.Status != Stated && math.IsNaN(run.Objective) {
		return run
	}
	run.Objective, run.rounding = r.Primal, math.Pow(10, float64(1-r.ObjectiveDigits))*math.Abs(r.Primal)
	if run.Status == Stated && !(math.Abs(r.Primal-r.Dual) <= agreementFactor*tolerance*max(math.Abs(r.Primal), 1)+run.rounding) {
		run.Status = sdp.Inaccurate
		run.Note = fmt.Sprintf("%s states the objectives %.10g and %.10g, which are further apart than the tolerance", name, r.Primal, r.Dual)
	}
	return run
}
