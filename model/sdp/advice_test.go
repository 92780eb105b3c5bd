package sdp_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/wtensor/wtensor/model/sdp"
)

func TestFollowingAdviceGivesTheIntendedSDP(t *testing.T) {
	const intended = "1\n2\n2 1\n1\n0 1 1 2 3\n1 1 1 1 1\n1 1 2 2 1\n1 2 1 1 1\n"
	want, err := sdp.ReadProblem(strings.NewReader(intended), "a.dat-s")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		text, advice string
		// edits are the pairs of old and new text that the advice calls for.
		edits []string
	}{
		{intended + "*INTEGER\n*1\n", "delete this line to solve the relaxation, whose optimum is only a lower bound", []string{"*INTEGER\n", ""}},
		{intended + "end of data\n", "put * before it if the rest of the line is no part", []string{"end", "*end"}},
		{intended + "0 1 2 1 3\n", "drop a copy or a mirror image", []string{"0 1 2 1 3\n", ""}},
		{strings.Replace(intended, "2 3\n", "2 1\n0 1 1 2 2\n", 1), "add up the terms", []string{"2 1\n0 1 1 2 2\n", "2 3\n"}},
		{strings.Replace(intended, "2 1\n", "-2 1\n", 1), "a positive size if it is a full matrix", []string{"-2", "2"}},
		{"1\n3\n2 0 1\n1\n0 1 1 2 3\n1 1 1 1 1\n1 1 2 2 1\n1 3 1 1 1\n", "the numbers of the later ones", []string{"3\n2 0 1", "2\n2 1", "1 3 1", "1 2 1"}},
		{"1\n2\n2 1\n1\n{0 6}\n{0 0} {0}\n{1 0}\n{0 1} {1}\n", "give both their mean", []string{"{0 6}\n{0 0}", "{0 3}\n{3 0}"}},
	} {
		if _, err := sdp.ReadProblem(strings.NewReader(c.text), "a"); err == nil || !strings.Contains(err.Error(), c.advice) {
			t.Errorf("%q: %v; want %q", c.text, err, c.advice)
		}
		got, err := sdp.ReadProblem(strings.NewReader(strings.NewReplacer(c.edits...).Replace(c.text)), "a")
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("after %q: %v\n%s", c.advice, err, diff)
		}
	}
}

func TestTheNameSettlesAFileThatReadsBothWays(t *testing.T) {
	const text = "4\n1\n1\n1 1 1 1\n0 1 1 1 1\n"
	if _, err := sdp.ReadProblem(strings.NewReader(text), "a"); err == nil || !strings.Contains(err.Error(), ".dat-s if it is sparse") {
		t.Errorf("the error is %v", err)
	}
	for name, entries := range map[string]int{"a.dat-s": 1, "a.dat-s.gz": 1, "a.dat": 4, "A.DAT.GZ": 4} {
		if p, err := sdp.ReadProblem(strings.NewReader(text), name); err != nil || len(p.Entries) != entries {
			t.Errorf("%s: %+v, %v", name, p, err)
		}
	}
}
