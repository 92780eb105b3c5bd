package bounds

import "github.com/wtensor/wtensor/model/sdp"

// The methods, as users name them.
const (
	Auto       = "auto"
	Structured = "structured"
	Full       = "full"
	Perron     = "perron"
)

// The methods that only a margin's result has: the search on the simplex alone, and that over faces.
const (
	Search = "search"
	Faces  = "faces"
)

// NoSolver is the solver of a Result for which no SDP ran.
const NoSolver = "none"

// MaxEffort is the most that a user may ask for.
const MaxEffort = 10

// Settings are the user's options, checked and with their defaults filled in.
type Settings struct {
	// Method is Auto only if the answer may do without an SDP.
	Method  string
	Literal bool
	// Solvers are those to choose among.
	Solvers []sdp.Solver
	// Tolerance is relative to the Unit of the best pair.
	Tolerance       float64
	Effort, Threads int
	Seed            uint64
	// VerdictOnly says that the sign of the answer is all that is asked.
	VerdictOnly bool
	// Identity asks for exact sums of squares, to be printed.
	Identity bool
	// EveryEntry asks that the vector's small entries converge too, and Components also
	// for that of each component. The tensor must then have no negative term.
	EveryEntry, Components bool
	// LeadingOnly says that only so many Leading entries of the vector will be read.
	LeadingOnly bool
	Leading     int
	// IgnoresVector says that none of it will be read, so that no note need speak of it.
	IgnoresVector bool
	// Progress, if set, is told what is under way.
	Progress func(string)
}

// Tell reports the work that is under way.
func (s *Settings) Tell(work string) {
	if s.Progress != nil {
		s.Progress(work)
	}
}
