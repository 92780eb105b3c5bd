package certificate

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strings"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/proof"
)

// Write stores the certificate as JSON.
func (c *Certificate) Write(w io.Writer) error { return json.NewEncoder(w).Encode(c) }

// Read reads what Write stored. It refuses whatever a check would pass over,
// since a reader of the file would take that for checked.
func Read(r io.Reader) (*Certificate, error) {
	head, r, err := ReadHead(r)
	if err != nil {
		return nil, err
	}
	if head != nil {
		return nil, fault.Inputf("the file holds the proofs of all rows of a %s, and not one certificate; check it with wtensor verify", head.Rows)
	}
	text, err := io.ReadAll(r)
	var c Certificate
	if err == nil {
		err = Decode(bytes.TrimPrefix(text, []byte(byteOrderMark)), &c)
	}
	switch {
	case c.Format == formatName && c.Version > proof.LatestVersion:
		return nil, errNewer(c.Version)
	case (c.Format != formatName || c.Version < 1) && (err == nil || json.Valid(text)):
		return nil, errors.New("the file is not a wtensor certificate")
	case err == nil:
		err = c.checkSurplus()
	}
	if err != nil {
		return nil, Damaged(err)
	}
	return &c, nil
}

const byteOrderMark = "\ufeff"

func errNewer(version int) error {
	return fault.Inputf("the certificate has version %d, and this wtensor reads up to %d; use a newer wtensor", version, proof.LatestVersion)
}

// Damaged does not wrap its cause: damage is a failed check, even where a decompressor calls it bad input.
func Damaged(cause error) error {
	return errors.New("the certificate is cut off or damaged: " + cause.Error())
}

// Decode is json.Unmarshal, but takes only the keys that v has, each once and as it is spelled there.
func Decode(text []byte, v any) error {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(v); err != nil {
		return err
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return errors.New("more follows its end")
	}
	return checkKeys(text)
}

// checkKeys goes through valid JSON. Package json takes the last of repeated keys, and
// matches them in any case. Its tokens would take seconds for a large vector.
func checkKeys(text []byte) error {
	var objects []map[string]bool // the keys of each one that is open
	var lastString []byte
	for at := 0; at < len(text); at++ {
		switch text[at] {
		case '{':
			objects = append(objects, map[string]bool{})
		case '}':
			objects = objects[:len(objects)-1]
		case '"':
			start := at + 1
			for at++; text[at] != '"'; at++ {
				if text[at] == '\\' {
					at++
				}
			}
			lastString = text[start:at]
		case ':':
			key, seen := string(lastString), objects[len(objects)-1]
			if strings.Trim(key, "abcdefghijklmnopqrstuvwxyz0123456789_-") != "" {
				return fmt.Errorf("the key %.40q is not in plain lower case", key)
			}
			if seen[key] {
				return fmt.Errorf("the key %.40q is repeated", key)
			}
			seen[key] = true
		}
	}
	return nil
}

// checkSurplus makes sure that the certificate is about an SDP or about a tensor,
// and has only the evidence that is checked.
func (c *Certificate) checkSurplus() error {
	used := Certificate{Format: c.Format, Version: c.Version, Question: c.Question, Lower: c.Lower, Upper: c.Upper}
	if c.Points != nil {
		used.SDP, used.Points = c.SDP, c.Points
	} else {
		used.Tensor, used.Exact, used.Reading, used.NoEigenvalue, used.Components = c.Tensor, c.Exact, c.Reading, c.NoEigenvalue, c.Components
		used.StoredEvidence, _ = proof.Store(c.Evidence(false))
	}
	switch {
	case c.Points == nil && c.Tensor == "":
		return errors.New("it has neither the points of an SDP nor the fingerprint of a tensor")
	case !reflect.DeepEqual(&used, c):
		return errors.New("it has surplus evidence or claims, which no check would look at")
	}
	return nil
}
