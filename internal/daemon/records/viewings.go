package records

import (
	"bufio"
	"encoding/json"
	"io"
	"slices"

	"homenet/admission"
	"homenet/internal/outdir"
	"homenet/internal/peer/viewer"
	"homenet/results"
	"homenet/units"
)

// mostAhead is how many of the streams that were ahead of a viewing on one link are named.
const mostAhead = 20

// File returns the file of a results folder that says what was recorded of each viewing.
func (j *Joined) File() outdir.File {
	return outdir.File{Name: results.ViewingsFile, Write: func(w io.Writer) error {
		buffer := bufio.NewWriter(w)
		lines := json.NewEncoder(buffer)
		var streaming []*Viewing // the earlier viewings whose video was still coming
		for i := range j.Viewings {
			v := &j.Viewings[i]
			streaming = slices.DeleteFunc(streaming, func(other *Viewing) bool { return other.Request.Time+other.Traffic.LastByte < v.Request.Time })
			if err := lines.Encode(j.describe(v, streaming)); err != nil {
				return err
			}
			streaming = append(streaming, v)
		}
		return buffer.Flush()
	}}
}

func (j *Joined) describe(v *Viewing, streaming []*Viewing) results.LiveViewing {
	name := j.setup.Name
	live := results.LiveViewing{
		Device: name(int(v.Request.Device)), Clip: v.Clip, Token: v.Token, Time: v.Request.Time,
		Outcome: string(viewer.Progress{Record: v.Record}.Sort()), Cause: v.Why(), Startup: v.Outcome.Startup, Promised: v.Outcome.Promised,
		Cuts: v.Cuts, Own: v.Own(), Sources: map[string]units.Bytes{},
	}
	for server, size := range v.Sources {
		live.Sources[name(server)] = size
	}
	for _, stall := range v.Stalls {
		live.Stalls = append(live.Stalls, results.LiveStall(stall))
	}
	for _, t := range v.Transfers {
		rate := j.setup.Catalog.Clip(v.Request.Clip).Rate
		live.Transfers = append(live.Transfers, results.LiveTransfer{From: t.Bytes.From.At(rate), To: t.Bytes.To.At(rate), Transfer: j.nameTransfer(t)})
	}
	for _, cause := range v.Blame {
		block := results.LiveBlock{From: name(cause.From), To: name(cause.To), Wait: cause.Wait, Streams: []results.LiveStream{}}
		for _, other := range streaming {
			if len(block.Streams) < mostAhead && other.crosses(cause.From, cause.To) {
				block.Streams = append(block.Streams, results.LiveStream{Viewer: name(int(other.Request.Device)), Clip: other.Clip})
			}
		}
		live.BlockedBy = append(live.BlockedBy, block)
	}
	return live
}

func (v *Viewing) crosses(from, to int) bool {
	for _, t := range v.Transfers {
		if slices.ContainsFunc(t.Paths, func(path admission.Path) bool { return Crosses(path.Nodes, from, to) }) {
			return true
		}
	}
	return false
}

// Crosses reports whether a route takes a link.
func Crosses(route []int, from, to int) bool {
	place := slices.Index(route, to)
	return place > 0 && route[place-1] == from
}

func (j *Joined) nameTransfer(t admission.Transfer) results.Transfer {
	named := results.Transfer{Server: j.setup.Name(t.Server), Start: t.Start, End: t.End, Bytes: t.Bytes.Size(), Merged: t.Feed != nil}
	for _, path := range t.Paths {
		named.Paths = append(named.Paths, results.Path{Nodes: Names(j.setup, path.Nodes), Mbps: path.Rate.Mbps()})
	}
	return named
}
