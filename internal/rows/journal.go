package rows

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"hash/crc32"
	"io"
	"io/fs"
	"maps"
	"os"
	"time"

	"github.com/gofrs/flock"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/textio"
)

const (
	// JournalSuffix follows the name of the results in that of their journal.
	JournalSuffix  = ".unfinished"
	journalFormat  = "wtensor-unfinished"
	journalVersion = 1
	// lockPatience lets a run that has just been killed end.
	lockPatience = 500 * time.Millisecond
)

// journalHead is the first line of a journal. Each later one is an entry.
type journalHead struct {
	Format   string   `json:"format"`
	Version  int      `json:"version"`
	Question question `json:"question"`
}

// entry has one of its fields.
type entry struct {
	Written *checkpoint `json:"written,omitempty"`
	Waiting *result     `json:"waiting,omitempty"`
}

// checkpoint is a moment at which all the files ended with the same row.
type checkpoint struct {
	Tally
	// Notes are the common ones so far.
	Notes []string          `json:"notes,omitempty"`
	Files [fileCount]prefix `json:"files"`
}

// prefix is the start of a file.
type prefix struct {
	Bytes int64  `json:"bytes"`
	CRC   uint32 `json:"crc32"`
}

// journal lies beside a file of results until that is finished.
type journal struct {
	results, path string
	lock          *flock.Flock
	file          *textio.Pieces
}

// lockJournal keeps other runs off the results, where the file system has locks.
// The lock is a file of its own, since on Windows it would keep this run from writing too.
func lockJournal(ctx context.Context, results string) (*journal, error) {
	j := &journal{results: results, path: results + JournalSuffix}
	j.lock = flock.New(j.path+".lock", flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	waiting, cancel := context.WithTimeout(context.WithoutCancel(ctx), lockPatience)
	defer cancel()
	if _, err := j.lock.TryLockContext(waiting, lockPatience/10); errors.Is(err, context.DeadlineExceeded) {
		return nil, fault.At(results, 0, "another run is writing it; wait for that one, or choose another name for %v", option.Out)
	}
	return j, nil
}

// past is what earlier runs have left.
type past struct {
	checkpoint
	waited map[int]*result
	// length is that of the journal, up to the first line that is torn or that the files do not bear out.
	length int64
	// changed is a file that lacks something that was written to it.
	changed string
}

func (p *past) note(results string) string {
	switch {
	case p.changed != "":
		return fmt.Sprintf("%s is not as the unfinished run left it, so this one goes on after row %d", textio.Printable(p.changed), p.Rows)
	case p.Rows+len(p.waited) > 0:
		return fmt.Sprintf("%s is unfinished, and this run goes on after its %d rows", textio.Printable(results), p.Rows)
	}
	return ""
}

// resume returns what can be kept of earlier runs, and opens the journal for further entries.
func (j *journal) resume(q question, paths [fileCount]string) (*past, error) {
	p := &past{checkpoint: checkpoint{Tally: newTally()}, waited: map[int]*result{}}
	file, err := os.Open(j.path)
	if err == nil {
		err = j.read(bufio.NewReader(file), q, paths, p)
		if _ = file.Close(); err != nil { // it was only read
			return nil, err
		}
	} else if !errors.Is(err, fs.ErrNotExist) {
		return nil, j.unreadable(err)
	}
	if j.file, err = textio.OpenPieces(j.path); err != nil {
		return nil, err
	}
	if err = j.file.Keep(p.length); err == nil && p.length == 0 {
		_, err = j.file.Add(jsonLine(journalHead{journalFormat, journalVersion, q}))
	}
	return p, err
}

func (j *journal) unreadable(err error) error {
	return fault.At(j.path, 0, "cannot read it: %w; check its permissions", textio.Cause(err))
}

// read leaves p as it is if there is nothing to continue, and nothing that a new start would destroy.
func (j *journal) read(lines *bufio.Reader, q question, paths [fileCount]string, p *past) error {
	line, err := lines.ReadBytes('\n')
	var head journalHead
	_ = json.Unmarshal(line, &head) // the fields tell
	_, noResults := os.Stat(j.results)
	start := []byte(`{"format":"` + journalFormat)
	switch _, noEntry := lines.Peek(1); {
	case err != nil && !errors.Is(err, io.EOF):
		return j.unreadable(err)
	case !bytes.HasPrefix(line, start) && !bytes.HasPrefix(start, line):
		return fault.At(j.path, 0, "this name is needed to record how far %s has come; move the file away, or choose another name for %v", j.results, option.Out)
	case noEntry != nil || errors.Is(noResults, fs.ErrNotExist):
		return nil
	case head.Version > journalVersion:
		return fault.At(j.results, 0, "a newer wtensor left it unfinished; go on with that one, or remove the file to start again")
	}
	if conflict := q.conflict(head.Question); conflict != "" {
		return fault.At(j.results, 0, "it holds the unfinished results of a run %s; remove it to start again, or choose another name for %v", conflict, option.Out)
	}
	var files [fileCount]prefixReader
	for i, path := range paths {
		if file, err := os.Open(path); err == nil {
			files[i] = prefixReader{file: file, sum: crc32.NewIEEE()}
			defer func() { _ = file.Close() }() // it was only read
		}
	}
	for p.length = int64(len(line)); ; p.length += int64(len(line)) {
		var e entry
		if line, err = lines.ReadBytes('\n'); err != nil || json.Unmarshal(line, &e) != nil {
			return nil // the end, or a line that a kill has torn
		}
		if r := e.Waiting; r != nil {
			r.inJournal, p.waited[r.Row] = true, r
		}
		if c := e.Written; c != nil {
			for i := range files {
				if !files[i].hasPrefix(c.Files[i]) {
					p.changed = paths[i]
					return nil
				}
			}
			p.checkpoint = *c
			maps.DeleteFunc(p.waited, func(row int, _ *result) bool { return row <= q.Skip+c.Rows })
		}
	}
}

// prefixReader tests ever longer prefixes of a file in one pass. Its zero value is an empty file.
type prefixReader struct {
	file *os.File
	sum  hash.Hash32
	read int64
}

func (r *prefixReader) hasPrefix(p prefix) bool {
	if r.file == nil {
		return p.Bytes == 0
	}
	n, err := io.CopyN(r.sum, r.file, p.Bytes-r.read)
	r.read += n
	return err == nil && r.sum.Sum32() == p.CRC
}

func (j *journal) remove() error {
	_ = j.file.Close() // its content no longer matters
	if j.file = nil; os.Remove(j.path) != nil {
		return fault.At(j.path, 0, "cannot remove it; the results are complete, so remove it yourself")
	}
	return nil
}

func (j *journal) close() {
	if j.file != nil {
		_ = j.file.Close() // at worst, some rows are solved again
	}
	removed := os.Remove(j.lock.Path()) == nil
	if _ = j.lock.Unlock(); !removed { // Windows removes no open file
		_ = os.Remove(j.lock.Path())
	}
}
