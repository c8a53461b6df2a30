package sweep

import (
	"slices"
	"strconv"
	"strings"

	"homenet/scenarios"
	"homenet/units"
)

// quantity is what a varied flag is called in a chart.
type quantity struct {
	name string
	unit string // of a bare number
	// nominal values are names even if they look like numbers, so they get bars.
	nominal bool
}

const inSeconds = "s"

func quantities() map[string]quantity {
	amount := func(name, unit string) quantity { return quantity{name: name, unit: unit} }
	names := func(name string) quantity { return quantity{name: name, nominal: true} }
	return map[string]quantity{
		"links":          names("link file"),
		"devices":        amount("number of devices", ""),
		"home-seed":      names("household's seed"),
		"link-scale":     amount("link speed", "times the given rates"),
		"medium":         names("wireless medium"),
		"routing":        names("routing"),
		"access-point":   names("access point"),
		"gateway":        names("gateway"),
		"broadband":      amount("broadband rate", "Mbit/s"),
		"admission":      names("admitting device"),
		"sources":        names("choice of servers"),
		"buffer":         amount("start-up buffer", inSeconds),
		"merge":          amount("longest merging delay", inSeconds),
		"patience":       amount("viewers' patience", inSeconds),
		"ahead":          amount("video fetched ahead", inSeconds),
		"ahead-space":    amount("space for fetching ahead", "share of the cache"),
		"ranking":        names("order of the devices"),
		"ranking-seed":   names("seed of the devices' order"),
		"dcoord-demotes": names("clips that DCOORD demotes"),
		"collision-cost": amount("cost of a collision", "times the airtime"),
		"days":           amount("length of the run", "days"),
		"cache-ratio":    amount("cache ratio", "all caches ÷ all clips"),
		"cache-size":     amount("cache size", "bytes"),
		"private":        amount("private space", "share of the storage"),
		"alpha":          amount("elite space α", "share of the cache"),
		"elite":          names("order of the elite space"),
		"popularity":     names("measure of popularity"),
		"availability":   amount("weight of availability", ""),
		"cold":           names("cold start"),
		"catalog":        names("catalogue"),
		"clips":          amount("number of clips", ""),
		"bit-rates":      {name: "bit rates", unit: "Mbit/s", nominal: true},
		"block-length":   amount("block length", inSeconds),
		"block-growth":   amount("block growth", "times the block before"),
		"requests":       names("request file"),
		"workload":       names("workload"),
		"zipf":           amount("popularity exponent μ", ""),
		"drift-shift":    amount("largest drift", "ranks"),
		"drift-every":    amount("time between drifts", "requests"),
		"watch":          amount("part watched", "share of the clip"),
		"rounds":         amount("length of the run", "rounds"),
		"warm-up":        amount("warm-up", "rounds"),
		"columns":        names("request file's columns"),
		"date-order":     names("order of dates"),
		"link-unit":      names("unit of the link rates"),
		"symmetric":      names("symmetric links"),
		"decimal":        names("decimal mark"),
		"encoding":       names("character encoding"),
	}
}

// quantity falls back on the flag, which a later release may have saved.
func (a Axis) quantity() quantity {
	if q, known := quantities()[a.Flag]; known {
		return q
	}
	switch device, field, ok := scenarios.DeviceKey(a.Flag); {
	case ok && field == "storage":
		return quantity{name: "storage of " + device}
	case ok && field == "private":
		return quantity{name: "private space of " + device}
	case ok:
		return quantity{name: "whether " + device + " " + field, nominal: true}
	}
	return quantity{name: "--" + a.Flag}
}

// number returns a value in the quantity's unit, if it is a bare number or a duration.
func (q quantity) number(value string) (float64, bool) {
	if q.unit == inSeconds {
		seconds, err := units.ParseSeconds(value)
		return float64(seconds), err == nil
	}
	x, err := strconv.ParseFloat(value, 64)
	return x, err == nil
}

// axisLabel leaves the unit out if every value carries its own, as 10GB does.
func (q quantity) axisLabel(values []string) string {
	label := strings.ToUpper(q.name[:1]) + q.name[1:]
	inUnit := func(value string) bool {
		first, _, _ := strings.Cut(value, ",")
		_, ok := q.number(first)
		return ok
	}
	if q.unit != "" && slices.ContainsFunc(values, inUnit) {
		label += " (" + q.unit + ")"
	}
	return label
}
