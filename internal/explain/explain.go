// Package explain says why one request of a saved run waited. It replays the
// saved scenario in the simulator up to that request, watches admission plan it,
// and checks the outcome against the saved row. A standing home cannot be
// replayed, so for that it shows what was recorded.
package explain

import (
	"context"

	"homenet/device"
	"homenet/results"
	"homenet/units"
)

// Explanation is all that is known of one request. Its times are in seconds from the request.
type Explanation struct {
	Home string `json:"home"`
	Row
	// Cause says in short why it waited, or did not.
	Cause string `json:"cause"`
	// Replay is nil if the explanation is from a standing home's records.
	Replay *Replay `json:"replay"`
	// Recorded is those records, if the folder has them.
	Recorded *results.LiveViewing `json:"recorded,omitempty"`
	// Runs cover what was watched, in order, as the first ticket had it.
	Runs []Run `json:"runs"`
	// Changes are the events that gave it another ticket, or left it with none.
	Changes []Change `json:"changes"`
	// Caches are as they were when the request was made.
	Caches []Cache  `json:"caches"`
	Notes  []string `json:"notes"`

	timed    bool
	clipRate units.Rate // 0 if unknown
}

// Replay is what became of the request when it was played again.
type Replay struct {
	Agrees bool `json:"agrees"`
	// Verdict compares it with the saved row, in words.
	Verdict string `json:"verdict"`
	Result
}

// Run is a stretch of the clip that has the same holders throughout.
type Run struct {
	From    units.Seconds `json:"from_s"` // in display time
	To      units.Seconds `json:"to_s"`
	Bytes   units.Bytes   `json:"bytes"`
	Holders []string      `json:"holders"`
	// Server is the viewer itself for what it holds, and empty if nobody can serve the run.
	Server string `json:"server"`
	// Merged says that the server is the gateway, passing on another stream's fetch.
	Merged bool `json:"merged,omitempty"`
	// Buffered says that the run must all arrive before playback begins.
	Buffered   bool           `json:"buffered,omitempty"`
	Start      units.Seconds  `json:"start_s"` // of its transfer
	End        units.Seconds  `json:"end_s"`
	Paths      []results.Path `json:"paths"`
	Candidates []Candidate    `json:"candidates"`
	// OriginWait is what the origin would have offered, where the rule on sources kept it out.
	OriginWait *units.Seconds `json:"origin_wait_s,omitempty"`
	// Added is by how much the run made the wait longer. To add nothing it
	// Needed a rate at once, of which only so much was Free. Idle is what
	// would have been free with nothing booked, up to Needed.
	Added     units.Seconds `json:"added_wait_s"`
	Needed    float64       `json:"needed_mbps,omitempty"`
	Free      float64       `json:"free_mbps"`
	Idle      float64       `json:"idle_mbps,omitempty"`
	BlockedBy []Link        `json:"blocked_by"`

	own bool // the viewer holds it
}

// Candidate is a server that admission weighed for a run.
type Candidate struct {
	Server string `json:"server"`
	Merged bool   `json:"merged,omitempty"`
	// Wait is the viewer's whole wait so far, had this server sent the run. It is undefined if the server had no rate to offer.
	Wait    results.Number `json:"wait_s"`
	Start   results.Number `json:"start_s"`
	Hops    results.Number `json:"wireless_hops"`
	Chosen  bool           `json:"chosen"`
	Verdict string         `json:"verdict"` // why it lost
}

// Link is one that held a run back.
type Link struct {
	From    string         `json:"from"`
	To      string         `json:"to"`
	Mbps    results.Number `json:"mbps"`   // its rate
	Wait    units.Seconds  `json:"wait_s"` // its share of what the run added
	Streams []Stream       `json:"streams"`
}

// Stream is another request's, or an earlier run of this one, that stood in the way on a link.
type Stream struct {
	Viewer  string        `json:"viewer"`
	Clip    string        `json:"clip"`
	Request int           `json:"request,omitempty"`
	Mbps    float64       `json:"mbps,omitempty"` // the most that it took
	Start   units.Seconds `json:"start_s"`
	End     units.Seconds `json:"end_s"`
	// Airtime says that it crossed other links, which take turns with this one.
	Airtime bool `json:"airtime_only,omitempty"`
}

// Change is what an event did to the request.
type Change struct {
	Time   units.Seconds `json:"time_s"`
	Event  string        `json:"event"`
	Effect string        `json:"effect"`
	Runs   []Run         `json:"runs"` // what was still missing
}

// Cache is what one device held. A clip may be in both spaces, with its first blocks in the elite one.
type Cache struct {
	Device             string      `json:"device"`
	Away               bool        `json:"away,omitempty"`
	Elite              []string    `json:"elite"`
	Collaborative      []string    `json:"collaborative"`
	EliteBytes         units.Bytes `json:"elite_bytes"`
	CollaborativeBytes units.Bytes `json:"collaborative_bytes"`
	PrivateBytes       units.Bytes `json:"private_bytes"`
	// Holds is the stretches of the requested clip that it had, in display time.
	Holds [][2]units.Seconds `json:"holds_s"`
}

// Request explains the chosen request of the run that is saved in a folder. Own are a program's own policies.
func Request(ctx context.Context, folder string, choice Choice, own []device.Strategy) (*Explanation, error) {
	saved, err := open(folder)
	if err != nil {
		return nil, err
	}
	row, err := saved.find(ctx, choice)
	if err != nil {
		return nil, err
	}
	e := &Explanation{
		Home: saved.Home.Name, Row: row, timed: saved.Home.Timed,
		Runs: []Run{}, Changes: []Change{}, Caches: []Cache{}, Notes: []string{},
	}
	if saved.isStanding() {
		return e, e.fromRecords(saved)
	}
	return e, e.fromReplay(ctx, saved, own)
}
