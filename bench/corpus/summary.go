package main

import (
	"fmt"
	"slices"
	"time"
)

type pair struct {
	group    string
	was, now answer
}

type summary []pair

func (s *summary) compare(p problem, args []string) ([]string, error) {
	was, now, err := measure(args)
	if err != nil {
		return nil, err
	}
	if *verbose {
		fmt.Printf("# %s\twas %v\t%s\tis %v\t%s\n", p.name(), was, was.times(), now, now.times())
	}
	*s = append(*s, pair{p.group, was, now})
	return faults(was, now), nil
}

func (s summary) print() {
	fmt.Printf("\n%-20s %8s %7s %6s %7s %15s %15s %15s\n", "", "", "old", "proves", "twice", "CPU, new/old", "wall, new/old", "CPU seconds")
	fmt.Printf("%-20s %8s %7s %6s %7s %7s %7s %7s %7s %7s %7s\n",
		"group", "problems", "refuses", "more", "as fast", "median", "worst", "median", "worst", "old", "new")
	for first, i := 0, 1; i <= len(s); i++ {
		if i == len(s) || s[i].group != s[first].group {
			s[first:i].printRow(s[first].group)
			first = i
		}
	}
	s.printRow("all")
}

func (s summary) printRow(name string) {
	var refused, better, faster int
	var cpu, wall []float64
	var oldTotal, newTotal time.Duration
	for _, p := range s {
		if p.was.Status == failed {
			refused++
			continue
		}
		if loss(p.was, p.now) == "" && loss(p.now, p.was) != "" {
			better++
		}
		if p.now.Status != failed && slower(p.now, p.was) {
			faster++
		}
		cpu, wall = append(cpu, ratio(p.now.cpu, p.was.cpu)), append(wall, ratio(p.now.wall, p.was.wall))
		oldTotal, newTotal = oldTotal+p.was.cpu, newTotal+p.now.cpu
	}
	fmt.Printf("%-20s %8d %7d %6d %7d %s %s %7.1f %7.1f\n",
		name, len(s), refused, better, faster, medianAndWorst(cpu), medianAndWorst(wall), oldTotal.Seconds(), newTotal.Seconds())
}

// ratio counts a time too short to measure as a millisecond.
func ratio(a, b time.Duration) float64 {
	return float64(max(a, time.Millisecond)) / float64(max(b, time.Millisecond))
}

func medianAndWorst(ratios []float64) string {
	if len(ratios) == 0 {
		return fmt.Sprintf("%7s %7s", "-", "-")
	}
	slices.Sort(ratios)
	return fmt.Sprintf("%7.2f %7.2f", ratios[len(ratios)/2], ratios[len(ratios)-1])
}
