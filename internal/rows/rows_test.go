package rows

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/task"
	"github.com/wtensor/wtensor/internal/testenv"
	"github.com/wtensor/wtensor/ipm"
	"github.com/wtensor/wtensor/model/sdp"
)

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

// read unpacks the file if need be.
func read(t *testing.T, path string) string {
	t.Helper()
	file, err := textio.OpenBytes(path)
	if err != nil {
		t.Fatal(err)
	}
	text, err := io.ReadAll(file)
	if err := errors.Join(err, file.Close()); err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// records returns the rows of a CSV file, each by the names in its header.
func records(t *testing.T, path string) (rows []map[string]string) {
	t.Helper()
	lines, err := csv.NewReader(strings.NewReader(read(t, path))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, name := range lines[0] {
			row[name] = line[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func number(t *testing.T, text string) float64 {
	t.Helper()
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

// scan moves to a new folder with a form and a table. The form's smallest H-eigenvalue, and its
// margin, is the least of 1 and 1 + c/2.
func scan(t *testing.T, name, table string) task.Spec {
	t.Helper()
	t.Chdir(t.TempDir())
	write(t, "form.poly", "x^4 + y^4 + c*x^2*y^2")
	write(t, "table.csv", table)
	return task.Spec{Task: name, Input: "form.poly", Table: "table.csv", Options: wtensor.Options{Min: name == task.Eig}}
}

// couplings returns a seeded table, in which each seventh row is bad.
func couplings(rows int) string {
	table, random := "name,c\n", rand.New(rand.NewPCG(3, 4))
	for i := 1; i <= rows; i++ {
		if i%7 == 0 {
			table += fmt.Sprintf("\"bad\n%d\",word\n", i)
		} else {
			table += fmt.Sprintf("%03d,%.5f\n", i, -4*random.Float64())
		}
	}
	return table
}

func run(t *testing.T, s task.Spec, files Files) *Tally {
	t.Helper()
	tally, err := Run(t.Context(), s, task.Env{}, Range{}, files)
	if err != nil {
		t.Fatal(err)
	}
	return tally
}

func rat(text string) *big.Rat {
	r, _ := new(big.Rat).SetString(text)
	return r
}

func TestBoundsAndWitnessesHoldAsPrinted(t *testing.T) {
	tally := run(t, scan(t, task.Copositive, couplings(60)+"tight,-2\nbarely,-2.00000000000001\n"), Files{Results: "out.csv", VectorColumns: true})
	verdicts := map[string]int{}
	for _, row := range records(t, "out.csv") {
		if row["c"] == "word" {
			if row["status"] != Failed || !strings.Contains(row["note"], "word") || row["verdict"]+row["value"]+row["lower"]+row["upper"]+row["vector_x"] != "" {
				t.Errorf("a bad row is %v", row)
			}
			continue
		}
		verdicts[row["verdict"]]++
		c := rat(row["c"])
		margin := new(big.Rat).Add(rat("1"), new(big.Rat).Quo(c, rat("2")))
		if rat(row["lower"]).Cmp(margin) > 0 || rat(row["upper"]).Cmp(margin) < 0 || (row["verdict"] == "copositive") != (margin.Sign() >= 0) {
			t.Errorf("the margin is %v in %v", margin, row)
		}
		xx, yy := rat(row["vector_x"]), rat(row["vector_y"])
		xx, yy = xx.Mul(xx, xx), yy.Mul(yy, yy)
		form := c.Mul(c, xx).Mul(c, yy)
		if form.Add(form, xx.Mul(xx, xx)).Add(form, yy.Mul(yy, yy)); row["verdict"] == "not-copositive" && form.Sign() >= 0 {
			t.Errorf("no witness in %v", row)
		}
	}
	if tally.Rows != 62 || tally.Statuses[Failed] != 8 || tally.Exit != task.ExitBadInput || !cmp.Equal(tally.Verdicts, verdicts) {
		t.Errorf("the tally is %+v, and the file has %v", tally, verdicts)
	}
}

func TestRealTablesHaveTheirKnownValues(t *testing.T) {
	stack := task.Spec{Input: testenv.Data(t, "tables/kurtosis.npy"), Stack: true}
	table := task.Spec{Input: testenv.Data(t, "tables/two-doublets.poly"), Table: testenv.Data(t, "tables/two-doublets.csv")}
	for _, c := range []struct {
		spec         task.Spec
		file, column string
		verdictOnly  bool
	}{{stack, "kurtosis", "z_min", false}, {stack, "kurtosis", "z_max", false}, {table, "two-doublets", "z_min", false}, {table, "two-doublets", "z_min", true}} {
		known, s, out := testenv.Table(t, "tables/"+c.file+".tsv"), c.spec, t.TempDir()+"/out.csv"
		if testing.Short() {
			known = known[:20]
		}
		s.Task, s.Options = task.Eig, wtensor.Options{Kind: "z", Min: c.column == "z_min", VerdictOnly: c.verdictOnly}
		tally, err := Run(t.Context(), s, task.Env{}, Range{Count: len(known)}, Files{Results: out})
		if err != nil || tally.Rows != len(known) || tally.Exit != task.ExitAnswered {
			t.Fatalf("%s: %+v: %v", c.file, tally, err)
		}
		for i, row := range records(t, out) {
			want := number(t, known[i][c.column])
			sign, slack := map[bool]string{true: "positive", false: "negative"}[want > 0], 1e-10*max(1, math.Abs(want))
			if !s.Min {
				sign = ""
			}
			if row["row"]+row["point"] != known[i]["row"]+known[i]["point"] || row["verdict"] != sign || (row["value"] != "") != (row["status"] == "optimal") ||
				number(t, row["lower"]) > want+slack || number(t, row["upper"]) < want-slack || !c.verdictOnly && math.Abs(number(t, row["value"])-want) > 1e-6 {
				t.Errorf("%s of %s is %v in %v", c.column, c.file, want, row)
			}
		}
	}
}

var allFiles = Files{Results: "out.csv", Vectors: "vectors.csv", Certificate: "proof.jsonl"}

func contents(t *testing.T, files Files) []string {
	t.Helper()
	return []string{read(t, files.Results), read(t, files.Vectors), read(t, files.Certificate)}
}

func TestRangesJoinToTheWholeOnAnyNumberOfThreads(t *testing.T) {
	s := scan(t, task.Eig, couplings(30))
	run(t, s, allFiles)
	whole, joined := contents(t, allFiles), make([]string, fileCount)
	for i, r := range []Range{{0, 1}, {1, 12}, {13, 0}, {30, 5}, {40, 0}} {
		s.Threads = i % 2
		if _, err := Run(t.Context(), s, task.Env{}, r, allFiles); err != nil {
			t.Fatal(err)
		}
		for j, text := range contents(t, allFiles) {
			if i > 0 {
				_, text, _ = strings.Cut(text, "\n")
			}
			joined[j] += text
		}
	}
	if n, err := Len(s); n != 30 || err != nil || !slices.Equal(whole, joined) {
		t.Errorf("%d rows, %v:\n%s", n, err, cmp.Diff(whole, joined))
	}
}

func TestJSONHasTheFieldsOfTheCSV(t *testing.T) {
	s := scan(t, task.Eig, "Status,c,value,input_value,vector,é\"\\\n007,-1,\"a,\"\"b\"\"\",,\\,\t\n1e3,,,,,\n")
	run(t, s, Files{Results: "out.csv"})
	run(t, s, Files{Results: "out.jsonl", JSON: true, VectorColumns: true})
	rows := records(t, "out.csv")
	for i, line := range slices.Collect(strings.Lines(read(t, "out.jsonl"))) {
		var object map[string]any
		decoder := json.NewDecoder(strings.NewReader(line))
		if decoder.UseNumber(); decoder.Decode(&object) != nil || len(object) != 14 || len(rows[i]) != 12 {
			t.Fatalf("%s beside %v", line, rows[i])
		}
		for _, name := range []string{"input_Status", "c", "input_value", "input_value_2", "status", "verdict", "value", "lower", "upper", "note"} {
			if got, has := object[name]; !has || got == nil && rows[i][name] != "" || got != nil && fmt.Sprint(got) != rows[i][name] {
				t.Errorf("%s is %v, and %q in the CSV", name, got, rows[i][name])
			}
		}
		if vector, _ := object["vector"].([]any); len(vector) != 2*(1-i) || object["input_Status"] != []string{"007", "1e3"}[i] {
			t.Errorf("row %d is %s", i+1, line)
		}
	}
}

func TestNoTwoColumnsShareAName(t *testing.T) {
	words, random := []string{"", "a", "a_2", "note", "Note", "input_note", "input_note_2", "vector_x", "_2"}, rand.New(rand.NewPCG(5, 6))
	for range 2000 {
		var names []string
		for range random.IntN(7) {
			names = append(names, words[random.IntN(len(words))])
		}
		carried := carriedNames(names, []string{"note", "vector_x"})
		header := slices.Sorted(slices.Values(append([]string{"note", "Note", "vector_x"}, carried...)))
		if first := slices.Index(names, "a_2"); len(slices.Compact(header)) != len(names)+3 || first >= 0 && carried[first] != "a_2" {
			t.Fatalf("%q became %q", names, carried)
		}
	}
}

// hooked is the Go solver, which first calls a function.
type hooked struct {
	ipm.Solver
	before func(context.Context)
}

func (h hooked) Solve(ctx context.Context, p *sdp.Problem, s sdp.Settings) (*sdp.Solution, error) {
	h.before(ctx)
	return h.Solver.Solve(ctx, p, s)
}

func TestARowThatPanicsOrRunsOutOfTimeCostsOnlyItself(t *testing.T) {
	for _, c := range []struct {
		before func(context.Context)
		note   string
		exit   int
	}{
		{func(context.Context) { panic("a mistake") }, "a mistake", task.ExitFailed},
		{func(ctx context.Context) { <-ctx.Done() }, "stopped early", task.ExitBadInput},
	} {
		s := scan(t, task.Eig, "c\n-1\nword\n-3\n")
		if s.Solver, s.Threads = "go", 1; c.exit != task.ExitFailed {
			s.Timeout = task.Timeout(300 * time.Millisecond)
		}
		calls := 0
		env := task.Env{Solvers: []sdp.Solver{hooked{before: func(ctx context.Context) {
			if calls++; calls == 1 {
				c.before(ctx)
			}
		}}}}
		tally, err := Run(t.Context(), s, env, Range{}, allFiles)
		if err != nil {
			t.Fatal(err)
		}
		rows := records(t, "out.csv")
		if tally.Exit != c.exit || !strings.Contains(rows[0]["note"], c.note) || rows[2]["verdict"] != "negative" {
			t.Errorf("%+v: %v", tally, rows)
		}
		if v, err := verify(t, s, read(t, "proof.jsonl")); err != nil || v.Unreadable != 1 || (v.Unproved == 1) != (c.exit == task.ExitFailed) {
			t.Errorf("%+v: %v", v, err)
		}
	}
}

func TestBadInputLeavesAFinishedFileAlone(t *testing.T) {
	s := scan(t, task.Eig, "d\n1\n")
	write(t, "out.csv", "kept")
	_, err := Run(t.Context(), s, task.Env{}, Range{}, allFiles)
	if left, _ := os.ReadDir("."); !errors.Is(err, fault.ErrInput) || read(t, "out.csv") != "kept" || len(left) != 3 {
		t.Errorf("%v, and the folder has %v", err, left)
	}
}

func TestTheBarShowsTheTimeLeftAtThisRunsPace(t *testing.T) {
	got := (&progress{first: 40, total: 100}).text(50, 20*time.Second)
	if want := "[##########          ] 50 of 100 rows, 1m40s left"; got != want {
		t.Errorf("got %q", got)
	}
}

func TestACellThatIsAFormulaStaysText(t *testing.T) {
	run(t, scan(t, task.Eig, "=a,c\n@b,-1\n"), Files{Results: "out.csv", Vectors: "vectors.csv"})
	for _, path := range []string{"out.csv", "vectors.csv"} {
		if text := []byte(read(t, path)); !bytes.HasPrefix(text, []byte("'=a,c,")) || !bytes.Contains(text, []byte("\n'@b,-1,")) {
			t.Errorf("%s has %s", path, text)
		}
	}
}

func TestTheNoteOnRoundingIsSaidOnceAndLeavesTheRowsClean(t *testing.T) {
	folder := t.TempDir()
	s := task.Spec{Task: task.Eig, Input: filepath.Join(folder, "stack.npy"), Stack: true}
	header := fmt.Sprintf("%-117s\n", "{'descr': '<f8', 'fortran_order': False, 'shape': (3, 2, 2), }")
	data, err := binary.Append(nil, binary.LittleEndian, []float64{2, 1, 1 + 0x1p-52, 2, 2, 1, 1, 2, 0, 3, 3 + 0x1p-51, 0})
	if err != nil {
		t.Fatal(err)
	}
	write(t, s.Input, "\x93NUMPY\x01\x00\x76\x00"+header+string(data))
	results, said := filepath.Join(folder, "results.csv"), 0
	env := task.Env{Note: func(note string) { said += strings.Count(note, "only by rounding") }}
	if _, err := Run(t.Context(), s, env, Range{}, Files{Results: results}); err != nil || said != 1 {
		t.Fatalf("the note was said %d times; %v", said, err)
	}
	for _, row := range records(t, results) {
		if row["note"] != "" || math.Abs(number(t, row["value"])-3) > 1e-12 {
			t.Errorf("got %v", row)
		}
	}
}

func TestANegativeNumberWithADecimalCommaIsCarriedAsItIs(t *testing.T) {
	run(t, scan(t, task.Eig, "name;c\n-1,5+A1;-0,25\n"), Files{Results: "out.csv"})
	if row := records(t, "out.csv")[0]; row["c"] != "-0,25" || row["name"] != "'-1,5+A1" {
		t.Errorf("got %v", row)
	}
}

func TestAValueWithNoProvedSignIsZero(t *testing.T) {
	run(t, scan(t, task.Copositive, "c\n-1.99999999999999999999\n-2\n"), Files{Results: "out.csv"})
	for _, row := range records(t, "out.csv") {
		if row["status"] != "optimal" || row["value"] != "0" {
			t.Errorf("got %v", row)
		}
	}
}

func TestARowHasANoteOnItsVectorOnlyWhereThatIsWritten(t *testing.T) {
	s := scan(t, task.Eig, "c\n1\n")
	s.Kind, s.Min = "z", false
	for _, withVector := range []bool{false, true} {
		run(t, s, Files{Results: "out.csv", VectorColumns: withVector})
		if note := records(t, "out.csv")[0]["note"]; strings.Contains(note, "is 0 in all but") != withVector {
			t.Errorf("with the vector %t, the note is %q", withVector, note)
		}
	}
}
