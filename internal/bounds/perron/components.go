package perron

import (
	"cmp"
	"math"
	"slices"

	"github.com/wtensor/wtensor/internal/algebra/subtensor"
	"github.com/wtensor/wtensor/internal/algebra/unionfind"
	"github.com/wtensor/wtensor/internal/algebra/wide"
	"github.com/wtensor/wtensor/model"
)

// component is a connected set of variables with at least one term or edge.
type component struct {
	variables, terms []int32
	// uniform holds the bounds of the vector of ones.
	uniform bounds
}

// components lists the components, given the one of each variable and their sizes. It
// also returns the isolated variable with the largest diagonal entry, or -1.
func components(t *model.Tensor, of, sizes []int32) (list []component, isolated int32) {
	groups, _ := subtensor.Groups(t)
	// This counts the terms of each set, and then holds its place in the list.
	places := make([]int32, len(sizes))
	for k := range groups.Len() {
		places[of[groups.At(k)[0]]]++
	}
	free := make([]int32, t.Dimension()+groups.Len())
	for set, terms := range places {
		if places[set] = -1; terms > 0 {
			places[set], list = int32(len(list)), append(list, component{variables: free[:0], terms: free[sizes[set]:][:0]})
			free = free[sizes[set]+terms:]
		}
	}
	isolated = -1
	for v, set := range of {
		if place := places[set]; place >= 0 {
			list[place].variables = append(list[place].variables, int32(v))
		} else if isolated < 0 || t.Diagonal[v] > t.Diagonal[isolated] {
			isolated = int32(v)
		}
	}
	for k := range groups.Len() {
		c := &list[places[of[groups.At(k)[0]]]]
		c.terms = append(c.terms, int32(k))
	}
	return list, isolated
}

// restrict returns the component as a tensor of its own. It writes the new
// number of each of its variables to local.
func (c *component) restrict(t *model.Tensor, local []int32) *model.Tensor {
	restricted := &model.Tensor{Order: t.Order, Diagonal: gather(t.Diagonal, c.variables)}
	for i, v := range c.variables {
		local[v] = int32(i)
	}
	members := subtensor.Fill(restricted, t, c.terms)
	for j, v := range members {
		members[j] = local[v]
	}
	return restricted
}

// scatter copies a vector on the component into one on the whole tensor.
func (c *component) scatter(restricted, whole wide.Vector) {
	for i, v := range c.variables {
		entry(restricted, int32(i)).store(whole, v)
	}
}

func gather(values []float64, positions []int32) []float64 {
	if values == nil {
		return nil
	}
	restricted := make([]float64, len(positions))
	for i, position := range positions {
		restricted[i] = values[position]
	}
	return restricted
}

// solveComponents takes the most promising components first. The others then
// need only weights that keep their ratios below the best eigenvalue so far.
func (s *solver) solveComponents(t *model.Tensor, sets *unionfind.Partition, o Options) Result {
	of, sizes := sets.Sets()
	list, isolated := components(t, of, sizes)
	sums := rowSums(t)
	for c := range list {
		list[c].uniform = uniformBounds(sums, list[c].variables)
	}
	slices.SortFunc(list, func(a, b component) int { return cmp.Compare(b.uniform.upper, a.uniform.upper) })

	weights := ones(t.Dimension())
	best, dominant := bounds{math.Inf(-1), math.Inf(-1)}, []int32{isolated}
	if isolated >= 0 {
		best = bounds{t.Diagonal[isolated], t.Diagonal[isolated]}
	}
	accuracy, worst := exact, exact
	for _, c := range list {
		g := newGoal(o)
		g.cutoff = best.upper
		if halfway := best.lower + o.Tolerance/2; halfway > g.cutoff {
			g.cutoff = halfway
		}
		own := g
		if o.EveryComponent {
			own.cutoff = math.Inf(-1)
		}
		found := estimate{bounds: c.uniform, Accuracy: unmeasured}
		if !own.belowCutoff(found.bounds) && !s.stopped() {
			found = s.solveConnected(c.restrict(t, of), gather(o.Start, c.variables), own)
			c.scatter(found.x, weights)
		}
		if found.lower > best.lower && !g.belowCutoff(found.bounds) {
			best.lower, dominant, accuracy = found.lower, c.variables, found.Accuracy
		}
		best.upper = max(best.upper, found.upper)
		worst.Settled, worst.Error = worst.Settled && found.Settled, max(worst.Error, found.Error)
	}
	if o.EveryComponent || s.stopped() { // any of them may then be dominant
		accuracy.Settled, accuracy.Error = worst.Settled, worst.Error
	}
	vector := wide.New(t.Dimension())
	for _, v := range dominant {
		entry(weights, v).store(vector, v)
	}
	return Result{Lower: best.lower, Upper: best.upper, Weights: weights, Vector: vector, Accuracy: accuracy}
}

// rowSums returns the ratios of the vector of ones.
func rowSums(t *model.Tensor) []float64 {
	sums, lost := slices.Clone(t.Diagonal), make([]float64, t.Dimension())
	groups, weights := subtensor.Groups(t)
	for k, number := range weights {
		weight := rowWeight(t, number)
		for _, v := range groups.At(k) {
			addCompensated(&sums[v], &lost[v], weight)
		}
	}
	return sums
}

// rowWeight returns what a term with this coefficient, or an edge with this weight,
// adds to the row sum of each of its members.
func rowWeight(t *model.Tensor, number float64) float64 {
	if t.Edges != nil {
		return number
	}
	return math.Abs(number) / float64(t.Order)
}

// uniformBounds returns the bounds of the vector that is one on the variables.
func uniformBounds(rowSums []float64, variables []int32) bounds {
	var total, lost float64
	upper := math.Inf(-1)
	for _, v := range variables {
		addCompensated(&total, &lost, rowSums[v])
		upper = max(upper, rowSums[v])
	}
	return bounds{min(upper, total/float64(len(variables))), upper}
}

func uniformEstimate(t *model.Tensor) estimate {
	e := estimate{bounds: uniformBounds(rowSums(t), subtensor.Range(t.Dimension())), x: ones(t.Dimension()), Accuracy: exact}
	if t.Dimension() > 1 {
		e.Accuracy = unmeasured
	}
	return e
}
