package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"slices"
)

var seconds = regexp.MustCompile(`"\w*seconds": *[^,}\s]+`)

// repeats lists what differs between a run on one thread and a run on two.
func repeats(p problem, args []string) (faults []string, err error) {
	certificate := args[1] + ".certificate.json"
	var answers [2]answer
	var proofs [2][]byte
	for i, threads := range []string{"1", "2"} {
		if err := os.RemoveAll(certificate); err != nil {
			return nil, err
		}
		if answers[i], err = run(*newProgram, slices.Concat(args, []string{"--certificate", certificate, "--threads", threads})); err != nil {
			return nil, err
		}
		if proofs[i], err = os.ReadFile(certificate); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	a, b := answers[0], answers[1]
	if *verbose {
		fmt.Printf("# %s\t%v\t%s\t%v\t%s\n", p.name(), a, a.times(), b, b.times())
	}
	switch {
	case a.Status == failed || b.Status == failed:
		faults = append(faults, fmt.Sprintf("no answer to compare: %v with --threads 1, %v with 2", a, b))
	case !slices.Equal(seconds.ReplaceAll(a.output, nil), seconds.ReplaceAll(b.output, nil)):
		faults = append(faults, fmt.Sprintf("the JSON differs: %v with --threads 1, %v with 2", a, b))
	case !slices.Equal(proofs[0], proofs[1]):
		faults = append(faults, "the --certificate differs between --threads 1 and 2")
	}
	return faults, nil
}
