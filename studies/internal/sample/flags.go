package sample

import (
	"strconv"
	"strings"

	"homenet/internal/input"
)

// CheckRange returns an error that names flag unless it has values, all from low to high.
func CheckRange(flag string, low, high float64, values ...float64) error {
	if len(values) == 0 {
		return input.Errorf(flag, 0, "needs at least one value")
	}
	for _, v := range values {
		if !(v >= low && v <= high) {
			return input.Errorf(flag, 0, "%v is not between %s and %s", v, List([]float64{low}), List([]float64{high}))
		}
	}
	return nil
}

// maxValues is the most values in a list flag, each of which has its own point or row.
const maxValues = 12

// CheckList is CheckRange for a flag that may have only so many values.
func CheckList(flag string, low, high float64, values []float64) error {
	if len(values) > maxValues {
		return input.Errorf(flag, 0, "takes at most %d values", maxValues)
	}
	return CheckRange(flag, low, high, values...)
}

// List prints values as a list flag takes them.
func List(values []float64) string {
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strings.Join(texts, ",")
}

// CheckReplications checks --replications, whose 0 leaves the choice to the
// study. One replication would give no interval.
func CheckReplications(n int) error {
	if n == 0 {
		return nil
	}
	return CheckRange("--replications", 2, 10_000, float64(n))
}
