package main

import (
	"encoding/json"
	"strings"
	"testing"
	"time"
)

func TestWhatIsListed(t *testing.T) {
	const (
		closed = `"status":"optimal","lower":1,"upper":1.00000001`
		open   = `"status":"bounded","lower":1,"upper":2`
		none   = `"status":"no-real-eigenvalue"`
	)
	for _, c := range []struct{ was, now, want string }{
		{closed, closed, ""},
		{open, closed, ""},
		{closed, open, "worse status"},
		{open, `"status":"timeout","lower":1,"upper":2`, "worse status"},
		{open, `"status":"error"`, "worse status"},
		{`"status":"error"`, `"status":"error"`, ""},
		{closed, `"status":"optimal","lower":1.00000001,"upper":1.00000009`, ""},
		{closed, `"status":"optimal","lower":1.00000002,"upper":1.00000003`, "WRONG"},
		{open, `"status":"bounded","upper":0.5`, "WRONG"},
		{open, none, "WRONG"},
		{none, closed, "WRONG"},
		{`"status":"bounded","upper":2`, none, ""},
		{open, `"status":"bounded","lower":1,"upper":2.9`, ""},
		{open, `"status":"bounded","lower":1,"upper":3.1`, "wider"},
		{open, `"status":"bounded","upper":2`, "wider"},
		{`"verdict":"copositive"`, `"verdict":"not-copositive"`, "WRONG"},
		{`"verdict":"copositive"`, `"verdict":"boundary"`, "worse verdict"},
		{`"verdict":"boundary"`, `"verdict":"undecided"`, "worse verdict"},
		{`"verdict":"boundary",` + closed, `"verdict":"copositive",` + open, ""},
		{closed + `,"identity":{"text":"x^2"}`, closed, "no identity"},
		{closed, closed + `,"vector_open":true`, "open vector"},
		{`"components":[{` + closed + `}]`, `"components":[{` + open + `}]`, "worse status in component 1"},
	} {
		var was, now answer
		for a, fields := range map[*answer]string{&was: c.was, &now: c.now} {
			if err := json.Unmarshal([]byte("{"+fields+"}"), a); err != nil {
				t.Fatal(err)
			}
		}
		if got, _, _ := strings.Cut(strings.Join(faults(was, now), ""), ":"); got != c.want {
			t.Errorf("from %s to %s: listed as %q, want %q", c.was, c.now, got, c.want)
		}
	}
}

func TestSlowerMeansTwiceAndMoreThanNoise(t *testing.T) {
	const ms = time.Millisecond
	for _, c := range []struct {
		was, cpu, wall time.Duration
		want           bool
	}{
		{2 * ms, 20 * ms, 20 * ms, false},
		{1000 * ms, 2000 * ms, 2000 * ms, false},
		{1000 * ms, 2200 * ms, 1000 * ms, true},
		{1000 * ms, 1000 * ms, 2200 * ms, true},
	} {
		if got := faults(answer{cpu: c.was, wall: c.was}, answer{cpu: c.cpu, wall: c.wall}); (got != nil) != c.want {
			t.Errorf("%+v: listed %q", c, got)
		}
	}
}
