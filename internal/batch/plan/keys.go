package plan

import (
	"cmp"
	"encoding/json"
	"iter"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/solvers"
)

// jobKey is a row of the table of options that a job takes.
type jobKey struct {
	*option.Option
	index []int // of its field in a Definition
}

func (k jobKey) in(d *Definition) reflect.Value {
	return reflect.ValueOf(d).Elem().FieldByIndex(k.index)
}

var jobKeys = sync.OnceValue(func() (all []jobKey) {
	for _, o := range option.Table {
		if o.InJob != option.NoKey {
			all = append(all, jobKey{o, o.Index(reflect.TypeFor[Definition]())})
		}
	}
	return all
})

// rowOf returns the row of a key, which for set.a or csdp.tolerance is that of its table.
// The Option is nil if there is none.
func rowOf(key string) jobKey {
	table, _, _ := strings.Cut(key, ".")
	if i := slices.IndexFunc(jobKeys(), func(k jobKey) bool { return k.Key == table }); i >= 0 {
		return jobKeys()[i]
	}
	return jobKey{}
}

// keys lists those that take a value, as they stand in a name and in the summary.
// The last varies fastest in a sweep.
var keys = sync.OnceValue(func() (all []string) {
	for _, k := range jobKeys() {
		if k.Type == option.SolverSettings {
			for setting := range k.in(&Definition{}).Type().Fields() {
				all = append(all, k.Key+"."+setting.Tag.Get("toml"))
			}
		} else if k.Option != option.Seed {
			all = append(all, k.Key)
		}
	}
	return append(all, option.Seed.Key)
})

// setPrefix starts the key of a form's parameter.
const setPrefix = "set."

// inOrder returns the given keys in the order of keys, with parameters by name.
func inOrder(given iter.Seq[string]) []string {
	place := func(key string) int { return slices.Index(keys(), tableOrKey(key)) }
	return slices.SortedFunc(given, func(a, b string) int { return cmp.Or(place(a)-place(b), strings.Compare(a, b)) })
}

// tableOrKey returns "set" for the key of any parameter.
func tableOrKey(key string) string {
	if strings.HasPrefix(key, setPrefix) {
		return "set"
	}
	return key
}

var (
	synonyms = map[string]string{"generate": "family", "seeds": "seed"}

	solverTables = solvers.Names()

	// decidingKeys settle which of the others apply.
	decidingKeys = []string{"task", "family", "method"}
)

// excludedBy names what keeps a key from applying, given the value of one of the
// deciding keys, or returns "".
func excludedBy(key, deciding, value string) string {
	switch row := rowOf(key); {
	case deciding == "task" && !row.SuitsTask(value):
		return "the task " + value
	case deciding == "family" && !row.SuitsFamily(value) && value == option.NoFamily:
		return "an input file"
	case deciding == "family" && !row.SuitsFamily(value):
		return "the family " + value
	case deciding == "method" && value == "perron" && row.NeedsSDP:
		return "the method perron, which solves no SDP"
	}
	return ""
}

// ignores names what makes a sweep with these settings ignore one of them, or
// returns "". Releases took such keys, and results are stored under them, so
// they stay in the job and only get a note.
func (s settings) ignores(key string) string {
	row := rowOf(key)
	mayRun := func(name json.RawMessage) bool {
		return slices.Contains([]string{row.Key, "auto", ""}, plainText(name))
	}
	switch {
	case slices.ContainsFunc(row.IgnoredBy, s["task"].only):
		return "the task " + plainText(s["task"].value(0))
	case key == "blocks" && s.has("edges"):
		return "edges"
	case row.Type == option.SolverSettings && s.has("solver") && !slices.ContainsFunc(s["solver"].Values, mayRun):
		return "another solver"
	}
	return ""
}

func isIdentifying(key string) bool {
	row := rowOf(key)
	return row.Option == nil || row.InJob == option.Identifying // a frozen plan may have any key
}
