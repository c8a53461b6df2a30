package up

import (
	"slices"

	"homenet/engine"
	"homenet/internal/daemon/records"
	"homenet/internal/daemon/web"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/results"
	"homenet/units"
)

// Snapshot is the home at one moment, as its devices have reported it. Nodes are given by name.
type Snapshot struct {
	Home        string         `json:"home"`
	Policy      string         `json:"policy"`
	Medium      string         `json:"medium"`
	Time        units.Seconds  `json:"time_s"`
	Stopped     bool           `json:"stopped"`
	Gateway     string         `json:"gateway"`
	Admission   string         `json:"admission"` // empty if no device is on
	Devices     []DeviceState  `json:"devices"`
	Links       []LinkState    `json:"links"`
	Viewings    []ViewingState `json:"viewings"` // the open ones, oldest first
	Totals      Totals         `json:"totals"`
	DelayBuffer *BufferState   `json:"delay_buffer,omitempty"` // only in a home that merges fetches
}

// DeviceState is one device of a Snapshot.
type DeviceState struct {
	Name    string           `json:"name"`
	URL     string           `json:"url"`
	PID     int              `json:"pid"`     // 0 while it is off
	Watches bool             `json:"watches"` // false for a box, which serves no player
	Cache   units.Bytes      `json:"cache_bytes"`
	Storage results.Holdings `json:"storage"`
	// Held has, by clip's name, the parts that are cached: each from and to, as shares of the clip.
	Held map[string][][2]float64 `json:"held"`
	// Ahead has those of them that were fetched ahead.
	Ahead   map[string][][2]float64 `json:"ahead"`
	Wanting string                  `json:"wanting"` // the clip that it is fetching ahead, if any
}

// LinkState is a directed link, or the broadband line, that has a rate now or had one at the start.
type LinkState struct {
	From      string         `json:"from"`
	To        string         `json:"to"`
	Channel   string         `json:"channel"`  // empty for the main one
	Mbps      results.Number `json:"mbps"`     // undefined if unlimited, like the next two
	SetMbps   results.Number `json:"set_mbps"` // what events have left it at, even while one of its ends is off
	FirstMbps results.Number `json:"first_mbps"`
	Bytes     units.Bytes    `json:"bytes"` // of video so far
}

// BufferState is the gateway's delay buffer, and the cache from which it borrows.
type BufferState struct {
	Bytes units.Bytes `json:"bytes"`
	Size  units.Bytes `json:"size_bytes"`
}

// Snapshot returns the home as it is now.
func (h *Home) Snapshot() Snapshot {
	h.mu.Lock()
	defer h.mu.Unlock()
	gateway := h.setup.Network.Gateway
	s := Snapshot{
		Home: h.config.Experiment.Name, Policy: h.settings.Policy.Name, Medium: string(h.setup.Network.Medium), Time: h.now(),
		Stopped: h.stopping, Gateway: h.setup.Name(gateway), Links: h.linkStates(),
	}
	open := h.openViewings()
	s.Viewings, s.Totals = h.viewingStates(open), h.totals(open)
	if leader := h.leader(); leader != nil {
		s.Admission = h.setup.Name(leader.id)
	}
	for _, n := range h.nodes[1:] {
		s.Devices = append(s.Devices, h.deviceState(n))
	}
	if h.setup.Merge > 0 {
		s.DelayBuffer = &BufferState{h.node(gateway).log.Cache().Spaces.DelayBuffer, s.Devices[gateway].Cache}
	}
	return s
}

// Clips lists the origin's clips.
func (h *Home) Clips() []web.Clip { return web.Clips(h.config.Index) }

// MasterPlaylists names the HLS playlists that can be played but are not clips, since they only list others.
func (h *Home) MasterPlaylists() []string {
	names := []string{}
	for _, resource := range h.config.Index.Resources {
		if web.IsMasterPlaylist(resource) {
			names = append(names, resource.Path)
		}
	}
	return names
}

func (h *Home) deviceState(n *node) DeviceState {
	cache := n.log.Cache()
	state := DeviceState{
		Name: h.setup.Name(n.id), URL: web.URL(n.hello.Port), Watches: !h.setup.IsBox(n.id),
		Cache: h.settings.Setup.Storage[n.id].Cache(), Storage: cache.Holdings(h.setup.Catalog, h.clipIDs),
		Held: map[string][][2]float64{}, Ahead: map[string][][2]float64{},
	}
	if n.process != nil {
		state.PID = n.process.cmd.Process.Pid
	}
	if n.process != nil && n.state.Fingerprint != 0 && n.state.Want != media.NoClip {
		state.Wanting = h.setup.Catalog.Clip(n.state.Want).Name
	}
	for name, held := range cache.Clips {
		state.Held[name] = h.shares(h.clipIDs[name], held.Blocks)
		if len(held.Ahead) > 0 {
			state.Ahead[name] = h.shares(h.clipIDs[name], held.Ahead)
		}
	}
	return state
}

func (h *Home) shares(clip media.ClipID, blocks media.BlockSet) (parts [][2]float64) {
	catalog := h.setup.Catalog
	share := func(block int) float64 {
		return float64(catalog.Offset(clip, block)) / float64(catalog.Clip(clip).Size())
	}
	for _, span := range blocks {
		parts = append(parts, [2]float64{share(span.From), share(span.To)})
	}
	return parts
}

func (h *Home) linkStates() []LinkState {
	links, network, set := []LinkState{}, h.network(), map[[2]int]units.Rate{}
	for _, event := range h.events {
		if event.Kind == engine.LinkRate {
			set[[2]int{event.Device, event.To}] = event.Rate
		}
	}
	channels := map[[2]int]string{}
	for _, channel := range network.Channels.List() {
		for _, pair := range channel.Pairs {
			channels[pair], channels[[2]int{pair[1], pair[0]}] = channel.Name, channel.Name
		}
	}
	for from := linkmodel.Origin; from < h.setup.Devices(); from++ {
		counters := h.node(from).log.Counters()
		for to := range h.setup.Devices() {
			ends, first := [2]int{from, to}, h.setup.Network.Rate(from, to)
			latest, changed := set[ends]
			if !changed {
				latest = first
			}
			if latest > 0 || first > 0 {
				links = append(links, LinkState{
					From: h.setup.Name(from), To: h.setup.Name(to), Channel: channels[ends], Bytes: counters.Links[to].Video,
					Mbps: mbps(network.Rate(from, to)), SetMbps: mbps(latest), FirstMbps: mbps(first),
				})
			}
		}
	}
	return links
}

func mbps(rate units.Rate) results.Number {
	if rate.IsUnlimited() {
		return results.Undefined()
	}
	return results.Number(rate.Mbps())
}

// routeNames lists each route once.
func (h *Home) routeNames(routes [][]int) [][]string {
	named := [][]string{}
	for _, route := range routes {
		names := records.Names(h.setup, route)
		if !slices.ContainsFunc(named, func(known []string) bool { return slices.Equal(known, names) }) {
			named = append(named, names)
		}
	}
	return named
}
