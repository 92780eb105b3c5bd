package definite

import (
	"errors"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/ordering"
	"github.com/wtensor/wtensor/internal/machine/prefetch"
)

// Package ordering is not trusted. It sees only a copy of the pattern, and any plan
// that passes follow gives a Cholesky factorisation.
var errPlan = errors.New("the order of elimination is not valid")

// analysis is the shape of the factor R. Its rows are numbered in the order of
// elimination, in which row i of the matrix comes at place[i].
type analysis struct {
	place []int32
	// Row i of a sparse matrix has entries[start[i]:start[i+1]] after its diagonal.
	start   []int
	entries []entry
	fronts  []front
	// Column i of R has height[i] entries, in rows of at most width[i] entries.
	height, width []int32
	size          Size
}

type entry struct {
	column int32
	value  float64
}

// front is a dense submatrix on ascending rows, of which the first are its
// pivots. Eliminating those leaves an update on the rest.
type front struct {
	rows             []int32
	pivots, children int
}

func (f front) rest() []int32 { return f.rows[f.pivots:] }

// updateLength counts the entries in the upper triangle of the update.
func (f front) updateLength() int { return len(f.rest()) * (len(f.rest()) + 1) / 2 }

// Size says what a factorisation takes.
type Size struct {
	// Flops counts its arithmetic, and Updates the entries passed between fronts.
	Flops, Updates float64
	// Factor counts the entries of R.
	Factor int
	// These are the most entries in the pivot rows of a front, in the rest of a
	// front, and in the updates that wait at one time.
	panel, work, stack int
}

// Analyse finds the shape of the factor, unless that is known.
func (m *Matrix) Analyse(ctx ordering.Stopper) (Size, error) {
	if m.analysis != nil {
		return m.size, nil
	}
	plan, err := ordering.Whole(len(m.Diagonal)), error(nil)
	if m.packed == nil {
		plan, err = ordering.NewPlan(ctx, len(m.Diagonal), slices.Clone(m.pairs))
	}
	if err == nil {
		err = m.follow(ctx, plan)
	}
	if err != nil {
		return Size{}, err
	}
	return m.size, nil
}

func (m *Matrix) follow(ctx ordering.Stopper, plan ordering.Plan) error {
	n := len(m.Diagonal)
	// A packed matrix is one front, in its own order.
	if len(plan.Order) != n || m.packed != nil && (len(plan.Fronts) != 1 || !slices.IsSorted(plan.Order)) {
		return errPlan
	}
	a := &analysis{place: slices.Repeat([]int32{-1}, n), height: make([]int32, n), width: make([]int32, n)}
	for at, i := range plan.Order {
		if i < 0 || int(i) >= n || a.place[i] >= 0 {
			return errPlan
		}
		a.place[i] = int32(at)
	}
	a.sortEntries(m.pairs, m.values)
	if err := a.findFronts(ctx, plan.Fronts); err != nil {
		return err
	}
	m.analysis, m.pairs, m.values = a, nil, nil
	return nil
}

// sortEntries gives each entry to the earlier of its two rows.
func (a *analysis) sortEntries(pairs []int32, values []float64) {
	a.start, a.entries = make([]int, len(a.place)+2), prefetch.Make[entry](len(values), false)
	for k := range values {
		a.start[min(a.place[pairs[2*k]], a.place[pairs[2*k+1]])+2]++
	}
	for i := range a.place {
		a.start[i+2] += a.start[i+1]
	}
	for k, value := range values {
		i, j := a.place[pairs[2*k]], a.place[pairs[2*k+1]]
		next := &a.start[min(i, j)+1]
		a.entries[*next] = entry{max(i, j), value}
		*next++
	}
}

// findFronts gives each front the rows that its pivots' entries and its
// children's updates reach. It refuses a plan in which an update comes after one
// of its rows was eliminated, or is never taken.
func (a *analysis) findFronts(ctx ordering.Stopper, plan []ordering.Front) error {
	var waiting []front
	var rows []int32
	first, stacked, listed := int32(0), 0, 0
	seenBy := slices.Repeat([]int32{-1}, len(a.place))
	reach := func(i int32) {
		if seenBy[i] != first {
			seenBy[i], rows = first, append(rows, i)
		}
	}
	a.fronts = make([]front, 0, len(plan))
	for _, step := range plan {
		if rows = rows[:0]; step.Pivots < 1 || int(step.Pivots) > len(a.place)-int(first) || step.Children < 0 || int(step.Children) > len(waiting) {
			return errPlan
		}
		for i := range step.Pivots {
			reach(first + i)
		}
		for _, e := range a.entries[a.start[first]:a.start[first+step.Pivots]] {
			reach(e.column)
		}
		others := len(waiting) - int(step.Children)
		for _, child := range waiting[others:] {
			for _, i := range child.rest() {
				reach(i)
			}
			stacked -= child.updateLength()
		}
		if slices.Sort(rows); rows[0] < first {
			return errPlan
		}
		listed += len(rows)
		if err := errors.Join(ctx.Err(), fits(4*float64(listed))); err != nil {
			return err
		}
		f := front{slices.Clone(rows), int(step.Pivots), int(step.Children)}
		a.fronts, waiting = append(a.fronts, f), append(waiting[:others], f)
		first, stacked = first+step.Pivots, stacked+f.updateLength()
		a.count(f, stacked)
	}
	if int(first) != len(a.place) || stacked != 0 {
		return errPlan
	}
	return nil
}

// count adds a front to the error bound and to the size.
func (a *analysis) count(f front, stacked int) {
	for at, i := range f.rows {
		a.height[i] += int32(min(at+1, f.pivots))
		a.width[i] = max(a.width[i], int32(len(f.rows)))
	}
	s, rest, panel := &a.size, len(f.rest()), f.pivots*len(f.rows)
	s.Flops += float64(float64(f.pivots) * float64(rest*len(f.rows)+f.pivots*f.pivots/3))
	s.Updates += float64(f.updateLength())
	s.Factor += panel
	s.panel, s.work, s.stack = max(s.panel, panel), max(s.work, f.pivots+rest*rest), max(s.stack, stacked)
}
