package scenarios

import (
	"errors"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"

	"homenet/internal/table"
	"homenet/units"
)

// value reads and writes one field as text. What get returns, set reads back
// exactly; an empty text means that the field is not set.
type value struct {
	get      func() string
	set      func(string) error
	choices  []string
	isSwitch bool
	isText   bool // never a number, whatever it looks like
}

func parsed[T any](field *T, parse func(string) (T, error), format func(T) string) value {
	return value{
		get: func() string { return format(*field) },
		set: func(text string) error {
			x, err := parse(text)
			if err == nil {
				*field = x
			}
			return err
		},
	}
}

// optional makes a field's zero value mean that it is not set.
func optional[T comparable](field *T, v value) value {
	get := v.get
	v.get = func() string {
		if *field == *new(T) {
			return ""
		}
		return get()
	}
	return v
}

func formatNumber(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// parseNumber also reads a percentage.
func parseNumber(text string, least, most float64) (float64, error) {
	x, err := strconv.ParseFloat(text, 64)
	if percent, found := strings.CutSuffix(text, "%"); found {
		x, err = strconv.ParseFloat(strings.TrimSpace(percent)+"e-2", 64) // which rounds only once
	}
	if err != nil || !(x >= least && x <= most) {
		return 0, fmt.Errorf("%s is not a number from %s to %s", table.Quote(text), formatNumber(least), formatNumber(most))
	}
	return x, nil
}

func number(field *float64, least, most float64) value {
	return parsed(field, func(text string) (float64, error) { return parseNumber(text, least, most) }, formatNumber)
}

var groupedDigits = regexp.MustCompile(`^\d{1,3}(_\d{3})+$`)

// inDigits writes out a whole number such as 1e4 or 10_000. It leaves any other text alone,
// and so 10.000 and 10,000, which mean different things in different countries.
func inDigits(text string) string {
	if groupedDigits.MatchString(text) {
		return strings.ReplaceAll(text, "_", "")
	}
	x, err := strconv.ParseFloat(text, 64)
	exact := err == nil && x == math.Trunc(x) && math.Abs(x) < 1<<53
	if exact && (strings.ContainsAny(text, "eE") || strings.HasSuffix(text, ".0")) {
		return formatNumber(x)
	}
	return text
}

func whole(field *int, least, most int) value {
	return parsed(field, func(text string) (int, error) {
		n, err := strconv.Atoi(inDigits(text))
		if err != nil || n < least || n > most {
			return 0, fmt.Errorf("%s is not a whole number from %d to %d", table.Quote(text), least, most)
		}
		return n, nil
	}, strconv.Itoa)
}

func seed(field *uint64) value {
	return parsed(field, func(text string) (uint64, error) {
		n, err := strconv.ParseUint(inDigits(text), 10, 64)
		if err != nil {
			return 0, fmt.Errorf("%s is not a whole number, 0 or more", table.Quote(text))
		}
		return n, nil
	}, func(n uint64) string { return strconv.FormatUint(n, 10) })
}

func onOff(field *bool) value {
	v := parsed(field, func(text string) (bool, error) {
		switch strings.ToLower(text) {
		case "true", "yes", "on", "1":
			return true, nil
		case "false", "no", "off", "0":
			return false, nil
		}
		return false, fmt.Errorf("%s is neither true nor false", table.Quote(text))
	}, strconv.FormatBool)
	v.isSwitch = true
	return v
}

var errEmpty = errors.New("it needs a value")

func text(field *string) value {
	v := parsed(field, func(text string) (string, error) {
		if text == "" {
			return "", errEmpty
		}
		return text, nil
	}, func(text string) string { return text })
	v.isText = true
	return v
}

// name holds a device's name, in the form that the table reader gives it.
func name(field *string) value {
	v := text(field)
	set := v.set
	v.set = func(text string) error {
		clean, err := table.Name(table.Text(text))
		if err != nil {
			return err
		}
		return set(clean)
	}
	return v
}

func choice[T ~string](field *T, choices ...T) value {
	var names []string
	for _, c := range choices {
		names = append(names, string(c))
	}
	v := parsed(field, func(text string) (T, error) {
		if c := T(strings.ToLower(text)); slices.Contains(choices, c) {
			return c, nil
		}
		return "", fmt.Errorf("%s is not one of %s", table.Quote(text), strings.Join(names, ", "))
	}, func(c T) string { return string(c) })
	v.choices = names
	return v
}

func fileList(field *[]string) value {
	return parsed(field, func(text string) ([]string, error) {
		if _, err := os.Stat(text); err == nil {
			return []string{text}, nil // a comma may be part of the name
		}
		files := strings.Split(text, ",")
		if slices.Contains(files, "") {
			return nil, errEmpty
		}
		return files, nil
	}, func(files []string) string { return strings.Join(files, ",") })
}

func formatRate(rate units.Rate) string {
	if rate.IsUnlimited() {
		return "inf"
	}
	if text := formatNumber(rate.Mbps()); units.Rate(rate.Mbps())*units.Mbps == rate {
		return text
	}
	return formatNumber(float64(rate)) + " bit/s"
}

// lineRate holds a rate that may be unlimited.
func lineRate(field *units.Rate) value {
	return parsed(field, func(text string) (units.Rate, error) {
		if slices.Contains([]string{"inf", ".inf", "+inf", "infinity", "unlimited"}, strings.ToLower(text)) {
			return units.Unlimited(), nil
		}
		return units.ParseRate(text)
	}, formatRate)
}

// rateUnit holds a unit of rate, such as kbit/s.
func rateUnit(field *string) value {
	v := text(field)
	v.set = func(unit string) error {
		if table.Rates().Scale(unit) == 0 {
			return fmt.Errorf("%s is not a unit such as bit/s, kbit/s, Mbit/s or MB/s", table.Quote(unit))
		}
		*field = unit
		return nil
	}
	return v
}

func rateList(field *[]units.Rate) value {
	return parsed(field, func(text string) (rates []units.Rate, _ error) {
		for item := range strings.SplitSeq(text, ",") {
			rate, err := units.ParseRate(item)
			if err != nil {
				return nil, err
			}
			if rate == 0 {
				return nil, errors.New("a bit rate must be above 0")
			}
			rates = append(rates, rate)
		}
		return rates, nil
	}, func(rates []units.Rate) string {
		var texts []string
		for _, rate := range rates {
			texts = append(texts, formatRate(rate))
		}
		return strings.Join(texts, ",")
	})
}

func formatSize(size units.Bytes) string {
	for _, unit := range []struct {
		size units.Bytes
		name string
	}{{units.TB, "TB"}, {units.GB, "GB"}, {units.MB, "MB"}, {units.TiB, "TiB"}, {units.GiB, "GiB"}, {units.MiB, "MiB"}} {
		if size != 0 && size%unit.size == 0 {
			return fmt.Sprintf("%d%s", size/unit.size, unit.name)
		}
	}
	return fmt.Sprintf("%dB", size)
}

// parseSize wants a unit on a small number, which is never meant as bytes.
func parseSize(text string) (units.Bytes, error) {
	if x, err := strconv.ParseFloat(text, 64); err == nil && x > 0 && x < 1e6 {
		return 0, fmt.Errorf("%s needs a unit, as in 10GB", text)
	}
	return units.ParseBytes(text)
}

func size(field **units.Bytes) value {
	return parsed(field, func(text string) (*units.Bytes, error) {
		size, err := parseSize(text)
		return &size, err
	}, func(size *units.Bytes) string {
		if size == nil {
			return ""
		}
		return formatSize(*size)
	})
}

func duration(field *units.Seconds, least units.Seconds) value {
	return parsed(field, func(text string) (units.Seconds, error) {
		// Without its unit, a number of seconds is not rounded to nanoseconds.
		d, err := units.ParseSeconds(text)
		if exact, bare := strconv.ParseFloat(strings.TrimSuffix(text, "s"), 64); err == nil && bare == nil {
			d = units.Seconds(exact)
		}
		if err == nil && d < least {
			err = fmt.Errorf("it must be at least %v", least)
		}
		return d, err
	}, func(d units.Seconds) string { return formatNumber(float64(d)) + "s" })
}

// unknown returns the error for a mistyped word, with the nearest known one.
func unknown(what, word string, known []string) error {
	typed := strings.ToLower(word[:min(len(word), 100)])
	nearest := slices.MinFunc(known, func(a, b string) int {
		return levenshtein.ComputeDistance(typed, strings.ToLower(a)) - levenshtein.ComputeDistance(typed, strings.ToLower(b))
	})
	return fmt.Errorf("unknown %s %s; did you mean %s?", what, table.Quote(word), table.Quote(nearest))
}
