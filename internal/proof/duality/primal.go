package duality

import (
	"errors"
	"fmt"

	"github.com/wtensor/wtensor/internal/proof/interval"
)

// Upper returns c'x, if the slack of x is semidefinite.
func (k Checker) Upper(p *Program, x []float64) (float64, error) {
	if len(x) != len(p.C) {
		return 0, errors.New("x has not one entry for each constraint")
	}
	var objective interval.BallSum
	for i, c := range p.C {
		objective.Add(c.Times(x[i]))
	}
	if err := k.Semidefinite(p, p.Slack(x), p.strict); err != nil {
		return 0, fmt.Errorf("the slack of x: %w", err)
	}
	return printable(objective.Ball().Upper(), 1)
}

// Slack returns sum x_i F_i - F_0.
func (p *Program) Slack(x []float64) []interval.Ball {
	slack := make([]interval.Ball, p.Length())
	for _, e := range p.Entries {
		weight := -1.0
		if e.Matrix > 0 {
			weight = x[e.Matrix-1]
		}
		slack[p.Place(e)] = slack[p.Place(e)].Add(e.Value.Times(weight))
	}
	return slack
}
