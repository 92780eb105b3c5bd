package task

import (
	"fmt"
	"strings"

	"github.com/wtensor/wtensor/internal/bounds"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/model"
)

// SignsNote is bounds.SignsNote with a command that reads the same form. A hypergraph
// gets none, since its vertices are no quantities that might have signs.
func (s Spec) SignsNote(t *model.Tensor, input *Input) string {
	switch {
	case input.Operator != "":
		return ""
	case s.Family != "":
		return bounds.SignsNote(t, `give this job task = "eig" and min = true`)
	}
	command, file := "run: wtensor eig ", s.Input
	if file == "-" {
		command = "send the same input to: wtensor eig "
	} else if strings.HasPrefix(file, "-") {
		file = "./" + file
	}
	if command += option.ShellWord(file); s.Table != "" {
		command += " " + option.CSV.With(s.Table)
	} else if s.Stack {
		command += " " + option.Stack.String()
	}
	command += fmt.Sprint(" ", option.Min, " ", s.Flags())
	return bounds.SignsNote(t, textio.Printable(strings.TrimSpace(command)))
}
