package duality

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/rowop"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/proof/interval"
)

// Combination is a weighted sum of constraints that reads <Z, Y> = 0, with Z
// semidefinite, in exact arithmetic. Every feasible Y then lies in a face of the
// cone: it is V W V', where the columns of V span the kernel of Z. In that face,
// the first of the constraints follows from the others. Z may be zero.
type Combination struct {
	// Constraints count from 1, as their matrices do.
	Constraints []int32   `json:"constraints"`
	Weights     []float64 `json:"weights"`
}

// rational is the upper triangle of a sparse matrix, by row and then column.
type rational map[int]rowop.Sparse

// row returns row i, to be changed.
func (z rational) row(i int) rowop.Sparse {
	if z[i] == nil {
		z[i] = rowop.Sparse{}
	}
	return z[i]
}

// maxWork limits the products of rationals in one restriction, counted in words.
const maxWork = 3e7

var errTooMuchWork = errors.New("the face takes too long to find in exact arithmetic")

// restriction is the state of Restrict.
type restriction struct {
	*Program
	byMatrix [][]Entry
	dropped  []bool
	work     int
}

func (p *Program) newRestriction() *restriction {
	r := &restriction{Program: p, byMatrix: make([][]Entry, len(p.C)+1), dropped: make([]bool, len(p.C)+1)}
	for _, e := range p.Entries {
		r.byMatrix[e.Matrix] = append(r.byMatrix[e.Matrix], e)
	}
	return r
}

// Valid deletes the combinations for which Restrict would fail.
func (p *Program) Valid(combinations []Combination) []Combination {
	r := p.newRestriction()
	return slices.DeleteFunc(combinations, func(c Combination) bool {
		z, err := r.combine(c)
		return err != nil || r.eliminate(z) != nil
	})
}

// Restrict returns the program in W, on the face that the combinations show
// together. The first constraint of each keeps its number, and becomes 0 = 0.
// W is the submatrix of Y on the rows that are kept.
func (p *Program) Restrict(combinations []Combination) (face *Program, kept []int32, err error) {
	r := p.newRestriction()
	// The kernel of a sum of semidefinite matrices is the one that they share.
	sum := rational{}
	for _, c := range combinations {
		z, err := r.combine(c)
		if err != nil {
			return nil, nil, err
		}
		for row, entries := range z {
			for col, x := range entries {
				sum.row(row).Add(col, x)
			}
		}
		if len(combinations) > 1 { // a single one is tested below, as the sum
			if err := r.eliminate(z); err != nil {
				return nil, nil, err
			}
		}
	}
	if err := r.eliminate(sum); err != nil {
		return nil, nil, err
	}
	basis, err := r.kernel(sum)
	if err != nil {
		return nil, nil, err
	}
	return r.substitute(basis)
}

// combine returns Z, and drops the first constraint.
func (r *restriction) combine(c Combination) (rational, error) {
	if len(c.Constraints) == 0 || len(c.Weights) != len(c.Constraints) || c.Weights[0] == 0 {
		return nil, errors.New("a combination has no first constraint, or not one weight for each")
	}
	z, right := rational{}, new(big.Rat)
	for k, i := range c.Constraints {
		if i < 1 || int(i) > len(r.C) || r.dropped[i] {
			return nil, fmt.Errorf("a combination has constraint %d, which does not exist or has been dropped", i)
		}
		r.dropped[c.Constraints[0]] = true
		term := r.C[i-1].Times(c.Weights[k])
		exact := term.Rad == 0 && term.Mid-term.Mid == 0
		if exact {
			right.Add(right, new(big.Rat).SetFloat64(term.Mid))
		}
		for _, e := range r.byMatrix[i] {
			term = e.Value.Times(c.Weights[k])
			if exact = exact && term.Rad == 0 && term.Mid-term.Mid == 0; exact {
				z.row(int(e.Row)).Add(int(e.Col), new(big.Rat).SetFloat64(term.Mid))
			}
		}
		if !exact {
			return nil, fmt.Errorf("constraint %d is not known exactly", i)
		}
	}
	if right.Sign() != 0 {
		return nil, errors.New("the right-hand side of a combination is not zero")
	}
	return z, nil
}

