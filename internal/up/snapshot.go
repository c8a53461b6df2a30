package up

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"homenet/internal/daemon/web"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/results"
	"homenet/units"
)

// Snapshot is the home at one moment, as its devices have reported it. Nodes are given by name.
type Snapshot struct {
	Home      string         `json:"home"`
	Policy    string         `json:"policy"`
	Medium    string         `json:"medium"`
	Time      units.Seconds  `json:"time_s"`
	Stopped   bool           `json:"stopped"`
	Gateway   string         `json:"gateway"`
	Admission string         `json:"admission"` // empty if no device is on
	Devices   []DeviceState  `json:"devices"`
	Links     []LinkState    `json:"links"`
	Viewings  []ViewingState `json:"viewings"` // the open ones, oldest first
}

// DeviceState is one device of a Snapshot.
type DeviceState struct {
	Name    string           `json:"name"`
	URL     string           `json:"url"`
	PID     int              `json:"pid"` // 0 while it is off
	Storage results.Holdings `json:"storage"`
	// Held has, by clip's name, the parts that are cached: each from and to, as shares of the clip.
	Held map[string][][2]float64 `json:"held"`
}

// LinkState is a directed link, or the broadband line, that has a rate now or had one at the start.
type LinkState struct {
	From      string         `json:"from"`
	To        string         `json:"to"`
	Mbps      results.Number `json:"mbps"` // undefined if unlimited, like FirstMbps
	FirstMbps results.Number `json:"first_mbps"`
	Bytes     units.Bytes    `json:"bytes"` // of video so far
}

// ViewingState is one viewing of a Snapshot.
type ViewingState struct {
	Device   string                 `json:"device"`
	Clip     string                 `json:"clip"`
	Token    string                 `json:"token"`
	Time     units.Seconds          `json:"time_s"`
	Admitted bool                   `json:"admitted"` // until then there is no promise
	Promised units.Seconds          `json:"promised_s"`
	Failed   bool                   `json:"failed"`
	Waiting  bool                   `json:"waiting"` // nobody can serve it at the moment
	Cuts     int                    `json:"cuts"`
	Own      units.Bytes            `json:"own_bytes"` // played from the device's own cache
	Sources  map[string]units.Bytes `json:"sources"`
	Routes   [][]string             `json:"routes"` // on which video is flowing now
}

// Snapshot returns the home as it is now.
func (h *Home) Snapshot() Snapshot {
	h.mu.Lock()
	defer h.mu.Unlock()
	e := h.config.Experiment
	s := Snapshot{
		Home: e.Name, Policy: e.Scenario.Policies[0], Medium: string(h.setup.Network.Medium), Time: h.now(),
		Stopped: h.stopping, Gateway: h.setup.Name(h.setup.Network.Gateway), Links: h.linkStates(), Viewings: []ViewingState{},
	}
	if leader := h.leader(); leader != nil {
		s.Admission = h.setup.Name(leader.id)
	}
	for _, n := range h.nodes[1:] {
		s.Devices = append(s.Devices, h.deviceState(n))
	}
	byTime := func(a, b *openViewing) int { return cmp.Compare(a.Request.Time, b.Request.Time) }
	for _, v := range slices.SortedFunc(maps.Values(h.records.open), byTime) {
		s.Viewings = append(s.Viewings, h.viewingState(v))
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
	d, catalog := h.records.mirror.devices[n.id], h.setup.Catalog
	state := DeviceState{Name: h.setup.Name(n.id), URL: web.URL(n.hello.Port), Held: map[string][][2]float64{}}
	if n.process != nil {
		state.PID = n.process.cmd.Process.Pid
	}
	elite := min(d.EliteUsed(), d.Used())
	state.Storage = results.Holdings{Private: d.Config().Storage.Private, Elite: elite, Collaborative: d.Used() - elite, Free: -d.Excess()}
	for _, id := range d.Clips() {
		clip := catalog.Clip(id)
		share := func(block int) float64 { return float64(catalog.Offset(id, block)) / float64(clip.Size()) }
		for _, span := range d.Held(id) {
			state.Held[clip.Name] = append(state.Held[clip.Name], [2]float64{share(span.From), share(span.To)})
		}
		if d.Held(id).Covers(media.Span{To: catalog.Blocks(id)}) {
			state.Storage.WholeClips++
		} else {
			state.Storage.PartClips++
		}
	}
	return state
}

func (h *Home) linkStates() []LinkState {
	links := []LinkState{}
	mbps := func(rate units.Rate) results.Number {
		if rate.IsUnlimited() {
			return results.Undefined()
		}
		return results.Number(rate.Mbps())
	}
	network, census := h.network(), h.records.census()
	for from := linkmodel.Origin; from < h.setup.Devices(); from++ {
		for to := range h.setup.Devices() {
			if now, first := network.Rate(from, to), h.setup.Network.Rate(from, to); now > 0 || first > 0 {
				links = append(links, LinkState{h.setup.Name(from), h.setup.Name(to), mbps(now), mbps(first), census.Of(from).Links[to].Video})
			}
		}
	}
	return links
}

func (h *Home) viewingState(v *openViewing) ViewingState {
	state := ViewingState{
		Device: h.setup.Name(int(v.Request.Device)), Clip: h.setup.Catalog.Clip(v.Request.Clip).Name, Token: v.Token, Time: v.Request.Time,
		Admitted: v.Ticket.ID != 0, Promised: v.Outcome.Promised, Failed: v.Outcome.Failed, Waiting: v.Waiting, Cuts: v.Cuts,
		Own: v.Traffic.Wanted - v.Traffic.Streamed, Sources: map[string]units.Bytes{}, Routes: [][]string{},
	}
	for server, size := range v.Sources {
		state.Sources[h.setup.Name(server)] = size
	}
	for _, route := range v.Routes {
		names := make([]string, len(route))
		for i, node := range route {
			names[i] = h.setup.Name(node)
		}
		if !slices.ContainsFunc(state.Routes, func(known []string) bool { return slices.Equal(known, names) }) {
			state.Routes = append(state.Routes, names)
		}
	}
	return state
}

// PlayerFigures is what a real player has measured of the viewing that it named with ?viewing=TOKEN.
type PlayerFigures struct {
	Token   string        `json:"token"`
	Startup units.Seconds `json:"startup_s"`
	Stalls  int32         `json:"stalls"`
	Stalled units.Seconds `json:"stalled_s"`
}

// ReportPlayer puts a player's figures in place of the peer's. It reports false if no device
// has reported an open viewing with that token, even after a wait: a player may be quicker than its device.
func (h *Home) ReportPlayer(ctx context.Context, figures PlayerFigures) bool {
	return h.await(ctx, noticeLimit, func() bool {
		v := h.firstNamed(figures.Token)
		if v != nil {
			v.player = &figures
		}
		return v != nil
	})
}

// firstNamed returns the oldest open viewing that has a token, or nil. Each rendition of a master playlist has the same one.
func (h *Home) firstNamed(token string) (first *openViewing) {
	for _, v := range h.records.open {
		if v.Token == token && token != "" && (first == nil || v.Request.Time < first.Request.Time) {
			first = v
		}
	}
	return first
}
