package units

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

var (
	quantity = regexp.MustCompile(`^([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)[\s\x{a0}\x{202f}]*(\D*)$`)
	rateUnit = regexp.MustCompile(`^((?i:[kmg]?))((?i:bits?|bytes?|b))?((?i:ps|/s|/sec))?$`)
)

// maxBytes keeps sums of sizes over a whole home inside an int64.
const maxBytes = 1e16

// split separates a non-negative number from the unit after it.
func split(text string) (float64, string, error) {
	parts := quantity.FindStringSubmatch(strings.TrimSpace(text))
	if parts == nil {
		return 0, "", fmt.Errorf("%q is not a number", text)
	}
	x, err := strconv.ParseFloat(parts[1], 64)
	if err != nil {
		return 0, "", fmt.Errorf("%q is too large", text)
	}
	if x < 0 {
		return 0, "", fmt.Errorf("%q is negative", text)
	}
	return math.Abs(x), parts[2], nil
}

// ParseRate reads a finite rate such as "9", "9 Mbps" or "1250 kbit/s". A bare
// number is in Mbit/s. "MB/s" and "Mbyte/s" are bytes; "MBPS" is bits.
func ParseRate(text string) (Rate, error) {
	x, unit, err := split(text)
	if err != nil {
		return 0, err
	}
	scale := Mbps
	if unit != "" {
		parts := rateUnit.FindStringSubmatch(unit)
		if parts == nil || parts[1]+parts[2] == "" {
			return 0, fmt.Errorf("%q has an unknown unit; use kbit/s, Mbit/s or Gbit/s", text)
		}
		scale = map[string]Rate{"": 1, "k": Kbps, "m": Mbps, "g": Gbps}[strings.ToLower(parts[1])]
		if (parts[2] == "B" && parts[3] != "PS") || strings.HasPrefix(strings.ToLower(parts[2]), "byte") {
			scale *= 8
		}
	}
	if rate := Rate(x) * scale; rate <= 1e6*Gbps {
		return rate, nil
	}
	return 0, fmt.Errorf("%q is too large", text)
}

// ParseBytes reads a size such as "10GB", "512 MiB" or "4096".
func ParseBytes(text string) (Bytes, error) {
	x, unit, err := split(text)
	if err != nil {
		return 0, err
	}
	scale, known := map[string]Bytes{
		"": 1, "k": KB, "m": MB, "g": GB, "t": TB, "ki": KiB, "mi": MiB, "gi": GiB, "ti": TiB,
	}[strings.TrimSuffix(strings.ToLower(unit), "b")]
	if !known {
		return 0, fmt.Errorf("%q has an unknown unit; use B, kB, MB, GB, TB or KiB to TiB", text)
	}
	if x*float64(scale) > maxBytes {
		return 0, fmt.Errorf("%q is too large", text)
	}
	return Bytes(math.Round(x * float64(scale))), nil
}

// ParseSeconds reads a duration such as "60", "60s", "2 min", "1h30m" or "3d".
// A bare number is in seconds.
func ParseSeconds(text string) (Seconds, error) {
	if d, err := time.ParseDuration(strings.TrimSpace(text)); err == nil && d >= 0 {
		return Seconds(d.Seconds()), nil
	}
	x, unit, err := split(text)
	if err != nil {
		return 0, err
	}
	scale, known := map[string]Seconds{
		"": 1, "ms": 1e-3, "s": 1, "sec": 1, "secs": 1, "second": 1, "seconds": 1,
		"m": Minute, "min": Minute, "mins": Minute, "minute": Minute, "minutes": Minute,
		"h": Hour, "hr": Hour, "hrs": Hour, "hour": Hour, "hours": Hour, "d": Day, "day": Day, "days": Day,
	}[strings.ToLower(unit)]
	if !known {
		return 0, fmt.Errorf("%q has an unknown unit; use s, min, h or d", text)
	}
	if d := Seconds(x) * scale; d <= 1e12 {
		return d, nil
	}
	return 0, fmt.Errorf("%q is too large", text)
}
