package plan

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"iter"
	"strings"

	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/task"
)

// Definition is all that a job asks for. As JSON it has the keys that are set.
type Definition struct {
	task.Spec
	Vector, Certificate, Output bool
}

// Proves reports whether the job spends further solves on an SDP's bounds.
func (d Definition) Proves() bool {
	return d.Prove || d.Certificate && (d.Task == task.Solve || d.Task == task.CrossCheck)
}

// given returns the keys that are set, with their values.
func (d *Definition) given() iter.Seq2[jobKey, any] {
	return func(yield func(jobKey, any) bool) {
		for _, k := range jobKeys() {
			value := k.in(d)
			if value.IsZero() {
				continue
			}
			if k.Type == option.InputFiles {
				value = value.Index(0)
			}
			if !yield(k, value.Interface()) {
				return
			}
		}
	}
}

// Fingerprint returns, as JSON with sorted keys, the options that identify the job. Stored
// results are found by its hash, so it must never change.
func (d *Definition) Fingerprint() []byte {
	options := map[string]any{}
	for k, value := range d.given() {
		if k.InJob == option.Identifying {
			options[k.Key] = value
		}
	}
	text, _ := json.Marshal(options) // plain values always encode
	return text
}

// Files returns the paths of all the files that the job reads.
func (p *Plan) Files(job *Job) (paths []string) {
	for k, value := range job.given() {
		switch k.Type {
		case option.InputFile:
			paths = append(paths, formats.Sources(p.Path(value.(string)))...)
		case option.InputFiles:
			paths = append(paths, p.Path(value.(string)))
		}
	}
	return paths
}

// MarshalJSON writes the keys in the order of the table.
func (d Definition) MarshalJSON() ([]byte, error) {
	text := bytes.NewBufferString("{")
	encoder := json.NewEncoder(text)
	encoder.SetEscapeHTML(false) // that is for the caller's encoder to choose
	for k, value := range d.given() {
		if text.Len() > 1 {
			text.WriteByte(',')
		}
		text.WriteString(`"` + k.Key + `":`)
		if err := encoder.Encode(value); err != nil {
			return nil, err
		}
	}
	return append(text.Bytes(), '}'), nil
}

// UnmarshalJSON passes over the keys that it does not know.
func (d *Definition) UnmarshalJSON(text []byte) error {
	var values map[string]json.RawMessage
	err := json.Unmarshal(text, &values)
	for key, value := range values {
		err = cmp.Or(err, d.set(key, value))
	}
	return err
}

func (d *Definition) set(key string, value json.RawMessage) error {
	row := rowOf(key)
	switch _, inner, nested := strings.Cut(key, "."); {
	case row.Option == nil:
		return nil
	case nested && row.Type == option.Parameters:
		d.Set = source.JoinSets(inner+"="+plainText(value), d.Set) // Job goes through the keys backward
		return nil
	case nested:
		value = fmt.Appendf(nil, `{"%s":%s}`, inner, value)
	case row.Type == option.InputFiles:
		value = fmt.Appendf(nil, "[%s]", value)
	}
	return json.Unmarshal(value, row.in(d).Addr().Interface())
}
