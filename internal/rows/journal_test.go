package rows

import (
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/machine"
	"github.com/wtensor/wtensor/internal/task"
	"github.com/wtensor/wtensor/model/sdp"
)

// solves runs s on a solver that first tells the hook which call this is. It returns the number of calls.
func solves(t *testing.T, s task.Spec, files Files, hook func(ctx context.Context, call int64, interrupt func())) (int64, *Tally, error) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var calls atomic.Int64
	s.Solver = "go"
	solver := hooked{before: func(ctx context.Context) {
		if call := calls.Add(1); hook != nil {
			hook(ctx, call, cancel)
		}
	}}
	tally, err := Run(ctx, s, task.Env{Solvers: []sdp.Solver{solver}}, Range{}, files)
	return calls.Load(), tally, err
}

// interrupt runs s until it starts on so many solves.
func interrupt(t *testing.T, s task.Spec, files Files, at int64) *Tally {
	t.Helper()
	_, tally, err := solves(t, s, files, func(_ context.Context, call int64, interrupt func()) {
		if call == at {
			interrupt()
		}
	})
	if !errors.Is(err, context.Canceled) || !strings.Contains(err.Error(), "same command") {
		t.Fatalf("the interrupted run gave %v", err)
	}
	return tally
}

func TestInterruptedRunsAndTornFilesEndAsOneRunDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	s := scan(t, task.Eig, couplings(24))
	_, want, err := solves(t, s, allFiles, nil)
	if err != nil {
		t.Fatal(err)
	}
	whole := contents(t, allFiles)
	for round := range 12 {
		files := allFiles
		if round%3 == 0 {
			files.Results, files.Certificate = "out.csv.gz", "proof.jsonl.gz"
		}
		for range 3 {
			s.Threads = random.IntN(3)
			interrupt(t, s, files, 2+random.Int64N(4))
			path := []string{files.Results, files.Vectors, files.Certificate, files.Results + JournalSuffix}[random.IntN(4)]
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			write(t, path, []string{string(text), string(text) + "torn", string(text[:random.IntN(len(text))])}[random.IntN(3)])
		}
		_, got, err := solves(t, s, files, nil)
		left, _ := filepath.Glob("*" + JournalSuffix + "*")
		if diff := cmp.Diff(whole, contents(t, files)) + cmp.Diff(want, got); diff != "" || err != nil || left != nil {
			t.Fatalf("round %d: %v, %v:\n%s", round, err, left, diff)
		}
	}
}

func TestRowsBehindASlowOneOutlastAnInterrupt(t *testing.T) {
	if machine.Cores() < 2 {
		t.Skip("it needs two cores")
	}
	s := scan(t, task.Eig, "c\n"+strings.Repeat("-1\n", 20))
	all, _, _ := solves(t, s, allFiles, nil)
	whole := contents(t, allFiles)
	_, _, err := solves(t, s, allFiles, func(ctx context.Context, call int64, interrupt func()) {
		for call == 1 && ctx.Err() == nil {
			journal, _ := os.ReadFile("out.csv" + JournalSuffix)
			if time.Sleep(time.Millisecond); strings.Contains(string(journal), `"waiting":{"row":20,`) {
				interrupt()
			}
		}
	})
	again, _, lastErr := solves(t, s, allFiles, nil)
	if diff := cmp.Diff(whole, contents(t, allFiles)); !errors.Is(err, context.Canceled) || lastErr != nil || again > all/5 || diff != "" {
		t.Errorf("%d of %d solves were repeated: %v, %v\n%s", again, all, err, lastErr, diff)
	}
}

func TestAnUnfinishedFileOfAnotherQuestionIsKept(t *testing.T) {
	for cause, change := range map[string]func(*task.Spec, *Files){
		"another command":       func(s *task.Spec, _ *Files) { s.Task = task.Copositive },
		"Options.Tolerance":     func(s *task.Spec, _ *Files) { s.Tolerance = 1e-3 },
		"differs in json":       func(_ *task.Spec, f *Files) { f.JSON = true },
		"differs in vector":     func(_ *task.Spec, f *Files) { f.VectorColumns = true },
		"in certificate":        func(_ *task.Spec, f *Files) { f.Certificate = "other.jsonl" },
		"the table has changed": func(*task.Spec, *Files) { write(t, "table.csv", couplings(13)) },
		"the input has changed": func(*task.Spec, *Files) { write(t, "form.poly", "x^4 + 2*y^4 + c*x^2*y^2") },
		"a newer wtensor": func(*task.Spec, *Files) {
			write(t, "out.csv"+JournalSuffix, strings.Replace(read(t, "out.csv"+JournalSuffix), `"version":1`, `"version":2`, 1))
		},
		"this name is needed": func(*task.Spec, *Files) { write(t, "out.csv"+JournalSuffix, "my notes") },
	} {
		s, files := scan(t, task.Eig, couplings(12)), allFiles
		s.Threads = 1
		interrupt(t, s, files, 5)
		before := contents(t, files)
		change(&s, &files)
		if _, _, err := solves(t, s, files, nil); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), cause) || !cmp.Equal(before, contents(t, allFiles)) {
			t.Errorf("want %q, got %v", cause, err)
		}
		if err := os.Remove(files.Results); err != nil {
			t.Fatal(err)
		}
		if _, tally, err := solves(t, s, files, nil); cause != "this name is needed" && (err != nil || tally.Rows < 12) {
			t.Errorf("after %q, removing the file gave %v", cause, err)
		}
	}
}

func TestResultsThatAreNamedForTheirInputsGoOnWithoutAHash(t *testing.T) {
	s, files := scan(t, task.Eig, couplings(12)), Files{Results: "out.csv", NamedForInputs: true}
	s.Threads = 1
	interrupt(t, s, files, 5)
	write(t, "table.csv", couplings(13))
	if _, tally, err := solves(t, s, files, nil); err != nil || tally.Rows != 13 {
		t.Errorf("%+v: %v", tally, err)
	}
}

func TestASecondRunOnOneFileIsRefused(t *testing.T) {
	s := scan(t, task.Eig, couplings(3))
	var second error
	_, tally, err := solves(t, s, allFiles, func(_ context.Context, call int64, _ func()) {
		if call == 1 {
			_, _, second = solves(t, s, allFiles, nil)
		}
	})
	if err != nil || len(records(t, "out.csv")) != tally.Rows || second == nil || !strings.Contains(second.Error(), "another run") {
		t.Errorf("the first gave %v, and the second %v", err, second)
	}
}

// The sample was interrupted with one row written, and with the third waiting.
func TestAStoredJournalGoesOn(t *testing.T) {
	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS("testdata/unfinished.v1")); err != nil {
		t.Fatal(err)
	}
	t.Chdir(folder)
	tally := run(t, task.Spec{Task: task.Copositive, Input: "form.poly", Table: "table.csv"}, Files{Results: "out.csv"})
	rows := records(t, "out.csv")
	if tally.Verdicts["copositive"] != 2 || len(rows) != 3 || rows[0]["note"] != "written" || rows[1]["verdict"] != "not-copositive" || rows[2]["note"] != "waited" {
		t.Errorf("%+v: %v", tally, rows)
	}
}
