package acceptance_test

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/wtensor/wtensor"
	"github.com/wtensor/wtensor/internal/formats"
)

// A conversion ignores tags, and these are the keys of a stored certificate.
func TestReadOptionsHaveTheKeysOfTheReaders(t *testing.T) {
	keys := func(options reflect.Type) (keys []string) {
		for field := range options.Fields() {
			keys = append(keys, field.Name+" "+field.Tag.Get("json"))
		}
		return keys
	}
	if own, readers := keys(reflect.TypeFor[wtensor.ReadOptions]()), keys(reflect.TypeFor[formats.Options]()); !slices.Equal(own, readers) {
		t.Errorf("the keys are %q, and those of the readers %q", own, readers)
	}
}

func TestAGoCallerIsToldOfFields(t *testing.T) {
	read := func(text, name string, o wtensor.ReadOptions) error {
		_, _, err := wtensor.Read(strings.NewReader(text), name, o)
		return err
	}
	generate := func(f wtensor.Family) error {
		_, err := f.Tensor("")
		return err
	}
	for want, err := range map[string]error{
		`ReadOptions.Operator "normalised"`:     wtensor.ReadOptions{Operator: "normalised"}.Validate(),
		"keep one size with ReadOptions.Order":  read("a b\nb c d\n", "g.edges", wtensor.ReadOptions{}),
		`ReadOptions.Entries = "symmetrize"`:    read("1 2\n3 4\n", "", wtensor.ReadOptions{Format: "matrix"}),
		"is for hypergraphs; drop the field":    read("x^2", "", wtensor.ReadOptions{Operator: "signless"}),
		"Family.Edges is 0":                     generate(wtensor.Family{Name: "hyperstar"}),
		"Family.Order is 1":                     generate(wtensor.Family{Name: "hyperstar", Order: 1, Edges: 1}),
		"Family.Weighted":                       generate(wtensor.Family{Name: "blocks", Weighted: true}),
		"nor Options.Literal = true; drop one ": wtensor.Options{Method: "perron", Literal: true}.Validate(),
	} {
		if !errors.Is(err, wtensor.ErrInput) || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "--") {
			t.Errorf("got %v, want an input error with %q", err, want)
		}
	}
}
