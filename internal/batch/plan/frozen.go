package plan

import (
	"encoding/json"
	"io"
	"os"
	"slices"

	"github.com/wtensor/wtensor/internal/fault"
)

const frozenVersion = 1

// frozen is a plan as it was when it was submitted. Tasks that start hours
// apart must number the jobs alike, whatever has become of the file and its globs.
type frozen struct {
	Version int `json:"version"`
	*Plan
	Pending []int `json:"pending"`
}

// Freeze writes the plan, and the numbers of the jobs that are to be shared out.
func (p *Plan) Freeze(w io.Writer, pending []int) error {
	return json.NewEncoder(w).Encode(frozen{frozenVersion, p, pending})
}

// LoadFrozen reads from path what Freeze wrote for the TOML file at origin.
func LoadFrozen(path, origin string) (p *Plan, pending []int, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, nil, fault.Inputf("%w; submit the batch again", err)
	}
	f := frozen{Plan: &Plan{}}
	if json.Unmarshal(text, &f) != nil || f.Version != frozenVersion || !f.isValid() {
		return nil, nil, fault.At(path, 0, "this plan is damaged, or from another version of wtensor; submit the batch again")
	}
	f.Folder, err = folderOf(origin)
	return f.Plan, f.Pending, err
}

func (f frozen) isValid() bool {
	end := 0
	for _, sweep := range f.Sweeps {
		size := 1
		for _, s := range sweep.Settings {
			if size *= s.size(); size < 1 || size > MaxJobs {
				return false
			}
		}
		if end += size; sweep.End != end {
			return false
		}
	}
	return end > 0 && !slices.ContainsFunc(f.Pending, func(i int) bool { return i < 0 || i >= end })
}
