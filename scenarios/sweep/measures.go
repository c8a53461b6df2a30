package sweep

import (
	"slices"

	"homenet/marginal"
	"homenet/results"
	"homenet/units"
)

// measure is a figure of each policy that a sweep draws, and may set out in a table.
type measure struct {
	id, title string
	axis      string // the label of a chart's value axis
	unit      string
	scale     results.Number // from the figure to that unit
	of        func(Means) Estimate
}

const (
	inPercent = 100
	inGB      = 1 / results.Number(units.GB)
)

func waitMeasure() measure {
	return measure{"wait", "Mean wait", "Mean wait", "s", 1, func(m Means) Estimate { return m.Wait }}
}

func (s *Summary) unplayedMeasure() measure {
	return measure{"gave-up", "Viewers who " + s.unplayedVerb(), "Requests that " + s.unplayedVerb(), "%", inPercent,
		func(m Means) Estimate { return m.unplayed }}
}

// rankingMeasures are those that rank the policies, in the order in which they do.
func (s *Summary) rankingMeasures() []measure {
	if s.gaveUp() {
		return []measure{s.unplayedMeasure(), waitMeasure()}
	}
	return []measure{waitMeasure()}
}

// costMeasures are what a policy takes over the line, and what else explains its wait.
func (s *Summary) costMeasures() []measure {
	measures := []measure{
		{"origin", "Video from the origin", "Video from the origin", "GB", inGB, func(m Means) Estimate { return m.OriginBytes }},
		{"local-start", "Local starts", "Requests whose first block was in their own cache", "%", inPercent,
			func(m Means) Estimate { return m.LocalStartRatio }},
	}
	if s.fetchesAhead() {
		measures = append(measures,
			measure{"ahead", "Fetched ahead", "Fetched ahead", "GB", inGB, func(m Means) Estimate { return m.Ahead.Fetched }},
			measure{"never-played", "Fetched ahead and never played", "Fetched ahead and never played", "GB", inGB,
				func(m Means) Estimate { return m.Ahead.NeverPlayed }})
	}
	return measures
}

func mergingMeasures() []measure {
	return []measure{
		{"saved", "Bytes saved", "Video kept off the line", "GB", inGB, func(m Means) Estimate { return m.Merging.Saved }},
		{"buffer-peak", "The delay buffer's peak", "Taken from the gateway's cache", "GB", inGB,
			func(m Means) Estimate { return m.Merging.BufferPeak }},
	}
}

func detailMeasures() []measure {
	return []measure{
		{"availability", "Availability", "Clips whole in the home", "%", inPercent, func(m Means) Estimate { return m.Availability }},
		{"hit-ratio", "Hit ratio", "Requests with no transfer", "%", inPercent, func(m Means) Estimate { return m.HitRatio }},
		{"p99", "99th percentile of the wait", "Wait", "s", 1, func(m Means) Estimate { return m.WaitP99 }},
	}
}

// has reports whether something is true of any policy at any point.
func (r *Record) has(test func(Measures) bool) bool {
	return slices.ContainsFunc(r.Points, func(p Point) bool { return slices.ContainsFunc(p.Policies, test) })
}

func (r *Record) gaveUp() bool { return r.has(func(m Measures) bool { return m.GaveUp > 0 }) }

func (r *Record) unplayedVerb() string {
	if r.has(func(m Measures) bool { return m.Failed > 0 }) {
		return "gave up or failed"
	}
	return "gave up"
}

// isYardstick reports whether a policy is told the future, and so is never ranked among the others.
func isYardstick(policy string) bool { return policy == marginal.Oracle().Name }

// contenders are the policies that are ranked.
func (g Grid) contenders() []string { return slices.DeleteFunc(slices.Clone(g.Policies), isYardstick) }

// policyLabel is a policy's name in a table or a chart.
func policyLabel(policy string) string {
	if isYardstick(policy) {
		return policy + " (yardstick)"
	}
	return policy
}
