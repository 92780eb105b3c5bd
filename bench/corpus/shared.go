package main

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// A row of a table of problems, by the names of its columns.
type row map[string]string

func (r row) extreme() string {
	if r["question"] == "min" {
		return hMin
	}
	return hMax
}

// addShared adds the problems that the tables in the folder list, if it is there.
func (c *corpus) addShared(folder string) error {
	given := func(r row) string { return r["command"] }
	for _, table := range []struct {
		path    string
		command func(row) string
	}{
		{"slow/expected.tsv", given},
		{"cases/answers.tsv", given},
		{"copositivity/expected.tsv", func(row) string { return copositive }},
		{"z/expected.tsv", func(r row) string { return r.extreme() + " --kind z" }},
		{"forms/expected.tsv", func(r row) string {
			switch {
			case strings.HasPrefix(r["question"], "copositiv"):
				return copositive
			case r["operator"] == "tensor":
				return r.extreme()
			}
			return r.extreme() + " --operator " + r["operator"]
		}},
	} {
		rows, err := readTable(filepath.Join(folder, table.path))
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		c.group = "shared-" + filepath.Dir(table.path)
		for _, r := range rows {
			text, err := os.ReadFile(filepath.Join(folder, filepath.Dir(table.path), r["file"]))
			if err != nil {
				return err
			}
			if command := table.command(r); !strings.HasPrefix(command, "verify") {
				c.add(r["file"], literal(string(text)), command)
			}
		}
	}
	return nil
}

func readTable(path string) (rows []row, err error) {
	text, err := os.ReadFile(path)
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	names := strings.Split(lines[0], "\t")
	for _, line := range lines[1:] {
		r := row{}
		for i, cell := range strings.SplitN(line, "\t", len(names)) {
			r[names[i]] = cell
		}
		rows = append(rows, r)
	}
	return rows, err
}
