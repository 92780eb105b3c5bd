package perron

import (
	"math"
	"slices"
)

// powerIteration is a Jacobi form of the power method for tensors (NQZ: Ng, Qi and
// Zhou 2009), in float64 arithmetic and with Anderson acceleration. It suits
// well-connected tensors.
type powerIteration struct {
	*core
	iterate, best []float64
	// Listed terms have a faster way than measure: a weight, and weight * x^a.
	weights, products []float64
	accelerator       anderson
	// The ratio that the last step aimed for, the gap before it, and whether it was
	// plain, that is, not accelerated.
	target, gap float64
	plain       bool
	// floor keeps entries that need not converge within range.
	floor float64
	// Method values, made once because each costs an allocation.
	multiplyJob, sumJob, proposeJob, advanceJob func(from, to int)
}

const (
	// While every x^m lies between these, no product leaves the float64 range.
	smallestPower, largestPower = 1e-120, 1e30
	// The iteration gives way to Newton steps if it needs so many to gain a digit, on a
	// small tensor and on a large one. Past the goal, it goes on while spareSteps gain one.
	smallSteps, largeSteps, spareSteps = 40, 8, 2
)

func newPowerIteration(c *core, start []float64) *powerIteration {
	n := c.t.Dimension()
	floats := make([]float64, 2*n+2*c.t.Terms())
	p := &powerIteration{
		core: c, accelerator: anderson{length: n},
		iterate: floats[:n], best: floats[n : 2*n], weights: floats[2*n:][:c.t.Terms()], products: floats[2*n+c.t.Terms():],
	}
	for k, coefficient := range c.t.Coefficients {
		p.weights[k] = rowWeight(c.t, coefficient)
	}
	p.multiplyJob, p.sumJob, p.proposeJob, p.advanceJob = p.multiply, p.sum, p.propose, p.advance
	for i := range p.best {
		p.best[i] = 1
	}
	copy(p.iterate, p.best)
	if start == nil {
		return p
	}
	if largest := slices.Max(start); largest > 0 && largest <= math.MaxFloat64 {
		floor := root(1e-12, c.t.Order)
		for i, value := range start {
			p.iterate[i] = max(value/largest, floor)
		}
	}
	return p
}

// run iterates until it is done or too slow, and leaves its best vector in x.
func (p *powerIteration) run(g *goal) (b bounds, done bool) {
	p.accelerator.reset()
	patience, finest := largeSteps, g.finest()
	if p.isSmall() {
		patience = smallSteps
	}
	bestDistance, isBest := math.Inf(1), false
	var gaps, distances progress
	for idle := 0; idle < patience; idle++ {
		var inRange bool
		if b, inRange = p.evaluate(); !inRange {
			isBest = false
			break
		}
		distance := p.distance(b, g)
		if distance <= 1 && g.leadingOnly { // further digits are welcome while they are cheap
			distance, patience, idle = b.gap()/g.targetGap(b.lower+p.maxDiagonal), spareSteps, min(idle, spareSteps-1)
			done = b.gap() <= finest.targetGap(b.lower+p.maxDiagonal)
		} else {
			done = distance <= 1
		}
		if done = done || g.belowCutoff(p.absolute(b)); done {
			break
		}
		if isBest = distance < bestDistance; isBest {
			bestDistance = distance
			copy(p.best, p.iterate)
		}
		if p.stopped() {
			break
		}
		if byGap, byDistance := gaps.gainsDigit(b.gap()), distances.gainsDigit(distance); byDistance || byGap && !g.everyEntry {
			idle = -1
		}
		p.step(b, g)
		isBest = false
	}
	if !done && !isBest {
		copy(p.iterate, p.best)
		b, _ = p.evaluate()
	}
	p.store()
	return b, done || bestDistance <= 1 || p.stopped()
}

// progress is the size at the last digit gained, or zero at the start.
type progress float64

func (p *progress) gainsDigit(size float64) bool {
	gains := size > 0 && (*p == 0 || size < float64(*p)/10)
	if gains {
		*p = progress(size)
	}
	return gains
}

func (p *powerIteration) store() {
	for i, value := range p.iterate {
		normalized(value, 0).store(p.x, int32(i))
	}
}

func (p *powerIteration) evaluate() (b bounds, inRange bool) {
	if p.t.Edges != nil {
		if low, high := extremes(p.iterate); !(smallestPower < low && high < largestPower) {
			return bounds{}, false
		}
		p.store()
		return p.measure(), true
	}
	p.inParallel(len(p.products), len(p.incident), p.multiplyJob)
	p.inParallel(len(p.offDiagonals), len(p.incident), p.sumJob)
	for _, purePower := range p.purePowers {
		if !(smallestPower < purePower && purePower < largestPower) {
			return bounds{}, false
		}
	}
	return p.summarize(), true
}

