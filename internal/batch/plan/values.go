package plan

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/textio"
)

// read checks the keys and values of the table at path, and adds them
// to into, each with the prefix.
func (l loader) read(into settings, t table, prefix string, path ...string) error {
	pathOf := func(word string) []string { return append(slices.Clip(path), word) }
	inFileOrder := func(a, b string) int {
		return cmp.Or(l.toml.Line(pathOf(a)...)-l.toml.Line(pathOf(b)...), strings.Compare(a, b))
	}
	for _, word := range slices.SortedFunc(maps.Keys(t), inFileOrder) {
		key, line := cmp.Or(synonyms[prefix+word], prefix+word), l.toml.Line(pathOf(word)...)
		inner, isTable := t[word].(table)
		var err error
		switch isSolver := slices.Contains(solverTables, key); {
		case isSolver && isTable:
			err = l.read(into, inner, key+".", pathOf(word)...)
		case key == "set" && isTable:
			err = l.readParameters(into, inner, pathOf(word))
		case key == "set":
			err = l.errorf(line, "set is a table of parameters; write set.a = 1.5, or a list to sweep over")
		case isSolver:
			err = l.errorf(line, "%s is a table of that solver's settings; write %[1]s.tolerance = 1e-8, or solver = %[1]q", key)
		case !slices.Contains(keys(), key):
			err = l.errorf(line, "unknown key %.60q; %s", word, adviceOnKey(word, prefix))
		case into.has(key):
			err = l.errorf(line, "%s is already set on line %d; keep one of the two", key, into[key].line)
		default:
			into[key], err = l.setting(key, t[word], pathOf(word))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func adviceOnKey(word, prefix string) string {
	var known []string
	for _, key := range slices.Concat([]string{"name", chunkKey}, keys(), slices.Sorted(maps.Keys(synonyms)), solverTables) {
		if rest, found := strings.CutPrefix(key, prefix); found && !strings.Contains(rest, ".") {
			known = append(known, rest)
		}
	}
	switch nearest := textio.Nearest(word, known); nearest {
	case "":
		return "the keys here are " + strings.Join(known, ", ")
	case word:
		return "it belongs in a [[job]] table"
	default:
		return fmt.Sprintf("did you mean %q?", nearest)
	}
}

func (l loader) setting(key string, value any, path []string) (Setting, error) {
	word := path[len(path)-1]
	s := Setting{Key: key, line: l.toml.Line(path...)}
	if count, isCount := value.(int64); isCount && word == "seeds" {
		if count < 1 || count > MaxJobs {
			return s, l.errorf(s.line, "seeds is %d; give a number of seeds from 1 to %d, or a list of them", count, MaxJobs)
		}
		s.Count, s.Swept = int(count), true
		return s, nil
	}
	list, isList := value.([]any)
	if s.Swept = isList; !isList {
		list = []any{value}
	} else if len(list) == 0 {
		return s, l.errorf(s.line, "%s is an empty list, which would give no job; add a value, or drop the key", word)
	}
	seen := map[string]bool{}
	for i, item := range list {
		line := l.toml.Line(append(path, strconv.Itoa(i))...)
		encoded, err := encode(key, item)
		if err != nil {
			return s, l.errorf(line, "%w", err)
		}
		values := []json.RawMessage{encoded}
		if kind := rowOf(key).Type; kind == option.InputFile || kind == option.InputFiles {
			var isGlob bool
			if values, isGlob, err = l.files(plainText(encoded)); err != nil {
				return s, l.errorf(line, "%s: %w", key, err)
			}
			s.Swept = s.Swept || isGlob
		} else if seen[string(encoded)] {
			return s, l.errorf(line, "%s lists %s twice; drop one", word, encoded)
		}
		for _, v := range values { // globs may overlap
			if !seen[string(v)] {
				s.Values, seen[string(v)] = append(s.Values, v), true
			}
		}
	}
	return s, nil
}

// encode returns a value as JSON, if the key can take it.
func encode(key string, value any) (json.RawMessage, error) {
	switch value.(type) {
	case int64, float64:
		if row := rowOf(key); row.Type == option.Duration || row.Option == option.IndexBase {
			value = fmt.Sprint(value)
		}
	case string, bool:
	default:
		return nil, fmt.Errorf("%s takes a plain value, or a list of plain values to sweep over", key)
	}
	encoded, err := json.Marshal(value)
	if err != nil {
		return nil, fmt.Errorf("%s cannot be %v; give a finite number", key, value)
	}
	var d Definition
	err = d.set(key, encoded)
	if mismatch, found := errors.AsType[*json.UnmarshalTypeError](err); found {
		return nil, fmt.Errorf("%s cannot be %.60s; give %s", key, encoded, textio.DescribeType(mismatch.Type))
	}
	return encoded, cmp.Or(err, d.checkAlone(key))
}

// checkAlone validates the one key that is set, even if no job comes to use it.
func (d Definition) checkAlone(key string) error {
	switch key {
	case "task":
		d.Input = "any"
		return d.Validate()
	case "family":
		_, err := wtensor.Family{Name: d.Family, Edges: 1}.Hypergraph()
		return err
	}
	if err := d.ValidateOptions(); !errors.Is(err, fault.ErrConflict) {
		return err
	}
	return nil // the job may set the other option too
}
