package textio

import (
	"bufio"
	"encoding/csv"
	"slices"
	"strings"
	"testing"
)

func TestNoSpreadsheetSplitsACell(t *testing.T) {
	cells := []string{"-1.5", "", "a b", "a;=1+1", "a\t=1+1", "a,b", `a"b`, " a", "a\nb"}
	var text strings.Builder
	w := bufio.NewWriter(&text)
	if err := WriteRow(w, cells); err != nil || w.Flush() != nil {
		t.Fatal(err)
	}
	const want = "-1.5,,a b,\"a;=1+1\",\"a\t=1+1\",\"a,b\",\"a\"\"b\",\" a\",\"a\nb\"\n"
	if read, err := csv.NewReader(strings.NewReader(text.String())).Read(); text.String() != want || !slices.Equal(read, cells) {
		t.Errorf("wrote %q, which reads as %q, %v", text.String(), read, err)
	}
}
