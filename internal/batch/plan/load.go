package plan

import (
	"cmp"
	"errors"
	"hash/maphash"
	"maps"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/task"
	"github.com/wtensor/wtensor/model"
)

// MaxJobs is the most that a file may hold. Each job leaves a file in one folder.
const MaxJobs = 1_000_000

type table = map[string]any

type file struct {
	defaults table
	// solvers has a table of defaults for each.
	solvers table
	jobs    []table
	slurm   Slurm
}

func decode(path string) (f file, toml *textio.TOML, err error) {
	targets := map[string]any{"defaults": &f.defaults, "job": &f.jobs, "slurm": &f.slurm}
	f.solvers = table{}
	for _, name := range solverTables {
		settings := table{}
		f.solvers[name], targets[name] = settings, &settings
	}
	toml, err = textio.DecodeTOML(path, targets)
	return f, toml, err
}

type loader struct {
	*Plan
	toml     *textio.TOML
	reserved func(path string) bool
	// chunk is that of the defaults.
	chunk int
}

// Load reads and checks a file of jobs. Globs pass over the paths that are
// reserved for the batch's own output.
func Load(path string, reserved func(path string) bool) (*Plan, error) {
	f, toml, err := decode(path)
	if err != nil {
		return nil, err
	}
	folder, err := folderOf(path)
	if err != nil {
		return nil, err
	}
	l := loader{&Plan{Folder: folder, Slurm: f.slurm}, toml, reserved, 0}
	if l.chunk, err = l.takeChunk(f.defaults, "defaults"); err != nil {
		return nil, err
	}
	defaults := settings{}
	if err := cmp.Or(l.read(defaults, f.solvers, ""), l.read(defaults, f.defaults, "", "defaults"), l.Slurm.check(toml)); err != nil {
		return nil, err
	}
	if len(f.jobs) == 0 {
		return nil, l.errorf(0, "there are no jobs; add a [[job]] table with an input or a family")
	}
	for number, job := range f.jobs {
		if err := l.addTable(number, job, defaults); err != nil {
			return nil, err
		}
	}
	return l.Plan, l.checkJobs()
}

func folderOf(path string) (string, error) {
	folder, _ := filepath.Split(path)
	folder, err := filepath.EvalSymlinks(cmp.Or(folder, "."))
	if err != nil || filepath.IsAbs(folder) {
		return folder, err
	}
	// The working folder may be known by a link, and ".." leads from its target.
	here, err := filepath.Abs(".")
	if err == nil {
		here, err = filepath.EvalSymlinks(here)
	}
	return filepath.Join(here, folder), err
}

func (l loader) errorf(line int, format string, args ...any) error {
	return fault.At(l.toml.Name, line, format, args...)
}

func (l loader) lineOfTable(number int) int { return l.toml.Line("job", strconv.Itoa(number)) }

func (l loader) addTable(number int, job table, defaults settings) error {
	path := []string{"job", strconv.Itoa(number)}
	name, isText := job["name"].(string)
	if job["name"] != nil && (!isText || name == "") {
		return l.errorf(l.toml.Line(append(path, "name")...), `name must be text in "quotes", and not empty`)
	}
	delete(job, "name")
	own := settings{}
	chunk, err := l.takeChunk(job, path...)
	if err := cmp.Or(err, l.read(own, job, "", path...)); err != nil {
		return err
	}
	all := own.over(defaults)
	if all.has("input") == all.has("family") {
		return l.errorf(l.lineOfTable(number), "this job has both input and family, or neither; give one of them")
	}
	exclusions, taken, used := map[string]string{}, map[string]bool{}, map[string]bool{}
	for _, variant := range all.variants(decidingKeys, exclusions) {
		sweep, size := Sweep{Table: number, Name: name, Chunk: cmp.Or(chunk, l.chunk)}, 1.0
		for _, key := range inOrder(maps.Keys(variant)) {
			s := variant[key]
			sweep.Settings, size, taken[key] = append(sweep.Settings, s), size*float64(s.size()), true
			if reason := variant.ignores(key); reason != "" {
				exclusions[key] = reason
			} else {
				used[key] = true
			}
		}
		if l.Sweeps != nil {
			size += float64(l.Len())
		}
		if size > MaxJobs {
			return l.errorf(l.lineOfTable(number), "this sweep brings the file to %.7g jobs or more, over the limit of %d; shorten its lists, or split the file", size, MaxJobs)
		}
		sweep.End = int(size)
		l.Sweeps = append(l.Sweeps, sweep)
	}
	if chunk > 0 && !taken[option.CSV.Key] && !taken[option.Stack.Key] {
		return l.errorf(l.toml.Line(append(path, chunkKey)...), "%s has no part in a job without a table or a stack; drop it", chunkKey)
	}
	for _, key := range inOrder(maps.Keys(own)) {
		if s := own[key]; !used[key] && !s.only("false") {
			if !taken[key] {
				return l.errorf(s.line, "%s has no part in a job with %s; drop it", key, exclusions[key])
			}
			l.Notes = append(l.Notes, l.errorf(s.line, "%s has no part in a job with %s, and is ignored", key, exclusions[key]).Error())
		}
	}
	return nil
}

