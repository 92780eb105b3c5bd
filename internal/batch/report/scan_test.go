package report

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const resultColumns = "status,verdict,value,lower,upper,note\n"

func drawScan(t *testing.T, table string) *scan {
	t.Helper()
	path, s := filepath.Join(t.TempDir(), "rows.csv"), &scan{Row: Row{Counts: &RowCounts{Rows: strings.Count(table, "\n") - 1}}}
	if err := os.WriteFile(path, []byte(table), 0o666); err != nil {
		t.Fatal(err)
	}
	if err := s.draw(path, mapCells/3); err != nil {
		t.Fatal(err)
	}
	return s
}

// holds reads the description of a cell.
func holds(cell string, x float64) bool {
	number := func(text string) float64 { x, _ := strconv.ParseFloat(text, 64); return x }
	switch words := strings.Fields(cell); {
	case cell == "no number":
		return math.IsNaN(x)
	case words[0] == "below":
		return x < number(words[1])
	case words[0] == "above":
		return x > number(words[1])
	default:
		return number(words[0]) <= x && x <= number(words[len(words)-1])
	}
}

func TestAMapShowsJustTheKindsInEachCell(t *testing.T) {
	const columns = 16
	random, table := rand.New(rand.NewPCG(1, 2)), &strings.Builder{}
	table.WriteString(strings.Repeat("c,", columns) + resultColumns)
	points, labels := make([][columns]float64, 3000), make([]string, 3000)
	for i := range points {
		for k := range columns {
			x := random.NormFloat64()
			points[i][k] = []float64{x, math.Exp(5 * x), math.Round(x) + 0.5, 1 / x / x / x, 1e9 + x}[k%5]
			if random.IntN(500) == 0 {
				points[i][k] = math.NaN()
			}
			fmt.Fprint(table, points[i][k], ",")
		}
		if labels[i] = []string{"copositive", "not-copositive"}[random.IntN(2)]; i == 1234 {
			labels[i] = "boundary"
		}
		fmt.Fprintf(table, "optimal,%s,,,,\n", labels[i])
	}
	var m struct {
		pairMap
		Layers [][]string
	}
	data := drawScan(t, table.String()).Map.Data
	if err := json.Unmarshal([]byte(data), &m); err != nil || len(m.Axes) != columns || len(data) > 500_000 {
		t.Fatalf("%v, with %d axes in %d bytes", err, len(m.Axes), len(data))
	}
	cells := make([][columns]int, len(points))
	for i, point := range points {
		for k, x := range point {
			if cells[i][k] = slices.IndexFunc(m.Axes[k].Cells, func(cell string) bool { return holds(cell, x) }); cells[i][k] < 0 {
				t.Fatalf("%v is in none of %q", x, m.Axes[k].Cells)
			}
		}
	}
	runs := regexp.MustCompile(`\d+\D`)
	for a := range columns {
		for b := range a {
			for k, kind := range m.Kinds {
				layer := runs.ReplaceAllStringFunc(m.Layers[a*(a-1)/2+b][k], func(run string) string {
					n, _ := strconv.Atoi(run[:len(run)-1])
					return strings.Repeat(run[len(run)-1:], n)
				})
				want := make([]bool, len(m.Axes[a].Cells)*len(m.Axes[b].Cells))
				for i, at := range cells {
					if labels[i] == kind.Label {
						want[at[a]*len(m.Axes[b].Cells)+at[b]] = true
					}
				}
				if !slices.EqualFunc([]byte(layer), want, func(letter byte, has bool) bool { return has == (letter != 'a') }) {
					t.Fatalf("columns %d and %d have a wrong layer for %s", a, b, kind.Label)
				}
			}
		}
	}
}

func TestAHistogramSaysWhatItLeavesOut(t *testing.T) {
	for values, want := range map[string]string{
		"2":                               "1 row, from about 2 to 2. Left out: 1 row",
		"0 0":                             "2 rows, from about 0 to 0.",
		"1e-320 5e-324":                   "2 rows",
		"1e-300 1 2 1e300":                "4 rows",
		"-1.7e308 1.7e308":                "2 rows",
		"1e250 2e250":                     "2 outliers above",
		"1 1.0000000001":                  "2 rows",
		"1 1 1 1 1 1 1 1 1 -5":            "1 outlier below",
		"-1e9 1 2 3 4 5 6 7 8 9 1e9 1e12": "1 outlier below",
	} {
		table := "row," + resultColumns + "0,bounded,,,1,2,\n"
		for i, value := range strings.Fields(values) {
			table += fmt.Sprintf("%d,optimal,,%s,,,\n", i+1, value)
		}
		if f := drawScan(t, table).Histogram; !strings.Contains(f.Caption, want) || strings.Contains(string(f.SVG), "NaN") {
			t.Errorf("%s has the caption %q, want %q", values, f.Caption, want)
		}
	}
	if s := drawScan(t, "row,"+resultColumns+"1,pending,,,,,\n2,pending,,,,,\n"); s.Histogram != nil || s.Map != nil {
		t.Errorf("rows without numbers give %+v", s)
	}
}

func TestNamesOfColumnsStayText(t *testing.T) {
	s := drawScan(t, `"""></figure><script>alert(1)</script>",{{.}},`+resultColumns+"'-2/3,\"1,5\",optimal,,,,,\n1,2,failed,,,,,\n")
	var text strings.Builder
	p := &page{Sections: []*section{{Scans: []*scan{s}}}}
	if err := p.write(&text); err != nil || strings.Contains(text.String(), "<script") || !strings.Contains(text.String(), "alert(1)") {
		t.Errorf("%v\n%s", err, &text)
	}
	if !strings.Contains(s.Map.Data, `["-0.6666666666666666","1"]`) || !strings.Contains(s.Map.Data, `["1.5","2"]`) || !strings.Contains(s.Map.Caption, "the status") {
		t.Errorf("%+v", s.Map)
	}
}
