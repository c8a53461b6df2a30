package emu

import (
	"homenet/engine/emu/internal/peer"
	"homenet/engine/emu/internal/wire"
	"homenet/linkmodel"
	"homenet/linkmodel/shaper"
	"homenet/results"
)

// report returns what only a live run knows. The peers must have stopped.
func (h *home) report() *results.Live {
	live := &results.Live{
		Clock: string(h.options.Clock), Speed: h.options.Speed, Derate: h.options.Derate,
		Check: h.recorder.Check(), Links: h.linkTraffic(),
	}
	for id := range h.devices {
		live.Peers = append(live.Peers, h.mesh.ID(id).String())
	}
	all, startup := h.controlTraffic(), h.startup
	if startup == nil {
		startup = all // interrupted before the first request
	}
	for _, protocol := range wire.ControlProtocols() {
		live.Control = append(live.Control, results.Control{
			Protocol: string(protocol), Messages: all[protocol].Messages - startup[protocol].Messages,
			Bytes: all[protocol].Bytes - startup[protocol].Bytes, StartupBytes: startup[protocol].Bytes,
		})
	}
	if h.options.Clock == Wall {
		live.Lag = measureLag(h.clock.Lag(), h.hitches)
		live.Warnings = lagWarnings(*live.Lag, h.options.Speed)
	}
	return live
}

func (h *home) controlTraffic() map[wire.Protocol]peer.Volume {
	sum := map[wire.Protocol]peer.Volume{}
	for _, p := range h.nodes {
		for protocol, v := range p.Traffic().ByProtocol {
			sum[protocol] = peer.Volume{Messages: sum[protocol].Messages + v.Messages, Bytes: sum[protocol].Bytes + v.Bytes}
		}
	}
	return sum
}

// linkTraffic lists the directed links that carried anything.
func (h *home) linkTraffic() []results.LiveLink {
	links := []results.LiveLink{}
	for from := linkmodel.Origin; from < len(h.devices); from++ {
		for to := linkmodel.Origin; to < len(h.devices); to++ {
			link := results.LiveLink{
				From: h.setup.Name(from), To: h.setup.Name(to),
				Bytes: h.shaper.Carried(shaper.Link{From: from, To: to}), ControlBytes: h.peer(from).Traffic().ByNeighbour[to],
			}
			if link.Bytes > 0 || link.ControlBytes > 0 {
				links = append(links, link)
			}
		}
	}
	return links
}
