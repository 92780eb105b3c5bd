// Package solvers is the registry of SDP solvers. It knows which ones this
// build has, and hands them out configured: in this process, or with the C
// solvers in child processes, where an exit, a crash or a hang costs one error
// and not the run.
package solvers

import (
	"cmp"
	"context"
	"slices"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/solvers/binding"
	"github.com/wtensor/wtensor/ipm"
	"github.com/wtensor/wtensor/model/sdp"
)

// registry lists every solver, whether or not it is in this build. Nothing
// outside this package tells solvers apart by name.
var registry = []entry{
	{
		name: "go",
		library: library{"built-in", func(c Config) sdp.Solver {
			return withTolerance{ipm.Solver{MaxIterations: c.Go.MaxIterations}, c.Go.Tolerance}
		}},
		validate: func(c Config) error { return binding.Check("go", c.Go.Tolerance, c.Go.MaxIterations) },
		// It counts how the residuals add up, so it needs little headroom.
		Traits: Traits{Headroom: 10, KeepsBestPoint: true, Repeats: true},
	},
	{
		name: "csdp", library: csdpLibrary, inC: true,
		howToGet: "install CSDP (Debian: libsdp-dev) or set CSDP_DIR, then run ./build.sh",
		validate: func(c Config) error {
			return binding.CheckCSDP(c.CSDP.Tolerance, c.CSDP.MaxIterations, c.CSDP.MinStepFraction, c.CSDP.MaxStepFraction)
		},
		Traits: usualTraits,
	},
	{
		name: "scs", library: scsLibrary, inC: true,
		howToGet: "run ./build.sh, which builds SCS; with no network, set SCS_ARCHIVE or SCS_DIR",
		validate: func(c Config) error {
			return binding.CheckSCS(c.SCS.Tolerance, c.SCS.MaxIterations, c.SCS.Scale, c.SCS.Alpha)
		},
		// A first-order method would take too long over more digits.
		Traits: Traits{Headroom: 1},
	},
}

type entry struct {
	name, howToGet string
	library
	// inC says that the command line runs the solver in a child process.
	inC bool
	// validate checks the solver's own part of a Config.
	validate func(Config) error
	Traits
}

// library is a solver's code. It is the zero value if the build tags leave that out.
type library struct {
	version   string
	configure func(Config) sdp.Solver
}

// Traits say how far a solver should be pressed.
type Traits struct {
	// Headroom is the factor by which its tolerance must be finer than the
	// accuracy wanted of its objective, since residuals add up over the constraints.
	Headroom float64
	// KeepsBestPoint says that a tolerance out of its reach does no harm: it
	// gives up soon, and returns the best point that it saw.
	KeepsBestPoint bool
	// Repeats says that it gives the same bits on any number of threads.
	Repeats bool
}

var usualTraits = Traits{Headroom: 100}

// TraitsOf also serves a solver of the caller's own, which gets the usual ones.
func TraitsOf(solver sdp.Solver) Traits {
	if e := find(solver.Name()); e != nil {
		return e.Traits
	}
	return usualTraits
}

// IsFirstOrder reports whether more digits would take the solver too long.
func IsFirstOrder(solver sdp.Solver) bool { return TraitsOf(solver).Headroom == 1 }

func find(name string) *entry {
	if i := slices.IndexFunc(registry, func(e entry) bool { return e.name == name }); i >= 0 {
		return &registry[i]
	}
	return nil
}

// Names returns the names of all solvers.
func Names() (names []string) {
	for _, e := range registry {
		names = append(names, e.name)
	}
	return names
}

// Info describes a solver, which need not be in this build.
type Info struct {
	Name  string `json:"name"`
	Built bool   `json:"built"`
	// Version is that of the C library, if the solver is built, or "built-in".
	Version string `json:"version,omitempty"`
	// HowToGet is empty if the solver is built.
	HowToGet string `json:"how_to_get,omitempty"`
}

// List describes all the solvers, go first.
func List() (list []Info) {
	for _, e := range registry {
		if e.configure == nil {
			list = append(list, Info{Name: e.name, HowToGet: e.howToGet})
		} else {
			list = append(list, Info{Name: e.name, Built: true, Version: e.version})
		}
	}
	return list
}

// InProcess returns the solvers in this build, go first.
func InProcess(config Config) (solvers []sdp.Solver) {
	for _, e := range registry {
		if e.configure != nil {
			solvers = append(solvers, e.configure(config))
		}
	}
	return solvers
}

// HasPlainGo reports whether the go solver is available, with no settings of its own.
func HasPlainGo(available []sdp.Solver) bool {
	return slices.Contains(available, sdp.Solver(withTolerance{Solver: ipm.Solver{}}))
}

// Pick returns the solver of that name, or an input error with the way out.
func Pick(available []sdp.Solver, name string) (sdp.Solver, error) {
	if i := slices.IndexFunc(available, func(s sdp.Solver) bool { return s.Name() == name }); i >= 0 {
		return available[i], nil
	}
	switch e := find(name); {
	case e == nil:
		return nil, fault.Inputf("unknown solver %q; choose auto, %s", name, fault.OneOf(Names()))
	case e.configure == nil:
		return nil, fault.Inputf("solver %s is not in this build; use %s, or %s", name, option.Solver.With(registry[0].name), e.howToGet)
	}
	return nil, fault.Inputf("solver %s is not among those given; add it to them", name)
}

// withTolerance is a solver with a tolerance of its own, unless that is zero.
type withTolerance struct {
	sdp.Solver
	tolerance float64
}

func (t withTolerance) Solve(ctx context.Context, p *sdp.Problem, settings sdp.Settings) (*sdp.Solution, error) {
	settings.Tolerance = cmp.Or(t.tolerance, settings.Tolerance)
	return t.Solver.Solve(ctx, p, settings)
}
