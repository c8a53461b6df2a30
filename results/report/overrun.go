package report

import (
	"fmt"
	"slices"

	"homenet/internal/format"
	"homenet/internal/present/chart"
	"homenet/internal/present/wording"
	"homenet/results"
	"homenet/units"
)

// hasPeriods reports whether a side's run was long enough, and saved lately enough, to show its wait over time.
func hasPeriods(side wording.Side) bool {
	return slices.ContainsFunc(side.Entries, func(e wording.Entry) bool { return len(e.WaitOverRun) > 1 })
}

// drawWaitOverRun draws the wait from the first request to the last, and marks the end of any warm-up.
func (r *runReport) drawWaitOverRun() figure {
	f := r.waitOverRun(r.main)
	f.Caption += " A line that still falls at the right means that the caches had not settled."
	var extras chart.Extras
	if end, ok := r.warmUpEnd(); ok {
		extras.Marks = []chart.Mark{{X: end, Tag: "warm-up ends"}}
	}
	return r.drawWith(f, extras)
}

func (r *runReport) waitOverRun(side wording.Side) results.Figure {
	f := results.Figure{ID: "wait-over-run", Kind: results.Lines, Title: "Wait over the run", XLabel: r.runAxis(), YLabel: "Mean wait (s)"}
	for _, e := range side.Entries {
		series := policySeries(e)
		for _, period := range e.WaitOverRun {
			series.Points = append(series.Points, results.Point{X: r.runPlace(period.FirstRound, period.Time), Y: period.MeanWait})
		}
		f.Series = append(f.Series, series)
		if f.Caption == "" && len(e.WaitOverRun) > 0 {
			span := format.Counted(e.WaitOverRun[0].Rounds, "round")
			if r.Home.Timed {
				span = format.Counted(e.WaitOverRun[0].Rounds*len(r.Home.Devices), "request")
			}
			f.Caption = fmt.Sprintf("Each point is the mean over %s from there on.", span)
		}
	}
	return f
}

// warmUpEnd returns the place on the run's axis at which the figures begin.
func (r *runReport) warmUpEnd() (x float64, ok bool) {
	if len(r.main.Entries) == 0 || r.main.Entries[0].WarmUp == nil {
		return 0, false
	}
	warmUp := r.main.Entries[0].WarmUp
	return r.runPlace(warmUp.Rounds, warmUp.End), true
}

// runAxis names an axis that spans the run.
func (r *runReport) runAxis() string {
	if !r.Home.Timed {
		return "Round"
	}
	_, name := r.traceUnit()
	return "Time in the trace (" + name + ")"
}

// runPlace returns where a moment lies on such an axis.
func (r *runReport) runPlace(round int, time units.Seconds) float64 {
	if !r.Home.Timed {
		return float64(round)
	}
	unit, _ := r.traceUnit()
	return float64(time / unit)
}

// traceUnit returns the unit of time that suits the length of a timed trace.
func (r *runReport) traceUnit() (units.Seconds, string) {
	var length units.Seconds
	for _, e := range r.main.Entries {
		if n := len(e.WaitOverRun); n > 0 {
			length = max(length, e.WaitOverRun[n-1].Time)
		}
	}
	const day = 24 * units.Hour
	switch {
	case length > 5*day:
		return day, "days"
	case length > 5*units.Hour:
		return units.Hour, "hours"
	}
	return 1, "s"
}
