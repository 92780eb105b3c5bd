package main

import (
	"cmp"
	"os"
	"slices"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats"
	"github.com/wtensor/wtensor/internal/formats/textio"
)

// checkOutputs refuses, before any work is done, the paths that could not be
// written or would cost the user a file.
func (in *invocation) checkOutputs(paths ...string) error {
	inputs := in.inputFiles()
	paths = slices.DeleteFunc(paths, func(path string) bool { return path == "" })
	for i, path := range paths {
		if slices.ContainsFunc(paths[:i], func(other string) bool { return textio.SameTarget(other, path) }) {
			return fault.At(path, 0, "two outputs have this name; give each its own")
		}
		if output, err := os.Stat(path); err == nil && output.Mode().IsRegular() {
			for _, source := range inputs {
				if input, err := os.Stat(source); err == nil && os.SameFile(input, output) {
					return errIsInput(path)
				}
			}
		}
		if err := textio.CheckWritable(path); err != nil {
			return err
		}
	}
	return nil
}

func errIsInput(path string) error {
	return fault.At(path, 0, "this is an input, and writing would destroy it; choose another name")
}

func (in *invocation) inputFiles() []string {
	paths := []string{in.cli.String(option.Config.Key)}
	if in.Task == option.Verify {
		paths = append(paths, in.argument(1))
	}
	for _, o := range option.Table {
		switch {
		case o == option.Input && in.Task == option.Generate: // its argument is no file
		case o.Type == option.InputFile:
			paths = append(paths, formats.Sources(o.In(&in.settings).String())...)
		case o.Type == option.InputFiles:
			paths = append(paths, o.In(&in.settings).Interface().([]string)...)
		}
	}
	return paths
}

// writesFile is for a command whose result is a file. Its JSON object holds only the notes.
func writesFile(run func(*invocation) error) func(*invocation) error {
	return func(in *invocation) error {
		if err := run(in); err != nil || !in.JSON {
			return err
		}
		if in.Output = cmp.Or(in.argument(1), in.Output, "-"); in.Output == os.Stdout.Name() {
			in.Output = "-"
		}
		return present(in, struct{}{}, nil)
	}
}
