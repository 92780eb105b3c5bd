package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"slices"
)

// writeJSON writes a report, which must be an object, with the field notes at its end.
func writeJSON[T any](w io.Writer, report T, notes []string) error {
	var fields, last bytes.Buffer
	if err := errors.Join(newEncoder(&fields).Encode(report), newEncoder(&last).Encode(map[string][]string{"notes": notes})); err != nil {
		return err
	}
	object := last.Bytes()
	if open, hasFields := bytes.CutSuffix(fields.Bytes(), []byte("\n}\n")); hasFields {
		object = slices.Concat(open, []byte{','}, object[len("{"):])
	}
	_, err := w.Write(object)
	return err
}

func newEncoder(w io.Writer) *json.Encoder {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder
}
