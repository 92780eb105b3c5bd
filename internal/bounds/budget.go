package bounds

import "math"

const (
	baseSeconds = 30.0
	// Each step of effort multiplies the budget by budgetGrowth.
	budgetGrowth = 4.0
	moreTime     = "buys 4 times the solver time"
	// answeredShare of the budget may go to a question that is already answered.
	answeredShare = 0.1
	// namedReach is the most seconds that an SDP may take which the user has asked for.
	namedReach = 16 * baseSeconds
)

// budget is counted in predicted seconds, not by the clock, so that a run
// repeats exactly.
type budget struct{ total, spent float64 }

func newBudget(effort int) budget {
	return budget{total: baseSeconds * math.Pow(budgetGrowth, float64(effort-1))}
}

// left returns the seconds that the next step may take.
func (b budget) left(answered bool) float64 {
	if answered {
		return b.total*answeredShare - b.spent
	}
	return b.total - b.spent
}
