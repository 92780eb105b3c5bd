package plan

import (
	"cmp"
	"encoding/json"
	"iter"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/wtensor/wtensor/internal/solvers"
	"github.com/wtensor/wtensor/internal/task"
)

// keys lists those of an Order, as they stand in a name and in the summary.
// The last varies fastest in a sweep.
var keys = sync.OnceValue(func() []string {
	all := keysOf(reflect.TypeFor[Order](), "")
	return append(slices.DeleteFunc(all, func(key string) bool { return key == "seed" }), "seed")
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

func keysOf(t reflect.Type, prefix string) (found []string) {
	for _, field := range reflect.VisibleFields(t) {
		switch key, _, _ := strings.Cut(field.Tag.Get("toml"), ","); {
		case key == "":
		case field.Type.Kind() == reflect.Struct:
			found = append(found, keysOf(field.Type, key+".")...)
		default:
			found = append(found, prefix+key)
		}
	}
	return found
}

var (
	synonyms = map[string]string{"generate": "family", "seeds": "seed"}

	solverTables = solvers.Names()

	// keysBesideTheQuestion stay out of a name, so that setting them keeps a job's result.
	keysBesideTheQuestion = []string{"timeout", "threads", "vector", "certificate", "output"}

	// decidingKeys settle which of the others apply.
	decidingKeys = []string{"task", "family", "method"}

	tasksOf = map[string][]string{
		"min":         {task.Eig, task.CrossCheck},
		"kind":        {task.Eig, task.CrossCheck},
		"components":  {task.Eig},
		"solver":      {task.Eig, task.Copositive, task.Solve},
		"effort":      {task.Eig, task.Copositive},
		"top":         {task.Eig, task.Copositive},
		"vector":      {task.Eig, task.Copositive},
		"certificate": {task.Eig, task.Copositive, task.Solve, task.CrossCheck},
		"prove":       {task.Solve, task.CrossCheck},
		"solution":    {task.CrossCheck},
		"output":      {task.Solve},
	}

	keysOfTensors = []string{"format", "operator", "order", "sizes", "entries", "index-base", "repeats", "header", "decimal", "array", "set", "method", "reduce"}
	keysOfFiles   = []string{"format", "sizes", "entries", "index-base", "repeats", "encoding", "header", "decimal", "array", "set"}

	// familiesOf has "" for a file.
	familiesOf = map[string][]string{
		"operator":   {"", "hyperstar", "hyperpath", "hypertree"},
		"edges":      {"blocks", "hyperstar", "hyperpath", "hypertree"},
		"weighted":   {"hypertree"},
		"blocks":     {"blocks", "extended-z"},
		"block-size": {"extended-z"},
		"diagonal":   {"extended-z"},
	}
)

// obstacle names what keeps a key from applying, given the value of one of the
// deciding keys, or returns "".
func obstacle(key, deciding, value string) string {
	key = tableOrKey(key)
	excludes := func(allowed []string) bool { return allowed != nil && !slices.Contains(allowed, value) }
	switch {
	case deciding == "task" && (excludes(tasksOf[key]) || value == task.Solve && slices.Contains(keysOfTensors, key)):
		return "the task " + value
	case deciding == "family" && value == "" && excludes(familiesOf[key]):
		return "an input file"
	case deciding == "family" && value != "" && (excludes(familiesOf[key]) || slices.Contains(keysOfFiles, key)):
		return "the family " + value
	case deciding == "method" && value == "perron" && (key == "solver" || key == "reduce" || strings.Contains(key, ".")):
		return "the method perron, which solves no SDP"
	}
	return ""
}

// ignores names what makes a sweep with these settings ignore one of them, or
// returns "". Releases took such keys, and results are stored under them, so
// they stay in the job and only get a note.
func (s settings) ignores(key string) string {
	solver, _, _ := strings.Cut(key, ".")
	mayRun := func(name json.RawMessage) bool { return slices.Contains([]string{solver, "auto", ""}, plainText(name)) }
	switch {
	case (key == "identity" || key == "seed") && s["task"].only(task.Solve):
		return "the task " + task.Solve
	case key == "identity" && s["task"].only(task.CrossCheck):
		return "the task " + task.CrossCheck
	case key == "blocks" && s.has("edges"):
		return "edges"
	case slices.Contains(solverTables, solver) && s.has("solver") && !slices.ContainsFunc(s["solver"].Values, mayRun):
		return "another solver"
	}
	return ""
}
