package results

import "homenet/units"

// Live is what only a run on real peers has.
type Live struct {
	Peers  []string   `json:"peers"` // libp2p peer ids, by device
	Links  []LiveLink `json:"links"`
	Clock  string     `json:"clock"`
	Speed  float64    `json:"speed"`
	Derate float64    `json:"derate"`
	// Control is the traffic that is not video, by protocol.
	Control []Control `json:"control"`
	// Lag is how late the host was, on the wall clock only.
	Lag *Lag `json:"lag,omitempty"`
	// Check sets the measured startup latency against the promised one.
	Check    Check    `json:"check"`
	Warnings []string `json:"warnings,omitempty"`
	// Cuts is how often the streams of real players lost their tickets: to an event, a dead device or a time-out.
	Cuts int `json:"cuts,omitempty"`
}

// ViewingsFile is the file of a home with real players that has a LiveViewing on each line, in the order of RequestsFile.
const ViewingsFile = "viewings.jsonl"

// LiveViewing is what a device recorded of one real player's viewing. Its other times count from Time.
type LiveViewing struct {
	Device   string        `json:"device"`
	Clip     string        `json:"clip"`
	Token    string        `json:"token,omitempty"` // what its player called it
	Time     units.Seconds `json:"time_s"`
	Outcome  string        `json:"outcome"`         // hit, streamed, failed or gave-up
	Cause    string        `json:"cause,omitempty"` // of the last two
	Startup  units.Seconds `json:"startup_s"`
	Promised units.Seconds `json:"promised_s"`
	Stalls   []LiveStall   `json:"stalls,omitempty"`
	Cuts     int           `json:"cuts"`

	Own       units.Bytes            `json:"own_bytes"`
	Sources   map[string]units.Bytes `json:"sources,omitempty"`
	Transfers []LiveTransfer         `json:"transfers,omitempty"` // the first few, as they were booked
	BlockedBy []LiveBlock            `json:"blocked_by,omitempty"`
}

// LiveTransfer is a transfer, and the stretch of the clip that it was to bring, in display time.
type LiveTransfer struct {
	From units.Seconds `json:"from_s"`
	To   units.Seconds `json:"to_s"`
	Transfer
}

// LiveStall is a pause in a LiveViewing.
type LiveStall struct {
	At     units.Seconds `json:"at_s"`
	Length units.Seconds `json:"length_s"`
}

// LiveBlock is a link that admission blamed for some of a wait, and the earlier viewings that were then using it.
type LiveBlock struct {
	From    string        `json:"from"`
	To      string        `json:"to"`
	Wait    units.Seconds `json:"wait_s"`
	Streams []LiveStream  `json:"streams"`
}

// LiveStream names a viewing.
type LiveStream struct {
	Viewer string `json:"viewer"`
	Clip   string `json:"clip"`
}

// LiveLink is what crossed one directed link.
type LiveLink struct {
	From         string      `json:"from"`
	To           string      `json:"to"`
	Bytes        units.Bytes `json:"bytes"` // of video, as the shaper counted them, at full size
	ControlBytes units.Bytes `json:"control_bytes"`
}

// Control is the messages of one protocol. Each counts, with its framing but
// without that of libp2p, once for every hop that it makes.
type Control struct {
	Protocol string `json:"protocol"`
	// Messages and Bytes count from the first request.
	Messages int64       `json:"messages"`
	Bytes    units.Bytes `json:"bytes"`
	// StartupBytes told the others what the caches held before that.
	StartupBytes units.Bytes `json:"startup_bytes"`
}

// Lag is in milliseconds of the host's time; a model time is Speed times that.
type Lag struct {
	TimerP50 float64 `json:"timer_p50_ms"`
	TimerP99 float64 `json:"timer_p99_ms"`
	// Hitch is the latest that a timer or a frame was during the median stream.
	Hitch float64 `json:"hitch_ms"`
	Worst float64 `json:"worst_ms"`
}

// Check covers the live requests that were streamed, and neither failed nor met a fault.
type Check struct {
	Requests int `json:"requests"`
	// The gaps are between measured and promised, either way, in model seconds.
	MedianGap Number `json:"median_gap_s"`
	P95Gap    Number `json:"p95_gap_s"`
	MaxGap    Number `json:"max_gap_s"`
	MeanBias  Number `json:"mean_bias_s"` // measured minus promised
	Pairs     []Pair `json:"pairs"`       // an even sample, if there are many
}

// Pair is one live request's promised and measured startup latency.
type Pair struct {
	Promised units.Seconds `json:"promised_s"`
	Measured units.Seconds `json:"measured_s"`
}
