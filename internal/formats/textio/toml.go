package textio

import (
	"encoding"
	"errors"
	"fmt"
	"io"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/wtensor/wtensor/internal/fault"
)

const maxTOMLBytes = 64 << 20

// TOML describes a decoded file.
type TOML struct {
	Name string // what messages call the file
	meta toml.MetaData
	root *place
}

// Line returns the line of a key, or else that of the closest table around it,
// or else 0. An element of an array is named by its index from 0, as in
// Line("job", "2", "tol").
func (t *TOML) Line(path ...string) int { return t.find(path).line }

func (t *TOML) find(path []string) *place {
	at := t.root
	for _, key := range path {
		next := at.children[key]
		if next == nil {
			break
		}
		at = next
	}
	return at
}

// Digits returns the decoded value at path as text, if it is a number or text.
// A float keeps all the digits that the file gives it.
func (t *TOML) Digits(value any, path ...string) (text string, ok bool) {
	switch value.(type) {
	case float64:
		return strings.ReplaceAll(t.find(path).text, "_", ""), true
	case int64, string:
		return fmt.Sprint(value), true
	}
	return "", false
}

// DecodeTOML reads the file at path, given a pointer for each key that it may have.
// Below those, keys must match the toml tags of a struct exactly, and a map takes
// any key. Every error is a fault that names the file and the line.
func DecodeTOML(path string, into map[string]any) (*TOML, error) {
	file, err := Open(path, "")
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	text, err := io.ReadAll(io.LimitReader(file, maxTOMLBytes+1))
	if err != nil {
		return nil, err
	}
	if len(text) > maxTOMLBytes {
		return nil, tooLarge(Name(path), maxTOMLBytes)
	}
	return decodeTOML(Name(path), string(text), into)
}

func decodeTOML(name, text string, into map[string]any) (*TOML, error) {
	tokens, text, err := tokenize(name, text)
	if err != nil {
		return nil, err
	}
	var top map[string]toml.Primitive
	meta, err := toml.Decode(text, &top)
	if err != nil {
		return nil, syntaxError(name, text, err)
	}
	t, types := &TOML{Name: name, meta: meta, root: locate(tokens)}, map[string]reflect.Type{}
	for key, pointer := range into {
		types[key] = reflect.TypeOf(pointer)
	}
	if err := t.checkTable(top, types, nil); err != nil {
		return nil, err
	}
	for key, value := range top {
		if err := t.meta.PrimitiveDecode(value, into[key]); err != nil {
			return nil, fault.At(name, 0, "%w", err)
		}
	}
	return t, nil
}

func syntaxError(name, text string, err error) error {
	parse, ok := errors.AsType[toml.ParseError](err)
	if !ok {
		return fault.At(name, 0, "this is not TOML: %w", err)
	}
	remedy := `write key = value, with text in "quotes"`
	start := min(max(parse.Position.Start, 0), len(text))
	line, _, _ := strings.Cut(text[strings.LastIndexByte(text[:start], '\n')+1:], "\n")
	switch {
	case strings.Contains(parse.Message, "already"):
		remedy = "give each key and table once"
	case strings.Contains(line, `\`):
		remedy = "put text with backslashes in 'single quotes'"
	}
	return fault.At(name, parse.Position.Line, "this is not valid TOML: %.200s; %s", parse.Message, remedy)
}

// check compares a decoded value with the type that is to hold it. The decoder
// would ignore unknown keys, and knows only the last line of a key that appears in
// several tables of an array.
func (t *TOML) check(value toml.Primitive, target reflect.Type, path []string) error {
	for target.Kind() == reflect.Pointer {
		target = target.Elem()
	}
	var plain any
	if err := t.meta.PrimitiveDecode(value, &plain); err != nil {
		return t.errorf(path, "%w", err)
	}
	_, isTable := plain.(map[string]any)
	pointer := reflect.PointerTo(target)
	switch kind := target.Kind(); {
	case pointer.Implements(reflect.TypeFor[toml.Unmarshaler]()), pointer.Implements(reflect.TypeFor[encoding.TextUnmarshaler]()):
		if parse, ok := errors.AsType[toml.ParseError](t.meta.PrimitiveDecode(value, reflect.New(target).Interface())); ok {
			return t.errorf(path, "%s: %s", keyName(path), parse.Message)
		}
		return nil
	case kind == reflect.Map: // its values are the caller's to check
		if isTable {
			return nil
		}
	case kind == reflect.Struct:
		var table map[string]toml.Primitive
		if isTable && t.meta.PrimitiveDecode(value, &table) == nil {
			types := map[string]reflect.Type{}
			for field := range target.Fields() {
				types[field.Tag.Get("toml")] = field.Type
			}
			return t.checkTable(table, types, path)
		}
	case kind == reflect.Slice:
		var items []toml.Primitive
		if t.meta.PrimitiveDecode(value, &items) == nil {
			for i, item := range items {
				if err := t.check(item, target.Elem(), append(path, strconv.Itoa(i))); err != nil {
					return err
				}
			}
			return nil
		}
	default:
		if fits := t.meta.PrimitiveDecode(value, reflect.New(target).Interface()) == nil; fits {
			return nil
		}
	}
	return t.errorf(path, "%s cannot be %s; give %s", keyName(path), describeValue(plain), DescribeType(target))
}

func (t *TOML) checkTable(table map[string]toml.Primitive, types map[string]reflect.Type, path []string) error {
	keys := slices.Sorted(maps.Keys(table))
	slices.SortStableFunc(keys, func(a, b string) int { return t.Line(append(path, a)...) - t.Line(append(path, b)...) })
	for _, key := range keys {
		if types[key] == nil {
			names := slices.Sorted(maps.Keys(types))
			if nearest := Nearest(key, names); nearest != "" {
				return t.errorf(append(path, key), "unknown key %.60q; did you mean %q?", key, nearest)
			}
			return t.errorf(append(path, key), "unknown key %.60q; the keys here are %s", key, strings.Join(names, ", "))
		}
		if err := t.check(table[key], types[key], append(path, key)); err != nil {
			return err
		}
	}
	return nil
}

func (t *TOML) errorf(path []string, format string, args ...any) error {
	return fault.At(t.Name, t.Line(path...), format, args...)
}

// keyName returns the last key of a path that is not an index.
func keyName(path []string) string {
	for i, key := range slices.Backward(path) {
		if _, err := strconv.Atoi(key); err == nil {
			continue
		}
		if i < len(path)-1 {
			return "an element of " + key
		}
		return key
	}
	return "this value"
}

func describeValue(value any) string {
	switch value := value.(type) {
	case string:
		return fmt.Sprintf("the text %.40q", value)
	case map[string]any:
		return "a table"
	case []any, []map[string]any:
		return "a list"
	case float64:
		return fmt.Sprintf("the real number %v", value)
	}
	return fmt.Sprint(value)
}

// DescribeType says how to write a value of the type.
func DescribeType(target reflect.Type) string {
	switch kind := target.Kind(); {
	case kind == reflect.String:
		return `text in "quotes"`
	case kind == reflect.Bool:
		return "true or false, without quotes"
	case kind == reflect.Float64:
		return "a number, without quotes"
	case kind == reflect.Struct || kind == reflect.Map:
		return "a table, under a [heading]"
	case kind == reflect.Slice && target.Elem().Kind() == reflect.Map:
		return "tables, each under a [[heading]] in double brackets"
	case kind == reflect.Slice:
		return "a list in [brackets]"
	}
	return "a whole number, without quotes"
}
