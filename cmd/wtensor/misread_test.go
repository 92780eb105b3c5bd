package main

import (
	"encoding/json"
	"math"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/wtensor/wtensor/internal/testenv"
)

// An outcome is what a row of the table asks for, where that is more than a number.
type outcome struct {
	exit int
	// says is in the refusal, or in a note of the JSON object, and lacks is in neither.
	says, lacks string
	verdict     string
}

var outcomes = map[string]outcome{
	"order-product.csv":         {says: "--format incidences"},
	"nan-weight.csv":            {exit: 2, says: `:2: the weight "NaN"`},
	"two-components.edges":      {says: "lives on one"},
	"struct-and-matrix.mat":     {exit: 2, says: "--array X.data, or --array U"},
	"sparse-duplicates.mat":     {exit: 2, says: "(2,1)", lacks: "line 0"},
	"weighted-incidence.csv":    {exit: 2, says: "--format incidence-matrix"},
	"big-edges.csv":             {exit: 2, says: "no edge is small enough"},
	"huge-integers.txt":         {exit: 2, says: "... is outside the magnitudes"},
	"hypergraphx.json":          {exit: 2, says: "hypergraphx's JSON"},
	"node-link.json":            {exit: 2, says: "networkx's JSON"},
	"metis-c4.graph":            {exit: 2, says: "METIS", lacks: "hgr"},
	"sage.poly":                 {verdict: "copositive"},
	"order66.poly":              {verdict: "copositive"},
	"verdict-perron.poly":       {verdict: "not-copositive"},
	"zero-claims-positive.json": {exit: 1},
	"zero-two-claims.json":      {exit: 1},
	"indefinite-set.json":       {says: "z", verdict: "copositive"},
	"wide-range.poly":           {exit: -1, lacks: "NaN"},
}

func TestFilesThatAreEasilyMisread(t *testing.T) {
	for _, row := range testenv.Table(t, "misread/expected.tsv") {
		words, name := strings.Fields(row["command"]), row["file"]
		if words[0] == "verify" {
			name = words[1]
		}
		t.Run(name, func(t *testing.T) {
			var messages strings.Builder
			command := exec.Command("wtensor", append([]string{words[0], row["file"], "--json", "--quiet"}, words[1:]...)...)
			command.Dir, command.Stderr = filepath.Dir(testenv.Data(t, "misread/"+row["file"])), &messages
			out, _ := command.Output() // the exit code is judged below
			var got struct {
				Value, Lower, Upper float64
				Verdict             string
				Notes               []string
			}
			want, isOutcome := outcomes[name]
			if err := json.Unmarshal(out, &got); err != nil && want.exit != 2 {
				t.Fatal(err, messages.String())
			}
			said, exit := messages.String()+strings.Join(got.Notes, "\n"), command.ProcessState.ExitCode()
			if want.exit >= 0 && exit != want.exit || got.Verdict != want.verdict || !strings.Contains(said, want.says) || want.lacks != "" && strings.Contains(said, want.lacks) {
				t.Errorf("want %s, got exit code %d, %s%s", row["right"], exit, out, said)
			}
			if name == "wide-range.poly" && (got.Lower < -1.7e-20 || got.Lower >= 0 || got.Upper > 0) {
				t.Errorf("want %s, got %s", row["right"], out)
			}
			digits := firstNumber.FindString(row["right"])
			value, _ := strconv.ParseFloat(digits, 64)
			if tolerance := math.Pow(10, -max(3, float64(len(digits)-3))); !isOutcome && (digits == "" || math.Abs(got.Value-value) > tolerance) {
				t.Errorf("want %s, got %s", row["right"], out)
			}
		})
	}
}
