package table

import (
	"strings"

	"homenet/units"
)

// Quantity is a kind of number, with the units in which it may be written.
type Quantity struct {
	name     string
	standard float64                   // the scale of a number without a unit
	scale    func(unit string) float64 // 0 for an unknown unit
}

// Rates are in bit/s. A bare number is in Mbit/s.
func Rates() *Quantity {
	spelling := strings.NewReplacer("_per_second", "/s", " per second", "/s", "_", "/")
	return &Quantity{"a rate such as 9, 9 Mbit/s or 1250 kbit/s", float64(units.Mbps), func(unit string) float64 {
		rate, _ := units.ParseRate("1 " + spelling.Replace(unit))
		if len(unit) < 2 && strings.EqualFold(unit, "b") {
			return 0 // far more often a device's name
		}
		return float64(rate)
	}}
}

// Sizes are in bytes.
func Sizes() *Quantity {
	return &Quantity{"a size such as 4096 or 1.5 GB", 1, func(unit string) float64 {
		if strings.EqualFold(strings.TrimSuffix(unit, "s"), "byte") {
			return 1
		}
		size, _ := units.ParseBytes("1 " + unit)
		return float64(size)
	}}
}

// Durations are in seconds.
func Durations() *Quantity {
	return &Quantity{"a time such as 90, 30 min or 1:30:00", 1, lookUp(map[string]float64{
		"ns nanoseconds": 1e-9, "us µs μs usec microseconds": 1e-6, "ms msec millis milliseconds": 1e-3, "s sec secs second seconds": 1,
		"m min mins minute minutes": 60, "h hr hrs hour hours": 3600, "d day days": 86400,
	})}
}

// Shares are parts of 1.
func Shares() *Quantity {
	return &Quantity{"a share such as 0.4 or 40%", 1, lookUp(map[string]float64{"% percent pct percentage": 0.01, "share fraction": 1})}
}

// Counts have no unit.
func Counts() *Quantity { return &Quantity{"a number", 1, lookUp(nil)} }

func lookUp(groups map[string]float64) func(string) float64 {
	scales := map[string]float64{}
	for names, scale := range groups {
		for name := range strings.FieldsSeq(names) {
			scales[name] = scale
		}
	}
	return func(unit string) float64 { return scales[strings.ToLower(unit)] }
}

// Scale returns the size of a unit, or 0 if it is not one of this quantity's.
func (q *Quantity) Scale(unit string) float64 {
	if unit == "" || hasDigit(unit) {
		return 0
	}
	return q.scale(unit)
}

// ScaleIn returns the size of the unit that ends a heading such as
// "rate (kbit/s)", "size_mb" or "minutes", or 0 if there is none.
func (q *Quantity) ScaleIn(heading string) float64 {
	_, scale := q.cutUnit(heading)
	return scale
}

func (q *Quantity) cutUnit(heading string) (name string, scale float64) {
	heading = strings.TrimRight(heading, " )]")
	for i := max(0, len(heading)-24); i < len(heading); i++ {
		startsWord := i == 0 || strings.IndexByte(" _-([/,", heading[i-1]) >= 0 || heading[i] == '%' ||
			(heading[i-1] >= 'a' && heading[i] >= 'A' && heading[i] <= 'Z')
		if !startsWord {
			continue
		}
		if scale = q.Scale(heading[i:]); scale > 0 {
			return heading[:i], scale
		}
	}
	return heading, 0
}
