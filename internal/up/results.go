package up

import (
	"cmp"
	"context"
	"slices"

	"homenet/engine"
	"homenet/internal/daemon/records"
	"homenet/internal/outdir"
	"homenet/media"
	"homenet/results"
)

// Results returns the figures of a home that has stopped, and its other files: the viewings, and a scenario that replays them.
func (h *Home) Results() (*results.Summary, *results.Run, []outdir.File) {
	h.mu.Lock()
	defer h.mu.Unlock()
	home := records.Home{Setup: h.setup, Derate: h.settings.Derate, Events: h.events, Startup: h.startup, Emulated: true}
	for _, n := range h.nodes {
		home.Logs = append(home.Logs, &n.log)
	}
	joined := records.Join(home)
	notes := append([]string{"This was a standing home, in real time. Its streams also used capacity that nobody had booked, " +
		"so they could start sooner than admission promised, and than a replay in the simulator does."}, joined.Notes...)
	summary, replay := h.config.Experiment.Finish(joined.Run, h.pastEvents(), notes)
	files := []outdir.File{joined.File()}
	for _, file := range replay {
		files = append(files, outdir.File(file))
	}
	return summary, joined.Run, files
}

func (h *Home) pastEvents() (events []engine.Event) {
	for _, event := range h.events {
		events = append(events, event.Event)
	}
	return events
}

// SoFar returns the viewings so far, the open ones too, and a home with the events so far and empty caches. The simulator can play them.
func (h *Home) SoFar() (*engine.Setup, media.Workload) {
	h.mu.Lock()
	defer h.mu.Unlock()
	setup, workload := *h.setup, media.Workload{Timed: true}
	setup.Cold, setup.Events = true, h.pastEvents()
	for _, n := range h.nodes {
		for _, v := range n.log.Viewings {
			workload.Requests = append(workload.Requests, v.Request)
		}
	}
	for _, v := range h.openViewings() {
		workload.Requests = append(workload.Requests, v.Request)
	}
	slices.SortStableFunc(workload.Requests, func(a, b media.Request) int { return cmp.Compare(a.Time, b.Time) })
	return &setup, workload
}

// openViewings returns those of every device, oldest first.
func (h *Home) openViewings() (open []*openViewing) {
	for _, n := range h.nodes {
		for _, v := range n.open {
			open = append(open, v)
		}
	}
	slices.SortFunc(open, func(a, b *openViewing) int { return cmp.Compare(a.Request.Time, b.Request.Time) })
	return open
}

// ReportPlayer puts a player's figures in place of the peer's. It reports false if no device
// has reported an open viewing with that token, even after a wait: a player may be quicker than its device.
func (h *Home) ReportPlayer(ctx context.Context, figures PlayerFigures) bool {
	return h.await(ctx, noticeLimit, func() bool {
		// Each rendition of a master playlist has the same token, and the first gets the figures.
		for _, v := range h.openViewings() {
			if v.Token == figures.Token && v.Token != "" {
				v.player = &figures
				return true
			}
		}
		return false
	})
}
