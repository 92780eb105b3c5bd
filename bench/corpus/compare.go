package main

import (
	"fmt"
	"math"
	"time"
)

// Smaller differences than these are noise.
const (
	cpuFloor   = 30 * time.Millisecond
	wallFloor  = 100 * time.Millisecond
	widthFloor = 1e-7 // of the bounds' size
)

// What is not listed has rank 0.
var (
	statusRank  = map[string]int{timedOut: 1, "bounded": 2, "optimal": 3, "no-real-eigenvalue": 3}
	verdictRank = map[string]int{"boundary": 1, "copositive": 2, "not-copositive": 2}
)

// contradicts reports that the two cannot both be right.
func contradicts(a, b answer) bool {
	aLower, aUpper := a.interval()
	bLower, bUpper := b.interval()
	denies := func(a, b answer) bool {
		return a.Status == "no-real-eigenvalue" && b.Lower != nil && b.Upper != nil ||
			a.Verdict == "copositive" && b.Verdict == "not-copositive"
	}
	return aLower > bUpper || bLower > aUpper || denies(a, b) || denies(b, a)
}

// loss names the gravest way in which now proves less than was, if there is one.
func loss(was, now answer) string {
	lower, upper := was.interval()
	newLower, newUpper := now.interval()
	switch {
	case contradicts(was, now):
		return "WRONG"
	case verdictRank[now.Verdict] < verdictRank[was.Verdict]:
		return "worse verdict"
	case verdictRank[now.Verdict] > verdictRank[was.Verdict]:
		return "" // The verdict is the answer, whatever becomes of the margin.
	case statusRank[now.Status] < statusRank[was.Status]:
		return "worse status"
	case !now.closed() && newUpper-newLower > 2*(upper-lower)+widthFloor*max(math.Abs(lower), math.Abs(upper)):
		return "wider"
	case lower == upper && newLower < newUpper:
		return "not exact"
	case was.Identity != nil && now.Identity == nil:
		return "no identity"
	case now.VectorOpen && !was.VectorOpen:
		return "open vector"
	case len(now.Components) < len(was.Components):
		return "fewer components"
	}
	for i := range min(len(was.Components), len(now.Components)) {
		if kind := loss(was.Components[i], now.Components[i]); kind != "" {
			return fmt.Sprintf("%s in component %d", kind, i+1)
		}
	}
	return ""
}

func slower(was, now answer) bool {
	return now.cpu > 2*was.cpu+cpuFloor || now.wall > 2*was.wall+wallFloor
}

// faults lists the ways in which now is worse than was.
func faults(was, now answer) (list []string) {
	if was.Status == failed {
		return nil
	}
	if kind := loss(was, now); kind != "" {
		list = append(list, fmt.Sprintf("%s: was %v, is %v", kind, was, now))
	}
	if slower(was, now) {
		list = append(list, fmt.Sprintf("slower: was %s, is %s", was.times(), now.times()))
	}
	return list
}

// measure runs both programs. While the new one seems slower it runs them
// again, and keeps the least times, since a busy machine only ever adds to them.
func measure(args []string) (was, now answer, err error) {
	var both [2]answer
	for round := range 4 {
		for i, program := range []string{*oldProgram, *newProgram} {
			a, err := run(program, args)
			if err != nil {
				return was, now, err
			}
			if round > 0 {
				a.cpu, a.wall = min(a.cpu, both[i].cpu), min(a.wall, both[i].wall)
			}
			if round == 0 || both[i].Status == timedOut {
				both[i] = a
			}
			both[i].cpu, both[i].wall = a.cpu, a.wall
		}
		was, now = both[0], both[1]
		// Long runs vary less, and cost more to repeat.
		if was.Status == failed || !slower(was, now) || round > 0 && now.wall > 3*time.Second {
			break
		}
	}
	return was, now, nil
}
