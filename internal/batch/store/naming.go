package store

import (
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/wtensor/wtensor/internal/batch/plan"
	"github.com/wtensor/wtensor/internal/machine/lazy"
)

const maxSlug = 80

var notInSlug = lazy.Regexp(`[^A-Za-z0-9_]+`)

// stem returns SLUG.NAME.QUESTION, where the last two are hashes. Stored
// results are found by it, so it must never change.
func stem(job *plan.Job, inputs []Input) string {
	text := job.Fingerprint()
	for _, input := range inputs {
		text = append(append(text, '\n'), input.SHA256...)
	}
	if job.HasRows() && job.Vector { // the rows then have other columns
		text = append(text, "\nvector"...)
	}
	slug := strings.Trim(notInSlug().ReplaceAllString(job.Name, "-"), "-")
	if slug == "" {
		slug = "job"
	}
	return slug[:min(len(slug), maxSlug)] + "." + shortHash([]byte(job.Name)) + "." + shortHash(text)
}

func shortHash(text []byte) string {
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:8])
}

// namePrefix returns the part of a stem that only depends on the job's name.
func namePrefix(stem string) string { return strings.TrimSuffix(stem, filepath.Ext(stem)) }

func (f *Folder) inputs(job *plan.Job) []Input {
	paths := f.Plan.Files(job)
	inputs := make([]Input, len(paths))
	for i, path := range paths {
		inputs[i] = Input{filepath.Base(path), f.hash(path)}
	}
	return inputs
}

type hashed struct {
	size     int64
	modified time.Time
	sum      string
}

// hash reads a file once in a run, unless it changes meanwhile. It returns ""
// for one that cannot be read, and leaves it to the job to say why.
func (f *Folder) hash(path string) string {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return ""
	}
	stored, _ := f.hashes.Load(path)
	if known, ok := stored.(hashed); ok && known.size == info.Size() && known.modified.Equal(info.ModTime()) {
		return known.sum
	}
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer func() { _ = file.Close() }() // it was only read
	digest := sha256.New()
	if _, err := io.Copy(digest, file); err != nil {
		return ""
	}
	sum := hex.EncodeToString(digest.Sum(nil))
	f.hashes.Store(path, hashed{info.Size(), info.ModTime(), sum})
	return sum
}
