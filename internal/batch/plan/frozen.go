package plan

import (
	"encoding/json"
	"io"
	"os"
	"slices"

	"github.com/wtensor/wtensor/internal/fault"
)

// frozenVersion 1 had no chunks.
const frozenVersion = 2

// frozen is a plan as it was when it was submitted. Tasks that start hours
// apart must number the jobs alike, whatever has become of the file and its globs.
type frozen struct {
	Version int `json:"version"`
	*Plan
	// Pending has the job of each unit, and Chunks its chunk.
	Pending []int `json:"pending"`
	Chunks  []int `json:"chunks"`
}

// Freeze writes the plan, and the units that are to be shared out.
func (p *Plan) Freeze(w io.Writer, pending []Unit) error {
	f := frozen{Version: frozenVersion, Plan: p}
	for _, u := range pending {
		f.Pending, f.Chunks = append(f.Pending, u.Job), append(f.Chunks, u.Chunk)
	}
	return json.NewEncoder(w).Encode(f)
}

// LoadFrozen reads from path what Freeze wrote for the TOML file at origin.
func LoadFrozen(path, origin string) (p *Plan, pending []Unit, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, nil, fault.Inputf("%w; submit the batch again", err)
	}
	f := frozen{Plan: &Plan{}}
	err = json.Unmarshal(text, &f)
	if f.Version == 1 {
		f.Version, f.Chunks = frozenVersion, make([]int, len(f.Pending))
	}
	if err != nil || f.Version != frozenVersion || !f.isValid() {
		return nil, nil, fault.At(path, 0, "this plan is damaged, or from another version of wtensor; submit the batch again")
	}
	f.Folder, err = folderOf(origin)
	for i, job := range f.Pending {
		pending = append(pending, Unit{job, f.Chunks[i]})
	}
	return f.Plan, pending, err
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
		if end += size; sweep.End != end || sweep.Chunk < 0 {
			return false
		}
	}
	return end > 0 && !slices.ContainsFunc(f.Pending, func(i int) bool { return i < 0 || i >= end }) &&
		len(f.Chunks) == len(f.Pending) && !slices.ContainsFunc(f.Chunks, func(k int) bool { return k < 0 })
}
