// Corpus runs a few hundred problems through two builds of wtensor, and lists
// each on which the new one does worse. With -repeat it runs the new one alone,
// and lists each whose answer depends on the number of threads.
//
// It imports nothing of the library, so that no change there alters the problems.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"time"
)

var (
	oldProgram = flag.String("old", "", "the earlier `program`")
	newProgram = flag.String("new", "", "the `program` to check")
	only       = flag.String("only", "", "run only the problems whose names match this `regexp`")
	keep       = flag.String("keep", "", "write the inputs to this `folder`, and leave them there")
	shared     = flag.String("shared", "../shared/data", "a `folder` of further problems, used if it exists")
	threads    = flag.Int("threads", 0, "the cores that each run may use (default: all)")
	limit      = flag.Duration("timeout", time.Minute, "the time limit of each run")
	repeat     = flag.Bool("repeat", false, "compare the new program on one thread with itself on two")
	verbose    = flag.Bool("v", false, "print a line for every problem")
)

func main() {
	flag.Parse()
	listed, err := check()
	if err != nil {
		fmt.Fprintln(os.Stderr, "corpus:", err)
		os.Exit(2)
	}
	if listed > 0 {
		os.Exit(1)
	}
}

func check() (listed int, err error) {
	if *newProgram == "" || *oldProgram == "" && !*repeat || flag.NArg() > 0 {
		return 0, errors.New("give -new, and -old or -repeat; -help lists the flags")
	}
	problems, err := selected()
	if err != nil {
		return 0, err
	}
	folder := *keep
	if folder == "" {
		if folder, err = os.MkdirTemp("", "corpus"); err != nil {
			return 0, err
		}
		defer func() {
			if listed == 0 { // The commands that were printed need their inputs.
				err = errors.Join(err, os.RemoveAll(folder))
			}
		}()
	}
	var results summary
	judge := results.compare
	if *repeat {
		judge = repeats
	}
	for _, p := range problems {
		args, err := p.write(folder)
		if err != nil {
			return listed, err
		}
		if !*repeat {
			args = append(args, "--timeout", limit.String())
			if *threads > 0 {
				args = append(args, "--threads", strconv.Itoa(*threads))
			}
		}
		faults, err := judge(p, args)
		if err != nil {
			return listed, err
		}
		for _, fault := range faults {
			fmt.Printf("%s: %s\n", p.name(), fault)
		}
		if len(faults) > 0 {
			listed++
			fmt.Printf("    %s\n", commandLine(*newProgram, args))
		}
	}
	if !*repeat {
		results.print()
	}
	fmt.Printf("%d problems, %d listed\n", len(problems), listed)
	return listed, nil
}

func selected() ([]problem, error) {
	pattern, err := regexp.Compile(*only)
	if err != nil {
		return nil, err
	}
	c := generated()
	if err := c.addShared(*shared); err != nil {
		return nil, err
	}
	c.problems = slices.DeleteFunc(c.problems, func(p problem) bool { return !pattern.MatchString(p.name()) })
	if len(c.problems) == 0 {
		return nil, fmt.Errorf("no problem's name matches %q", *only)
	}
	return c.problems, nil
}
