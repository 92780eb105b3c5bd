package gram

import (
	"math"
	"math/rand/v2"

	"github.com/wtensor/wtensor/internal/algebra/dense"
	"github.com/wtensor/wtensor/internal/bounds/lbfgs"
	"github.com/wtensor/wtensor/internal/machine/team"
)

// The steps that L-BFGS remembers. More pay only where a preconditioner is needed too.
const shortMemory, longMemory = 4, 8

// factors is the least-squares problem in factors V of the Gram matrices V'V
// (Burer and Monteiro, 2003), in the scaled rows of a metric. With r the amount
// by which they and the shift exceed level*norm - form, it minimises
//
//	|r|^2 / 2 + pull * level.
//
// With no pull the level is fixed. With one it is free, and this is the
// augmented Lagrangian of the relaxation, whose multipliers are shift / pull.
type factors struct {
	*system
	metric
	lbfgs.Minimiser
	// wide lists the blocks that have a factor. One of a single row needs none:
	// it only lets its monomial fall short, which hasSlack records.
	wide     []factor
	single   []block
	hasSlack []bool
	// inNorm lists the monomials of the norm.
	inNorm []int32

	level, pull float64
	// margin times the identity is added to each V'V, except along the kernel.
	margin float64
	shift  []float64
	// At the last point evaluated, residual is r, moments is r in the inverse
	// metric, and slack has what the single rows take up.
	residual, moments, slack []float64
}

// factor is where a block's V lies among the unknowns.
type factor struct {
	block
	rank, start int
	// kernel, unless it is nil, is a unit vector that V is kept orthogonal to.
	kernel []float64
	// inverse is the preconditioner.
	inverse dense.Matrix
}

func (f factor) of(x []float64) dense.Matrix { return dense.Shape(x[f.start:], f.rank, f.n) }

// rankFor is a little below the rank at which every feasible SDP with so many
// constraints has a solution (Pataki, 1998), since random ones have some to spare.
func rankFor(rows int, constraints float64) int {
	return min(rows, int(0.8*math.Sqrt(2*constraints))+4)
}

// newFactors starts at random, with about the given diagonal in the scaled rows.
func newFactors(s *system, m metric, diagonal []float64, random *rand.Rand) *factors {
	count := len(s.form)
	f := &factors{system: s, metric: m, hasSlack: make([]bool, count)}
	f.shift, f.residual, f.moments, f.slack = make([]float64, count), make([]float64, count), make([]float64, count), make([]float64, count)
	lastSeen := make([]int, count)
	for k, b := range s.blocks {
		if b.n == 1 {
			f.single = append(f.single, b)
			continue
		}
		constraints := 0.0
		for _, a := range s.monomialOf[b.entry:][:b.n*b.n] {
			if lastSeen[a] != k+1 {
				lastSeen[a], constraints = k+1, constraints+1
			}
		}
		v := factor{block: b, rank: rankFor(b.n, constraints), start: len(f.X)}
		for e := range v.rank * b.n {
			f.X = append(f.X, random.NormFloat64()*math.Sqrt(diagonal[b.row+e%b.n]/float64(v.rank)))
		}
		f.wide = append(f.wide, v)
	}
	for a, c := range s.norm {
		if c != 0 {
			f.inNorm = append(f.inNorm, int32(a))
		}
	}
	f.Vectors, f.Evaluate, f.Scale = dense.NewVectors(s.crew, max(len(f.X), count)), f.objective, 0.1
	return f
}

// reset prepares for another objective, with the pull and the margin.
func (f *factors) reset(pull, margin float64) {
	f.pull, f.margin, f.Precondition, f.Memory = pull, margin, nil, shortMemory
	f.Forget()
}

// setKernel keeps the matrices orthogonal to z, or frees them if that is nil.
// Where z is zero but for rounding, it says nothing of a block.
func (f *factors) setKernel(z []float64) {
	const negligible = 1e-6
	whole := math.Sqrt(dense.Dot(z, z))
	unit := func(b block) []float64 {
		if z == nil {
			return nil
		}
		part := z[b.row:][:b.n]
		if length := math.Sqrt(dense.Dot(part, part)); length > negligible*whole {
			dense.Scale(part, 1/length)
			return part
		}
		return nil
	}
	for k, v := range f.wide {
		f.wide[k].kernel = unit(v.block)
		f.wide[k].deflate(f.X)
	}
	for _, b := range f.single {
		f.hasSlack[f.monomialOf[b.entry]] = unit(b) == nil
	}
}

func (f factor) deflate(x []float64) {
	for i := 0; f.kernel != nil && i < f.rank; i++ {
		row := f.of(x).Row(i)
		dense.AddScaled(row, -dense.Dot(f.kernel, row), f.kernel)
	}
}