// settings are those of a table, by key.
type settings map[string]Setting

func (s settings) has(key string) bool { return s[key].Key != "" }

func (s Setting) only(text string) bool { return s.size() == 1 && plainText(s.value(0)) == text }

// over adds the defaults that the table does not overrule.
func (s settings) over(defaults settings) settings {
	overruled := map[string]bool{
		"input": s.has("family"), "family": s.has("input"),
		"table": s.has("stack") && !s["stack"].only("false"), "stack": s.has("table"),
		"edges":  s.has("blocks"),
		"method": defaults["method"].only("perron") && (s.has("solver") || s["reduce"].only("false")),
	}
	all := maps.Clone(s)
	for key, setting := range defaults {
		if !s.has(key) && !overruled[key] {
			setting.Inherited = true
			all[key] = setting
		}
	}
	return all
}

// variants gives each value of the deciding keys the settings that apply to it,
// and records why the others do not.
func (s settings) variants(deciding []string, exclusions map[string]string) (found []settings) {
	if len(deciding) == 0 {
		return []settings{s}
	}
	key, choice := deciding[0], s[deciding[0]]
	for i := range max(1, choice.size()) {
		variant, value := maps.Clone(s), ""
		if s.has(key) {
			one := choice
			one.Values = choice.Values[i : i+1]
			variant[key], value = one, plainText(one.Values[0])
		} else if key == "task" {
			value = task.Eig
		}
		if key == "method" && value == "perron" && choice.Inherited && s["task"].only(task.CrossCheck) {
			// A cross-check is of an SDP, and has Perron iteration beside it anyway.
			if choice.size() > 1 {
				continue
			}
			delete(variant, key)
			value = ""
		}
		for other := range s {
			if reason := excludedBy(other, key, value); reason != "" {
				exclusions[other] = reason
				delete(variant, other)
			}
		}
		found = append(found, variant.variants(deciding[1:], exclusions)...)
	}
	return found
}

// checkJobs finds the faults that only show in values taken together.
func (l loader) checkJobs() error {
	seed, numberOf := maphash.MakeSeed(), map[uint64]int{}
	units := 0
	for i := range l.All() {
		job := l.Job(i)
		if err := cmp.Or(job.Validate(), checkFamily(job.Spec)); err != nil {
			return l.errorf(cmp.Or(l.sweepOf(i).lineOf(err), l.lineOfTable(job.Number)), "%w", err)
		}
		if err := l.checkRows(l.sweepOf(i), job); err != nil {
			return err
		}
		if units += job.Chunks(); units > MaxJobs {
			return l.errorf(l.lineOfTable(job.Number), "this job brings the file to over %d jobs and chunks; raise %s, or split the file", MaxJobs, chunkKey)
		}
		hash := maphash.String(seed, job.Name)
		if earlier, found := numberOf[hash]; found && l.Job(earlier).Name == job.Name {
			return l.errorf(l.lineOfTable(job.Number), "the name %.200q is also that of a job on line %d; give each its own name",
				job.Name, l.lineOfTable(l.Job(earlier).Number))
		}
		numberOf[hash] = i
	}
	return nil
}

func (l loader) checkRows(s Sweep, job *Job) error {
	if job.Unreadable != nil {
		return l.errorf(cmp.Or(s.lineOf(job.Unreadable), l.lineOfTable(job.Number)), "%w", job.Unreadable)
	}
	for _, o := range job.Unsuited {
		note := l.errorf(l.lineOfTable(job.Number), "the default %s does not suit %s, and is left out", o.Key, job.Input).Error()
		if !slices.Contains(l.Notes, note) {
			l.Notes = append(l.Notes, note)
		}
	}
	return nil
}

// lineOf returns the line that sets the option at fault, or 0.
func (s Sweep) lineOf(err error) int {
	if bad, ok := errors.AsType[*fault.OptionError](err); ok {
		for _, setting := range s.Settings {
			if setting.Key == bad.Option.Key {
				return setting.line
			}
		}
	}
	return 0
}

// checkFamily generates the family's smallest member. A size that is out of
// range is left as it is, and is refused at no cost.
func checkFamily(s task.Spec) error {
	if s.Family == "" {
		return nil
	}
	f := s.Generator()
	order := cmp.Or(f.Order, 4)
	shrink := func(count, each int) int {
		if count > model.MaxDimension/max(each, 1) {
			return count
		}
		return min(count, 1)
	}
	each := order
	if f.Name == "extended-z" {
		each = f.BlockSize
	}
	if f.Edges, f.Blocks = shrink(f.Edges, order), shrink(f.Blocks, each); f.Blocks <= 1 {
		f.BlockSize = min(f.BlockSize, 1)
	}
	_, err := f.Tensor("")
	return err
}
