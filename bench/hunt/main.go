// Hunt serves the benchmark's section on cliffs, and prints JSON:
//
//	hunt [-even] -draw NUMBER -edges COUNT FILE   writes that hypergraph, or the one it is measured against
//	hunt -nqz DURATION [FLAG...] FILE             runs plain NQZ iteration on it, for at most so long
package main

import (
	"bufio"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"os"
	"strconv"
	"time"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/testenv/hunt"
	"github.com/wtensor/wtensor/model"
)

// tolerance is wtensor's default.
const tolerance = 1e-7

func main() {
	var read wtensor.ReadOptions
	flag.StringVar(&read.Sizes, "sizes", "", "what becomes of edges of other sizes")
	flag.StringVar(&read.Operator, "operator", "", "the tensor of a hypergraph")
	number, edges := flag.Int("draw", 0, "the number of the recipe"), flag.Int("edges", 100_000, "how many edges to draw")
	even := flag.Bool("even", false, "draw the unweighted random hypergraph instead")
	limit := flag.Duration("nqz", 0, "iterate for at most this long")
	flag.Parse()
	recipe := hunt.Draw(*number)
	if *even {
		recipe = recipe.Even()
	}
	var err error
	if *limit > 0 {
		err = iterate(flag.Arg(0), read, *limit)
	} else {
		err = draw(flag.Arg(0), recipe, *edges)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "hunt:", err)
		os.Exit(1)
	}
}

func draw(path string, r hunt.Recipe, edges int) error {
	if err := textio.WriteFile(path, func(w io.Writer) error { return write(w, r.Hypergraph(edges)) }); err != nil {
		return err
	}
	return json.NewEncoder(os.Stdout).Encode(struct {
		hunt.Recipe
		Name string
		Thin bool
	}{r, r.String(), r.IsThin()})
}

// write gives weights six digits, as a user's file would.
func write(w io.Writer, h *model.Hypergraph) error {
	out, format, members := bufio.NewWriter(w), "edges", h.Edges
	if h.Weights != nil {
		format = "weighted-edges"
	}
	fmt.Fprintln(out, "# wtensor format 1:", format)
	for k, size := range h.Sizes {
		var line []byte
		for _, v := range members[:size] {
			line = append(strconv.AppendInt(line, int64(v), 10), ' ')
		}
		if members = members[size:]; h.Weights != nil {
			line = append(strconv.AppendFloat(line, h.Weights[k], 'g', 6, 64), ' ')
		}
		line[len(line)-1] = '\n'
		out.Write(line)
	}
	return out.Flush()
}

func iterate(path string, read wtensor.ReadOptions, limit time.Duration) error {
	t, _, err := wtensor.ReadFile(path, read)
	if err != nil {
		return err
	}
	var result struct {
		Lower, Upper float64
		Closed       bool
	}
	start := time.Now()
	hunt.NQZ(t, func(lower, upper float64) bool {
		result.Lower, result.Upper, result.Closed = lower, upper, upper-lower <= tolerance*lower
		return !result.Closed && time.Since(start) < limit
	})
	return json.NewEncoder(os.Stdout).Encode(result)
}
