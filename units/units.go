// Package units holds the three quantities of the model: rates, sizes and
// model time. Prefixes are decimal unless they say otherwise, so a Mbit/s is
// 10^6 bit/s, a GB is 10^9 bytes and a GiB is 2^30 bytes.
package units

import (
	"math"
	"strconv"
)

// Rate is a data rate in bits per second. Positive infinity is an unlimited line.
type Rate float64

// Common rates.
const (
	Kbps Rate = 1e3
	Mbps Rate = 1e6
	Gbps Rate = 1e9
)

// Unlimited returns the rate of a line that is never the bottleneck.
func Unlimited() Rate { return Rate(math.Inf(1)) }

// IsUnlimited reports whether r is the rate that Unlimited returns.
func (r Rate) IsUnlimited() bool { return math.IsInf(float64(r), 1) }

// Mbps returns r in Mbit/s.
func (r Rate) Mbps() float64 { return float64(r / Mbps) }

// Over returns what r delivers in d, to the nearest byte.
func (r Rate) Over(d Seconds) Bytes { return Bytes(float64(float64(r)*float64(d)/8) + 0.5) }

func (r Rate) String() string {
	if r.IsUnlimited() {
		return "unlimited"
	}
	return short(r.Mbps()) + " Mbit/s"
}

// Bytes is a size.
type Bytes int64

// Common sizes.
const (
	KB  Bytes = 1e3
	MB  Bytes = 1e6
	GB  Bytes = 1e9
	TB  Bytes = 1e12
	KiB Bytes = 1 << 10
	MiB Bytes = 1 << 20
	GiB Bytes = 1 << 30
	TiB Bytes = 1 << 40
)

// At returns how long b takes to send at rate r.
func (b Bytes) At(r Rate) Seconds { return Seconds(float64(b) * 8 / float64(r)) }

// Per returns the rate that sends b in d.
func (b Bytes) Per(d Seconds) Rate { return Rate(float64(b) * 8 / float64(d)) }

// String rounds b to four digits in the largest decimal unit that fits.
func (b Bytes) String() string {
	for _, u := range []struct {
		size Bytes
		name string
	}{{TB, " TB"}, {GB, " GB"}, {MB, " MB"}, {KB, " kB"}} {
		if b >= u.size {
			return short(float64(b)/float64(u.size)) + u.name
		}
	}
	return strconv.FormatInt(int64(b), 10) + " B"
}

// Seconds is an instant or a duration of model time, which is the time in the
// emulated home and not on the host.
type Seconds float64

// Common durations.
const (
	Minute Seconds = 60
	Hour   Seconds = 3600
	Day    Seconds = 86400
)

func (s Seconds) String() string { return short(float64(s)) + " s" }

// short prints x to four significant digits, or whole, without an exponent.
func short(x float64) string {
	if math.Abs(x) >= 1000 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 4, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}
