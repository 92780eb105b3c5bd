package main

import (
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/algebra/digits"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/internal/task"
)

var verdictMeanings = map[wtensor.Verdict]string{
	wtensor.IsCopositive:  "proved",
	wtensor.NotCopositive: "proved by a witness, which --vector writes",
	wtensor.Boundary:      "the margin is within the tolerance of zero, and neither answer is proved",
	wtensor.Undecided:     "the bounds allow either answer",
}

var signMeanings = map[wtensor.Verdict]string{
	wtensor.Positive:    "is proved to be above zero",
	wtensor.Negative:    "is proved to be below zero",
	wtensor.Nonnegative: "is proved to be zero or above",
	wtensor.Nonpositive: "is proved to be zero or below",
	wtensor.Boundary:    "is within the tolerance of zero, and neither sign is proved",
	wtensor.Undecided:   "has no proved sign",
}

const noRealEigenvalue = "none: the tensor is proved to have no real H-eigenvalue"

func eigenvalueName(smallest bool, kind string) string {
	if smallest {
		return "smallest " + strings.ToUpper(kind) + "-eigenvalue"
	}
	return "largest " + strings.ToUpper(kind) + "-eigenvalue"
}

func describeBounds(w io.Writer, b *task.Bounds, subject string) {
	switch {
	case b.Verdict == "":
	case b.Kind == "":
		row(w, "verdict", "%s (%s)", b.Verdict, verdictMeanings[b.Verdict])
	default:
		row(w, "verdict", "%s (the %s %s)", b.Verdict, subject, signMeanings[b.Verdict])
	}
	words, value := headline(b)
	row(w, subject, "%s%s", words, value)
	if lower, upper := b.Interval(); b.Status != wtensor.NoRealEigenvalue {
		row(w, "proved interval", "%s", digits.Around(value, lower, upper))
		describeSign(w, lower, upper)
	}
	if b.Residual.IsFinite() {
		row(w, "status", "%s (residual %.1e)", b.Status, b.Residual)
	} else {
		row(w, "status", "%s", b.Status)
	}
	describeVector(w, b)
	describeComponents(w, b.Components)
	if b.Identity != nil {
		describeLines(w, "identity", b.Identity.Text)
		describeLines(w, "in LaTeX", b.Identity.LaTeX)
	}
	describeInput(w, b.Input)
	row(w, "tensor", "order %d, dimension %d, %s", b.Order, b.Dimension, b.Class)
	if s := b.SDP; s == nil {
		row(w, "method", "%s, no SDP, %.3g s", b.Method, b.Seconds)
	} else {
		row(w, "method", "%s, solver %s, %.3g s", b.Method, b.Solver, b.Seconds)
		row(w, "sdp", "%s; %d constraints, %d blocks, %d iterations", s.Status, s.Constraints, s.Blocks, s.Iterations)
	}
}

// headline returns the number that may be shown, if any, and the words before it.
func headline(b *task.Bounds) (words, value string) {
	lower, upper := b.Interval()
	switch {
	case b.Status == wtensor.NoRealEigenvalue:
		return noRealEigenvalue, ""
	case b.Status == wtensor.Optimal:
		return "", digits.Value(float64(b.Value), lower, upper)
	case b.Order%2 == 1 && b.Kind == "h" && !b.Value.IsFinite():
		return "bounds only; no real eigenpair was found", ""
	// An iteration that was cut short leaves a quotient, and no eigenvalue.
	case b.Order%2 == 1 && b.Kind == "h" && float64(b.Residual) <= 1e-10*math.Abs(float64(b.Value)):
		return "bounds only; the most extreme real eigenvalue found is ", fmt.Sprintf("%.10g", b.Value)
	}
	return "bounds only", ""
}

func describeLines(w io.Writer, name, text string) {
	for line := range strings.SplitSeq(text, "\n") {
		row(w, name, "%s", textio.Printable(line))
		name = ""
	}
}

func describeSign(w io.Writer, lower, upper float64) {
	switch {
	case !digits.HoldsZero(lower, upper):
	case lower == 0:
		row(w, "sign", "open: zero or positive")
	case upper == 0:
		row(w, "sign", "open: zero or negative")
	default:
		row(w, "sign", "open: the interval holds zero")
	}
}

func describeVector(w io.Writer, b *task.Bounds) {
	if x := b.Witness; x != nil {
		var entries []string
		for _, e := range x.Entries {
			entries = append(entries, entryName(e.Label)+" = "+strconv.FormatFloat(e.Value, 'g', -1, 64))
		}
		if len(entries) < b.Dimension {
			entries = append(entries, "all others 0")
		}
		row(w, "witness", "%s", strings.Join(entries, ", "))
		lower, upper := float64(x.Lower), float64(x.Upper)
		if digits.HasDigit(lower, upper) {
			row(w, "form at the witness", "%s", digits.Value(lower/2+upper/2, lower, upper))
		} else {
			row(w, "form at the witness", "in %s", digits.Interval(lower, upper))
		}
	}
	name := "leading entries"
	if b.Status != wtensor.Optimal {
		name = "best vector found"
	}
	width := 0
	for _, e := range b.Leading {
		width = max(width, len([]rune(textio.Printable(e.Label))))
	}
	for _, e := range b.Leading {
		row(w, name, "%-*s % .6g", width+1, textio.Printable(e.Label)+":", e.Value)
		name = ""
	}
	if b.VectorOpen {
		row(w, "vector", "not converged in every entry")
	}
}

func describeComponents(w io.Writer, components []task.Component) {
	const shown = 10
	for i, c := range components[:min(len(components), shown)] {
		lower, upper := float64(c.Lower), float64(c.Upper)
		text := "in " + digits.Interval(lower, upper)
		if c.Status == wtensor.Optimal {
			text = digits.Value(float64(c.Value), lower, upper)
		}
		if text += " on " + source.Count(c.Vertices, "vertex", "vertices"); len(c.Leading) > 0 {
			text += ", led by " + textio.Printable(c.Leading[0].Label)
		}
		row(w, fmt.Sprint("component ", i+1), "%s", text)
	}
	if len(components) > shown {
		row(w, "", "and %d more, which --vector and --json list", len(components)-shown)
	}
}

// entryName keeps a label that is a number from being read as a value.
func entryName(label string) string {
	if strings.Trim(label, "0123456789") == "" {
		return "x" + label
	}
	return textio.Printable(label)
}

func describeInput(w io.Writer, in *task.Input) {
	switch {
	case in == nil:
		return
	case in.Operator != "":
		edges := source.Count(in.Edges, "edge", "edges")
		switch in.Sizes {
		case source.AllSizes:
			edges += " of all sizes up to the order"
		case source.Faces:
			edges = source.Count(in.Edges, "face", "faces")
		}
		row(w, "input", "%s, the %s tensor of %s and %s", in.Format, in.Operator, source.Count(in.Vertices, "vertex", "vertices"), edges)
	case in.Variables != nil:
		row(w, "input", "%s, in the variables %s", in.Format, textio.Printable(strings.Join(in.Variables, ", ")))
	default:
		row(w, "input", "%s", in.Format)
	}
	var values []string
	for _, name := range slices.Sorted(maps.Keys(in.Parameters)) {
		values = append(values, name+" = "+in.Parameters[name])
	}
	if values != nil {
		row(w, "parameters", "%s", strings.Join(values, ", "))
	}
}

// row prints one line of a result for a person.
func row(w io.Writer, name, format string, args ...any) {
	fmt.Fprintf(w, "%-22s %s\n", name, fmt.Sprintf(format, args...))
}
