package formats

import (
	"cmp"
	"slices"
	"strings"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/fault/option"
	"github.com/wtensor/wtensor/internal/formats/source"
	"github.com/wtensor/wtensor/internal/formats/textio"
	"github.com/wtensor/wtensor/model"
)

// Validate returns a *fault.OptionError for the first option whose value is not allowed.
func Validate(o Options) error {
	for row, value := range o.Given() {
		allowed := row.Choices
		if row == option.Format {
			allowed = slices.Concat([]string{"auto"}, Names(), formatFamilies)
		}
		if allowed != nil && !slices.Contains(allowed, value.(string)) {
			return fault.Optionf(row, "%q is unknown; use one of %s", value, strings.Join(allowed, ", "))
		}
	}
	if o.Order != 0 && (o.Order < 2 || o.Order > model.MaxOrder) {
		return fault.Optionf(option.Order, "is %d; it must lie between 2 and %d", o.Order, model.MaxOrder)
	}
	_, err := source.Parameters(o.Set)
	return cmp.Or(err, textio.CheckEncoding(o.Encoding))
}
