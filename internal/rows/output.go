package rows

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"iter"
	"slices"

	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/machine/stop"
	"github.com/wtensor/wtensor/internal/task"
)

// pendingBytes for one file are written out without waiting for the next tick.
const pendingBytes = 1 << 20

// output writes the rows to their files, and records in the journal how far it has come.
type output struct {
	env   task.Env
	paths [fileCount]string
	files [fileCount]*textio.Pieces
	// checkpoint has the files as they are written, and the tally with the pending rows too.
	checkpoint
	pending texts
	// saved is the number of rows that are in the files.
	saved int
	// journal is nil unless the results go to a regular file, and waited comes from it.
	journal *journal
	waited  map[int]*result
	// obstacle says why an interrupted run could not go on, if so.
	obstacle   string
	isStopping func() bool
	err        error
}

// openOutput cuts the files back to where an earlier run of this question stopped, or begins them with the heads.
func openOutput(ctx context.Context, s task.Spec, env task.Env, r Range, files Files, heads texts) (_ *output, err error) {
	o := &output{env: env, paths: [...]string{files.Results, files.Vectors, files.Certificate}, checkpoint: checkpoint{Tally: newTally()}}
	o.isStopping = func() bool { return ctx.Err() != nil }
	defer func() {
		if err != nil {
			o.close()
		}
	}()
	if textio.IsRegular(files.Results) {
		q, err := stop.Abandon(ctx, "stopped before the input was read", func() (question, error) { return newQuestion(s, r, files, heads) })
		if err != nil {
			return nil, err
		}
		if o.journal, err = lockJournal(ctx, files.Results); err != nil {
			return nil, err
		}
		past, err := o.journal.resume(q, o.paths)
		if err != nil {
			return nil, err
		}
		o.checkpoint, o.waited, o.obstacle = past.checkpoint, past.waited, q.Obstacle
		env.Say(past.note(files.Results))
		env.Say(o.Notes...)
	} else {
		o.obstacle = fmt.Sprintf("the results go to no file of their own, as they would with %s", option.Out.With("FILE"))
	}
	for i, path := range o.paths {
		if path == "" {
			continue
		}
		file, err := textio.OpenPieces(path)
		if err != nil {
			return nil, err
		}
		o.files[i] = file
		if err := file.Keep(o.Files[i].Bytes); err != nil {
			return nil, err
		}
	}
	if o.saved = o.Rows; o.Rows == 0 {
		o.pending = heads
	}
	o.save(nil)
	return o, o.err
}

// add takes the next row, and like save reports whether all is well.
func (o *output) add(r *result) bool {
	o.Tally.add(r)
	for _, note := range r.CommonNotes {
		if !slices.Contains(o.Notes, note) {
			o.Notes = append(o.Notes, note)
			o.env.Say(note)
		}
	}
	isFull := false
	for i, text := range r.Texts {
		o.pending[i] = append(o.pending[i], text...)
		isFull = isFull || len(o.pending[i]) >= pendingBytes
	}
	return !isFull || o.save(nil)
}

// save writes the pending rows to the files, and only then tells the journal. That also gets the waiting rows, if any.
func (o *output) save(waiting iter.Seq[*result]) bool {
	for i, file := range o.files {
		if file != nil && o.err == nil {
			var written []byte
			written, o.err = file.Add(o.pending[i])
			o.Files[i] = prefix{o.Files[i].Bytes + int64(len(written)), crc32.Update(o.Files[i].CRC, crc32.IEEETable, written)}
			o.pending[i] = o.pending[i][:0]
		}
	}
	if o.err != nil {
		return false
	}
	var lines []byte
	if o.Rows > o.saved {
		o.saved, lines = o.Rows, jsonLine(entry{Written: &o.checkpoint})
	}
	if waiting != nil && o.obstacle == "" {
		for r := range waiting {
			// Most rows that wait at one tick are written by the next.
			if !r.inJournal && (r.hasWaited || o.isStopping()) {
				r.inJournal, lines = true, append(lines, jsonLine(entry{Waiting: r})...)
			}
			r.hasWaited = true
		}
	}
	if o.journal != nil {
		_, o.err = o.journal.file.Add(lines)
	}
	return o.err == nil
}

func (o *output) howToGoOn() string {
	done := fmt.Sprintf("stopped after %d of %d rows", o.Rows, o.Total)
	if o.Total < 0 {
		done = fmt.Sprintf("stopped after %d rows", o.Rows)
	}
	if o.obstacle != "" {
		return fmt.Sprintf("%s; this run cannot be continued, since %s", done, o.obstacle)
	}
	return done + "; run the same command again to go on"
}

// finish removes the journal, once the files are safe without it.
func (o *output) finish() (err error) {
	for i, file := range o.files {
		if file != nil {
			err, o.files[i] = cmp.Or(err, errors.Join(file.Sync(), file.Close())), nil
		}
	}
	if err == nil && o.journal != nil {
		err = o.journal.remove()
	}
	return err
}

func (o *output) close() {
	for _, file := range o.files {
		if file != nil {
			_ = file.Close() // the run has an error of its own
		}
	}
	if o.journal != nil {
		o.journal.close()
	}
}
