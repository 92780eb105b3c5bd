package main

import (
	"hash/fnv"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// An input writes a file's text. Its random numbers are seeded by the file's
// name, so a new problem changes no other.
type input func(r *rand.Rand) string

func literal(text string) input { return func(*rand.Rand) string { return text + "\n" } }

type problem struct {
	group, file string
	input       input
	command     string // without the file, as in "eig --min"
}

func (p problem) name() string { return p.group + "/" + p.file + " " + p.command }

// write puts the input in the folder, and returns the program's arguments.
func (p problem) write(folder string) ([]string, error) {
	path := filepath.Join(folder, p.group, p.file)
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return nil, err
	}
	args := slices.Insert(strings.Fields(p.command), 1, path)
	if i := slices.Index(args, "--vector"); i >= 0 {
		args = slices.Insert(args, i+1, path+".vector.csv")
	}
	seed := fnv.New64a()
	_, _ = seed.Write([]byte(p.file)) // A hash never fails.
	text := p.input(rand.New(rand.NewPCG(seed.Sum64(), 0)))
	return append(args, "--json"), os.WriteFile(path, []byte(text), 0o644)
}

type corpus struct {
	problems []problem
	group    string // of the problems that are added next
}

func (c *corpus) add(file string, in input, commands ...string) {
	for _, command := range commands {
		c.problems = append(c.problems, problem{c.group, file, in, command})
	}
}

// The commands that most problems take.
const (
	hMax       = "eig"
	hMin       = "eig --min"
	zMax       = "eig --kind z"
	zMin       = "eig --kind z --min"
	copositive = "copositive"

	adjacency    = "eig --operator adjacency"
	adjacencyMin = adjacency + " --min"
	signless     = "eig --operator signless"
	signlessMin  = signless + " --min"
)

func generated() *corpus {
	c := new(corpus)
	c.addForms()
	c.addHypergraphs()
	c.addMatrices()
	c.addCopositivity()
	c.addOptions()
	return c
}

func (c *corpus) addOptions() {
	c.group = "options"
	c.add("w-4x20.poly", wTensor(4, 20), "eig --solver go", "eig --solver csdp", "eig --solver scs",
		"eig --method structured --reduce=false", "eig --tol 1e-10")
	c.add("dense-4x4.poly", dense(4, 4), "eig --method full", "eig --min --solver csdp", "eig --kind z --solver scs",
		"eig --seed 7 --vector", "eig --tol 1e-3", "copositive --solver go")
	c.add("path-4x30.edges", loosePath(4, 30).text, "eig --method perron", "eig --method structured", signless+" --vector")
	c.add("pieces.edges", union(star(3, 5), loosePath(3, 9), fano, fano).text, adjacency+" --components", signless+" --components --vector")
	c.add("motzkin.poly", literal(motzkin), "eig --min --identity", "eig --min --effort 2", "eig --min --method full")
	c.add("squares.poly", literal("(x1^2 - x2*x3)^2 + (x2^2 - x1*x3)^2 + x3^4"), "eig --min --identity")
	c.add("horn.mtx", horn(5), "copositive --identity", "copositive --effort 2", "copositive --method full")
	c.add("dense-3x5.poly", dense(3, 5), "eig --effort 2", "copositive --vector")
}
