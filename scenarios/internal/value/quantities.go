package value

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"homenet/internal/table"
	"homenet/units"
)

// FormatRate writes a rate in Mbit/s, or in bit/s if that would round it.
func FormatRate(rate units.Rate) string {
	if rate.IsUnlimited() {
		return "inf"
	}
	if units.Rate(rate.Mbps())*units.Mbps == rate {
		return FormatNumber(rate.Mbps())
	}
	return FormatNumber(float64(rate)) + " bit/s"
}

// LineRate holds a rate that may be unlimited.
func LineRate(field *units.Rate) Value {
	return Parsed(field, func(text string) (units.Rate, error) {
		if slices.Contains([]string{"inf", ".inf", "+inf", "infinity", "unlimited"}, strings.ToLower(text)) {
			return units.Unlimited(), nil
		}
		return units.ParseRate(text)
	}, FormatRate)
}

// Rate holds a finite rate.
func Rate(field *units.Rate) Value { return Parsed(field, units.ParseRate, FormatRate) }

// RateUnit holds a unit of rate, such as kbit/s.
func RateUnit(field *string) Value {
	v := Text(field)
	v.Set = func(unit string) error {
		if table.Rates().Scale(unit) == 0 {
			return fmt.Errorf("%s is not a unit such as bit/s, kbit/s, Mbit/s or MB/s", table.Quote(unit))
		}
		*field = unit
		return nil
	}
	return v
}

// RateList holds rates above 0 with commas between them.
func RateList(field *[]units.Rate) Value {
	return Parsed(field, func(text string) (rates []units.Rate, _ error) {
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
			texts = append(texts, FormatRate(rate))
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

// Size holds a size such as 10GB.
func Size(field *units.Bytes) Value { return Parsed(field, parseSize, formatSize) }

// OptionalSize holds a size, or nil if none is set.
func OptionalSize(field **units.Bytes) Value {
	return Parsed(field, func(text string) (*units.Bytes, error) {
		size, err := parseSize(text)
		return &size, err
	}, func(size *units.Bytes) string {
		if size == nil {
			return ""
		}
		return formatSize(*size)
	})
}

// Duration holds a duration that is not below least.
func Duration(field *units.Seconds, least units.Seconds) Value {
	return Parsed(field, func(text string) (units.Seconds, error) {
		d, err := units.ParseSeconds(text)
		if err != nil {
			return 0, err
		}
		// Without its unit, a number of seconds is not rounded to nanoseconds.
		if exact, err := strconv.ParseFloat(strings.TrimSuffix(text, "s"), 64); err == nil {
			d = units.Seconds(exact)
		}
		if d < least {
			return 0, fmt.Errorf("it must be at least %v", least)
		}
		return d, nil
	}, func(d units.Seconds) string { return FormatNumber(float64(d)) + "s" })
}
