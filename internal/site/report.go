package site

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"homenet/device"
	"homenet/internal/daemon"
	"homenet/internal/daemon/records"
	"homenet/internal/input"
	"homenet/linkmodel"
	"homenet/results"
	"homenet/scenarios"
	"homenet/units"
)

const (
	// shortShare is the share of its believed rate below which a link fell short. TCP's own headers take about 5%.
	shortShare = 0.8
	// leastPace is how long a link must have been busy before it is judged.
	leastPace units.Seconds = 1
)

// Results is what a site's nodes recorded, as one run.
type Results struct {
	Name    string // of the scenario
	Summary *results.Summary
	Joined  *records.Joined
	Replay  []scenarios.File // a scenario with which the simulator plays the same viewings
}

// witness is what one node's folder adds to a report.
type witness struct {
	log    *records.Log
	played played
}

// Report joins the records in a site's folders. The origin's folder, or else the first, says which nodes there are.
func Report(ctx context.Context, site string, own []device.Strategy) (*Results, error) {
	names := nodeFolders(site)
	if len(names) == 0 {
		return nil, input.Errorf(site, 0, "is one node's folder; name the site that holds all of them")
	}
	f, err := readFolder(ctx, filepath.Join(site, names[max(slices.Index(names, results.OriginName), 0)]), own)
	if err != nil {
		return nil, err
	}
	home := records.Home{Derate: f.experiment.Scenario.Derate}
	if home.Setup, err = daemon.NewSettings(f.experiment, f.index).Model(); err != nil {
		return nil, &input.Error{Source: f.dir, Cause: err}
	}
	var witnesses []witness
	for _, m := range f.Members {
		w, err := f.hear(filepath.Join(site, m.Folder()), m)
		if err != nil {
			return nil, err
		}
		witnesses, home.Logs = append(witnesses, w), append(home.Logs, w.log)
	}
	if !slices.ContainsFunc(witnesses, func(w witness) bool { return w.log != nil }) {
		return nil, input.Errorf(site, 0, "has no records yet; run its nodes with `homenet device`, and copy their folders back")
	}
	joined := records.Join(home)
	live := joined.Run.Metrics.Live
	live.Warnings = slices.Concat(live.Warnings, f.absences(witnesses), f.shortfalls(witnesses))
	summary, replay := f.experiment.Finish(joined.Run, nil, append(f.notes(witnesses), joined.Notes...))
	return &Results{Name: f.experiment.Name, Summary: summary, Joined: joined, Replay: replay}, nil
}

// hear reads the records of a member's folder, if it has any.
func (f *folder) hear(dir string, m Member) (w witness, err error) {
	if w.played, err = readPlayed(dir); err != nil || w.played.Stamp == "" {
		return w, err
	}
	r, err := readRoster(dir)
	switch {
	case err != nil:
		return w, err
	case r.Name != m.Name:
		return w, input.Errorf(dir, 0, "is the folder of %q, not of %q", r.Name, m.Name)
	case w.played.Stamp != f.stamp && dir == f.dir:
		return w, input.Errorf(dir, 0, "its %s or %s has been changed since its records were made", scenarios.FileName, catalogFile)
	case w.played.Stamp != f.stamp:
		return w, input.Errorf(dir, 0, "its records were made with other settings or videos than those of %s; move one of the two out of the site", f.dir)
	}
	w.log, err = records.Read(daemon.Folder(dir).Records())
	if errors.Is(err, fs.ErrNotExist) {
		return w, nil
	}
	return w, err
}

// those names the nodes whose witnesses pass a test.
func (f *folder) those(witnesses []witness, test func(witness) bool) (names []string) {
	for i, w := range witnesses {
		if test(w) {
			names = append(names, fmt.Sprintf("%q", f.Members[i].Name))
		}
	}
	return names
}

func (f *folder) absences(witnesses []witness) []string {
	absent := f.those(witnesses, func(w witness) bool { return w.log == nil })
	if len(absent) == 0 {
		return nil
	}
	return []string{"There are no records from " + strings.Join(absent, ", ") + ". If such a node ran, the figures lack its viewings and what it sent; copy its folder back."}
}

// shortfalls gives one warning for all the links that carried much less than admission believed.
func (f *folder) shortfalls(witnesses []witness) []string {
	var links []string
	for i, w := range witnesses {
		for to, m := range f.Members[1:] {
			pace, believed := w.played.Paces[m.Name], f.experiment.Setup.Network.Rate(i+linkmodel.Origin, to)
			if pace.Time < leastPace || believed.IsUnlimited() {
				continue
			}
			if rate := pace.Bytes.Per(pace.Time); rate < shortShare*believed {
				links = append(links, fmt.Sprintf("%s → %s carried %.3g of %.3g Mbit/s over %.0f s",
					f.Members[i].Name, m.Name, rate.Mbps(), believed.Mbps(), float64(pace.Time)))
			}
		}
	}
	if len(links) == 0 {
		return nil
	}
	return []string{"While video waited for them, these links fell short of the rates that admission believed: " + strings.Join(links, "; ") + "."}
}

func (f *folder) notes(witnesses []witness) []string {
	notes := []string{"Each node ran by itself, in real time. Its streams also used capacity that nobody had booked, so they could start sooner " +
		"than admission promised. The viewings are in the order of their own machines' clocks."}
	unshaped := f.those(witnesses, func(w witness) bool { return w.played.Unshaped })
	if len(unshaped) > 0 {
		notes = append(notes, "These left their rates to the real network: "+strings.Join(unshaped, ", ")+". How busy their links were is worked out from the believed rates.")
	}
	return notes
}