func (p *powerIteration) multiply(from, to int) {
	x, order := p.iterate, p.t.Order
	indices, weights, products := p.t.Indices[from*order:to*order], p.weights[from:to], p.products[from:to]
	switch order { // unrolled for the usual orders
	case 2:
		for k, weight := range weights {
			term := (*[2]int32)(indices[2*k:])
			products[k] = weight * x[term[0]] * x[term[1]]
		}
	case 3:
		for k, weight := range weights {
			term := (*[3]int32)(indices[3*k:])
			products[k] = weight * x[term[0]] * (x[term[1]] * x[term[2]])
		}
	case 4:
		for k, weight := range weights {
			term := (*[4]int32)(indices[4*k:])
			products[k] = weight * (x[term[0]] * x[term[1]]) * (x[term[2]] * x[term[3]])
		}
	default:
		for k, product := range weights {
			for _, v := range indices[k*order : (k+1)*order] {
				product *= x[v]
			}
			products[k] = product
		}
	}
}

func (p *powerIteration) sum(from, to int) {
	x, order, offsets := p.iterate[from:to], p.t.Order, p.offsets[from:to+1]
	purePowers, offDiagonals := p.purePowers[from:to], p.offDiagonals[from:to]
	for i, value := range x {
		var total float64
		if terms := p.incident[offsets[i]:offsets[i+1]]; len(terms) <= sumChunk {
			total = shortSumOf(p.products, terms)
		} else {
			total = sumOf(p.products, terms)
		}
		purePowers[i] = power(value, order)
		offDiagonals[i] = total / purePowers[i]
	}
}

// step moves each entry towards the value that gives it the lower bound as its
// ratio. It overwrites the off-diagonal parts.
func (p *powerIteration) step(b bounds, g *goal) {
	p.iterations++
	gap := b.gap()
	if g.everyEntry {
		gap = p.ratioRange(b)
	}
	target := max(b.lower, 0)
	// If one variable has most of the norm, its diagonal entry may be close to the
	// eigenvalue, and its steps would be erratic. Its own ratio is then the target,
	// which converges because the other variables are small.
	isLocalised := p.norm < 4*float64(p.t.Order)
	if p.norm < 1.5 || isLocalised && p.offDiagonals[p.argmax] < p.maxDiagonal/10 {
		target = max(p.diagonal[p.argmax]+p.offDiagonals[p.argmax], 0)
	}
	// Acceleration assumes a fixed map, so it waits for a steady target. It also
	// waits while one variable has most of the norm and plain steps are fast: they
	// keep the other ratios low, and so close the gap long before the smallest
	// entries converge.
	steady := math.Abs(target-p.target) < target/32
	fast := p.norm < 2 && gap < 0.85*p.gap && p.accelerator.steps == 0
	// While some entries are far too high, acceleration would only scatter their ratios.
	falling := p.ratioRange(b) > 0.3*(b.upper+p.maxDiagonal)
	p.target, p.gap, p.plain = target, gap, !steady || fast || falling
	if p.floor = 0; g.leadingOnly {
		p.floor = root(1e-100, p.t.Order)
	}

	chunks, work := p.accelerator.chunks(), memory*len(p.iterate)
	if p.plain {
		p.accelerator.reset()
		p.inParallel(chunks, work, p.proposeJob)
		return
	}
	p.accelerator.prepare()
	p.inParallel(chunks, work, p.proposeJob)
	p.accelerator.combine()
	p.inParallel(chunks, work, p.advanceJob)
}

// propose finds the plain step of each log x_i, which is
// log(offDiagonal / (target - diagonal)) / (m - 1), and takes it or hands it to the
// accelerator. Square roots bring the quotient near enough to one for padeLog.
// Order two is damped, or the iteration would oscillate on a bipartite graph.
func (p *powerIteration) propose(fromChunk, toChunk int) {
	const largestGrowth = 16
	length := 4 / max(float64(p.t.Order-1), 1.25)
	for chunk := fromChunk; chunk < toChunk; chunk++ {
		from, to := p.accelerator.span(chunk)
		steps, diagonal, x := p.offDiagonals[from:to], p.diagonal[from:to], p.iterate[from:to]
		for i, offDiagonal := range steps {
			factor := float64(largestGrowth)
			if denominator := p.target - diagonal[i]; denominator*largestGrowth > offDiagonal {
				factor = offDiagonal / denominator
			}
			steps[i] = length * padeLog(math.Sqrt(math.Sqrt(factor)))
		}
		if !p.plain {
			p.accelerator.record(chunk, steps)
			continue
		}
		for i, step := range steps {
			// In quarters a step never goes past its aim, and so puts no ratio above the target.
			quarter := padeExp(step / 4)
			if x[i] *= quarter * quarter * (quarter * quarter); x[i] < p.floor {
				x[i] = p.floor
			}
		}
	}
}

func (p *powerIteration) advance(fromChunk, toChunk int) {
	for chunk := fromChunk; chunk < toChunk; chunk++ {
		p.accelerator.advance(chunk, p.iterate)
	}
}
