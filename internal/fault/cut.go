package fault

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// Sprintf is fmt.Sprintf for a message that quotes the user's text. Where a precision,
// as in %.40q, cuts that text short, three dots say so.
func Sprintf(format string, args ...any) string {
	markCuts(args)
	return fmt.Sprintf(format, args...)
}

// Errorf is fmt.Errorf, with cuts marked as Sprintf does.
func Errorf(format string, args ...any) error {
	markCuts(args)
	return fmt.Errorf(format, args...)
}

func markCuts(args []any) {
	for i, arg := range args {
		switch text := arg.(type) {
		case string:
			args[i] = cuttable(text)
		case []byte:
			args[i] = cuttable(text)
		}
	}
}

type cuttable string

func (c cuttable) Format(f fmt.State, verb rune) {
	fmt.Fprintf(f, fmt.FormatString(f, verb), string(c))
	if limit, has := f.Precision(); has && utf8.RuneCountInString(string(c)) > limit {
		fmt.Fprint(f, "...")
	}
}

// OneOf lists two or more choices as a sentence does: "go, csdp or scs".
func OneOf(choices []string) string {
	last := len(choices) - 1
	return strings.Join(choices[:last], ", ") + " or " + choices[last]
}
