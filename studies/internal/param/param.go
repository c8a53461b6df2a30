// Package param declares each of a study's parameters once: its field, flag,
// default and range. The flags, the checks and the report's list all follow from that.
package param

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"homenet/internal/input"
)

// Table is a study's parameters, bound to the fields of one Study value.
type Table []Parameter

// Parameter is one row of a Table.
type Parameter interface {
	reset()
	bind(flags *pflag.FlagSet)
	settle(quick bool) error
	echo() (flag, value string)
}

// Reset gives each field its default. One whose default depends on --quick stays zero until Settle.
func (t Table) Reset() {
	for _, p := range t {
		p.reset()
	}
}

// Bind declares the flags.
func (t Table) Bind(flags *pflag.FlagSet) {
	for _, p := range t {
		p.bind(flags)
	}
}

// Settle fills in the defaults that depend on --quick, and names the first flag that is out of range.
func (t Table) Settle(quick bool) error {
	for _, p := range t {
		if err := p.settle(quick); err != nil {
			return err
		}
	}
	return nil
}

// Echo returns the seed and each value that is set, as its flag would take it.
func (t Table) Echo(seed uint64) map[string]string {
	values := map[string]string{"seed": fmt.Sprint(seed)}
	for _, p := range t {
		if flag, value := p.echo(); value != "" {
			values[flag] = value
		}
	}
	return values
}

// Row is a parameter whose field has the type T.
type Row[T any] struct {
	field       *T
	flag, usage string
	usual       T
	quick       *T // nil if --quick does not change the default
	check       func(T) error
}

type number interface{ int | float64 | time.Duration }

// Number is a parameter from low to high.
func Number[T number](field *T, flag string, usual, low, high T, usage string) Row[T] {
	check := func(value T) error { return checkRange(flag, low, high, value) }
	return Row[T]{field: field, flag: flag, usage: usage, usual: usual, check: check}
}

// maxValues is the most values in a List, each of which has its own point or row.
const maxValues = 12

// List is a parameter with a few values, each from low to high.
func List[T int | float64](field *[]T, flag string, usual []T, low, high T, usage string) Row[[]T] {
	row := LongList(field, flag, usual, low, high, usage)
	inRange := row.check
	row.check = func(values []T) error {
		if len(values) > maxValues {
			return input.Errorf("--"+flag, 0, "takes at most %d values", maxValues)
		}
		return inRange(values)
	}
	return row
}

// LongList is a List with no limit on its length.
func LongList[T int | float64](field *[]T, flag string, usual []T, low, high T, usage string) Row[[]T] {
	check := func(values []T) error { return checkRange(flag, low, high, values...) }
	return Row[[]T]{field: field, flag: flag, usage: usage, usual: usual, check: check}
}

// Plain is a parameter with no range: a switch, a name or some names.
func Plain[T bool | string | []string](field *T, flag string, usual T, usage string) Row[T] {
	return Row[T]{field: field, flag: flag, usage: usage, usual: usual, check: func(T) error { return nil }}
}

// Quick gives the parameter another default under --quick. Its zero value then stands for the default.
func (r Row[T]) Quick(usual T) Row[T] {
	r.quick = &usual
	return r
}

func (r Row[T]) reset() {
	if r.quick == nil {
		*r.field = r.usual
	}
}

func (r Row[T]) bind(flags *pflag.FlagSet) {
	usage := r.usage
	if r.quick != nil {
		usage += fmt.Sprintf(" (default %s, or %s with --quick)", Text(r.usual), Text(*r.quick))
	}
	switch field := any(r.field).(type) {
	case *bool:
		flags.BoolVar(field, r.flag, *field, usage)
	case *int:
		flags.IntVar(field, r.flag, *field, usage)
	case *float64:
		flags.Float64Var(field, r.flag, *field, usage)
	case *time.Duration:
		flags.DurationVar(field, r.flag, *field, usage)
	case *string:
		flags.StringVar(field, r.flag, *field, usage)
	case *[]string:
		flags.StringSliceVar(field, r.flag, *field, usage)
	case *[]int:
		flags.IntSliceVar(field, r.flag, *field, usage)
	case *[]float64:
		flags.Float64SliceVar(field, r.flag, *field, usage)
		flags.Lookup(r.flag).DefValue = Text(*field) // or the help would print [], or six decimals
	}
}

func (r Row[T]) settle(quick bool) error {
	var zero T
	if r.quick != nil && Text(*r.field) == Text(zero) {
		*r.field = r.usual
		if quick {
			*r.field = *r.quick
		}
	}
	return r.check(*r.field)
}

func (r Row[T]) echo() (flag, value string) { return r.flag, Text(*r.field) }

func checkRange[T number](flag string, low, high T, values ...T) error {
	if len(values) == 0 {
		return input.Errorf("--"+flag, 0, "needs at least one value")
	}
	for _, value := range values {
		within := value >= low && value <= high // false of NaN too
		if !within {
			return input.Errorf("--"+flag, 0, "%v is not between %s and %s", value, Text(low), Text(high))
		}
	}
	return nil
}

// Text prints a parameter's value as its flag takes it.
func Text[T any](value T) string {
	switch value := any(value).(type) {
	case float64:
		return strings.Replace(strconv.FormatFloat(value, 'f', -1, 64), "+Inf", "inf", 1)
	case []float64:
		return join(value)
	case []int:
		return join(value)
	case []string:
		return join(value)
	}
	return fmt.Sprint(value)
}

func join[T any](values []T) string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = Text(value)
	}
	return strings.Join(texts, ",")
}
