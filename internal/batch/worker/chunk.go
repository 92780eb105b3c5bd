package worker

import (
	"context"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/wtensor/wtensor/internal/batch/store"
	"github.com/wtensor/wtensor/internal/rows"
	"github.com/wtensor/wtensor/internal/task"
)

// performChunk answers some rows of a job. The input stays open, since the next chunk is likely a later one of it.
func (s *server) performChunk(ctx context.Context, r Request) Reply {
	if s.question != r.Question {
		s.parts.Close()
		s.question = r.Question
	}
	result, start := &store.Result{Versions: store.ThisBuild()}, time.Now()
	files := rows.Files{Results: r.Files[store.Table], Certificate: r.Files[store.Certificate], VectorColumns: r.Job.Vector, NamedForInputs: true}
	tally, err := s.parts.Run(ctx, r.Job.Spec, task.Env{Solvers: s.solvers, Note: collectNotes(result)}, *r.Rows, files)
	// That the draft was continued says nothing of the result.
	result.Notes = slices.DeleteFunc(result.Notes, func(note string) bool { return strings.Contains(note, store.DraftSuffix) })
	var written os.FileInfo
	if result.Seconds = time.Since(start).Seconds(); err == nil {
		written, err = os.Stat(files.Results)
	}
	if err != nil {
		result.Status, result.Exit, result.Error = store.Failed, task.ExitCode(err), err.Error()
		return Reply{Result: result}
	}
	result.Chunk = &store.Chunk{First: r.Rows.Skip + 1, Tally: *tally, Bytes: written.Size(), Input: tally.Input}
	result.Status, result.Exit, result.TimedOut, result.Files = store.WorstStatus(tally.Statuses), tally.Exit, tally.OutOfTime > 0, r.Files
	return Reply{Result: result, ShortOfMemory: tally.ShortOfMemory > 0}
}
