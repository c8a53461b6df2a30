package domical

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"homenet/internal/stats"
	"homenet/results"
	"homenet/studies/internal/sample"
)

// steep is the exponent of growth that divides what scales from what does not:
// halfway between a constant cost a request and one that grows with the devices.
const steep = 0.5

func (g growth) of(policy string) []traffic {
	if policy == dcoord {
		return g.dcoord
	}
	return g.domical
}

func ownBytes(t traffic) float64 { return t.bytes }
func allBytes(t traffic) float64 { return t.bytes + t.announcements + t.admission }

// values returns a quantity at the i-th size, for each seed.
func (s scaling) values(policy string, i int, quantity func(traffic) float64) []float64 {
	var values []float64
	for _, g := range s.seeds {
		values = append(values, quantity(g.of(policy)[i]))
	}
	return values
}

// exponent fits bytes ∝ devices^k for each seed. It is undefined if some home sent nothing.
func (s scaling) exponent(policy string, quantity func(traffic) float64) stats.Interval {
	var slopes []float64
	for _, g := range s.seeds {
		var x, y []float64
		for i, t := range g.of(policy) {
			x, y = append(x, math.Log(s.sizes[i])), append(y, math.Log(quantity(t)))
		}
		_, slope := stat.LinearRegression(x, y, nil, false)
		slopes = append(slopes, slope)
	}
	return stats.Mean(slopes)
}

func exponentText(k stats.Interval) string {
	if !results.Number(k.Mean).Defined() {
		return "undefined"
	}
	return k.Text(2)
}

func (s scaling) judge() finding {
	last := len(s.sizes) - 1
	exchange, directory := s.values(domicalClip, last, ownBytes), s.values(dcoord, last, ownBytes)
	fast, slow := s.exponent(domicalClip, ownBytes), s.exponent(dcoord, ownBytes)
	return finding{
		checks: sample.Tally{sample.Above(fast, steep), sample.Below(slow, steep), sample.Above(stats.Paired(exchange, directory), 0)},
		measured: fmt.Sprintf("From %v to %v real peers, bytes a request grow with exponent %s for "+
			"Domical's exchange and %s for DCOORD's directory, to %s and %s",
			s.sizes[0], s.sizes[last], exponentText(fast), exponentText(slow), stats.Mean(exchange).Text(0), stats.Mean(directory).Text(0)),
	}
}

// judgeEach judges each seed's households on their own.
func (s scaling) judgeEach() []finding {
	var findings []finding
	for _, g := range s.seeds {
		findings = append(findings, scaling{s.sizes, []growth{g}}.judge())
	}
	return findings
}

func (d *design) controlClaim(number int) results.Claim {
	s := d.controlFirst
	f := s.judge()
	return results.Claim{
		ID: claimID(number), Claim: "DCOORD scales to many devices, and Domical does not", Paper: "Argued, not measured (Table 1)",
		Measured: fmt.Sprintf("%s. With our own protocols added, the exponents are %s and %s. Checks passed: %v. "+
			"With unlimited broadband the verdict is “%s”.",
			f.measured, exponentText(s.exponent(domicalClip, allBytes)), exponentText(s.exponent(dcoord, allBytes)), f.checks,
			d.controlSecond.judge().checks.Verdict()),
		Verdict: f.checks.Verdict(),
		Rule: fmt.Sprintf("Three checks on the control bytes a request of the papers' protocols, fitted as a power of the number of "+
			"devices: the interval of Domical's exponent is above %v, that of DCOORD's is below %[1]v, and in "+
			"the largest homes the paired interval of Domical's excess is above 0.",
			steep),
	}
}

func (d *design) controlFigures() []results.Figure {
	s := d.controlFirst
	curve := func(name, policy string, quantity func(traffic) float64) results.Series {
		series := results.Series{Name: name}
		for i, size := range s.sizes {
			series.Points = append(series.Points, sample.Point(size, stats.Mean(s.values(policy, i, quantity))))
		}
		return series
	}
	figure := func(id, title, caption string, series ...results.Series) results.Figure {
		return results.Figure{
			ID: "domical-control-" + id, Kind: results.Lines, Title: title, Caption: caption,
			XLabel: "Devices", YLabel: "Control bytes a request", Series: series,
		}
	}
	admission := func(t traffic) float64 { return t.admission }
	return []results.Figure{
		figure("papers", "Control traffic: the papers' protocols",
			fmt.Sprintf("DCOORD's directory and Domical's exchange of cache contents, on real peers in %d generated "+
				"households of each size. A message counts once for each hop.", d.liveHouseholds),
			curve(dcoord, dcoord, ownBytes), curve(domicalClip, domicalClip, ownBytes)),
		figure("ours", "Control traffic: our own protocols",
			"The paper does not say how requests are counted, nor what admission and a transfer's set-up send. "+
				"This traffic judges no claim.",
			curve("admission, dcoord", dcoord, admission), curve("admission, domical-clip", domicalClip, admission),
			curve("announcements, domical-clip", domicalClip, func(t traffic) float64 { return t.announcements })),
	}
}

func (d *design) controlTable() results.Table {
	table := results.Table{
		Title: "Control traffic a request",
		Caption: fmt.Sprintf("Real peers on a virtual clock play at least %d requests, after about %d in the simulator. "+
			"The cache ratio is %v at every size; clips, blocks and caches are %d times smaller than elsewhere. "+
			"Each change of a cache is sent at once and hop by hop; a radio that overhears or "+
			"broadcasts, or a periodic exchange, would cost Domical less.",
			liveRequests, warmRequests, d.ratio, shrink),
		Header: []string{"Protocol", "Devices", "Bytes", "Messages", "Bytes with unlimited broadband", "Ours: announcements (bytes)",
			"Ours: admission and set-up (bytes)"},
	}
	for _, own := range []struct{ policy, protocol string }{{dcoord, "DCOORD's directory"}, {domicalClip, "Domical's exchange"}} {
		for i, size := range d.controlFirst.sizes {
			text := func(s scaling, decimals int, quantity func(traffic) float64) string {
				return stats.Mean(s.values(own.policy, i, quantity)).Text(decimals)
			}
			table.Rows = append(table.Rows, []string{
				own.protocol, fmt.Sprint(size), text(d.controlFirst, 0, ownBytes),
				text(d.controlFirst, 1, func(t traffic) float64 { return t.messages }), text(d.controlSecond, 0, ownBytes),
				text(d.controlFirst, 0, func(t traffic) float64 { return t.announcements }),
				text(d.controlFirst, 0, func(t traffic) float64 { return t.admission }),
			})
		}
	}
	return table
}
