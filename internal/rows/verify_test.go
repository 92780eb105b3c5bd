package rows

import (
	"errors"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/proof/certificate"
	"github.com/wtensor/wtensor/internal/task"
)

// verify leaves the proved bounds in proved.csv.
func verify(t *testing.T, s task.Spec, text string) (*Verified, error) {
	head, lines, err := certificate.ReadHead(strings.NewReader(text))
	if head == nil {
		return nil, errors.Join(err, errors.New("no head"))
	}
	var proved strings.Builder
	defer func() { write(t, "proved.csv", proved.String()) }()
	return Verify(t.Context(), s, task.Env{}, head, lines, &proved)
}

// The sample has three proved rows, one that gave no tensor, and one without a proof.
func TestAStoredCertificateVerifies(t *testing.T) {
	table, text := read(t, "testdata/table.csv"), read(t, "testdata/table.v6.jsonl")
	v, err := verify(t, scan(t, task.Copositive, table), text)
	if err != nil || v.Rows != 5 || v.Verdicts["copositive"] != 2 || v.Verdicts["not-copositive"] != 1 || v.Unreadable != 1 || v.Unproved != 1 {
		t.Errorf("%+v: %v", v, err)
	}
	if _, err := wtensor.ReadCertificate(strings.NewReader(text)); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), "rows of a table") {
		t.Errorf("as one certificate it gives %v", err)
	}
}

func TestACertificateHoldsOnlyForItsRowsInTheirOrder(t *testing.T) {
	const table = "c\n-1\n-3\nword\n-1\n"
	s := scan(t, task.Eig, table)
	run(t, s, allFiles)
	text := read(t, allFiles.Certificate)
	lines := slices.Collect(strings.Lines(text))
	pick := func(indices ...int) (picked string) {
		for _, i := range indices {
			picked += lines[i]
		}
		return picked
	}
	inRow := func(row int, old, changed string) string {
		return strings.Replace(text, lines[row], strings.Replace(lines[row], old, changed, 1), 1)
	}
	for _, c := range []struct{ table, text, cause string }{
		{table, pick(0), "row 1: the certificate ends"},
		{table, pick(0, 1, 2, 3), "row 4: the certificate ends"},
		{table, text[:len(text)-9], "row 4: the certificate is cut off"},
		{table, pick(0, 1, 3, 4), "row 2: the certificate has row 3"},
		{table, pick(0, 4, 2, 3, 1), "row 1: the certificate has row 4"},
		{table, pick(0, 1, 2, 3, 1), "row 4: the certificate has row 1"},
		{table, pick(0, 1, 2, 3, 4, 4), "row 5: the certificate goes on"},
		{table, pick(0, 1, 0, 2, 3, 4), "row 2: the certificate is cut off or damaged"},
		{table, pick(0, 1) + `{"row":2}` + "\n" + pick(3, 4), "row 2: the certificate is for another tensor"},
		{table, inRow(0, "smallest", "largest"), "row 1: its certificate is about the question"},
		{table, inRow(0, `"version":6`, `"version":5`), "damaged"},
		{table, inRow(0, `"version":6`, `"version":99`), "newer wtensor"},
		{table, inRow(0, `{`, `{"lower":1,`), "damaged"},
		{table, inRow(2, `{`, `{"verdict":"positive",`), "row 2: the certificate is cut off or damaged"},
		{table, inRow(2, `{`, `{"row":2,`), "repeated"},
		{table, inRow(2, `{`, `{"tensor_sha256":"0",`), "no check would look at"},
		{table, inRow(2, `"reading":{}`, `"reading":{"set":"c=1"}`), "no check would look at"},
		{table, inRow(2, `"format"`, `"sdp_sha256":"0","format"`), "surplus"},
		{table, inRow(2, `"lower":-`, `"lower":`), "row 2: the certificate claims the lower bound"},
		{table + "1\n", text, "row 5: the certificate ends"},
		{"c\n-1\n-3\nword\n", text, "row 4: the certificate goes on"},
		{"c\n-1\n-3.01\nword\n-1\n", text, "row 2: the certificate is for another tensor"},
		{"c\n-1\n-3\n5\n-1\n", text, "row 3: the certificate is for another tensor"},
		{"c\n-1\nword\nword\n-1\n", text, "row 2: the certificate is for a tensor"},
		{"c\nword\n", pick(0) + `{"row":1}`, "claims nothing"},
	} {
		write(t, "table.csv", c.table)
		if _, err := verify(t, s, c.text); err == nil || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("want %q, got %v", c.cause, err)
		}
	}
}

func TestDamagedEvidenceProvesNothingFalse(t *testing.T) {
	s := scan(t, task.Eig, "c\n-1\n-3\n-2\n")
	run(t, s, allFiles)
	text, random, passed := read(t, allFiles.Certificate), rand.New(rand.NewPCG(9, 10)), 0
	// With claims that anything proves, it is the evidence alone that gives the bounds.
	text = regexp.MustCompile(`"lower":[^,]*,"upper":[^,]*`).ReplaceAllString(text, `"lower":-1e300,"upper":null`)
	numbers := regexp.MustCompile(`[:,\[](-?\d[\d.e+-]*)`).FindAllStringSubmatchIndex(text, -1)
	for range 400 {
		at := numbers[random.IntN(len(numbers))]
		other := []string{"0", "1", "-1", "2", "0.51", "1e-300", "1e300", "null", "-" + text[at[2]:at[3]]}[random.IntN(9)]
		if _, err := verify(t, s, text[:at[2]]+other+text[at[3]:]); err != nil {
			if strings.Contains(err.Error(), "internal error") {
				t.Error(err)
			}
			continue
		}
		passed++
		for _, row := range records(t, "proved.csv") {
			want := 1 + number(t, row["c"])/2
			if row["lower"] != "" && number(t, row["lower"]) > want || row["upper"] != "" && number(t, row["upper"]) < want {
				t.Errorf("with %s for %s: %v", other, text[at[2]:at[3]], row)
			}
		}
	}
	if passed < 20 || passed > 380 {
		t.Errorf("%d damaged files passed", passed)
	}
}
