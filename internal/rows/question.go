package rows

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/task"
)

// question is all that decides what a run writes. Only a run with the same one may continue it.
type question struct {
	// Options has those that are set, by key. An input file stands as the SHA-256 of its content.
	Options map[string]string `json:"options"`
	Skip    int               `json:"skip,omitempty"`
	Count   int               `json:"count,omitempty"`
	// Heads is a hash of the first lines, which also depend on how the input's name had it read.
	Heads string `json:"heads"`
	// Obstacle says why no run can continue this one, if so.
	Obstacle string `json:"obstacle,omitempty"`
}

func newQuestion(s task.Spec, r Range, files Files, heads texts) (q question, err error) {
	q = question{Options: map[string]string{}, Skip: r.Skip, Count: r.Count, Heads: fmt.Sprintf("%x", sha256.Sum256(slices.Concat(heads[:]...)))}
	for _, o := range option.Table {
		if o.InJob != option.Identifying || o.In(&s).IsZero() || o.Type == option.InputFile && files.NamedForInputs {
			continue
		}
		value := o.In(&s)
		if o.Type != option.InputFile {
			q.Options[o.Key] = strings.TrimSpace(string(jsonLine(value.Interface())))
		} else if info, err := os.Stat(value.String()); value.String() == "-" || err != nil || !info.Mode().IsRegular() {
			q.Obstacle = "an input comes from a pipe, and so cannot be recognised again"
		} else if q.Options[o.Key], err = hashFile(value.String(), info.Size()); err != nil {
			return q, fault.At(value.String(), 0, "cannot read it: %w; check its permissions", textio.Cause(err))
		}
	}
	for o, path := range map[*option.Option]string{option.Vector: files.Vectors, option.Certificate: files.Certificate} {
		if path == "" {
			continue
		}
		if q.Options[o.Key] = strings.ToValidUTF8(filepath.Base(path), "?"); !textio.IsRegular(path) {
			q.Obstacle = "an output is a pipe or a device"
		}
	}
	if files.VectorColumns {
		q.Options[option.Vector.Key] += "-"
	}
	if files.JSON {
		q.Options[option.JSON.Key] = "true"
	}
	return q, nil
}

func hashFile(path string, size int64) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }() // it was only read
	hash := sha256.New()
	_, err = io.Copy(hash, io.NewSectionReader(file, 0, size)) // /dev/stdin may share its offset with the reader
	return hex.EncodeToString(hash.Sum(nil)), err
}

// conflict says why q cannot continue the earlier run, or returns "" if it can.
func (q question) conflict(earlier question) string {
	if obstacle := earlier.Obstacle; obstacle != "" {
		return "that cannot be continued, since " + obstacle
	}
	for _, o := range option.Table {
		switch {
		case q.Options[o.Key] == earlier.Options[o.Key]:
		case o == option.Task:
			return "of another command"
		case o.Type == option.InputFile && q.Obstacle != "":
			return "that this one cannot continue, since " + q.Obstacle
		case o == option.Input:
			return "on another input, or the input has changed"
		case o == option.CSV:
			return "on another table, or the table has changed"
		default:
			return fmt.Sprint("that differs in ", o)
		}
	}
	if !maps.Equal(q.Options, earlier.Options) || q.Skip != earlier.Skip || q.Count != earlier.Count || q.Heads != earlier.Heads || q.Obstacle != "" {
		return "with other rows or columns"
	}
	return ""
}
