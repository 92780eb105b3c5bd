package main

import (
	"bytes"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/solvers"
	"github.com/wtensor/wtensor/internal/testenv"
)

var (
	shownCommand = regexp.MustCompile(`(?m)^ *(?:wtensor|go run \./cmd/wtensor) ((?:eig|copositive|inspect|export|solve|crosscheck|verify|generate|convert|batch|solvers)\b.*)$`)
	// A session is a console block, in which each line after a $ is followed by what it prints.
	session   = regexp.MustCompile("(?s)```console\n\\$ (.*?)```")
	goSnippet = regexp.MustCompile("(?s)```go\n(.*?)```")
	// A relative link has a path, an anchor or both, and no colon.
	link       = regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]*))?\)`)
	fencedCode = regexp.MustCompile("(?s)```.*?```")
	heading    = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInSlug  = regexp.MustCompile(`[^\pL\pN _-]`)
)

// manualPages returns the README and every page under docs, by its path from the root.
func manualPages(t *testing.T) map[string]string {
	root := os.DirFS(testenv.Root(t))
	pages := map[string]string{}
	read := func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".md" {
			return err
		}
		text, err := fs.ReadFile(root, path)
		pages[path] = string(text)
		return err
	}
	for _, start := range []string{"README.md", "docs"} {
		if err := fs.WalkDir(root, start, read); err != nil {
			t.Fatal(err)
		}
	}
	return pages
}

func folderWithExamples(t *testing.T) string {
	folder := t.TempDir()
	if err := os.CopyFS(filepath.Join(folder, "examples"), os.DirFS(filepath.Join(testenv.Root(t), "examples"))); err != nil {
		t.Fatal(err)
	}
	return folder
}

// Each page's commands run in order, in a folder that holds the examples.
func TestTheManualsCommandsRun(t *testing.T) {
	testenv.Program(t, "sh")
	ran := 0
	for path, page := range manualPages(t) {
		folder := folderWithExamples(t)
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
				t.Errorf("%s: wtensor %s: %v\n%s", path, line, err, out)
			}
		}
	}
	if ran < 15 {
		t.Errorf("only %d commands were found", ran)
	}
}

// In what a session shows, "..." stands for any text, such as a time.
func TestTheManualsSessionsPrintWhatTheyShow(t *testing.T) {
	sessions := 0
	for path, page := range manualPages(t) {
		folder := folderWithExamples(t)
		for _, match := range session.FindAllStringSubmatch(page, -1) {
			sessions++
			t.Run(path, func(t *testing.T) {
				if strings.Contains(match[1], "python3") && exec.Command("python3", "-c", "import numpy").Run() != nil {
					testenv.Missing(t, "Python with NumPy")
				}
				if strings.Contains(match[1], "\ncsdp ") && len(wtensor.Solvers()) < len(solvers.Names()) {
					t.Skip("it shows the build with all solvers")
				}
				for step := range strings.SplitSeq(match[1], "\n$ ") {
					line, shown, _ := strings.Cut(step, "\n")
					command := exec.Command(testenv.Program(t, "sh"), "-c", strings.Replace(line, "go run ./cmd/wtensor", "wtensor", 1))
					command.Dir = folder
					out, err := command.CombinedOutput()
					pattern := strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(shown)), `\.\.\.`, ".*")
					if err != nil || !regexp.MustCompile("(?s)^"+pattern+"$").Match(bytes.TrimSpace(out)) {
						t.Errorf("%s: %v\n%s", line, err, out)
					}
				}
			})
		}
	}
	if sessions < 5 {
		t.Errorf("only %d sessions were found", sessions)
	}
}

func TestTheManualsGoComesFromARunnableExample(t *testing.T) {
	examples, err := os.ReadFile(filepath.Join(testenv.Root(t), "example_test.go"))
	if err != nil {
		t.Fatal(err)
	}
	words := func(text string) string { return strings.Join(strings.Fields(text), " ") }
	snippets := 0
	for path, page := range manualPages(t) {
		for _, match := range goSnippet.FindAllStringSubmatch(page, -1) {
			if snippets++; !strings.Contains(words(string(examples)), words(match[1])) {
				t.Errorf("%s shows Go that no example has:\n%s", path, match[1])
			}
		}
	}
	if snippets == 0 {
		t.Error("no Go was found")
	}
}

// anchors returns the names that GitHub gives to a page's headings.
func anchors(page string) []string {
	var names []string
	for _, match := range heading.FindAllStringSubmatch(fencedCode.ReplaceAllString(page, ""), -1) {
		names = append(names, strings.ReplaceAll(notInSlug.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
	}
	return names
}

// linkTarget returns the file, from the root, that a link on a page leads to.
func linkTarget(page, relative string) string {
	if relative == "" {
		return page
	}
	return filepath.ToSlash(filepath.Join(filepath.Dir(page), relative))
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	for path, page := range manualPages(t) {
		for _, match := range link.FindAllStringSubmatch(fencedCode.ReplaceAllString(page, ""), -1) {
			target, anchor := linkTarget(path, match[1]), match[2]
			text, err := os.ReadFile(filepath.Join(testenv.Root(t), target))
			if err != nil {
				t.Errorf("%s: %v", path, err)
			} else if anchor != "" && !slices.Contains(anchors(string(text)), anchor) {
				t.Errorf("%s: %s has no heading #%s", path, target, anchor)
			}
		}
	}
}

func TestTheManualsIndexListsEveryPage(t *testing.T) {
	const index = "docs/README.md"
	pages := manualPages(t)
	listed := map[string]bool{"README.md": true, index: true}
	for _, match := range link.FindAllStringSubmatch(pages[index], -1) {
		listed[linkTarget(index, match[1])] = true
	}
	for path := range pages {
		if !listed[path] {
			t.Errorf("%s does not link to %s", index, path)
		}
	}
}
