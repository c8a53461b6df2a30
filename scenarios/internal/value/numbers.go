package value

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"homenet/internal/table"
)

// FormatNumber writes a number exactly, and with no exponent.
func FormatNumber(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// ParseNumber reads a number or a percentage, from least to most.
func ParseNumber(text string, least, most float64) (float64, error) {
	x, err := strconv.ParseFloat(text, 64)
	if percent, found := strings.CutSuffix(text, "%"); found {
		x, err = strconv.ParseFloat(strings.TrimSpace(percent)+"e-2", 64) // which rounds only once
	}
	if err != nil || !(x >= least && x <= most) {
		return 0, fmt.Errorf("%s is not a number from %s to %s", table.Quote(text), FormatNumber(least), FormatNumber(most))
	}
	return x, nil
}

// Number holds a number from least to most.
func Number(field *float64, least, most float64) Value {
	return Parsed(field, func(text string) (float64, error) { return ParseNumber(text, least, most) }, FormatNumber)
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
		return FormatNumber(x)
	}
	return text
}

// Whole holds a whole number from least to most.
func Whole(field *int, least, most int) Value {
	return Parsed(field, func(text string) (int, error) {
		n, err := strconv.Atoi(inDigits(text))
		if err != nil || n < least || n > most {
			return 0, fmt.Errorf("%s is not a whole number from %d to %d", table.Quote(text), least, most)
		}
		return n, nil
	}, strconv.Itoa)
}

// Seed holds the seed of a random generator.
func Seed(field *uint64) Value {
	return Parsed(field, func(text string) (uint64, error) {
		n, err := strconv.ParseUint(inDigits(text), 10, 64)
		if err != nil {
			return 0, fmt.Errorf("%s is not a whole number, 0 or more", table.Quote(text))
		}
		return n, nil
	}, func(n uint64) string { return strconv.FormatUint(n, 10) })
}
