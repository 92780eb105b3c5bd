package plan

import (
	"encoding/json"
	"maps"
	"math/big"
	"slices"
	"strconv"

	"github.com/wtensor/wtensor/internal/formats/decimal"
	"github.com/wtensor/wtensor/internal/task"
)

// readParameters adds the table set, whose keys are the names in a form. Their
// values stay text, so that no digit is lost.
func (l loader) readParameters(into settings, t table, path []string) error {
	for _, name := range slices.Sorted(maps.Keys(t)) {
		path := append(slices.Clip(path), name)
		s := Setting{Key: setPrefix + name, line: l.toml.Line(path...), Swept: true}
		var texts []string
		var err error
		switch value := t[name].(type) {
		case table:
			texts, err = l.steps(name, value, path)
		case []any:
			texts = make([]string, len(value))
			for i := 0; i < len(value) && err == nil; i++ {
				texts[i], err = task.ParameterText(l.toml, name, value[i], append(path, strconv.Itoa(i))...)
			}
		default:
			texts, s.Swept = make([]string, 1), false
			texts[0], err = task.ParameterText(l.toml, name, value, path...)
		}
		if err != nil {
			return err
		}
		if len(texts) == 0 || len(slices.Compact(slices.Sorted(slices.Values(texts)))) < len(texts) {
			return l.errorf(s.line, "%s lists no value, or one twice; list each once", s.Key)
		}
		for _, text := range texts {
			encoded, _ := json.Marshal(text) // text always encodes
			s.Values = append(s.Values, encoded)
		}
		into[s.Key] = s
	}
	return nil
}

// steps returns the values of {from = 0, to = 1, step = 0.1}, in exact arithmetic.
func (l loader) steps(name string, t table, path []string) (texts []string, err error) {
	var ends [3]*big.Rat
	line := l.toml.Line(path...)
	for i, key := range []string{"from", "to", "step"} {
		if len(t) != len(ends) || t[key] == nil {
			return nil, l.errorf(line, "set.%s is not a range; write it as {from = 0, to = 1, step = 0.1}", name)
		}
		text, err := task.ParameterText(l.toml, name, t[key], append(path, key)...)
		if err != nil {
			return nil, err
		}
		value, _ := decimal.Parse([]byte(text)) // ParameterText has tried it
		ends[i] = value.Rat()
	}
	x, step := ends[0], ends[2]
	span := new(big.Rat).Sub(ends[1], x)
	if step.Sign() == 0 || span.Quo(span, step).Sign() < 0 || span.Cmp(big.NewRat(MaxJobs, 1)) >= 0 {
		return nil, l.errorf(line, "set.%s does not get from its start to its end within the limit of %d steps; correct the step", name, MaxJobs)
	}
	for range new(big.Int).Quo(span.Num(), span.Denom()).Int64() + 1 {
		text := x.RatString()
		if places, exact := x.FloatPrec(); exact {
			text = x.FloatString(places)
		}
		texts = append(texts, text)
		x.Add(x, step)
	}
	return texts, nil
}
