// Package format prints numbers and lists as sentences and tables show them.
package format

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"homenet/units"
)

// Missing stands for a figure that is undefined.
const Missing = "–"

// Unknown stands for a figure that an earlier release did not save.
const Unknown = "unknown"

func defined[T ~float64](x T) bool { return !math.IsNaN(float64(x)) && !math.IsInf(float64(x), 0) }

// decimals returns how many decimals show a time to three digits, down to a millisecond.
func decimals(x float64) int {
	switch x = math.Abs(x); {
	case x == 0 || x >= 99.95:
		return 0
	case x >= 9.995:
		return 1
	case x >= 0.9995:
		return 2
	}
	return 3
}

// Figure prints a time or another measure, without its unit.
func Figure[T ~float64](time T) string {
	switch x := float64(time); {
	case !defined(x):
		return Missing
	case x > 0 && x < 0.0005:
		return "<0.001"
	case x <= 0 && x > -0.0005:
		return "0"
	default:
		return fixed(x, decimals(x))
	}
}

// fixed prints x with so many decimals, and a long whole number with its thousands apart.
func fixed(x float64, places int) string {
	if size := math.Abs(x); places == 0 && size >= 1e4 && size < math.MaxInt32 {
		return Count(int(math.Round(x)))
	}
	return strconv.FormatFloat(x, 'f', places, 64)
}

// Seconds prints a time with its unit.
func Seconds[T ~float64](time T) string { return Figure(time) + " s" }

// Interval prints "mean ± half", or the mean alone if it has no interval. It
// adds decimals sooner than round the half-width to 0.
func Interval[T ~float64](mean, half T) string {
	if !defined(mean) || !defined(half) || half < 0.0005 {
		return Figure(mean)
	}
	places := max(decimals(max(math.Abs(float64(mean)), float64(half))), min(int(math.Ceil(-math.Log10(float64(half)))), 3))
	return fixed(float64(mean), places) + " ± " + fixed(float64(half), places)
}

// Percent prints a share. Only none is 0% and only all is 100%.
func Percent[T ~float64](share T) string {
	switch {
	case !defined(share):
		return Missing
	case share == 0:
		return "0%"
	case math.Abs(float64(share)-1) < 1e-9:
		return "100%"
	case share > 0 && share < 0.0005:
		return "<0.1%"
	case share >= 0.9995 && share < 1:
		return ">99.9%"
	}
	return strconv.FormatFloat(100*float64(share), 'f', 1, 64) + "%"
}

// WholePercent is Percent without the decimal, where that is not needed.
func WholePercent[T ~float64](share T) string {
	if share >= 0.0995 && share <= 0.99 || share > 1.01 {
		return strconv.FormatFloat(100*float64(share), 'f', 0, 64) + "%"
	}
	return Percent(share)
}

// Count prints a whole number with its thousands apart.
func Count(n int) string {
	text := strconv.Itoa(n)
	for i := len(text) - 3; i > 0 && text[i-1] != '-'; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text
}

// Counted prints a count before a noun whose plural ends in s.
func Counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Count(n) + " " + noun
}

// Size prints an average number of bytes.
func Size[T ~float64](bytes T) string {
	if !defined(bytes) {
		return Missing
	}
	return units.Bytes(bytes).String()
}

// List joins words as a sentence does: "a, b and c".
func List(words []string) string {
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " and " + words[last]
	}
	return strings.Join(words, "")
}

// Range prints the least and the greatest of some figures, or one if they print alike.
func Range[T ~float64](figures []T, show func(T) string) string {
	least, most := show(slices.Min(figures)), show(slices.Max(figures))
	if least == most {
		return most
	}
	return least + " to " + most
}
