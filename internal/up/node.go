package up

import (
	"maps"
	"slices"

	"homenet/internal/daemon"
	"homenet/internal/daemon/records"
	"homenet/internal/peer"
	"homenet/internal/peer/topology"
	"homenet/internal/peer/viewer"
	"homenet/internal/up/tether"
	"homenet/media"
	"homenet/units"
)

// node is what the launcher knows of a device or the origin, whether or not it is running. Home.mu guards it.
type node struct {
	id         int
	folder     daemon.Folder
	process    *process // nil while it is off
	hello      tether.Hello
	neighbours *daemon.Neighbours // as it was last told

	// The rest is what it has reported.
	state  peer.State
	log    records.Log
	open   map[uint64]*openViewing // by serial
	closed *viewer.Totals          // of the whole home, to which it adds
}

// openViewing is a viewing as its device last reported it.
type openViewing struct {
	viewer.Progress
	heardAt units.Seconds
	player  *PlayerFigures
}

func (n *node) life() topology.Life {
	if len(n.log.Lives) == 0 {
		return 0
	}
	return n.log.Lives[len(n.log.Lives)-1].Number
}

func (n *node) hear(now units.Seconds, report *daemon.Report) {
	n.state = report.State
	for _, entry := range report.Entries {
		if entry.Viewing != nil {
			n.close(*entry.Viewing)
		} else {
			n.log.Add(entry)
		}
	}
	for _, progress := range report.Open {
		if n.open[progress.Serial] == nil {
			n.open[progress.Serial] = &openViewing{}
		}
		n.open[progress.Serial].Progress, n.open[progress.Serial].heardAt = progress, now
	}
}

func (n *node) close(v records.Viewing) {
	if open := n.open[v.Serial]; open != nil {
		v.Record = open.player.replace(v.Record)
		delete(n.open, v.Serial)
	}
	n.log.Add(records.Entry{Viewing: &v})
	n.closed.Add(viewer.Progress{Record: v.Record})
}

// closeAll ends the viewings that a process which is gone could not record itself.
func (n *node) closeAll(now units.Seconds, cause viewer.Cause, catalog *media.Catalog) {
	for _, serial := range slices.Sorted(maps.Keys(n.open)) {
		v := n.open[serial]
		n.close(*records.Name(v.CutShort(cause, max(now-v.heardAt, 0)), catalog))
	}
}

// asItStands returns the viewing with its player's own figures, if there are any.
func (v *openViewing) asItStands() viewer.Progress {
	progress := v.Progress
	progress.Record = v.player.replace(v.Record)
	return progress
}

// PlayerFigures is what a real player has measured of the viewing that it named with ?viewing=TOKEN.
type PlayerFigures struct {
	Token   string        `json:"token"`
	Startup units.Seconds `json:"startup_s"`
	Stalls  int32         `json:"stalls"`
	Stalled units.Seconds `json:"stalled_s"`
}

// replace puts the figures, if there are any, in place of the device's. A player that has them has started.
func (p *PlayerFigures) replace(record viewer.Record) viewer.Record {
	if p == nil {
		return record
	}
	outcome := &record.Outcome
	outcome.Startup, outcome.Stalls, outcome.Stalled, outcome.ByPlayer = p.Startup, p.Stalls, p.Stalled, true
	record.Stalls = nil // a player says how long they were, not when
	if outcome.GaveUp {
		outcome.GaveUp, record.Cause = false, ""
	}
	return record
}
