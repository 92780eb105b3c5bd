package wtensor

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/wtensor/wtensor/internal/algebra/monomial"
	"github.com/wtensor/wtensor/internal/bounds"
	"github.com/wtensor/wtensor/internal/bounds/search"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/proof"
	"github.com/wtensor/wtensor/model"
	"github.com/wtensor/wtensor/model/sdp"
)

// Inspection describes a tensor and its SDP.
type Inspection struct {
	Order     int `json:"order"`
	Dimension int `json:"dimension"`
	// Terms counts the distinct mixed monomials. It and Blocks are -1 if the tensor
	// has Edges with too many to list.
	Terms      int         `json:"terms"`
	Class      model.Class `json:"class"`
	Components int         `json:"components"`
	// Blocks counts the subtensors of Definition 2.2 that hold a term.
	Blocks int `json:"blocks"`
	// Obstacle says why the tensor is not a W-tensor, and is "" if it is one.
	Obstacle string `json:"obstacle,omitempty"`
	// SDP describes what Export would write. If it is nil, NoSDP says why.
	SDP   *SDPSize `json:"sdp,omitempty"`
	NoSDP string   `json:"no_sdp,omitempty"`
}

// SDPSize gives the size of an SDP, and the solvers fastest first.
type SDPSize struct {
	Constraints  int          `json:"constraints"`
	Blocks       int          `json:"blocks"`
	LargestBlock int          `json:"largest_block"`
	Solvers      []SolverCost `json:"solvers"`
	// WeightDegree is there for an H-eigenvalue of odd order. The SDP then looks for
	// weights of that degree at one level, and Eigenvalue solves several such.
	WeightDegree *int `json:"weight_degree,omitempty"`
}

// SolverCost is a rough prediction of what a solver takes.
type SolverCost struct {
	Solver  string  `json:"solver"`
	Bytes   float64 `json:"bytes"`
	Seconds float64 `json:"seconds"`
	// Fits says that the process has that much memory.
	Fits bool `json:"fits"`
}

// Inspect finds the structure of t and the size of its SDP, and solves nothing.
func Inspect(t *model.Tensor, o Options) (*Inspection, error) {
	listed, c, err := o.admit(t, false)
	if errors.Is(err, fault.ErrTooManyTerms) {
		s := model.Analyze(t)
		return &Inspection{Order: t.Order, Dimension: t.Dimension(), Terms: -1, Class: s.Class, Components: s.Components, Blocks: -1, NoSDP: err.Error()}, nil
	}
	if t = listed; err != nil {
		return nil, err
	}
	s := model.Analyze(t)
	in := &Inspection{Order: t.Order, Dimension: t.Dimension(), Terms: t.Terms(), Class: s.Class, Components: s.Components, Blocks: s.Pieces}
	if s.Obstacle >= 0 {
		in.Obstacle = describeObstacle(t, s)
	}
	problem, err := proof.NewProblem(t, o.question())
	if err != nil {
		return nil, err
	}
	if problem.Tensor != t {
		s = model.Analyze(problem.Tensor)
	}
	if in.SDP, err = sizeOfSDP(problem, s, c); err != nil {
		in.NoSDP = err.Error()
	}
	return in, nil
}

func sizeOfSDP(problem proof.Problem, s *model.Structure, c *bounds.Settings) (*SDPSize, error) {
	var size SDPSize
	var p *sdp.Problem
	if problem.Is(proof.OddH) {
		m, err := oddModel(problem, search.Pair{}, c) // the size is the same at every level
		if err != nil {
			return nil, err
		}
		p, size.WeightDegree = m.Problem, new(m.Degree)
	} else {
		m, err := paperModel(problem, s, c)
		if err != nil {
			return nil, err
		}
		p = m.Problem
	}
	size.Constraints, size.Blocks, size.LargestBlock = len(p.C), len(p.Blocks), max(1, slices.Max(p.Blocks))
	for _, next := range bounds.Rank(p, c.Solvers) {
		size.Solvers = append(size.Solvers, SolverCost{next.Solver.Name(), next.Cost.Bytes, next.Cost.Seconds, next.Fits()})
	}
	return &size, nil
}

func describeObstacle(t *model.Tensor, s *model.Structure) string {
	var factors []string
	for v, exponent := range monomial.Powers(t.Term(s.Obstacle)) {
		factor := t.Name(int(v))
		if strings.Trim(factor, "0123456789") == "" {
			factor = "x" + factor
		}
		if exponent > 1 {
			factor += fmt.Sprint("^", exponent)
		}
		factors = append(factors, factor)
	}
	size := 0
	for _, piece := range s.Piece {
		if piece == s.Piece[s.Obstacle] {
			size++
		}
	}
	return fmt.Sprintf("the negative term %g*%s lies in a block of %d mixed terms, which no single variable cuts apart",
		t.Coefficients[s.Obstacle], strings.Join(factors, "*"), size)
}
