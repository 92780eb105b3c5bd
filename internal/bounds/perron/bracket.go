package perron

import "math"

// bracket encloses the eigenvalue of a forest, and proposes shifts.
type bracket struct {
	goal      *goal
	low, high float64
	// start is the first shift. Until one is high enough, each is higher by
	// increment, which doubles.
	start, increment float64

	// The last two successful eliminations with the present root, and how many of them
	// exist.
	last, previous elimination
	eliminations   int
	// failures counts the eliminations that failed since the last that succeeded.
	failures int
	// stalls counts the eliminations that did not narrow the bracket, as happens when the
	// core does not converge.
	stalls int
	// rootUnchecked says that the root may be far from the largest entry of the Perron
	// vector.
	rootUnchecked bool
}

func newBracket(f *forest, g *goal) *bracket {
	// The eigenvalue of most trees is a little above that of their heaviest term or
	// of their largest star.
	inverse := 1 / float64(f.t.Order)
	star := f.meanWeight * math.Pow(float64(f.maxDegree), inverse)
	increment := max((1+inverse)*max(f.largestWeight, star), g.targetGap(f.maxDiagonal)/2)
	return &bracket{
		goal: g, low: max(f.maxDiagonal, f.minDiagonal+f.largestWeight), high: math.Inf(1),
		start: f.maxDiagonal + increment, increment: increment / 4, rootUnchecked: true,
	}
}

// first returns the shift to start with: one elimination may be enough to show
// that another component is dominant.
func (b *bracket) first() float64 {
	if b.goal.cutoff > b.low+smallestPivot {
		return b.goal.cutoff
	}
	return b.start
}

// fail records a shift that was too low. A failure late in the elimination costs
// as much as a search for the largest entry, so it asks for one: a better root may prevent
// the next failure.
func (b *bracket) fail(shift float64, late bool) {
	b.low, b.rootUnchecked = max(b.low, shift), b.rootUnchecked || late
	b.failures++
}

func (b *bracket) record(p elimination) {
	if p.upper >= b.high && p.newtonLower <= b.low {
		b.stalls++
	}
	b.high = min(b.high, p.upper)
	b.low = min(b.high, max(b.low, p.newtonLower))
	b.previous, b.last, b.failures = b.last, p, 0
	b.eliminations++
}

// rerootDue reports whether a search for the largest entry is worth its cost: the root
// is unchecked, or the last vector's gap is much wider than the bracket.
func (b *bracket) rerootDue() bool {
	due := b.rootUnchecked || b.last.gap() > 3*(b.high-b.low)
	b.rootUnchecked = false
	return due
}

func (b *bracket) forgetEliminations() { b.eliminations = 0 }

func (b *bracket) exhausted() bool {
	const maxStalls = 4
	return b.high-b.low <= b.goal.rounding(b.low)/4 || b.stalls > maxStalls
}

func (b *bracket) next() float64 {
	shift := max(b.start, b.low+b.increment)
	if math.IsInf(b.high, 1) {
		b.increment *= 2
		return shift
	}
	width := b.high - b.low
	margin := max(b.goal.targetGap(b.low)/16, b.goal.rounding(b.low)/4)
	guess := b.guess()
	switch {
	case b.failures == 0 && guess+margin >= b.low:
		shift = max(guess, b.low)
	case b.eliminations >= 2:
		// The guess was too low. As the eliminations converge, the eigenvalue tends to lie
		// ever nearer the low end, so try there, and move up after each failure.
		fraction := min(b.contraction()/2, 1.0/8) * power(8, max(b.failures-1, 0))
		shift = b.low + width*min(fraction, 0.5)
	default:
		shift = b.low + width/2
	}
	return min(shift+margin, b.low+0.6*width)
}

// contraction returns the factor by which the distance from a shift to its Newton
// bound last fell.
func (b *bracket) contraction() float64 {
	factor := math.Abs((b.last.shift - b.last.newtonLower) / (b.previous.shift - b.previous.newtonLower))
	if b.eliminations < 2 || !(factor > 0) {
		return 1.0 / 8
	}
	return min(factor, 1)
}

// guess estimates the eigenvalue, or returns NaN. It takes the last Newton bound
// if that is near the Rayleigh quotient or near the bound before. Otherwise it
// extrapolates the last two to where a bound would equal its shift. Long paths
// need this: their eigenvalues lie so close together that one Newton step passes
// many of them.
func (b *bracket) guess() float64 {
	const trusted = 0.05
	if b.eliminations == 0 {
		return math.NaN()
	}
	distance := b.last.shift - b.last.newtonLower
	switch {
	case distance <= 0:
		return b.last.newtonLower - distance*b.contraction()
	case b.eliminations == 1 && b.last.gap() < (1+trusted/4)*distance:
		return b.last.newtonLower
	case b.eliminations == 1:
		return math.NaN()
	}
	gain := math.Abs(b.last.newtonLower - b.previous.newtonLower)
	if gain < trusted*math.Abs(b.previous.shift-b.previous.newtonLower) {
		return b.last.newtonLower
	}
	return b.last.newtonLower + distance*gain/(gain+math.Abs(b.last.shift-b.previous.shift))
}