// square leaves the upper triangle of V'V and the margin in work.
func (f *factors) square(v factor, x []float64) dense.Matrix {
	g := v.in(f.work)
	f.engine.SetUpperSquare(g, v.of(x))
	for i := range v.n {
		if g.Row(i)[i] += f.margin; v.kernel != nil {
			dense.AddScaled(g.Row(i)[i:], -f.margin*v.kernel[i], v.kernel[i:])
		}
	}
	return g
}

func (f *factors) objective(x, gradient []float64) float64 {
	r := f.residual
	f.Vectors.Combine(r, f.form, 1, f.shift, 1)
	for _, v := range f.wide {
		g, scales := f.square(v, x), f.scales[v.row:][:v.n]
		for i, scale := range scales {
			row, later := g.Row(i)[i:], scales[i:]
			row[0] /= 2
			for j, a := range rowOf(v.block, f.monomialOf, i)[i:] {
				r[a] += 2 * scale * later[j] * row[j]
			}
		}
	}
	for _, b := range f.single {
		if a := f.monomialOf[b.entry]; f.hasSlack[a] {
			r[a] += f.margin * f.scales[b.row] * f.scales[b.row]
		}
	}
	if f.pull > 0 {
		f.chooseLevel()
	}
	for _, a := range f.inNorm {
		r[a] -= f.level * f.norm[a]
	}
	for a, excess := range r {
		if f.hasSlack[a] {
			f.slack[a], r[a] = max(-excess, 0), max(excess, 0)
		}
		f.moments[a] = r[a] * f.inverse[a]
	}
	f.Vectors.Clear(gradient)
	for _, v := range f.wide {
		m := f.momentMatrix(v.block)
		f.engine.Mul(v.of(gradient), 2, v.of(x), m)
		v.deflate(gradient)
	}
	return f.Vectors.Dot(r, f.moments)/2 + f.pull*f.level
}

// momentMatrix leaves the block's moments in work, in the scaled rows.
func (f *factors) momentMatrix(b block) dense.Matrix {
	const rowsPerTask = 64
	m, scales, loop := b.in(f.work), f.scales[b.row:][:b.n], team.Loop[factors]{Team: f.crew, Owner: f}
	loop.Run((b.n+rowsPerTask-1)/rowsPerTask, func(f *factors, task, _ int) {
		for i := task * rowsPerTask; i < min(b.n, (task+1)*rowsPerTask); i++ {
			row, scale, moments := m.Row(i), scales[i], f.moments
			for j, a := range rowOf(b, f.monomialOf, i) {
				row[j] = scale * scales[j] * moments[a]
			}
		}
	})
	return m
}

// chooseLevel minimises over the level. The derivative is piecewise linear, so
// Newton's method ends, and it comes from below if it first ignores the slacks.
func (f *factors) chooseLevel() {
	for level := math.Inf(-1); ; level = f.level {
		along, length := -f.pull, 0.0
		for _, a := range f.inNorm {
			if c := f.norm[a]; !f.hasSlack[a] || f.residual[a] > level*c {
				along, length = along+c*f.inverse[a]*f.residual[a], length+c*f.inverse[a]*c
			}
		}
		if f.level = along / length; !(f.level > level) {
			return
		}
	}
}

// refreshPreconditioner makes it the inverse of VV', damped. That evens out the
// directions in which the Gram matrix is nearly singular.
func (f *factors) refreshPreconditioner() {
	const damping = 0.03
	for k, v := range f.wide {
		square := func() dense.Matrix { return dense.Shape(make([]float64, v.rank*v.rank), v.rank, v.rank) }
		product, transposed := square(), dense.Shape(f.work, v.n, v.rank)
		for e, entry := range v.of(f.X).Data {
			transposed.Row(e % v.n)[e/v.n] = entry
		}
		f.engine.SetUpperSquare(product, transposed)
		for i := range v.rank {
			product.Row(i)[i] += damping
		}
		f.engine.Cholesky(product, nil)
		f.wide[k].inverse = square()
		f.engine.Invert(f.wide[k].inverse, product, square())
	}
	f.Memory = longMemory
	f.Precondition = func(into, x []float64) {
		f.Vectors.Clear(into)
		for _, v := range f.wide {
			f.engine.Mul(v.of(into), 1, v.inverse, v.of(x))
		}
	}
}

// candidate returns the Gram matrices, projected onto the equations.
func (f *factors) candidate() candidate {
	gram := make([]float64, len(f.work))
	for _, v := range f.wide {
		g, scales := f.square(v, f.X), f.scales[v.row:][:v.n]
		for i := range scales {
			for j := i; j < v.n; j++ {
				entry := g.Row(i)[j] * scales[i] * scales[j]
				rowOf(v.block, gram, i)[j], rowOf(v.block, gram, j)[i] = entry, entry
			}
		}
	}
	for _, b := range f.single {
		if a := f.monomialOf[b.entry]; f.hasSlack[a] {
			gram[b.entry] = f.slack[a] + f.margin*f.scales[b.row]*f.scales[b.row]
		}
	}
	f.project(gram, f.metric, f.level)
	return candidate{gram: gram, level: f.level}
}
