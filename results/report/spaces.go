package report

import (
	"encoding/json"
	"slices"

	"homenet/internal/present/chart"
	"homenet/internal/present/wording"
	"homenet/results"
	"homenet/units"
)

// spaces charts the elite, collaborative and private space from the first request to the last.
func (r *runReport) spaces() section {
	if !slices.ContainsFunc(r.main.Entries, func(e wording.Entry) bool { return len(e.SpacesOverRun) > 1 }) {
		return section{}
	}
	s := section{Title: "The three spaces over the run", Text: []string{"What each space held, in all the devices together."}}
	if r.alphaIsZero() {
		s.Text[0] += " With α = 0, all of a cache is collaborative unless the policy has an elite space of its own. " +
			"To see one, run again with --alpha 0.2, which makes a fifth of each cache elite; with --cold, the caches also start empty and fill."
	}
	var largest units.Bytes
	for _, e := range r.main.Entries {
		for _, at := range e.SpacesOverRun {
			largest = max(largest, at.Elite, at.Collaborative, at.Private)
		}
	}
	unit, name := units.GB, "GB"
	if largest < unit {
		unit, name = units.MB, "MB"
	}
	extras := chart.Extras{Meanings: []chart.Meaning{chart.Elite, chart.Collaborative}, ReachY: []float64{0, float64(largest) / float64(unit)}}
	r.addByPolicy(&s, func(e wording.Entry) []figure {
		if len(e.SpacesOverRun) < 2 {
			return nil
		}
		f := spacesOverRun(e, unit)
		f.XLabel, f.YLabel = "Rounds played", "Storage ("+name+")"
		if r.Home.Timed {
			f.XLabel = "Requests ended"
		}
		return []figure{r.drawWith(f, extras)}
	})
	return s
}

func spacesOverRun(e wording.Entry, unit units.Bytes) results.Figure {
	f := results.Figure{
		ID: "spaces-" + e.Name, Kind: results.Lines, Title: "Spaces: " + e.Label(),
		Series: []results.Series{{Name: "elite"}, {Name: "collaborative"}, {Name: "private", Muted: true}},
	}
	for _, at := range e.SpacesOverRun {
		for i, size := range []units.Bytes{at.Elite, at.Collaborative, at.Private} {
			f.Series[i].Points = append(f.Series[i].Points, results.Point{X: float64(at.After), Y: results.Number(size) / results.Number(unit)})
		}
	}
	return f
}

func (r *runReport) alphaIsZero() bool {
	var settings struct {
		Alpha *float64 `json:"alpha"`
	}
	return json.Unmarshal(r.Scenario, &settings) == nil && (settings.Alpha == nil || *settings.Alpha == 0)
}
