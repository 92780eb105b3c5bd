package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/wtensor/wtensor/internal/testenv"
)

var (
	shownCommand = regexp.MustCompile(`(?m)^ *(?:\$ )?(?:wtensor|go run \./cmd/wtensor) ((?:eig|copositive|inspect|export|solve|crosscheck|verify|generate|convert|batch|solvers)\b.*)$`)
	link         = regexp.MustCompile(`\]\(([^)#:]+)[^):]*\)`)
)

func manualPages(t *testing.T) map[string]string {
	root := testenv.Root(t)
	paths, _ := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	pages := map[string]string{}
	for _, path := range append(paths, filepath.Join(root, "README.md")) {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		pages[path] = string(text)
	}
	return pages
}

// Each page's commands run in order, in a folder that holds the examples.
func TestTheManualsCommandsRun(t *testing.T) {
	testenv.Program(t, "sh")
	ran := 0
	for path, page := range manualPages(t) {
		folder := t.TempDir()
		if err := os.CopyFS(filepath.Join(folder, "examples"), os.DirFS(filepath.Join(testenv.Root(t), "examples"))); err != nil {
			t.Fatal(err)
		}
		for _, match := range shownCommand.FindAllStringSubmatch(page, -1) {
			line := match[1]
			// Tests submit only to a cluster of their own, and the batch tests run the long examples.
			if strings.Contains(line, "--slurm") || strings.Contains(line, "paper.toml") || strings.Contains(line, "couplings.toml") {
				line = strings.Replace(line, "batch ", "batch --dry-run ", 1)
			}
			command := exec.Command("sh", "-c", "wtensor "+line)
			command.Dir = folder
			out, err := command.CombinedOutput()
			if ran++; err != nil {
				t.Errorf("%s: wtensor %s: %v\n%s", filepath.Base(path), line, err, out)
			}
			// A page that shows the eigenvalue of an example shows it to the digit.
			if first, _, _ := strings.Cut(string(out), "\n"); strings.Contains(match[0], "go run") && !strings.Contains(page, first) {
				t.Errorf("%s does not show %q", filepath.Base(path), first)
			}
		}
	}
	if ran < 15 {
		t.Errorf("only %d commands were found", ran)
	}
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	for path, page := range manualPages(t) {
		for _, match := range link.FindAllStringSubmatch(page, -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(path), match[1])); err != nil {
				t.Errorf("%s: %v", filepath.Base(path), err)
			}
		}
	}
}
