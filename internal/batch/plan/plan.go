// Package plan turns a TOML file into a checked list of jobs. Sweeps are kept
// as their factors and a job is built when it is asked for, so a plan's size is
// that of its file and not of its product.
package plan

import (
	"cmp"
	"encoding/json"
	"fmt"
	"iter"
	"maps"
	"path/filepath"
	"slices"
	"sort"
	"strconv"
	"strings"
	"sync"

	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/task"
)

// Plan is a file of jobs, numbered from 0 in the file's order.
type Plan struct {
	// Folder is the absolute path that inputs are relative to.
	Folder string  `json:"-"`
	Sweeps []Sweep `json:"sweeps"`
	Slurm  Slurm   `json:"-"`
	// Notes tell of the keys that are ignored.
	Notes []string `json:"-"`

	counts sync.Map // of each input with rows, its counted
}

// Sweep is the product of its settings' values. A [[job]] table gives one for
// each task, family and method in it, since those decide which keys apply.
type Sweep struct {
	// Table counts the [[job]] tables from 0, and Name is empty if it has none.
	Table    int       `json:"table"`
	Name     string    `json:"name"`
	Settings []Setting `json:"settings"`
	// Chunk is the number of rows in one, or 0 for the default.
	Chunk int `json:"chunk,omitempty"`
	// End is the number of the first job after the sweep.
	End int `json:"end"`
}

// Setting is a key with its values. The key of a solver's own is as csdp.tolerance.
type Setting struct {
	Key    string            `json:"key"`
	Values []json.RawMessage `json:"values,omitempty"`
	// Count, if it is not zero, stands for the values 1 to Count.
	Count int `json:"count,omitempty"`
	// Swept says that the file gave a list or a glob, even if of one value.
	Swept bool `json:"swept,omitempty"`
	// Inherited says that it is a default.
	Inherited bool `json:"inherited,omitempty"`

	line int
}

func (s Setting) size() int { return cmp.Or(s.Count, len(s.Values)) }

func (s Setting) value(i int) json.RawMessage {
	if s.Count > 0 {
		return strconv.AppendInt(nil, int64(i+1), 10)
	}
	return s.Values[i]
}

// Job is one problem, or one for each row of a table or a stack.
type Job struct {
	Name string
	// Number counts the [[job]] tables from 0, and Title names that of the job.
	Number int
	Title  string
	Definition
	Parameters []Parameter

	// Rows counts those of a table or a stack, unless it is Unreadable.
	Rows       int
	Unreadable error
	// Unsuited are the defaults that were left out in opening the rows.
	Unsuited []*option.Option
	chunk    int
}

// Parameter is the value that a job has for a key, as text for a person.
type Parameter struct {
	Key, Text        string
	Swept, Inherited bool
}

// Number returns the name and the value of one that is a form's parameter.
func (p Parameter) Number() (name string, value float64, ok bool) {
	name, ok = strings.CutPrefix(p.Key, setPrefix)
	if !ok {
		return "", 0, false
	}
	number, _ := decimal.Parse([]byte(p.Text)) // Load has tried it
	return name, number.Float, true
}

// Parameter returns the job's value for a key, or the zero value if it has none.
func (j *Job) Parameter(key string) Parameter {
	if i := slices.IndexFunc(j.Parameters, func(p Parameter) bool { return p.Key == key }); i >= 0 {
		return j.Parameters[i]
	}
	return Parameter{}
}

// Defaults returns the keys that the job has only from the defaults, with "set" for all its parameters.
func (j *Job) Defaults() (keys []string) {
	for _, p := range j.Parameters {
		key := tableOrKey(p.Key)
		if !slices.ContainsFunc(j.Parameters, func(other Parameter) bool { return tableOrKey(other.Key) == key && !other.Inherited }) {
			keys = append(keys, key)
		}
	}
	return keys
}

// Len returns the number of jobs.
func (p *Plan) Len() int { return p.Sweeps[len(p.Sweeps)-1].End }

// All returns the numbers of all jobs.
func (p *Plan) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := 0; i < p.Len() && yield(i); {
			i++
		}
	}
}

// Path returns where an input is. Join would resolve ".." by spelling alone.
func (p *Plan) Path(input string) string {
	if filepath.IsAbs(input) {
		return input
	}
	return p.Folder + string(filepath.Separator) + input
}

// SweptKeys returns the keys that any table sweeps.
func (p *Plan) SweptKeys() []string {
	swept := map[string]bool{}
	for _, sweep := range p.Sweeps {
		for _, s := range sweep.Settings {
			if s.Swept {
				swept[s.Key] = true
			}
		}
	}
	return inOrder(maps.Keys(swept))
}

// MostThreads returns the largest number of threads that a job asks for, or 0.
func (p *Plan) MostThreads() (most int) {
	for i := range p.All() {
		most = max(most, p.Job(i).Threads)
	}
	return most
}

func (p *Plan) sweepOf(i int) Sweep {
	return p.Sweeps[sort.Search(len(p.Sweeps), func(s int) bool { return p.Sweeps[s].End > i })]
}

// Job returns job i.
func (p *Plan) Job(i int) *Job {
	sweep := p.sweepOf(i)
	job := &Job{Number: sweep.Table, chunk: sweep.Chunk, Parameters: make([]Parameter, len(sweep.Settings))}
	job.Task = task.Eig
	after := sweep.End - 1 - i
	for k, s := range slices.Backward(sweep.Settings) {
		value := s.value(s.size() - 1 - after%s.size())
		after /= s.size()
		_ = job.set(s.Key, value) // Load has tried every value.
		job.Parameters[k] = Parameter{s.Key, plainText(value), s.Swept, s.Inherited}
	}
	job.dropUnusedOptions()
	job.name(sweep.Name)
	if job.HasRows() {
		p.countRows(job)
	}
	return job
}

func plainText(value json.RawMessage) string {
	if len(value) > 1 && value[0] == '"' && !slices.Contains(value, '\\') {
		return string(value[1 : len(value)-1])
	}
	var text string
	if value[0] != '"' || json.Unmarshal(value, &text) != nil {
		return string(value)
	}
	return text
}

// dropUnusedOptions keeps what cannot bear on a job from breaking it, or from
// making it count as changed.
func (j *Job) dropUnusedOptions() {
	if j.Parameter("format").Inherited && (task.Spec{Input: j.Input}).IsSDP() {
		j.Format = ""
	}
	// A default certificate is not meant for a cross-check, which has none of a tensor.
	if j.Task == task.CrossCheck && j.Parameter("certificate").Inherited {
		j.Certificate = false
	}
	j.Config = j.For(j.Solver)
}

// name adds the swept values to the table's name. A table without one is known
// by its problem and its own keys.
func (j *Job) name(given string) {
	words := []string{cmp.Or(given, j.Family, j.Input)}
	for _, p := range j.Parameters {
		if given == "" && (p.Key == "family" || p.Key == "input") {
			continue
		}
		if p.Swept || given == "" && !p.Inherited && isIdentifying(p.Key) {
			words = append(words, p.Key+"="+p.Text)
		}
	}
	j.Name, j.Title = strings.Join(words, " "), words[0]
	if given == "" && (j.Parameter("input").Swept || j.Parameter("family").Swept) {
		j.Title = fmt.Sprint("job ", j.Number+1)
	}
}
