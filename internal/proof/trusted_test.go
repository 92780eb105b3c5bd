package proof_test

import (
	"bytes"
	"encoding/json"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/wtensor/wtensor/internal/testenv"
)

const module = "github.com/wtensor/wtensor/"

// These lists are the trusted base. docs/methods/checker.md says why each package is
// in it, so a change here is one there too.
var (
	ofBoth = []string{
		// A fault in these could prove a false bound.
		"internal/proof/definite", "internal/proof/interval", "internal/algebra/rowop", "internal/algebra/dense", "internal/machine/team",
		// Its results are checked.
		"internal/algebra/ordering",
		// These choose kernels, count cores, fetch memory early, and word a refusal.
		"golang.org/x/sys/cpu", "golang.org/x/sys/unix", "internal/machine", "internal/machine/prefetch", "internal/fault", "internal/fault/option",
	}
	ofSDPs    = []string{"internal/proof/duality", "internal/algebra/digits", "internal/machine/lazy"}
	ofTensors = []string{
		"internal/proof", "internal/proof/apply", "internal/proof/exact", "model",
		"internal/algebra/monomial", "internal/algebra/subtensor", "internal/algebra/tuples", "internal/algebra/unionfind", "internal/algebra/wide",
	}
	// The checker names only these of package model, beside fields. None of them calls the
	// packages behindModel. A tensor's Exact may, but that is input, as its floats are.
	ofModel     = []string{"Dimension", "Edges", "MaxOrder", "MinCoefficient", "Tensor", "Term", "Terms", "Validate"}
	behindModel = []string{"gonum.org/v1/gonum", "internal/algebra/gf2", "internal/algebra/minqueue", "internal/algebra/unrounded"}
)

type listedPackage struct {
	Dir, Export      string
	GoFiles, Imports []string
	Standard         bool
}

// list returns both checkers and all that they import, as built for the machine that has the assembly.
func list(t *testing.T, flags ...string) map[string]listedPackage {
	t.Helper()
	command := exec.Command(testenv.Program(t, "go"), slices.Concat([]string{"list", "-deps", "-json"}, flags, []string{".", "./duality"})...)
	command.Env, command.Stderr = append(os.Environ(), "GOOS=linux", "GOARCH=amd64"), t.Output()
	text, err := command.Output()
	if err != nil {
		t.Fatal(err)
	}
	packages := map[string]listedPackage{}
	for decoder := json.NewDecoder(bytes.NewReader(text)); decoder.More(); {
		var p struct {
			ImportPath string
			listedPackage
		}
		if err := decoder.Decode(&p); err != nil {
			t.Fatal(err)
		}
		packages[p.ImportPath] = p.listedPackage
	}
	return packages
}

// imported returns what root imports at any depth outside the standard library. It does not look into stop.
func imported(packages map[string]listedPackage, root, stop string) []string {
	found := map[string]bool{}
	var visit func(path string)
	visit = func(path string) {
		name := strings.TrimPrefix(path, module)
		if strings.HasPrefix(name, "gonum.org/v1/gonum/") {
			name = "gonum.org/v1/gonum"
		}
		if found[name] || packages[path].Standard {
			return
		}
		if found[name] = true; name != stop {
			for _, next := range packages[path].Imports {
				visit(next)
			}
		}
	}
	visit(module + root)
	return slices.Sorted(maps.Keys(found))
}

func TestTheCheckersImportOnlyWhatIsListed(t *testing.T) {
	packages := list(t)
	for _, c := range []struct {
		root, stop string
		want       []string
	}{
		{"internal/proof/duality", "", slices.Concat(ofBoth, ofSDPs)},
		{"internal/proof", "model", slices.Concat(ofBoth, ofTensors)},
		{"internal/proof", "", slices.Concat(ofBoth, ofTensors, behindModel)},
	} {
		slices.Sort(c.want)
		if diff := cmp.Diff(c.want, imported(packages, c.root, c.stop)); diff != "" {
			t.Errorf("%s, without looking into %q (-listed +imported):\n%s", c.root, c.stop, diff)
		}
	}
}

func TestTheCheckerTakesOnlyTheTensorFromModel(t *testing.T) {
	testenv.Slow(t)
	packages, files, used := list(t, "-export"), token.NewFileSet(), map[string]bool{}
	config := types.Config{Importer: importer.ForCompiler(files, "gc", func(path string) (io.ReadCloser, error) { return os.Open(packages[path].Export) })}
	for _, name := range slices.Concat(ofBoth, ofTensors) {
		p, ours := packages[module+name]
		if !ours || name == "model" {
			continue
		}
		var parsed []*ast.File
		for _, file := range p.GoFiles {
			tree, err := parser.ParseFile(files, filepath.Join(p.Dir, file), nil, 0)
			if err != nil {
				t.Fatal(err)
			}
			parsed = append(parsed, tree)
		}
		info := &types.Info{Uses: map[*ast.Ident]types.Object{}}
		if _, err := config.Check(module+name, files, parsed, info); err != nil {
			t.Fatal(err)
		}
		for _, object := range info.Uses {
			if field, isVar := object.(*types.Var); object.Pkg() != nil && object.Pkg().Path() == module+"model" && (!isVar || !field.IsField()) {
				used[object.Name()] = true
			}
		}
	}
	if diff := cmp.Diff(ofModel, slices.Sorted(maps.Keys(used))); diff != "" {
		t.Errorf("(-listed +used):\n%s", diff)
	}
}
