package results

import "homenet/units"

// Round is the round with the most waiting. In a timed trace it is the request
// that waited longest and some that overlapped it. Times count from its start.
type Round struct {
	Round   int           `json:"round"`
	Time    units.Seconds `json:"time_s"` // its start in a timed trace
	Streams []Stream      `json:"streams"`
	// RoutesUnknown says that the streams' transfers were not kept.
	RoutesUnknown bool `json:"routes_unknown,omitempty"`
}

// CutStream is a request whose stream an event broke. Times count from the start of its round, or of the trace.
type CutStream struct {
	Round    int           `json:"round"`
	Promised units.Seconds `json:"promised_s"` // its startup latency, had nothing happened
	// CutAt says when it was cut. An earlier release left it out.
	CutAt []units.Seconds `json:"cut_at_s,omitempty"`
	Stream
}

// Stream is one request of a Round.
type Stream struct {
	Viewer    string        `json:"viewer"`
	Clip      string        `json:"clip"`
	Arrival   units.Seconds `json:"arrival_s"`
	Startup   units.Seconds `json:"startup_s"`
	Stalled   units.Seconds `json:"stalled_s,omitempty"`
	Length    units.Seconds `json:"length_s"` // of the part that was watched
	Failed    bool          `json:"failed,omitempty"`
	GaveUp    bool          `json:"gave_up,omitempty"` // Startup is then how long the viewer had waited
	Transfers []Transfer    `json:"transfers"`
}

// Transfer is part of a Stream that came from one server.
type Transfer struct {
	Server string        `json:"server"`
	Start  units.Seconds `json:"start_s"`
	End    units.Seconds `json:"end_s"`
	Bytes  units.Bytes   `json:"bytes"`
	Paths  []Path        `json:"paths"`
	// Merged says that the server is the gateway, sending from its delay buffer.
	Merged bool `json:"merged,omitempty"`
}

// Path is one route of a Transfer: the server, any relays and the viewer.
type Path struct {
	Nodes []string `json:"nodes"`
	Mbps  float64  `json:"mbps"`
}

// Event is a fault or repair that took place.
type Event struct {
	Round       int           `json:"round"`
	Time        units.Seconds `json:"time_s"` // in its round, or in the trace
	What        string        `json:"what"`
	Interrupted int           `json:"interrupted_streams"`
}

// Stall is a pause in playback after a fault.
type Stall struct {
	Round  int           `json:"round"`
	Time   units.Seconds `json:"time_s"` // of the fault
	Viewer string        `json:"viewer"`
	Clip   string        `json:"clip"`
	Length units.Seconds `json:"length_s"`
}