// eliminate is Gaussian elimination, which fails unless z is semidefinite. It
// leaves in each pivot's row the equation that a vector of the kernel must meet,
// with the pivot's own coefficient 1 left out. Other rows are deleted.
func (r *restriction) eliminate(z rational) error {
	involved := map[int]bool{}
	for row, entries := range z {
		involved[row] = true
		for col := range entries {
			involved[col] = true
		}
	}
	for _, row := range slices.Sorted(maps.Keys(involved)) {
		entries, pivot := z[row], z[row][row]
		if len(entries) == 0 {
			delete(z, row)
			continue
		}
		if pivot == nil || pivot.Sign() < 0 {
			return errors.New("the matrix of a combination is not semidefinite")
		}
		delete(entries, row)
		equation := rowop.Sparse{}
		for _, i := range slices.Sorted(maps.Keys(entries)) {
			equation[i] = new(big.Rat).Quo(entries[i], pivot)
			if r.work += z.row(i).Subtract(equation[i], entries); r.work > maxWork {
				return errTooMuchWork
			}
			delete(entries, i) // the rows below hold only their upper triangle
		}
		z[row] = equation
	}
	return nil
}

// kernel solves the equations that eliminate left. It returns the rows of V for
// the pivots. For every other row, V has a column, and a 1 where they cross.
func (r *restriction) kernel(equations rational) (rational, error) {
	basis, one := rational{}, big.NewRat(1, 1)
	for _, pivot := range slices.Backward(slices.Sorted(maps.Keys(equations))) {
		basis[pivot] = rowop.Sparse{}
		for i, coefficient := range equations[pivot] {
			row, isPivot := basis[i]
			if !isPivot {
				row = rowop.Sparse{i: one}
			}
			if r.work += basis[pivot].Subtract(coefficient, row); r.work > 2*maxWork {
				return nil, errTooMuchWork
			}
		}
	}
	return basis, nil
}

// substitute replaces each F by V' F V.
func (r *restriction) substitute(basis rational) (face *Program, kept []int32, err error) {
	type element struct {
		col   int32
		value interval.Ball
	}
	v := make([][]element, r.Rows())
	var blocks []int
	row := 0
	for _, size := range r.Blocks {
		before := len(kept)
		for range max(size, -size) {
			if _, isPivot := basis[row]; !isPivot {
				v[row], kept = []element{{int32(len(kept)), interval.Exact(1)}}, append(kept, int32(row))
			}
			row++
		}
		if left := len(kept) - before; left > 0 {
			blocks = append(blocks, int(math.Copysign(float64(left), float64(size))))
		}
	}
	for pivot, entries := range basis {
		for _, col := range slices.Sorted(maps.Keys(entries)) {
			x, exact := entries[col].Float64()
			v[pivot] = append(v[pivot], element{v[col][0].col, interval.Rounded(x)})
			if exact {
				v[pivot][len(v[pivot])-1].value.Rad = 0
			}
		}
	}
	count := 0.0
	for _, e := range r.Entries {
		if !r.dropped[e.Matrix] {
			count += float64(len(v[e.Row]) * len(v[e.Col]))
		}
	}
	if err := machine.Fits(200 * count); err != nil {
		return nil, nil, fmt.Errorf("the face %w", err)
	}
	var entries []Entry
	for _, e := range r.Entries {
		for _, a := range v[e.Row] {
			for _, b := range v[e.Col] {
				// On the diagonal, (a, b) and (b, a) are mirror images. Off it, the
				// mirror image of e adds the same again wherever a and b meet.
				if r.dropped[e.Matrix] || e.Row == e.Col && a.col > b.col {
					continue
				}
				value := e.Value.Mul(a.value).Mul(b.value)
				if a.col == b.col {
					value = value.Times(e.Weight())
				}
				entries = append(entries, Entry{e.Matrix, min(a.col, b.col), max(a.col, b.col), value})
			}
		}
	}
	c := slices.Clone(r.C)
	for i := range c {
		if r.dropped[i+1] {
			c[i] = interval.Ball{}
		}
	}
	face = newProgram(blocks, c, entries)
	face.strict = r.strict || len(basis) > 0
	return face, kept, nil
}
