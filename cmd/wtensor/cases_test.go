package main

import (
	"encoding/json"
	"math"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/wtensor/wtensor/internal/testenv"
)

var (
	firstNumber = regexp.MustCompile(`-?\d[\d.]*`)
	firstAdvice = regexp.MustCompile(`pass ((?:--\S+ \S+ )+)`)
	verdictWord = regexp.MustCompile(`^(not-)?copositive`)
)

// causes has a word from the refusal of each case that must be refused.
var causes = map[string]string{
	"inhomogeneous.poly": "homogenise", "integer.dat-s": "*INTEGER", "rank1.dat-s": "*RANK1",
	"fortran-overflow.dat-s": ":5: ", "plain.cbf": "CBF", "sedumi.mat": "SeDuMi",
}

// The table says in words what is right for files that other programs wrote.
func TestFilesOfOtherPrograms(t *testing.T) {
	for _, row := range testenv.Table(t, "cases/files.tsv") {
		t.Run(row["file"], func(t *testing.T) {
			run := func(flags string) (stdout []byte, stderr string) {
				var messages strings.Builder
				command := exec.Command("wtensor", append(strings.Fields(row["command"]+" --json "+flags), testenv.Data(t, "cases/"+row["file"]))...)
				command.Stderr = &messages
				stdout, _ = command.Output() // what it printed is judged
				return stdout, messages.String()
			}
			right := row["right"]
			out, messages := run("")
			if strings.HasPrefix(right, "a refusal") {
				if cause := causes[row["file"]]; cause == "" || !strings.Contains(messages, cause) || strings.Contains(string(out), `"status"`) {
					t.Fatalf("want %s, got %s%s", right, out, messages)
				}
				return
			}
			if advice := firstAdvice.FindStringSubmatch(messages); advice != nil && strings.Contains(right, "or a refusal") {
				out, messages = run(advice[1])
			}
			var got struct {
				Value, Objective *float64
				Verdict          string
				Runs             []struct{ Objective *float64 }
			}
			if err := json.Unmarshal(out, &got); err != nil {
				t.Fatal(err, messages)
			}
			if got.Runs != nil {
				got.Objective = got.Runs[0].Objective
			}
			if verdict := verdictWord.FindString(right); verdict != "" && got.Verdict != verdict {
				t.Errorf("the verdict is %q, want %s", got.Verdict, right)
			}
			if row["file"] == "couplings.poly" { // its number is a coupling
				return
			}
			want, _ := strconv.ParseFloat(firstNumber.FindString(right), 64)
			value, tolerance := got.Value, 1e-10
			if value == nil {
				value, tolerance = got.Objective, 1e-6
			}
			if value == nil || math.Abs(*value-want) > tolerance*max(1, math.Abs(want)) {
				t.Errorf("want %s, got %s%s", right, out, messages)
			}
		})
	}
}
