package formats

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
)

func TestInvalidValuesNameTheirOption(t *testing.T) {
	for o, want := range map[Options]*option.Option{
		{Format: "x"}:    option.Format,
		{Operator: "x"}:  option.Operator,
		{Order: 1}:       option.Order,
		{Entries: "x"}:   option.Entries,
		{IndexBase: "2"}: option.IndexBase,
		{Repeats: "x"}:   option.Repeats,
		{Encoding: "x"}:  option.Encoding,
		{Header: "x"}:    option.Header,
		{Decimal: "x"}:   option.Decimal,
		{Set: "a"}:       option.Set,
		{Set: "a=x"}:     option.Set,
		{Set: "a=1,a=2"}: option.Set,
	} {
		err := Validate(o)
		wantRefusal(t, err, want.String()+" ")
		if got, ok := errors.AsType[*fault.OptionError](err); !ok || got.Option != want {
			t.Errorf("%+v: got %#v, want an error in %v", o, err, want)
		}
	}
}

func TestOptionsThatDoNotFitTheFile(t *testing.T) {
	for _, c := range []struct {
		name, text string
		options    Options
		want       *option.Option
	}{
		{"a.edges", "1 2 3\n", Options{Set: "a=1"}, option.Set},
		{"a.edges", "1 2 3\n", Options{Array: "A"}, option.Array},
		{"a.edges", "1 2 3\n", Options{Entries: "all"}, option.Entries},
		{"a.poly", "x^2\n", Options{Operator: "laplacian"}, option.Operator},
		{"a.poly", "x^2\n", Options{Order: 4}, option.Order},
	} {
		_, err := readText(c.name, c.text, c.options)
		wantRefusal(t, err, c.name, c.want.String(), "drop the flag")
		if got, ok := errors.AsType[*fault.InapplicableError](err); !ok || !slices.Equal(got.Options, []*option.Option{c.want}) {
			t.Errorf("got %#v, want %v to be inapplicable", err, c.want)
		}
	}
}

func TestABrokenReadIsNotBlamedOnAnOption(t *testing.T) {
	_, err := readText("a.tns", strings.Repeat("1 1 1\n", 1000)+"\x00", Options{Order: 4, Repeats: "sum"})
	wantRefusal(t, err, "NUL byte")
	if _, ok := errors.AsType[*fault.InapplicableError](err); ok {
		t.Errorf("%v is blamed on an option", err)
	}
}
