// Package census turns what the peers of a home have counted into results.
package census

import (
	"homenet/engine"
	"homenet/internal/peer"
	"homenet/internal/peer/wire"
	"homenet/linkmodel"
	"homenet/results"
)

// Census is the counters of a home's nodes, the origin first.
type Census []peer.Counters

// Of returns one node's counters. A nil Census has counted nothing.
func (c Census) Of(node int) peer.Counters {
	if c == nil {
		return peer.Counters{}
	}
	return c[node-linkmodel.Origin]
}

// RecordLinks gives a recorder the video that each link has carried since an earlier census, and the delay buffer's peak.
func (c Census) RecordLinks(recorder *engine.Recorder, since Census) {
	for from := linkmodel.Origin; from < len(c)-1; from++ {
		recorder.Buffered(c.Of(from).BufferPeak)
		for to, link := range c.Of(from).Links {
			if before := since.Of(from).Links[to]; link.Video > before.Video {
				recorder.Carried(from, to, link.Video-before.Video, link.Busy-before.Busy)
			}
		}
	}
}

// Links lists the directed links that carried anything.
func (c Census) Links(setup *engine.Setup) []results.LiveLink {
	links := []results.LiveLink{}
	for from := linkmodel.Origin; from < setup.Devices(); from++ {
		for to := linkmodel.Origin; to < setup.Devices(); to++ {
			if link := c.Of(from).Links[to]; link.Video > 0 || link.Control > 0 {
				links = append(links, results.LiveLink{From: setup.Name(from), To: setup.Name(to), Bytes: link.Video, ControlBytes: link.Control})
			}
		}
	}
	return links
}

// Control lists the control traffic by topic, with what was sent before the first request apart.
func (c Census) Control(startup Census) (control []results.Control) {
	for _, topic := range wire.Topics() {
		all, before := c.volume(topic), startup.volume(topic)
		control = append(control, results.Control{
			Protocol: string(topic), Messages: all.Messages - before.Messages, Bytes: all.Bytes - before.Bytes, StartupBytes: before.Bytes,
		})
	}
	return control
}

func (c Census) volume(topic wire.Topic) (sum peer.Volume) {
	for _, node := range c {
		sum.Messages += node.Topics[topic].Messages
		sum.Bytes += node.Topics[topic].Bytes
	}
	return sum
}
