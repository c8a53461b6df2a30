package replay

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"homenet/internal/input"
	"homenet/units"
)

const (
	maxSizes                = 64
	maxCapacity units.Bytes = 1 << 62
	// objectUnit is every object's size when sizes are ignored. It is not 1, so that videos still have parts.
	objectUnit = units.MiB
)

// size is one cache size.
type size struct {
	label    string
	percent  float64 // of the distinct objects' size; 0 if the size is absolute
	count    int64   // bytes, or objects when sizes are ignored
	capacity units.Bytes
}

func (s size) relative() bool { return s.percent > 0 }

func sizeUnit(ignoreSize bool) units.Bytes {
	if ignoreSize {
		return objectUnit
	}
	return 1
}

func parseSizes(texts []string, ignoreSize bool) ([]size, error) {
	if len(texts) == 0 || len(texts) > maxSizes {
		return nil, input.Errorf("--cache-size", 0, "needs 1 to %d sizes", maxSizes)
	}
	sizes := make([]size, len(texts))
	for i, text := range texts {
		var err error
		if sizes[i], err = parseSize(strings.TrimSpace(text), ignoreSize); err != nil {
			return nil, input.Errorf("--cache-size", 0, "%w", err)
		}
	}
	return sizes, nil
}

func parseSize(text string, ignoreSize bool) (size, error) {
	if number, relative := strings.CutSuffix(text, "%"); relative {
		percent, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
		if err != nil || !(percent > 0 && percent <= 100) {
			return size{}, fmt.Errorf("%q is not a percentage above 0 and at most 100", text)
		}
		return size{label: text, percent: percent}, nil
	}
	if ignoreSize {
		count, err := strconv.ParseFloat(text, 64)
		if err != nil || count != math.Trunc(count) || count < 1 || count > float64(maxCapacity/objectUnit) {
			return size{}, fmt.Errorf("with --ignore-size a size is a number of objects, such as 1000 or 10%%, not %q", text)
		}
		return size{label: text, count: int64(count)}, nil
	}
	bytes, err := units.ParseBytes(text)
	if err == nil && (bytes < 1 || bytes > maxCapacity) {
		err = fmt.Errorf("%q is not between 1 byte and 4 EiB", text)
	}
	return size{label: text, count: int64(bytes)}, err
}

// settleSizes works out the percentages, and returns the distinct sizes in ascending order.
func settleSizes(sizes []size, footprint units.Bytes, ignoreSize bool) []size {
	sizes, unit := slices.Clone(sizes), sizeUnit(ignoreSize)
	for i := range sizes {
		s := &sizes[i]
		if s.relative() {
			s.count = max(1, int64(math.Round(float64(footprint/unit)*s.percent/100)))
			if ignoreSize {
				s.label = fmt.Sprintf("%d (%s)", s.count, s.label)
			} else {
				s.label = fmt.Sprintf("%v (%s)", units.Bytes(s.count), s.label)
			}
		}
		s.capacity = units.Bytes(s.count) * unit
	}
	slices.SortStableFunc(sizes, func(a, b size) int { return cmp.Compare(a.count, b.count) })
	return slices.CompactFunc(sizes, func(a, b size) bool { return a.count == b.count })
}
