package plan

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/machine/lazy"
)

// Slurm is the table [slurm]. Time, Memory and CPUs are those of one array task.
type Slurm struct {
	Partition string `toml:"partition"`
	Account   string `toml:"account"`
	Time      string `toml:"time"`
	Memory    string `toml:"memory"`
	CPUs      int    `toml:"cpus"`
	// Tasks is the most array tasks to spread the jobs over.
	Tasks int `toml:"tasks"`
	// Extra holds further options of sbatch, as --name or --name=value.
	Extra []string `toml:"extra"`
}

var (
	slurmTime   = lazy.Regexp(`^((\d+-)?\d+(:\d+){0,2}|(?i:unlimited|infinite))$`)
	slurmMemory = lazy.Regexp(`^\d+(?i:[KMGT]B?)?$`)
	longOption  = lazy.Regexp(`^(--[a-z][a-z-]*)(=.*)?$`)

	ownOptions = []string{"--array", "--output", "--error", "--open-mode", "--wait", "--wrap", "--parsable", "--test-only"}
	// With one of these, sbatch succeeds and submits nothing.
	noSubmitOptions = []string{"--help", "--usage", "--version"}
)

// IsOption says whether an option of sbatch has one of the names, in full or
// cut short, as sbatch allows.
func IsOption(option string, names ...string) bool {
	given, _, _ := strings.Cut(option, "=")
	return slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(name, given) })
}

// check also puts the time in Slurm's form, and drops --quiet.
func (s *Slurm) check(file *textio.TOML) error {
	refuse := func(key, format string, args ...any) error {
		return fault.At(file.Name, file.Line(strings.Fields("slurm "+key)...), format, args...)
	}
	if d, err := time.ParseDuration(s.Time); err == nil && d > 0 {
		s.Time = fmt.Sprintf("%.0f", math.Ceil(d.Minutes()))
	}
	switch {
	case strings.ContainsFunc(s.Partition, unicode.IsControl):
		return refuse("partition", "partition holds a line break or another control character; take that out")
	case strings.ContainsFunc(s.Account, unicode.IsControl):
		return refuse("account", "account holds a line break or another control character; take that out")
	case s.Time != "" && !slurmTime().MatchString(s.Time):
		return refuse("time", `time %q is not a time limit; write it as "2h", "2:00:00" or "1-12:00:00"`, s.Time)
	case s.Memory != "" && !slurmMemory().MatchString(s.Memory):
		return refuse("memory", `memory %q is not a size; write it as "500M" or "8G"`, s.Memory)
	case s.CPUs < 0:
		return refuse("cpus", "cpus is %d; give a positive number", s.CPUs)
	case s.Tasks < 0:
		return refuse("tasks", "tasks is %d; give a positive number", s.Tasks)
	}
	for i, option := range s.Extra {
		switch key, parts := "extra "+strconv.Itoa(i), longOption().FindStringSubmatch(option); {
		case parts == nil || strings.ContainsFunc(option, unicode.IsControl):
			return refuse(key, `extra holds %.100q; write each option as "--name" or "--name=value", on one line`, option)
		case IsOption(option, ownOptions...):
			return refuse(key, "extra holds %s, which is for wtensor to set; drop it", parts[1])
		case IsOption(option, noSubmitOptions...):
			return refuse(key, "extra holds %s, with which sbatch submits nothing; drop it", parts[1])
		}
	}
	// --quiet hides the job's ID, even with --parsable.
	s.Extra = slices.DeleteFunc(s.Extra, func(option string) bool { return IsOption(option, "--quiet") })
	return nil
}
